"""Where one continuous line meets itself, so that a way along it can leave out a loop."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array, order_by, run_starts
from ..measure.route import Route
from ..measure.surface import dot, norm, unit
from .folds import DETOUR, RETRACE
from .graph import Graph
from .shortest_paths import Walker

RUN = 16  # segments that are cleared of suspicion together


def with_shortcuts(route: Route, corridor: float, kept: Array | None = None) -> Graph:
    """The route, with a junction wherever it crosses or touches itself.

    A loop that holds one of the chainages ``kept`` gets none.
    """
    graph = Graph.along(route)
    reach = min(RETRACE, corridor / 30)
    edges, shares = _meetings(route, graph, reach)
    if kept is not None:
        passed = np.searchsorted(
            np.sort(kept), route.chainage[edges] + shares * graph.lengths[edges]
        )
        skips_none = passed[:, 0] == passed[:, 1]
        edges, shares = edges[skips_none], shares[skips_none]
    graph, nodes = graph.split(edges.ravel(), shares.ravel())
    return graph.joined(nodes[::2], nodes[1::2], np.inf)


def direct_length(route: Route, corridor: float) -> float:
    """The length of the shortest way along an open route, from its start to its end."""
    graph = with_shortcuts(route, corridor)
    if len(graph.edges) == len(route.bridged):
        return route.length
    return float(Walker(graph, bridge_weight=1).reach({0: 0.0}).distance[len(route.bridged)])


def _suspects(route: Route, reach: float) -> Array:
    """The segments that may meet another: near a distant run, or where the line turns sharply."""
    points, count = route.points, len(route.bridged)
    run, first = np.arange(count) // RUN, np.arange(0, count, RUN)
    last = np.minimum(first + RUN, count)
    centres, chords = points[(first + last) // 2], unit(points[last] - points[first])
    radii = np.maximum(*(norm(ends - centres[run]) for ends in (points[:-1], points[1:])))
    directions, is_suspect = unit(np.diff(points, axis=0)), np.zeros(len(first), dtype=bool)
    for shift in (-1, 0, 1):
        beside = np.clip(run + shift, 0, len(first) - 1)
        is_suspect[beside[dot(directions, chords[beside]) < 1 / DETOUR]] = True
    for hits in route.tree.within(centres, np.maximum.reduceat(radii, first) + reach):
        is_suspect[hits.point[np.abs(run[hits.segment] - hits.point) > 1]] = True
    return np.flatnonzero(is_suspect[run])


def _meetings(route: Route, graph: Graph, reach: float) -> tuple[Array, Array]:
    """Pairs of places, as edges and shares: crossings, and vertices in reach of another pass."""
    edges, shares = [np.empty((0, 2), np.intp)], [np.empty((0, 2))]
    suspects, lengths = _suspects(route, reach), graph.lengths
    for hits in route.tree.within(graph.at(suspects, 0.5), lengths[suspects] / 2 + reach):
        hits = hits._replace(point=suspects[hits.point])
        hits = hits.only(hits.point != hits.segment)
        one, other = hits.point, hits.segment
        start, vector = route.points[other], route.points[other + 1] - route.points[other]
        candidates = [graph.crossings(one, other)]
        for end in (0, 1):
            foot = dot(route.points[one + end] - start, vector) / lengths[other] ** 2
            candidates.append((np.full(len(one), float(end)), np.clip(foot, 0, 1)))
        for ours, theirs in candidates:
            along = route.chainage[one] + ours * lengths[one]
            skipped = np.abs(along - route.chainage[other] - theirs * lengths[other])
            found = np.flatnonzero(skipped > DETOUR**2 * reach)
            apart = norm(graph.at(one[found], ours[found]) - graph.at(other[found], theirs[found]))
            found = found[apart <= reach]
            # Of many laps, only the one that is farthest along the line is worth a junction.
            found = found[order_by(one[found], -skipped[found])]
            found = found[run_starts(one[found])]
            edges.append(np.column_stack([one[found], other[found]]))
            shares.append(np.column_stack([ours[found], theirs[found]]))
    return np.vstack(edges), np.vstack(shares)
