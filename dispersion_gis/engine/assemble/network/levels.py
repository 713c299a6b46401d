"""Tell where one line passes over or under another, so that the two do not meet."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....solvers.arrays import Array, order_by
from ...measure.surface import norm, unit
from ...read.line_heights import LEVEL_HEIGHT, Heights
from ...read.line_traits import LineTraits
from ..graph import Graph
from ..linework import Linework
from .place_pairs import PlacePairs

LEAST_CLEARANCE = 3.0  # metres: no road passes under another with less
MOST_CLEARANCE = 100.0  # metres: a greater difference shows a missing height, such as 0 or -9999
# Lines run through a vertex if the mean of the unit vectors that leave it is shorter than this.
# That allows a bend of 60 degrees.
THROUGH_IMBALANCE = 0.5


class Separation(NamedTuple):
    """The linework in which lines on two levels no longer share a vertex."""

    linework: Linework
    vertex_count: int  # how many were separated
    is_trusted: bool = True  # if not, the heights contradict themselves, and were removed


def separate_levels(linework: Linework, traits: LineTraits, heights: Heights | None) -> Separation:
    """Return the linework with a node for each level, where lines on two levels share a vertex.

    Numbered levels at the lines' ends are taken as they are. A measured height may be wrong, and a
    bridge shares its end with the road that leads onto it. So those separate a vertex only if the
    lines of each level run through it.
    """
    metres = linework.heights
    if metres is None:
        if traits.is_osm or not traits.level.any():
            return Separation(linework, 0)
        metres = traits.level[linework.piece] * LEVEL_HEIGHT

    storey, node_of_storey = _storeys(linework.node, metres)
    has_levels = np.bincount(node_of_storey) > 1
    is_separated = has_levels.copy()
    if heights is None or not heights.are_levels:
        is_separated[node_of_storey[~_runs_through(linework, storey)]] = False

    count = int(np.count_nonzero(is_separated))
    jumps = np.count_nonzero(has_levels) - count  # a line ends there, and goes on at another height
    if heights is not None and jumps > count:
        return Separation(replace(linework, heights=None), 0, is_trusted=False)
    storey = np.where(is_separated[linework.node], storey, 0)
    return Separation(replace(linework, storey=storey), count)


def differ_in_height(graph: Graph, pairs: PlacePairs) -> Array:
    """Return, for each pair, whether its two places are known to lie at different heights."""
    if graph.heights is None:
        return np.zeros(pairs.size, dtype=bool)
    heights = graph.heights_at(pairs.edges, pairs.shares)
    return _is_clearance(np.abs(heights[:, 0] - heights[:, 1]))


def levels_of(graph: Graph, traits: LineTraits, pairs: PlacePairs) -> Array:
    """Return the level of each place of the pairs, from the attributes of its line."""
    return traits.level[graph.features[pairs.edges]]


def _is_clearance(difference: Array) -> Array:
    return (difference >= LEAST_CLEARANCE) & (difference <= MOST_CLEARANCE)


def _storeys(node: Array, metres: Array) -> tuple[Array, Array]:
    """Group the points of each node by their height. Return each point's group, and its node.

    The points of a node at which a height is missing form one group.
    """
    order = order_by(node, metres)
    is_new_node = np.diff(node[order]) > 0
    lacks_height = np.bincount(node, weights=np.isnan(metres)) > 0
    is_higher = _is_clearance(np.diff(metres[order])) & ~lacks_height[node[order][1:]]
    starts_group = np.append(True, is_new_node | is_higher)

    group = np.empty(len(node), np.intp)
    group[order] = np.cumsum(starts_group) - 1
    return group, node[order][starts_group]


def _runs_through(linework: Linework, group: Array) -> Array:
    """Return, for each group of points at one place, whether its lines go on in opposite ways."""
    starts = np.flatnonzero(np.diff(linework.piece) == 0)
    forward = unit(linework.points[starts + 1] - linework.points[starts])
    leaving = np.vstack([forward, -forward])
    owner = group[np.append(starts, starts + 1)]
    summed = np.column_stack([np.bincount(owner, weights=axis) for axis in leaving.T])
    return norm(summed) < THROUGH_IMBALANCE * np.bincount(owner)
