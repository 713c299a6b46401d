"""Find the ends of lines that stop just short of another line, or just beyond it."""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ...measure.grouping import row_of_smallest
from ...measure.surface import norm
from ...read.line_traits import LineTraits
from ..graph import Graph
from ..linework import Linework
from .levels import THROUGH_IMBALANCE, differ_in_height, levels_of
from .nearby import edges_near
from .place_pairs import PlacePairs, places_of_nodes, ways_round

# Two ends that are each half a metre out on both axes lie 1.4 m apart.
USUAL_SNAP = 1.5  # metres
SNAP_PER_EXTENT = 0.01  # the most, for linework that is smaller than 150 m
# If the way round is at most this many times the radius of the search, the lines are joined anyway.
JOINED_NEARBY = 3
CORNER_REACH = 3  # times the accuracy of the drawing


def default_snap(linework: Linework, rounding_error: float) -> float:
    """Return the width in metres up to which near misses are joined, if the user gives none."""
    return min(max(USUAL_SNAP, rounding_error), SNAP_PER_EXTENT * linework.extent)


def snap_ends(graph: Graph, traits: LineTraits, snap: float, accuracy: float) -> tuple[Graph, int]:
    """Join each loose end to the lines within ``snap``. Return the graph, and how many joined."""
    nodes, radii = loose_ends(graph, snap, accuracy)
    pairs = near_misses(graph, nodes, radii)
    pairs = pairs.only(may_meet(graph, traits, pairs, snap))

    node = graph.nearer_node(pairs.edges[:, 0], pairs.shares[:, 0])
    end_and_piece = node.astype(np.int64) * len(traits.level) + graph.features[pairs.edges[:, 1]]
    pairs = pairs.only(row_of_smallest(end_and_piece, pairs.widths(graph)))
    return pairs.join(graph), len(np.unique(node))


def loose_ends(graph: Graph, radius: float, accuracy: float) -> tuple[Array, Array]:
    """Return the nodes that may have missed a line, and by how much each may have missed it.

    For a dead end that is the radius. It is less for a sharp corner, which is often real. Where
    pieces only lead into each other, it is no more than the ``accuracy`` of the drawing.
    """
    leaving = np.zeros_like(graph.points)  # the sum of the unit vectors that leave each node
    for axis, direction in enumerate(graph.directions.T):
        both_ends = np.column_stack([direction, -direction])
        leaving[:, axis] = np.bincount(graph.edges.ravel(), weights=both_ends.ravel())
    is_corner = norm(leaving) > THROUGH_IMBALANCE * graph.degrees

    radii = np.where(_is_piece_end(graph), accuracy, 0.0)
    radii[is_corner] = CORNER_REACH * accuracy
    radii[graph.degrees == 1] = radius
    nodes = np.flatnonzero(radii)
    return nodes, np.minimum(radii[nodes], radius)


def near_misses(graph: Graph, nodes: Array, radii: Array) -> PlacePairs:
    """Pair these nodes with the edges within their radii that they are not yet joined to."""
    edges, shares = places_of_nodes(graph, nodes)
    batches = []
    limits = [np.empty(0)]
    for hits in edges_near(graph, graph.points[nodes], radii, np.flatnonzero(~graph.bridged)):
        is_own_edge = (graph.edges[hits.segment] == nodes[hits.point, None]).any(axis=1)
        hits = hits.only(~is_own_edge)
        batches.append(PlacePairs.of_hits(edges, shares, hits))
        limits.append(JOINED_NEARBY * radii[hits.point])
    pairs = PlacePairs.joined(batches)
    limit = np.concatenate(limits)
    return pairs.only(ways_round(graph, pairs, limit) > limit)


def may_meet(graph: Graph, traits: LineTraits, pairs: PlacePairs, radius: float) -> Array:
    """Return, for each near miss, whether the heights and levels of the lines let them meet.

    A bridge or a tunnel meets a line on the ground only where both end, one of them as a dead end.
    """
    levels = np.sign(levels_of(graph, traits, pairs))
    is_on_one_level = levels[:, 0] == levels[:, 1]
    is_at_one_height = ~differ_in_height(graph, pairs)
    if is_on_one_level.all():
        return is_at_one_height
    is_other_end = _is_piece_end(graph)[graph.edges[pairs.edges[:, 1]]]
    is_near_end = (is_other_end & (to_other_nodes(graph, pairs) <= radius)).any(axis=1)
    node = graph.nearer_node(pairs.edges[:, 0], pairs.shares[:, 0])
    return is_at_one_height & (is_on_one_level | (is_near_end & (graph.degrees[node] == 1)))


def to_other_nodes(graph: Graph, pairs: PlacePairs) -> Array:
    """Return the distances from each pair's first place to both nodes of its second edge."""
    return norm(graph.points[graph.edges[pairs.edges[:, 1]]] - pairs.points(graph, 0)[:, None])


def _is_piece_end(graph: Graph) -> Array:
    """Return, for each node, whether a piece ends there: it has an odd number of edges there."""
    is_line = ~graph.bridged
    piece_count = int(graph.features.max()) + 1
    codes = graph.edges[is_line].astype(np.int64) * piece_count + graph.features[is_line, None]
    codes, edge_counts = np.unique(codes, return_counts=True)
    is_end = np.zeros(len(graph.points), dtype=bool)
    is_end[codes[edge_counts % 2 == 1] // piece_count] = True
    return is_end
