"""Connect linework that belongs together, in order of certainty.

1. A dead end that touches another line joins it.
2. Two dead ends that face each other across a gap, with no better offer, are bridged.
3. Separate lines that cross meet at the crossing.
4. Other dead ends are bridged to separate lines: straight on for preference, sideways last.
5. What is still separate is bridged to the main linework where they come closest.

A bridge only ever joins two parts that were not connected, so none can be a shortcut.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Array, order_by, run_starts
from ..measure.spatial_index import Hits
from ..measure.surface import dot, norm, unit
from .carriageways import twin_parts
from .graph import Graph
from .linework import Linework

SIDEWAYS = 30.0  # a sideways bridge counts as this many times its width
FACING = 2.0  # a bridge whose width counts no more than this many times runs straight on


class _Offers(NamedTuple):
    """Possible bridges from a dead end to a place on an edge, cheapest first."""

    node: Array
    edge: Array
    share: Array
    other_end: Array  # the dead end that it faces, or -1
    is_nearest: Array  # no other part is nearer to this dead end of a minor part
    cost: Array
    sideways: Array  # as to the other carriageway, which is no rival to a bridge straight on


def connect(linework: Linework, max_gap: float) -> Graph:
    touch = linework.touch
    graph = _join_touching(Graph.of(linework), touch)
    graph = _bridge_dead_ends(graph, linework, max_gap, certain_only=True)
    graph = _join_crossings(graph, touch)
    graph = _bridge_dead_ends(graph, linework, max_gap, certain_only=False)
    return _bridge_the_rest(graph, touch, max_gap)


def bridge_gaps(graph: Graph, linework: Linework, max_gap: float) -> Graph:
    """For a whole network, where a crossing is no junction, and so no place for a bridge.

    Nor does a bridge pass over a street, which would make a long detour of a short way.
    """
    for certain_only in (True, False):
        graph = _bridge_dead_ends(graph, linework, max_gap, certain_only=certain_only, clear=True)
    crossers = graph.component[graph.edges[crossings(graph, linework.touch)[0], 0]]
    return _bridge_the_rest(graph, linework.touch, max_gap, but=crossers)


def _is_whole(graph: Graph) -> bool:
    return not graph.component.any()


def _join_touching(graph: Graph, touch: float) -> Graph:
    ends, behind = graph.dead_ends()
    hits = Hits.joined(list(graph.tree.within(graph.points[ends], touch)))
    node, edge = ends[hits.point], graph.edges[hits.segment]
    # A very short last segment would let an end touch the line just behind it.
    clear = norm(graph.points[node] - graph.points[behind[hits.point]]) > 2 * touch
    clear &= (edge != behind[hits.point, None]).all(axis=1)
    hits = hits.only(clear | (graph.component[node] != graph.component[edge[:, 0]]))
    return graph.linked(ends[hits.point], hits.segment, hits.share, 2 * touch)


def _join_crossings(graph: Graph, touch: float) -> Graph:
    one, other, share, other_share = crossings(graph, touch)
    graph, nodes = graph.split(np.append(one, other), np.append(share, other_share))
    ours, theirs = nodes.reshape(2, -1)
    return graph.joined(ours, theirs, np.inf)


def crossings(graph: Graph, touch: float) -> tuple[Array, Array, Array, Array]:
    """Edges of minor parts, the edges of other parts that they cross, and how far along each."""
    if _is_whole(graph):
        return np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0)
    part = graph.component[graph.edges[:, 0]]
    minor = np.flatnonzero((part != graph.main_component) & ~graph.bridged)
    hits = Hits.joined(
        [
            batch.only(part[minor[batch.point]] != part[batch.segment])
            for batch in graph.tree.within(graph.at(minor, 0.5), graph.lengths[minor] / 2 + touch)
        ]
    )
    one, other = minor[hits.point], hits.segment
    share, other_share = graph.crossings(one, other)
    cross = ~np.isnan(share) & ~graph.bridged[other]
    return one[cross], other[cross], share[cross], other_share[cross]


def _bridge_dead_ends(
    graph: Graph, linework: Linework, max_gap: float, *, certain_only: bool, clear: bool = False
) -> Graph:
    """Kruskal's algorithm, looking ever farther, so that most ends are done with early."""
    if _is_whole(graph):
        return graph
    ends, behind = graph.dead_ends()
    outward = np.zeros_like(graph.points)
    outward[ends] = unit(graph.points[ends] - graph.points[behind])
    parts = _Parts(graph.component)
    spoken_for = np.zeros(len(graph.points), dtype=bool)
    chosen: list[tuple[int, int, float]] = []
    touch, corridor = linework.touch, linework.corridor
    budget = 10 * touch
    while len(ends) and parts.count > 1:
        offers = _offers(graph, ends, outward, parts.labels(), min(budget, max_gap), corridor)
        considered = (offers.cost <= budget) & ~(offers.sideways & certain_only)
        affordable = (column[considered].tolist() for column in offers[:5])
        for node, edge, share, other_end, is_nearest in zip(*affordable):
            facing = other_end >= 0 and not spoken_for[other_end]
            if spoken_for[node] or parts.same(node, graph.edges[edge, 0]):
                continue
            if facing or not certain_only:
                if clear and not is_nearest and graph.passes_over(node, edge, share):
                    spoken_for[node] = certain_only
                    continue
                parts.unite(node, graph.edges[edge, 0])
                chosen.append((node, edge, share))
            if facing:
                spoken_for[other_end] = True
            spoken_for[node] = facing or certain_only
        if budget >= SIDEWAYS * max_gap:
            break
        ends, budget = ends[~spoken_for[ends]], budget * 4
    table = np.array(chosen).reshape(-1, 3)
    return graph.linked(
        table[:, 0].astype(np.intp), table[:, 1].astype(np.intp), table[:, 2], touch
    )


