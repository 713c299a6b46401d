"""Find the ends of a dual road, so that it is run once.

The longest shortest path of a dual road may go up one side and back down the other. Once rungs
tie the sides into a ladder, it ends where the road does. The rungs serve only to find those ends.
The path between them keeps to the linework, so no rung cuts off a hairpin on the way.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..measure.surface import dot, norm, unit
from .carriageways import mend
from .folds import WIDEST_PARTING, Fold, find_folds, widest_parting
from .graph import Graph
from .linework import WIDEST_CORRIDOR
from .rungs import (
    ABREAST,
    RUNGS,
    Rungs,
    across,
    between_neighbours,
    ladder_walker,
    lines_abreast,
    tie,
)
from .shortest_paths import Reach, Walk, Walker

MOST_ROUNDS = 10
STUBBY = 3  # times its width: the shortest fold that counts, where more than shape speaks for it
COMPANY = 0.25  # of the linework has a neighbour, if the road is dual
MOST_LINES = 4  # times the path's length: more linework than this is no single road
GAP_WEIGHT = 2.0  # of two sides that are about as long, the one without a gap is taken


def run_once(longest: Walk, corridor: float, max_gap: float) -> tuple[Walk, list[int]]:
    """Returns the path from end to end, and the edges that were set aside as the way back."""
    graph = mend(longest.graph, max(corridor, widest_parting(longest.chainage()[-1])), max_gap)
    rungs, folds = between_neighbours(longest.graph, corridor), _two_sided(longest, corridor)
    is_folded = _folded_ends(longest, folds, corridor)
    if not (any(is_folded) or _has_company(longest, rungs, graph)):
        return longest.without_end_bridges(), []

    ladder = tie(graph, [rungs, *(across(longest, fold) for fold in folds)])
    path, passed = longest, [longest.nodes()]
    for _ in range(MOST_ROUNDS):  # sides too far apart to be neighbours show as further folds
        walker = ladder_walker(ladder, graph, corridor)
        path = walker.diameter(int(path.nodes()[0]))
        passed.append(path.nodes())
        folds = _two_sided(path, corridor)
        if not any(any(fold.lasts) for fold in folds):
            break
        ladder = tie(ladder, [across(path, fold) for fold in folds])
    ends = [_far_end(walker, graph, int(node), corridor) for node in path.nodes()[[-1, 0]]]

    for node, folded in zip(longest.nodes()[[0, -1]].tolist(), is_folded):
        if not folded and _is_lone_end(graph, node, max_gap):  # perhaps of a last hairpin
            away = norm(graph.points[[ends[0][0], ends[1][0]]] - graph.points[node])
            ends[int(away.argmin())] = [node]
    path = _one_side(graph, *ends)
    way_back = np.isin(graph.edges, np.concatenate(passed)).all(axis=1)
    way_back &= ~np.isin(graph.edges, path.nodes()).any(axis=1)
    return path.without_end_bridges(), np.flatnonzero(way_back).tolist()


def _two_sided(path: Walk, corridor: float) -> list[Fold]:
    """The folds that may be two sides. One whose legs have nearer neighbours is a road's bend."""
    folds = []
    for fold in find_folds(path.route(), corridor):
        if fold.returns and fold.slenderness >= STUBBY:
            some = np.linspace(0, len(fold.back) - 1, 20).astype(np.intp)
            hits = lines_abreast(path.graph, *path.edges_at(fold.back[some]), corridor)
            if np.count_nonzero(hits.distance < 0.7 * fold.widths[some][hits.point]) < 15:
                folds.append(fold)
    return folds


