"""Bridge a gap in one side of a dual road, where the other side runs past it::

    -----------o . . . . o-----------   a gap between two dead ends that face each other
    ---------------------------------   the other side

This is the only bridge that may join lines which are connected already. Without it, the route would
make a long detour to the other side, or would end at the gap.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..measure.spatial_index import SegmentTree
from ..measure.surface import dot, norm, unit
from .graph import DeadEnds, Graph

STRAIGHT_ON = 0.8  # the cosine of the sharpest turn into or out of a gap
GAP_SAMPLES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # shares of a gap, at which a line must be beside
MOST_DEAD_ENDS = 2000  # linework with more is a street network, and not one road


def bridge_gaps_in_one_side(graph: Graph, road_width: float, max_gap: float) -> Graph:
    """Return the graph with a bridge over each gap that has another line or bridge beside it.

    The narrowest gaps come first, and a dead end gets one bridge at most. If there is no such gap,
    the result is the same graph.
    """
    dead_ends = graph.dead_ends(ignore_bridges=True)
    if not 2 <= len(dead_ends.node) <= MOST_DEAD_ENDS:
        return graph
    starts, ends, widths = _facing_pairs(graph, dead_ends, max_gap)
    has_line_beside = _has_line_beside(graph, graph.points[starts], graph.points[ends], road_width)
    starts = starts[has_line_beside]
    ends = ends[has_line_beside]

    existing_bridges = {frozenset(edge) for edge in graph.edges[graph.bridged].tolist()}
    used_nodes: set[int] = set()
    chosen = []
    for gap in np.argsort(widths[has_line_beside]).tolist():
        nodes = {int(starts[gap]), int(ends[gap])}
        if nodes & used_nodes:
            continue
        used_nodes |= nodes
        if nodes not in existing_bridges:
            chosen.append(gap)
    return graph.link_nodes(starts[chosen], ends[chosen], bridge_above=0)


def _facing_pairs(graph: Graph, dead_ends: DeadEnds, max_gap: float) -> tuple[Array, Array, Array]:
    """Return each pair of dead ends that point at each other, at most ``max_gap`` apart.

    The result is the first node of each pair, its second node, and the distance between them.
    """
    points = graph.points[dead_ends.node]
    pairs = SegmentTree(points, points).all_within(points, max_gap)
    first = pairs.point
    second = pairs.segment  # each dead end is in the tree as a segment without length

    across = unit(points[second] - points[first])
    leaves_straight = dot(across, dead_ends.outward[first]) > STRAIGHT_ON
    arrives_straight = -dot(across, dead_ends.outward[second]) > STRAIGHT_ON
    kept = (first < second) & leaves_straight & arrives_straight
    return dead_ends.node[first[kept]], dead_ends.node[second[kept]], pairs.distance[kept]


def _has_line_beside(graph: Graph, starts: Array, ends: Array, road_width: float) -> Array:
    """Return, for each gap between two points, whether an edge runs beside it all the way."""
    gap_vectors = np.repeat(ends - starts, len(GAP_SAMPLES), axis=0)
    shares = np.tile(GAP_SAMPLES, len(starts))
    samples = np.repeat(starts, len(GAP_SAMPLES), axis=0) + shares[:, None] * gap_vectors

    has_line = np.zeros(len(samples), dtype=bool)
    for hits in graph.tree.within(samples, road_width):
        to_line = graph.at(hits.segment, hits.share) - samples[hits.point]
        along_gap = np.abs(dot(to_line, unit(gap_vectors[hits.point])))
        is_beside = along_gap < norm(to_line) / 2  # within 30° of square to the gap
        has_line[hits.point[is_beside]] = True
    samples_with_line = has_line.reshape(-1, len(GAP_SAMPLES)).sum(axis=1)
    return samples_with_line == len(GAP_SAMPLES)
