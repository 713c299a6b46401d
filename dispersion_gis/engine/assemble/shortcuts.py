"""Find where one continuous line meets itself, so that a path along it can leave out a loop."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..measure.grouping import row_of_smallest
from ..measure.route import Route
from ..measure.surface import dot, norm, unit
from .graph import Graph
from .parallel_runs import DETOUR_RATIO, SAME_LINE
from .shortest_paths import PathFinder

BLOCK_SIZE = 16  # consecutive segments that the quick first test handles together
ROAD_WIDTH_PER_TOLERANCE = 30  # for a very small route, whose road width is less than usual
SHORTEST_LOOP = DETOUR_RATIO**2  # times the tolerance. A shorter loop is only a sharp corner


def with_shortcuts(route: Route, road_width: float, kept_chainages: Array | None = None) -> Graph:
    """Return the route as a graph, with a junction wherever it crosses or touches itself.

    A loop that holds one of the ``kept_chainages`` gets no junction, so no path can leave it out.
    """
    graph = Graph.along(route)
    tolerance = min(SAME_LINE, road_width / ROAD_WIDTH_PER_TOLERANCE)
    edges, shares = _meeting_places(route, graph, tolerance)
    if kept_chainages is not None:
        chainages = route.chainage[edges] + shares * graph.lengths[edges]
        kept_before = np.searchsorted(np.sort(kept_chainages), chainages)
        skips_none = kept_before[:, 0] == kept_before[:, 1]
        edges = edges[skips_none]
        shares = shares[skips_none]
    graph, nodes = graph.split(edges.ravel(), shares.ravel())
    pairs = nodes.reshape(-1, 2)
    return graph.link_nodes(pairs[:, 0], pairs[:, 1], bridge_above=np.inf)


def length_without_loops(route: Route, road_width: float) -> float:
    """Return the length of the shortest path along an open route, from its start to its end."""
    graph = with_shortcuts(route, road_width)
    if len(graph.edges) == route.segment_count:
        return route.length
    tree = PathFinder(graph, bridge_weight=1).search({0: 0.0})
    last_node = route.segment_count
    return float(tree.distance[last_node])


def _segments_that_may_meet(route: Route, tolerance: float) -> Array:
    """Return the segments that may come within the tolerance of another pass of the route.

    This quick test works on blocks of segments. It keeps a block if the line turns sharply in it or
    next to it, or if it is near a block that is not next to it.
    """
    points = route.points
    block_of_segment = np.arange(route.segment_count) // BLOCK_SIZE
    firsts = np.arange(0, route.segment_count, BLOCK_SIZE)
    lasts = np.minimum(firsts + BLOCK_SIZE, route.segment_count)
    may_meet = np.zeros(len(firsts), dtype=bool)

    block_directions = unit(points[lasts] - points[firsts])
    directions = unit(np.diff(points, axis=0))
    for shift in (-1, 0, 1):
        block = np.clip(block_of_segment + shift, 0, len(firsts) - 1)
        turns_sharply = dot(directions, block_directions[block]) < 1 / DETOUR_RATIO
        may_meet[block[turns_sharply]] = True

    centres = points[(firsts + lasts) // 2]
    own_centre = centres[block_of_segment]
    from_centre = np.maximum(norm(points[:-1] - own_centre), norm(points[1:] - own_centre))
    radii = np.maximum.reduceat(from_centre, firsts)
    for hits in route.tree.within(centres, radii + tolerance):
        is_distant_block = np.abs(block_of_segment[hits.segment] - hits.point) > 1
        may_meet[hits.point[is_distant_block]] = True
    return np.flatnonzero(may_meet[block_of_segment])


def _meeting_places(route: Route, graph: Graph, tolerance: float) -> tuple[Array, Array]:
    """Return the pairs of places at which the route meets another pass of itself.

    The result is their edges and their shares, each with a row for each pair and two columns.
    """
    lengths = graph.lengths
    searched = _segments_that_may_meet(route, tolerance)
    edges = [np.empty((0, 2), np.intp)]
    shares = [np.empty((0, 2))]
    for hits in route.tree.within(graph.at(searched, 0.5), lengths[searched] / 2 + tolerance):
        is_other_edge = searched[hits.point] != hits.segment
        edge = searched[hits.point[is_other_edge]]
        other = hits.segment[is_other_edge]
        for share, other_share in _closest_shares(route, graph, edge, other):
            chainage = route.chainage[edge] + share * lengths[edge]
            loop_length = np.abs(chainage - route.chainage[other] - other_share * lengths[other])
            rows = np.flatnonzero(loop_length > SHORTEST_LOOP * tolerance)
            apart = graph.at(edge[rows], share[rows]) - graph.at(other[rows], other_share[rows])
            rows = rows[norm(apart) <= tolerance]
            # Where the route passes many times, only the longest loop is worth a junction.
            rows = rows[row_of_smallest(edge[rows], -loop_length[rows])]
            edges.append(np.column_stack([edge[rows], other[rows]]))
            shares.append(np.column_stack([share[rows], other_share[rows]]))
    return np.vstack(edges), np.vstack(shares)


def _closest_shares(
    route: Route, graph: Graph, edge: Array, other: Array
) -> list[tuple[Array, Array]]:
    """Return three ways in which each edge may meet its other edge, as shares on the two.

    They are the crossing (NaN if there is none), and each end of the edge with its nearest place.
    """
    ways = [graph.crossing_shares(edge, other)]
    other_start = route.points[other]
    other_vector = route.points[other + 1] - other_start
    for end in (0, 1):
        from_other_start = route.points[edge + end] - other_start
        nearest_share = dot(from_other_start, other_vector) / graph.lengths[other] ** 2
        ways.append((np.full(len(edge), float(end)), np.clip(nearest_share, 0, 1)))
    return ways
