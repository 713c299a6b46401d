"""The main path of a graph: its ring if it mostly is one, else its longest shortest path."""

from __future__ import annotations

import numpy as np

from ..measure.spatial_index import Hits
from .carriageways import mend
from .folds import runs_twice
from .graph import Graph, components
from .ladder import run_once
from .shortest_paths import Walk, Walker

RING_SHARE = 0.8  # of the connected linework must lie along a ring, for the route to be that ring


def main_path(
    graph: Graph, corridor: float, max_gap: float, *, want_ring: bool
) -> tuple[Walk, list[int]]:
    """Returns the path, and the edges that were set aside as the way back of a dual road."""
    walker = Walker(graph)
    path = walker.diameter(graph.main_component)
    ring = _ring(walker, path, corridor)
    if ring is not None and (want_ring or _share_along(ring, corridor) >= RING_SHARE):
        return ring, []
    mended = mend(graph, corridor, max_gap)
    if mended is not graph:  # a dual ring with a gap in each carriageway is a ring all the same
        around = Walker(mended)
        ring = _ring(around, around.diameter(mended.main_component), corridor)
        if ring is not None and _share_along(ring, corridor, bridges=True) >= RING_SHARE:
            return ring, []
    return run_once(path, corridor, max_gap)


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
