"""Find the nodes at which a dual road ends, in a graph whose sides have cross links."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..measure.surface import dot, norm
from .cross_links import MOST_SLANT
from .graph import Graph
from .linework import MAX_ROAD_WIDTH
from .parallel_runs import WIDEST_SEPARATION
from .shortest_paths import PathFinder, PathTree
from .walks import Walk

MOST_OTHER_ENDS = 2  # dead ends that are tried beside the farthest node
# Both in road widths, and chosen by trial: how far the end of the other carriageway may lie ahead
# or behind, and how far away it may be.
MOST_STAGGER = 1 / 3
FARTHEST_OTHER_END = 3
MOST_CYCLES = 10  # that are examined, one after the other, at one end of the road
TURN_SEARCH_DIVISOR = 4  # a cycle's turn is at most its length over this from its farthest node
SPAN_DIVISORS = (4, 8, 16, 32)  # straightness is judged over a cycle's length divided by each


def far_end_nodes(finder: PathFinder, graph: Graph, origin: int, road_width: float) -> list[int]:
    """Return the nodes at the end of the road that is far from ``origin``.

    The first is the farthest node. The others are dead ends opposite it, such as that of the road's
    other side. ``finder`` searches ``graph`` with cross links added.
    """
    tree = finder.search_from(origin)
    end = _farthest_road_node(finder, tree, len(graph.points))

    dead_ends = graph.dead_ends(ignore_bridges=True)
    from_end = graph.points[dead_ends.node] - graph.points[end]
    straight_distance = norm(from_end)
    along_road = np.abs(dot(from_end, dead_ends.outward))
    is_opposite = along_road <= MOST_STAGGER * road_width + MOST_SLANT * straight_distance

    shortfall = tree.distance[end] - tree.distance[dead_ends.node]
    near_limit = min(FARTHEST_OTHER_END * road_width, MAX_ROAD_WIDTH)
    is_near = np.maximum(straight_distance, np.abs(shortfall)) <= near_limit

    is_other_end = is_opposite & is_near & (dead_ends.node != end)
    farthest_first = dead_ends.node[is_other_end][np.argsort(shortfall[is_other_end])]
    return [end, *farthest_first[:MOST_OTHER_ENDS].tolist()]


def is_lone_dead_end(graph: Graph, node: int, max_gap: float) -> bool:
    """Return whether the node is a dead end with no other one near it.

    It is then neither the end of one of two sides, nor the edge of a gap.
    """
    dead_ends = graph.dead_ends(ignore_bridges=True).node
    distances = norm(graph.points[dead_ends] - graph.points[node])
    near = dead_ends[distances <= max(max_gap, MAX_ROAD_WIDTH)]
    return bool(near.tolist() == [node])


def _farthest_road_node(finder: PathFinder, tree: PathTree, node_count: int) -> int:
    """Return the node at the far end of the road. Only the first ``node_count`` nodes may be it.

    That is usually the farthest node. But where the sides part just before the end, the farthest
    node lies on the longer side, and so on a cycle::

                     x  farthest node
                   /   \\
        ==========<     \\
                   \\_____>  turn, and end of the road

    The road then ends where that cycle turns back, or on a line that leads on from there.
    """
    points = finder.graph.points
    distance = tree.distance
    is_possible = np.isfinite(distance)
    is_allowed = is_possible & (np.arange(len(points)) < node_count)
    for _ in range(MOST_CYCLES):
        cycle = finder.cycle_through(tree, tree.farthest(is_possible))
        if cycle is None:
            break
        turn = _turning_node(cycle, distance)

        # Keep the nodes that lie beyond the turn, and that are reached by way of it.
        from_turn = norm(points - points[turn])
        past_turn = distance - distance[turn]
        is_possible &= (past_turn > 0) & (from_turn <= past_turn + MAX_ROAD_WIDTH)
        is_possible[cycle.nodes()] = False
        if not (is_possible & is_allowed).any():
            return int(np.where(is_allowed, from_turn, np.inf).argmin())
    return tree.farthest(is_possible & is_allowed)


def _turning_node(cycle: Walk, distance: Array) -> int:
    """Return the node in the far part of a cycle at which it turns back most sharply.

    ``distance`` holds each node's distance from the other end of the road.
    """
    nodes = cycle.nodes()
    shortfall = distance[nodes].max() - distance[nodes]
    is_in_far_part = shortfall <= min(cycle.length() / TURN_SEARCH_DIVISOR, WIDEST_SEPARATION)
    return int(nodes[np.where(is_in_far_part, _straightness(cycle), np.inf).argmin()])


def _straightness(cycle: Walk) -> Array:
    """Return a score for each node of a cycle: 0 where it turns right back, and more if straighter.

    The score is the distance between the places a span before and a span after the node, divided by
    the span. It is summed over short and long spans.
    """
    route = cycle.route()
    chainage = cycle.chainage()
    straightness = np.zeros(len(chainage))
    for divisor in SPAN_DIVISORS:
        span = route.length / divisor
        straightness += norm(route.at(chainage + span) - route.at(chainage - span)) / span
    return straightness
