"""Follow a dual road once, from one end to the other.

The longest shortest path of a dual road may go up one side and back down the other, which would
count the road twice. These steps prevent that:

1. Decide whether the linework may be a dual road at all.
2. Join its sides with cross links. The longest shortest path then ends where the road does.
3. Find the dead ends of both sides at each end of the road (``road_ends``).
4. Take a path between those ends without the cross links, so that none cuts off a hairpin bend.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..measure.route import Route
from ..measure.surface import norm
from .carriageway_gaps import bridge_gaps_in_one_side
from .cross_links import (
    LINK_COUNT,
    CrossLinks,
    finder_along_road,
    links_across_run,
    links_between_parallel_lines,
    nearest_parallel_lines,
    with_cross_links,
)
from .graph import Graph
from .linework import MAX_ROAD_WIDTH
from .parallel_runs import ParallelRun, find_parallel_runs, is_dual_road, widest_separation
from .road_ends import far_end_nodes, is_lone_dead_end
from .shortest_paths import PathFinder
from .walks import Walk

MOST_ROUNDS = 10  # of adding cross links
LEAST_ASPECT_RATIO = 3  # of a parallel run that is considered at all
PAIRED_SHARE = 0.25  # of the linework must have a parallel line, for the road to be dual
MOST_LINES = 4  # times the path's length: more linework than this is not a single road
GAP_WEIGHT = 2.0  # so that, of two sides that are about as long, the one without a gap is taken

# A run is a bend of the whole road if 15 of 20 samples have a line nearer than 70% of its width.
BEND_SAMPLES = 20
BEND_SAMPLES_NEEDED = 15
NEARER_LINE_SHARE = 0.7

MOST_COMPARED_POINTS = 1000  # of one side, when it is compared with the other
MEDIAN_PERCENTILE = 10  # of the distances between the sides: stands for the median's width


class MainPath(NamedTuple):
    """The path that becomes the route, unless the user steers it."""

    walk: Walk
    other_side: list[int]  # the edges that were found to be the way back of a dual road


def follow_road_once(longest: Walk, road_width: float, max_gap: float) -> MainPath:
    """Return the path from end to end of the road, given the graph's longest shortest path.

    If the road is not dual, that is the given path.
    """
    separation = max(road_width, widest_separation(longest.length()))
    graph = bridge_gaps_in_one_side(longest.graph, separation, max_gap)
    links = links_between_parallel_lines(longest.graph, road_width)
    runs = _possible_second_sides(longest, road_width)
    is_doubled = _doubled_ends(longest, runs, road_width)
    if not (any(is_doubled) or _is_mostly_paired(longest, links, graph)):
        return MainPath(longest.without_end_bridges(), other_side=[])

    link_sets = [links] + [links_across_run(longest, run) for run in runs]
    finder, paths = _link_sides(graph, link_sets, longest, road_width)
    first_node, last_node = paths[-1].end_nodes()
    ends = [
        far_end_nodes(finder, graph, last_node, road_width),
        far_end_nodes(finder, graph, first_node, road_width),
    ]

    # Cross links in a last hairpin bend can hide the true end, so a clear end is kept as it was.
    for node, is_end_doubled in zip(longest.end_nodes(), is_doubled):
        if not is_end_doubled and is_lone_dead_end(graph, node, max_gap):
            found_ends = graph.points[[nodes[0] for nodes in ends]]
            nearer_end = int(norm(found_ends - graph.points[node]).argmin())
            ends[nearer_end] = [node]

    path = _choose_side(graph, starts=ends[0], ends=ends[1])
    nodes_passed = np.concatenate([tried.nodes() for tried in paths])
    edges = longest.graph.edges  # without the new bridges, which the caller's graph does not have
    was_passed = np.isin(edges, nodes_passed).all(axis=1)
    touches_path = np.isin(edges, path.nodes()).any(axis=1)
    other_side = np.flatnonzero(was_passed & ~touches_path).tolist()
    return MainPath(path.without_end_bridges(), other_side)


def _link_sides(
    graph: Graph, link_sets: list[CrossLinks], longest: Walk, road_width: float
) -> tuple[PathFinder, list[Walk]]:
    """Add cross links until the longest shortest path no longer doubles back at an end.

    Sides that are too far apart for the first links show up as parallel runs in later rounds.
    Returns the last path finder, and every longest path that was found, starting with ``longest``.
    """
    linked = with_cross_links(graph, link_sets)
    paths = [longest]
    for _ in range(MOST_ROUNDS):
        finder = finder_along_road(linked, graph, road_width)
        first_node, _ = paths[-1].end_nodes()
        path = finder.diameter(first_node)
        paths.append(path)
        runs = _possible_second_sides(path, road_width)
        if not any(run.reaches_an_end for run in runs):
            break
        linked = with_cross_links(linked, [links_across_run(path, run) for run in runs])
    return finder, paths


def _possible_second_sides(path: Walk, road_width: float) -> list[ParallelRun]:
    """Return the parallel runs on which the path may be coming back along the road's other side."""
    runs = []
    for run in find_parallel_runs(path.route(), road_width):
        if not run.comes_back or run.aspect_ratio < LEAST_ASPECT_RATIO:
            continue
        if not _is_bend_of_whole_road(path, run, road_width):
            runs.append(run)
    return runs