def _folded_ends(path: Walk, folds: list[Fold], corridor: float) -> list[bool]:
    """Is each end on the way back? Lines that a crossover or a bridge joins are no hairpin."""
    graph, route, chainage = path.graph, path.route(), path.chainage()
    junctions = chainage[(np.bincount(graph.edges.ravel()) > 2)[path.nodes()]]
    bridges = (chainage[:-1] + chainage[1:])[graph.bridged[path.steps // 2]] / 2
    is_folded = np.zeros(2, dtype=bool)
    for fold in folds:
        near = 2 * fold.widths[0] + corridor
        bridged, joined = ((np.abs(at - fold.turn) <= near).any() for at in (bridges, junctions))
        is_tied = bridged or (joined and fold.width <= corridor)
        if is_tied or fold.is_dual(route, corridor, joined=joined):
            is_folded |= fold.lasts
    return list(is_folded)


def _has_company(path: Walk, rungs: Rungs, mended: Graph) -> bool:
    """Is much of the linework paired?

    The path with itself may be a hairpin. That counts, by half, only if it ends at a gap: sides
    that are joined at both ends make a path from a gap in one of them, round and back to it.
    """
    linework = path.graph.lengths[path.graph.main_lines].sum()
    ends_at_gap = np.isin(path.nodes()[[0, -1]], mended.edges[len(path.graph.edges) :]).any()
    paired = np.where(np.isin(rungs.edges, path.steps // 2).all(axis=1), ends_at_gap / 2, 1).sum()
    return bool(paired > COMPANY * RUNGS and linework < MOST_LINES * path.chainage()[-1])


def _far_end(ladder: Walker, graph: Graph, origin: int, corridor: float) -> list[int]:
    """The graph's farthest node on the ladder, and the dead ends that are level with it."""
    reach = ladder.reach_from(origin)
    end = _farthest_end(ladder, reach, len(graph.points))
    tips, behind = graph.dead_ends(~graph.bridged)
    aside, short = graph.points[tips] - graph.points[end], reach.distance[end] - reach.distance
    ahead = dot(aside, unit(graph.points[tips] - graph.points[behind]))
    is_level = np.abs(ahead) <= corridor / 3 + ABREAST * norm(aside)
    is_level &= np.maximum(norm(aside), np.abs(short[tips])) <= min(3 * corridor, WIDEST_CORRIDOR)
    tips = tips[is_level & (tips != end)]
    return [end, *tips[np.argsort(short[tips])[:2]].tolist()]


def _farthest_end(ladder: Walker, reach: Reach, count: int) -> int:
    """The farthest of the first ``count`` nodes, other than on the way back from a turn.

    Where the sides part before the road's end, the farthest node is on the longer one. It then
    lies on a cycle, and the end is where that turns back, or beyond.
    """
    points, distance = ladder.graph.points, reach.distance
    among = np.isfinite(distance)
    is_own = among & (np.arange(len(points)) < count)
    for _ in range(MOST_ROUNDS):
        cycle = ladder.cycle_through(reach, reach.farthest(among))
        if cycle is None:
            break
        nodes, straightness = cycle.nodes(), _straightness(cycle)
        short = distance[nodes].max() - distance[nodes]
        straightness[short > min(cycle.chainage()[-1] / 4, WIDEST_PARTING)] = np.inf
        turn = nodes[straightness.argmin()]
        onward = distance - distance[turn]
        among &= (onward > 0) & (norm(points - points[turn]) <= onward + WIDEST_CORRIDOR)
        among[nodes] = False
        if not (among & is_own).any():
            return int(np.where(is_own, norm(points - points[turn]), np.inf).argmin())
    return reach.farthest(among & is_own)


def _straightness(cycle: Walk) -> Array:
    """For each node, from 0 where the cycle turns right back. Judged over short and long spans."""
    route, chainage = cycle.route(), cycle.chainage()
    spans = route.length / np.array([4, 8, 16, 32])
    return np.sum(
        [norm(route.at(chainage + s) - route.at(chainage - s)) / s for s in spans], axis=0
    )


def _is_lone_end(graph: Graph, node: int, max_gap: float) -> bool:
    """A dead end with no other near it is neither one of two sides, nor at a gap."""
    tips = graph.dead_ends(~graph.bridged)[0]
    near = norm(graph.points[tips] - graph.points[node]) <= max(max_gap, WIDEST_CORRIDOR)
    return bool(tips[near].tolist() == [node])


def _one_side(graph: Graph, starts: list[int], ends: list[int]) -> Walk:
    """The side that reaches farthest, unless it swings out or needs a detour."""
    walker, ways = Walker(graph, bridge_weight=GAP_WEIGHT), []
    for start in starts:
        reach = walker.reach({start: 0.0})
        ways += [walker.walk_to(reach, end) for end in ends if end != start]
    ways.sort(key=lambda way: graph.lengths[way.steps // 2] @ ~graph.bridged[way.steps // 2])
    shortest = ways[0].route()
    for way in ways[:0:-1]:
        route = way.route()
        away = shortest.tree.nearest(route.points[:: 1 + len(route.points) // RUNGS]).distance
        overhang = norm(route.points[[0, -1]] - shortest.points[[0, -1]]).sum()
        outer_lane = 2 * np.pi * np.percentile(away, 10)  # what a side of its own gains in a turn
        is_level = route.length <= shortest.length + overhang + outer_lane
        if is_level and away.max() <= WIDEST_CORRIDOR:
            return way
    return ways[0]
