"""The main path of a graph: its ring if it mostly is one, else its longest shortest path."""

from __future__ import annotations

import numpy as np

from ..measure.spatial_index import Hits
from ..measure.surface import dot, unit
from .carriageways import mend
from .folds import SLENDER, find_fold, runs_twice
from .graph import Graph, components
from .shortest_paths import Walk, Walker

RING_SHARE = 0.8  # of the connected linework must lie along a ring, for the route to be that ring
MOST_FOLDS = 30
SLENDER_AT_A_JUNCTION = 3  # lines that a crossover or a sideways bridge joins are no hairpin


def main_path(
    graph: Graph, corridor: float, max_gap: float, *, want_ring: bool
) -> tuple[Walk, list[int]]:
    """Returns the path, and the edges that were set aside as the way back of a dual road."""
    walker = Walker(graph)
    path = _diameter(walker, graph.main_component, [])
    ring = _ring(walker, path, corridor)
    if ring is not None and (want_ring or _share_along(ring, corridor) >= RING_SHARE):
        return ring, []
    mended = mend(graph, corridor, max_gap)
    if mended is not graph:  # a dual ring with a gap in each carriageway is a ring all the same
        around = Walker(mended)
        ring = _ring(around, _diameter(around, mended.main_component, []), corridor)
        if ring is not None and _share_along(ring, corridor, bridges=True) >= RING_SHARE:
            return ring, []
    set_aside: list[int] = []
    for _ in range(MOST_FOLDS):
        sides = _unfold(path, corridor)
        if sides is None:
            break
        # Either side may be the only link to the rest of the road, so both are tried.
        choices = []
        for kept, way_back in (sides, sides[::-1]):
            closed = set_aside + (way_back.steps // 2).tolist()
            choices.append(
                (_diameter(walker, int(kept.nodes()[len(kept.steps) // 2]), closed), closed)
            )
        path, set_aside = max(choices, key=lambda choice: choice[0].chainage()[-1])
    return path.without_end_bridges(), set_aside


def _diameter(walker: Walker, node: int, closed: list[int]) -> Walk:
    """Go to the farthest node, and again. That is exact in a tree, and near enough with cycles."""
    for _ in range(3):
        reach = walker.reach({node: 0.0}, closed)
        node = reach.farthest()
    return walker.walk_to(reach, node)


def _unfold(path: Walk, corridor: float) -> tuple[Walk, Walk] | None:
    """Cut the path in two where it turns back along itself."""
    graph = path.graph
    is_junction = np.bincount(graph.edges.ravel()) > 2
    may_turn = graph.bridged | is_junction[graph.edges].any(axis=1)
    widths = {(corridor, SLENDER), *((corridor / n, SLENDER_AT_A_JUNCTION) for n in (1, 3))}
    sideways = _widest_sideways_bridge(path)
    if sideways:
        widths.add((max(corridor, 2 * sideways), SLENDER_AT_A_JUNCTION))
    for way in (path, path.reversed()):
        route, chainage = way.route(), way.chainage()
        for width, slender in sorted(widths):
            fold = find_fold(route, width, slender)
            if fold is None:
                continue
            turn = int(np.clip(np.abs(chainage - fold.apex).argmin(), 1, len(way.steps) - 1))
            near = np.abs(chainage[:-1] - fold.apex) <= 2 * width
            if slender < SLENDER and not (near & may_turn[way.steps // 2]).any():
                continue
            return Walk(graph, way.steps[:turn]), Walk(graph, way.steps[turn:])
    return None


def _widest_sideways_bridge(path: Walk) -> float:
    """Of the bridges at which the path turns round."""
    graph = path.graph
    directions = unit(np.diff(graph.points[path.nodes()], axis=0))
    turns_round = dot(directions[:-2], directions[2:]) < -0.5
    edges = path.steps[1:-1] // 2
    return float(graph.lengths[edges[turns_round & graph.bridged[edges]]].max(initial=0))


def _ring(walker: Walker, path: Walk, corridor: float) -> Walk | None:
    """Cut the corridor somewhere along the path, and look for a way round that outdoes the path."""
    graph, chainage = path.graph, path.chainage()
    if len(graph.edges) + len(np.unique(graph.component)) == len(graph.points):
        return None  # a forest
    for share in (0.5, 0.25, 0.75):
        step = path.steps[np.searchsorted(chainage, share * chainage[-1]) - 1]
        cut = np.array([step // 2])
        across = Hits.joined(list(graph.tree.within(graph.at(cut, 0.5), corridor))).segment
        closed = np.append(np.setdiff1d(across, path.steps // 2), cut)
        start, end = Walk(graph, np.array([step])).nodes()
        reach = walker.reach({int(end): 0.0}, closed.tolist())
        if np.isfinite(reach.distance[start]):
            ring = Walk(graph, np.append(walker.walk_to(reach, int(start)).steps, step))
            if ring.chainage()[-1] > 0.9 * chainage[-1] and not runs_twice(ring.route(), corridor):
                return Walk(graph, np.roll(ring.steps, -int(ring.nodes()[:-1].argmin())))
    return None


def _share_along(ring: Walk, corridor: float, *, bridges: bool = False) -> float:
    """How much of the linework that is joined to a ring, by bridges too or not, lies along it."""
    graph = ring.graph
    part = components(len(graph.points), graph.edges[bridges | ~graph.bridged])
    edges = np.flatnonzero((part[graph.edges] == part[ring.nodes()[0]]).all(axis=1))
    along = ring.route().tree.nearest(graph.at(edges, 0.5)).distance <= corridor
    return float(graph.lengths[edges[along]].sum() / graph.lengths[edges].sum())