def _is_bend_of_whole_road(path: Walk, run: ParallelRun, road_width: float) -> bool:
    """Return whether the run's later pass has a parallel line that is nearer than its earlier pass.

    That nearer line is then the road's other side, and the run is only a tight bend of the road.
    """
    samples = np.linspace(0, len(run.later) - 1, BEND_SAMPLES).astype(np.intp)
    edges, shares = path.places_at(run.later[samples])
    hits = nearest_parallel_lines(path.graph, edges, shares, road_width)
    is_nearer = hits.distance < NEARER_LINE_SHARE * run.widths[samples][hits.point]
    return bool(np.count_nonzero(is_nearer) >= BEND_SAMPLES_NEEDED)


def _doubled_ends(path: Walk, runs: list[ParallelRun], road_width: float) -> tuple[bool, bool]:
    """Return whether the path's start, and its end, lie on a stretch that it follows on both sides.

    A run counts if it has the shape of a dual road. It also counts if the path turns over a bridge,
    or at a junction between close lines, because a hairpin bend has neither.
    """
    graph = path.graph
    route = path.route()
    chainage = path.chainage()
    is_junction = np.bincount(graph.edges.ravel()) > 2
    junction_chainages = chainage[is_junction[path.nodes()]]
    step_middles = (chainage[:-1] + chainage[1:]) / 2
    bridge_chainages = step_middles[graph.bridged[path.edges()]]

    doubled = []
    for run in runs:
        near_turn = 2 * run.widths[0] + road_width
        turns_over_bridge = (np.abs(bridge_chainages - run.turn) <= near_turn).any()
        turns_at_junction = bool((np.abs(junction_chainages - run.turn) <= near_turn).any())
        is_crossover = turns_over_bridge or (turns_at_junction and run.width <= road_width)
        if is_crossover or is_dual_road(run, route, road_width, joined=turns_at_junction):
            doubled.append(run)
    return any(run.reaches_start for run in doubled), any(run.reaches_end for run in doubled)


def _is_mostly_paired(path: Walk, links: CrossLinks, with_gaps_bridged: Graph) -> bool:
    """Return whether enough of the linework has a parallel line for it to be a dual road.

    A link from the path to itself may lie in a hairpin bend, and usually does not count. It counts
    as a half if the path ends at a gap. Sides that are joined at both ends give such a path: from a
    gap in one of them, all the way round and back to the gap.
    """
    graph = path.graph
    is_within_path = np.isin(links.edges, path.edges()).all(axis=1)
    paired = float(np.count_nonzero(~is_within_path))
    new_bridges = with_gaps_bridged.edges[len(graph.edges) :]
    if np.isin(path.end_nodes(), new_bridges).any():
        paired += np.count_nonzero(is_within_path) / 2

    is_single_road = graph.lengths[graph.is_main_line].sum() < MOST_LINES * path.length()
    return bool(paired > PAIRED_SHARE * LINK_COUNT and is_single_road)


def _choose_side(graph: Graph, starts: list[int], ends: list[int]) -> Walk:
    """Return the best of the shortest paths from each start to each end.

    That is the longest one that stays beside the shortest, so the side that reaches farthest.
    """
    finder = PathFinder(graph, bridge_weight=GAP_WEIGHT)
    paths = []
    for start in starts:
        tree = finder.search({start: 0.0})
        paths += [finder.walk_to(tree, end) for end in ends if end != start]
    shortest, *longer = sorted(paths, key=Walk.length_without_bridges)
    shortest_route = shortest.route()
    for path in reversed(longer):
        if _stays_beside(path.route(), shortest_route):
            return path
    return shortest


def _stays_beside(route: Route, shortest: Route) -> bool:
    """Return whether a route keeps near the shortest one, and makes no detour.

    It may be longer by as much as its ends reach farther, and by what the outer side gains in one
    full circle.
    """
    stride = 1 + len(route.points) // MOST_COMPARED_POINTS
    distances = shortest.tree.nearest(route.points[::stride]).distance
    gain_at_ends = norm(route.points[[0, -1]] - shortest.points[[0, -1]]).sum()
    gain_in_bends = 2 * np.pi * np.percentile(distances, MEDIAN_PERCENTILE)
    makes_no_detour = route.length <= shortest.length + gain_at_ends + gain_in_bends
    return bool(makes_no_detour and distances.max() <= MAX_ROAD_WIDTH)
