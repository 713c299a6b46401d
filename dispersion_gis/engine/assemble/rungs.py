"""Made-up links across the median of a dual road, from each side to the place abreast of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array, order_by, run_starts
from ..measure.spatial_index import Hits
from ..measure.surface import dot, norm
from .folds import Fold
from .graph import Graph
from .linework import WIDEST_CORRIDOR
from .shortest_paths import Walk, Walker

RUNGS = 1000  # along the linework, or along a fold, however long
ABREAST = 0.3  # the sine of the angle by which a rung may lean


class Rungs(NamedTuple):
    """Pairs of places on the linework, one pair a row."""

    edges: Array
    shares: Array


def between_neighbours(graph: Graph, corridor: float) -> Rungs:
    """From even steps along the connected linework, wherever a line runs abreast."""
    every = Walk(graph, 2 * np.flatnonzero(graph.main_lines))
    edges, shares = every.edges_at(np.linspace(0, every.chainage()[-1], RUNGS))
    hits = lines_abreast(graph, edges, shares, corridor)
    return Rungs(
        np.column_stack([edges[hits.point], hits.segment]),
        np.column_stack([shares[hits.point], hits.share]),
    )


def across(path: Walk, fold: Fold) -> Rungs:
    pairs = np.column_stack([fold.back, fold.out])
    return Rungs(*path.edges_at(pairs[:: 1 + len(pairs) // RUNGS]))


def tie(graph: Graph, rungs: list[Rungs]) -> Graph:
    """Add the rungs as bridges. Nodes keep their numbers."""
    graph, nodes = graph.split(*(np.vstack(column).ravel() for column in zip(*rungs)))
    return graph.joined(nodes[::2], nodes[1::2], 0)


def ladder_walker(ladder: Graph, graph: Graph, corridor: float) -> Walker:
    """Bridges count as far as they lead along the road: a gap in full, and a sideways step not.

    A rung counts up to the corridor's width at least, or paths would keep changing sides.
    """
    directions, real = ladder.directions, ~ladder.bridged
    along = np.zeros_like(ladder.points)
    along[ladder.edges[real]] = directions[real, None]
    onward = np.abs(dot(along[ladder.edges], directions[:, None]))
    is_rung = (ladder.edges >= len(graph.points)).any(axis=1)
    of_rung = np.maximum(onward.max(axis=1), corridor / np.maximum(ladder.lengths, corridor))
    return Walker(ladder, bridge_weight=np.where(is_rung, of_rung, onward.min(axis=1)))


def lines_abreast(graph: Graph, edges: Array, shares: Array, corridor: float) -> Hits:
    """For each of these places that has one, the nearest parallel line within a road's width."""
    points, directions = graph.at(edges, shares), graph.directions
    found, unmatched = [], np.arange(len(points))
    for radius in (corridor / 3, corridor, min(3 * corridor, WIDEST_CORRIDOR)):
        batches = []
        for hits in graph.tree.within(points[unmatched], radius):
            hits = hits._replace(point=unmatched[hits.point])
            rung = graph.at(hits.segment, hits.share) - points[hits.point]
            lean = (np.abs(dot(rung, directions[at])) for at in (edges[hits.point], hits.segment))
            is_abreast = np.maximum(*lean) < ABREAST * norm(rung)
            is_other = (hits.segment != edges[hits.point]) & graph.main_lines[hits.segment]
            batches.append(hits.only(is_abreast & is_other))
        hits = Hits.joined(batches)
        hits = hits.only(order_by(hits.point, hits.distance))
        found.append(hits.only(run_starts(hits.point)))
        unmatched = np.setdiff1d(unmatched, hits.point)
    return Hits.joined(found)