def _offers(
    graph: Graph, ends: Array, outward: Array, part: Array, radius: float, corridor: float
) -> _Offers:
    edge_part = part[graph.edges[:, 0]]
    main = part[graph.main_component]
    of_main, minor = part[ends] == main, np.flatnonzero(edge_part != main)
    batches = []
    for own, edges, tree in (  # a city's own dead ends need to look only at the few islands
        (np.flatnonzero(~of_main), np.arange(len(edge_part)), graph.tree),
        (np.flatnonzero(of_main), minor, graph.tree_of(minor)),
    ):
        for batch in tree.within(graph.points[ends[own]], radius):
            batch = batch._replace(point=own[batch.point], segment=edges[batch.segment])
            batches.append(batch.only(part[ends[batch.point]] != edge_part[batch.segment]))
    hits = Hits.joined(batches)
    # On offer: the nearest place on each other part, and each dead end, which may not be nearest.
    pair = hits.point.astype(np.int64) * len(part) + edge_part[hits.segment]
    order = order_by(pair, hits.distance)
    batches = [hits.only(order[run_starts(pair[order])])]
    for share in (0, 1):
        tip = graph.edges[hits.segment, share]
        width = norm(graph.points[tip] - graph.points[ends[hits.point]])
        to_tips = Hits(hits.point, hits.segment, np.full(len(tip), float(share)), width)
        batches.append(to_tips.only(outward[tip].any(axis=1) & (width <= radius)))
    hits = Hits.joined(batches)

    node, tip = ends[hits.point], graph.edges[hits.segment, (hits.share > 0.5).astype(np.intp)]
    direction = unit(graph.at(hits.segment, hits.share) - graph.points[node])
    arriving = np.where(hits.share % 1 == 0, -dot(direction, outward[tip]), 0)
    straightness = np.clip((dot(direction, outward[node]) + arriving) / 2, 0, 1)
    factor = SIDEWAYS ** (1 - straightness)
    # The two carriageways of a horseshoe face each other across its opening. A bridge there would
    # wind the route round twice.
    wide = np.flatnonzero((factor < SIDEWAYS) & (hits.distance > corridor))
    if len(wide):
        twins = twin_parts(graph, part, corridor)
        pairs = zip(part[node[wide]].tolist(), edge_part[hits.segment[wide]].tolist())
        factor[wide[[pair in twins for pair in pairs]]] = SIDEWAYS
    other_end = np.where(factor <= FACING, tip, -1)
    nearest = np.full(len(ends), np.inf)
    np.minimum.at(nearest, hits.point, hits.distance)
    is_nearest = (hits.distance <= nearest[hits.point]) & ~of_main[hits.point]
    offers = _Offers(
        node,
        hits.segment,
        hits.share,
        other_end,
        is_nearest,
        hits.distance * factor,
        straightness < 0.1,
    )
    order = np.argsort(offers.cost, kind="stable")
    return _Offers(*(column[order] for column in offers))


class _Parts:
    """Union-find over the components of a graph."""

    def __init__(self, component: Array) -> None:
        labels, self._component = np.unique(component, return_inverse=True)
        self._parent = list(range(len(labels)))
        self.count = len(labels)

    def _root(self, part: int) -> int:
        while self._parent[part] != part:
            self._parent[part] = self._parent[self._parent[part]]
            part = self._parent[part]
        return part

    def same(self, node: int, other: int) -> bool:
        return self._root(self._component[node]) == self._root(self._component[other])

    def unite(self, node: int, other: int) -> None:
        self._parent[self._root(self._component[node])] = self._root(self._component[other])
        self.count -= 1

    def labels(self) -> Array:
        return np.array([self._root(part) for part in range(len(self._parent))])[self._component]


def _bridge_the_rest(graph: Graph, touch: float, max_gap: float, but: Any = ()) -> Graph:
    """For parts with no dead end at the gap: rings, or two carriageways that join before it."""
    added = graph.component == graph.main_component
    outside = np.flatnonzero(~added & ~np.isin(graph.component, but))
    links = []
    while len(outside):
        edges = np.flatnonzero(added[graph.edges[:, 0]])
        hits = graph.tree_of(edges).nearest(graph.points[outside])
        part = graph.component[outside]
        order = order_by(part, hits.distance)
        closest = hits.only(order[run_starts(part[order])])
        closest = closest.only(closest.distance <= max_gap)
        if not len(closest.point):
            break
        links.append(closest._replace(point=outside[closest.point], segment=edges[closest.segment]))
        added = np.isin(graph.component, part[closest.point])
        outside = outside[~added[outside]]
    return graph.linked(*Hits.joined(links)[:3], touch)
