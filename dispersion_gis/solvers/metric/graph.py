"""Shortest paths over a network.

Lengths are rounded up, by a part in 10^15 of their total, to a grid on which sums are exact. So a
distance is the same from either end, and whichever search finds it.

SciPy's Dijkstra holds the interpreter's lock, so each call searches only a little: other threads
wait no longer than one search of the whole graph takes.
"""

from __future__ import annotations

import math
import threading
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ..arrays import Array, order_by, run_starts
from ..errors import InputError
from .metrics import Metric, as_places, blocks, smallest

CACHE_BYTES = 200_000_000
ARCS_A_CALL = 400_000
SECONDS_AN_ARC = 6e-8
SOURCES_A_REGION = 64


class GraphMetric(Metric):
    """Place ``i`` stands at node ``nodes[i]`` of a connected, symmetric sparse graph of lengths."""

    stretch = 1.0

    def __init__(self, graph: Any, nodes: Any) -> None:
        graph = sparse.csr_matrix(graph, dtype=np.float64, copy=True)
        self._nodes = as_places(nodes)
        self.size = len(self._nodes)
        if not (np.isfinite(graph.data).all() and (graph.data >= 0).all()):
            raise InputError("The graph's lengths must be finite, and zero or more.")
        if self.size and not 0 <= self._nodes.min() <= self._nodes.max() < graph.shape[0]:
            raise InputError(f"nodes must lie between 0 and {graph.shape[0] - 1}.")
        if len(np.unique(connected_components(graph, directed=False)[1][self._nodes])) > 1:
            raise InputError("No path joins some of the places. Give one connected graph.")
        grid = 2.0 ** (math.frexp(graph.data.sum())[1] - 52)
        graph.data = np.ceil(graph.data / grid) * grid
        self._graph, self._nodes = _simplified(graph, self._nodes)
        self._rows: dict[int, Array] = {}  # from a node to every place; the oldest goes first
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_rows": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def row_seconds(self, targets: int) -> float:
        return SECONDS_AN_ARC * self._graph.nnz + 1e-8 * self.size

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        starts, targets = self._nodes[as_places(sources)], as_places(targets)
        distances, missing = np.empty((len(starts), len(targets))), []
        for at, node in enumerate(starts.tolist()):
            row = self._rows.get(node)
            if row is None:
                missing.append(at)
            else:
                distances[at] = row[targets]
        for part in blocks(len(missing), ARCS_A_CALL / (self._graph.nnz + self.size)):
            nodes = starts[missing[part]]
            rows = dijkstra(self._graph, indices=nodes, limit=limit)[:, self._nodes]
            distances[missing[part]] = rows[:, targets]
            self._remember(nodes, rows)
        return distances

    def _remember(self, nodes: Array, rows: Array) -> None:
        with self._lock:
            for node, row in zip(nodes.tolist(), rows):
                if np.isfinite(row).all():
                    self._rows[node] = row.copy()
            while len(self._rows) * 8 * self.size > CACHE_BYTES:
                del self._rows[next(iter(self._rows))]

    def _closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        starts, ends = self._nodes[sources], self._nodes[among]
        if count == 1:
            nodes, first = np.unique(ends, return_index=True)
            lengths, _, origins = dijkstra(
                self._graph, indices=nodes, min_only=True, return_predecessors=True
            )
            return first[np.searchsorted(nodes, origins[starts]), None], lengths[starts, None]
        indices = np.full((len(sources), count), -1, dtype=np.intp)
        distances = np.full((len(sources), count), np.inf)
        waiting = np.arange(len(sources))
        voronoi = dijkstra(self._graph, indices=np.unique(ends), min_only=True)
        limit = 2 * count**0.5 * float(voronoi[np.isfinite(voronoi)].mean())
        while len(waiting):
            if len(among) < len(waiting) / 4:  # fewer searches from the other side
                found = self._closest_from(among, sources[waiting], count, limit)
                indices[waiting], distances[waiting] = found
            else:
                for part in blocks(len(waiting), SOURCES_A_REGION):
                    at = waiting[part]
                    rows = self._nearby(starts[at], ends, limit)
                    indices[at], distances[at] = smallest(rows, count)
            waiting = waiting[np.isinf(distances[waiting, -1])]
            limit = 2 * limit or float(self._graph.data.sum()) / max(1, self._graph.nnz)
        return indices, distances

    def _closest_from(
        self, among: Array, sources: Array, count: int, limit: float
    ) -> tuple[Array, Array]:
        """The closest within the limit, by a search from each of ``among``."""
        indices = np.full((len(sources), count), -1, dtype=np.intp)
        distances = np.full((len(sources), count), np.inf)
        for at in range(len(among)):
            row = self.between(among[[at]], sources, limit)[0]
            near = np.flatnonzero((row <= limit) & (row < distances[:, -1]))
            columns, distances[near] = smallest(
                np.column_stack([distances[near], row[near]]), count
            )
            options = np.column_stack([indices[near], np.full(len(near), at)])
            indices[near] = np.take_along_axis(options, columns, 1)
        return indices, distances

    def _nearby(self, starts: Array, ends: Array, limit: float) -> Array:
        """Distances up to the limit. Cutting their region out saves a pass over every node each."""
        inside = np.isfinite(dijkstra(self._graph, indices=starts, min_only=True, limit=limit))
        region, number = self._graph[inside][:, inside], np.cumsum(inside) - 1
        reached = np.flatnonzero(inside[ends])
        distances = np.full((len(starts), len(ends)), np.inf)
        for part in blocks(len(starts), ARCS_A_CALL / max(1, region.nnz)):
            rows = dijkstra(region, indices=number[starts[part]], limit=limit)
            distances[part, reached] = rows[:, number[ends[reached]]]
        return distances


def _simplified(graph: Any, nodes: Array) -> tuple[Any, Array]:
    """The same distances on fewer nodes: chains of bends become one edge, and dead ends go."""
    while True:
        size, degrees = graph.shape[0], np.diff(graph.indptr)
        bend = degrees <= 2
        bend[nodes] = False
        if bend.sum() <= size / 20:
            return graph, nodes
        tails, heads, lengths = np.repeat(np.arange(size), degrees), graph.indices, graph.data
        inner, leaving = bend[tails] & bend[heads], bend[tails] & ~bend[heads]
        links = (np.ones(inner.sum()), (tails[inner], heads[inner]))
        chain = connected_components(sparse.csr_matrix(links, graph.shape), directed=False)[1]
        halves = np.where(inner, lengths / 2, lengths * leaving)
        chain_lengths = np.bincount(chain[tails], halves)
        exits = np.flatnonzero(leaving)[np.argsort(chain[tails[leaving]], kind="stable")]
        through = np.flatnonzero(np.diff(chain[tails[exits]]) == 0)
        one, other = heads[exits[through]], heads[exits[through + 1]]
        across = chain_lengths[chain[tails[exits[through]]]]
        direct, number = ~bend[tails] & ~bend[heads], np.cumsum(~bend, dtype=np.int64) - 1
        tails = number[np.concatenate([tails[direct], one, other])]
        heads = number[np.concatenate([heads[direct], other, one])]
        lengths, size = np.concatenate([lengths[direct], across, across]), size - int(bend.sum())
        order = order_by(tails * size + heads, lengths)
        order = order[run_starts((tails * size + heads)[order])]  # the shortest of parallel edges
        order = order[tails[order] != heads[order]]
        starts = np.searchsorted(tails[order], np.arange(size + 1))
        graph = sparse.csr_matrix((lengths[order], heads[order], starts), shape=(size, size))
        nodes = number[nodes]
