"""Find a graph's main path: a ring if most lines lie along one, or the longest shortest path."""

from __future__ import annotations

import numpy as np

from .carriageway_gaps import bridge_gaps_in_one_side
from .dual_road import MainPath, follow_road_once
from .graph import Graph, connected_parts
from .parallel_runs import is_two_sides_of_a_road
from .shortest_paths import PathFinder
from .walks import Walk

RING_SHARE = 0.8  # of the connected linework must lie along a ring, for the route to be that ring
CUT_SHARES = (0.5, 0.25, 0.75)  # of the longest path: the places at which a ring is looked for
SHORTEST_RING = 0.9  # times the longest path. A shorter ring is only a local loop


def find_main_path(graph: Graph, road_width: float, max_gap: float, *, want_ring: bool) -> MainPath:
    """Return the path through the main part that a person would trace as the route.

    With ``want_ring``, a ring is taken even if many lines lie away from it.
    """
    finder = PathFinder(graph)
    longest = finder.diameter(graph.main_part)
    ring = _find_ring(finder, longest, road_width)
    if ring is not None and (want_ring or _share_along(ring, road_width) >= RING_SHARE):
        return MainPath(ring, other_side=[])

    # A dual ring road with a gap in each side is still a ring.
    repaired = bridge_gaps_in_one_side(graph, road_width, max_gap)
    if repaired is not graph:
        finder = PathFinder(repaired)
        ring = _find_ring(finder, finder.diameter(repaired.main_part), road_width)
        if ring is not None and _share_along(ring, road_width, over_bridges=True) >= RING_SHARE:
            return MainPath(ring, other_side=[])
    return follow_road_once(longest, road_width, max_gap)


def _find_ring(finder: PathFinder, longest: Walk, road_width: float) -> Walk | None:
    """Return a ring that is about as long as the longest path, or longer. None if there is none.

    The ring starts at its lowest node, so that its start does not depend on where it was found.
    """
    graph = longest.graph
    part_count = len(np.unique(graph.node_part))
    has_no_cycle = len(graph.edges) + part_count == len(graph.points)
    if has_no_cycle:
        return None

    chainage = longest.chainage()
    for share in CUT_SHARES:
        step = longest.steps[np.searchsorted(chainage, share * chainage[-1]) - 1]
        ring = _way_round(finder, longest, step, road_width)
        if ring is None or ring.length() <= SHORTEST_RING * chainage[-1]:
            continue
        if not is_two_sides_of_a_road(ring.route(), road_width):
            lowest = int(ring.nodes()[:-1].argmin())
            return Walk(graph, np.roll(ring.steps, -lowest))
    return None


def _way_round(finder: PathFinder, path: Walk, step: int, road_width: float) -> Walk | None:
    """Return the shortest ring that uses this step of the path, or None if there is none.

    The other lines beside the step are closed, so the ring cannot return by the road's other side.
    """
    graph = path.graph
    cut = Walk(graph, np.array([step]))
    near_edges = graph.tree.all_within(graph.at(cut.edges(), 0.5), road_width).segment
    closed = np.append(np.setdiff1d(near_edges, path.edges()), cut.edges())
    start, end = cut.end_nodes()
    tree = finder.search({end: 0.0}, closed.tolist())
    if not np.isfinite(tree.distance[start]):
        return None
    return Walk(graph, np.append(finder.walk_to(tree, start).steps, step))


def _share_along(ring: Walk, road_width: float, *, over_bridges: bool = False) -> float:
    """Return the share of the lines connected to a ring that lie within the road width of it.

    With ``over_bridges``, lines count as connected even if only a bridge joins them.
    """
    graph = ring.graph
    joining_edges = graph.edges if over_bridges else graph.edges[~graph.bridged]
    part = connected_parts(len(graph.points), joining_edges)
    ring_part = part[ring.nodes()[0]]
    edges = np.flatnonzero((part[graph.edges] == ring_part).all(axis=1))
    is_along = ring.route().tree.nearest(graph.at(edges, 0.5)).distance <= road_width
    return float(graph.lengths[edges[is_along]].sum() / graph.lengths[edges].sum())
