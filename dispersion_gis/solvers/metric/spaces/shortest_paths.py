"""Dijkstra's algorithm between the places of a graph, with a cache of its results.

Lengths are rounded up, by a part in 10^15 of their total, to a grid on which sums are exact. So a
distance is the same from either end, and whichever search finds it.

SciPy's Dijkstra holds the interpreter's lock, so each call does only a little work. Other threads
then wait no longer than one search of the whole graph takes.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ...arrays import Array, expand, run_starts
from ...errors import InputError
from ...model.metric import SECONDS_PER_DISTANCE, NearPairs, blocks

MANTISSA_BITS = 52  # of a float64
BYTES_PER_DISTANCE = 8
CACHE_BYTES = 200_000_000  # for rows of distances that may be asked for again
SECONDS_PER_ARC = 6e-8  # a rough time for Dijkstra's algorithm; an edge is two arcs
ARCS_PER_CALL = 400_000  # one call to SciPy then takes a few hundredths of a second
SOURCES_PER_REGION = 64  # these share one cut-out part of the graph; chosen by trial


class ShortestPaths:
    """Searches along the arcs of a sparse matrix. Place ``i`` is at node ``nodes[i]``."""

    def __init__(self, graph: Any, nodes: Array) -> None:
        self.graph = graph
        self.nodes = nodes
        self._cached_rows: dict[int, Array] = {}  # from a node to every place; the oldest first
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        """Return what is pickled. A lock cannot be, and the cache is not worth it."""
        return {**vars(self), "_cached_rows": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._lock = threading.Lock()

    @property
    def row_seconds(self) -> float:
        """A rough time for one search without a limit."""
        return SECONDS_PER_ARC * self.graph.nnz + SECONDS_PER_DISTANCE * len(self.nodes)

    def between(self, sources: Array, targets: Array, limit: float = math.inf) -> Array:
        """Return a row of distances for each source, from the cache or from a new search."""
        starts = self.nodes[sources]
        distances = np.empty((len(starts), len(targets)))
        uncached = []
        for index, node in enumerate(starts.tolist()):
            row = self._cached_rows.get(node)
            if row is None:
                uncached.append(index)
            else:
                distances[index] = row[targets]
        for block in blocks(len(uncached), ARCS_PER_CALL / (self.graph.nnz + len(self.nodes))):
            nodes = starts[uncached[block]]
            rows = dijkstra(self.graph, indices=nodes, limit=limit)[:, self.nodes]
            distances[uncached[block]] = rows[:, targets]
            self._cache(nodes, rows)
        return distances

    def _cache(self, nodes: Array, rows: Array) -> None:
        """Store the rows that no limit has cut short. Drop the oldest rows if memory is full."""
        with self._lock:
            for node, row in zip(nodes.tolist(), rows):
                if np.isfinite(row).all():
                    self._cached_rows[node] = row.copy()
            while len(self._cached_rows) * len(self.nodes) * BYTES_PER_DISTANCE > CACHE_BYTES:
                oldest = next(iter(self._cached_rows))
                del self._cached_rows[oldest]

    def has_rows(self, sources: Array) -> bool:
        """Return whether the cache holds the distances from all of these places."""
        return all(node in self._cached_rows for node in self.nodes[sources].tolist())

    def within(self, sources: Array, targets: Array, limit: float) -> Iterator[NearPairs]:
        """Yield the pairs with a way of at most ``limit`` from the source to the target."""
        starts = self.nodes[sources]
        ends = self.nodes[targets]
        by_node = np.argsort(ends, kind="stable")
        count_at_node = np.bincount(ends, minlength=self.graph.shape[0])
        first_at_node = np.cumsum(count_at_node) - count_at_node

        for group in self._nearby_groups(starts):
            for block, region, table in self.search_region(starts[group], limit):
                rows, columns = np.nonzero((table <= limit) & (count_at_node[region] > 0))
                nodes = region[columns]
                pair, rank = expand(count_at_node[nodes])  # several targets may share a node
                found = by_node[first_at_node[nodes][pair] + rank]
                searched = group[block]
                yield NearPairs(searched, searched[rows][pair], found, table[rows, columns][pair])

    def search_region(self, starts: Array, limit: float) -> Iterator[tuple[slice, Array, Array]]:
        """Yield a slice of the start nodes, some nodes, and the distances to them up to the limit.

        The region within the limit of any start is cut out of the graph first. Otherwise SciPy
        would make a pass over every node of the graph for each start.
        """
        to_closest = dijkstra(self.graph, indices=starts, min_only=True, limit=limit)
        region = np.flatnonzero(np.isfinite(to_closest))
        graph = self.graph[region][:, region]
        starts_in_region = np.searchsorted(region, starts)
        for block in blocks(len(starts), ARCS_PER_CALL / max(1, graph.nnz)):
            yield block, region, dijkstra(graph, indices=starts_in_region[block], limit=limit)

    def _nearby_groups(self, starts: Array) -> list[Array]:
        """Split the indices of the start nodes into groups that each lie around one of them."""
        if not len(starts):
            return []
        centres = np.unique(starts[::SOURCES_PER_REGION])
        *_, centre_of_node = dijkstra(
            self.graph, indices=centres, min_only=True, return_predecessors=True
        )
        order = np.argsort(centre_of_node[starts], kind="stable")
        return np.split(order, run_starts(centre_of_node[starts[order]])[1:])

    def single_closest(self, sources: Array, among: Array) -> tuple[Array, Array]:
        """Find the one closest place for each source, by one search from all of ``among``."""
        starts = self.nodes[sources]
        end_nodes, first_at_node = np.unique(self.nodes[among], return_index=True)
        lengths, _, closest_end = dijkstra(
            self.graph, indices=end_nodes, min_only=True, return_predecessors=True
        )
        indices = first_at_node[np.searchsorted(end_nodes, closest_end[starts])]
        return indices[:, None], lengths[starts, None]

    def first_limit(self, among: Array, count: int) -> float:
        """Guess a distance within which most sources find ``count`` places of ``among``.

        On a map, the number of places within a distance grows with the square of that distance.
        """
        to_closest = dijkstra(self.graph, indices=np.unique(self.nodes[among]), min_only=True)
        mean_distance = float(to_closest[np.isfinite(to_closest)].mean())
        return 2 * count**0.5 * mean_distance

    def next_limit(self, limit: float) -> float:
        """Return the limit for a search that found too little: twice as far, or the mean arc."""
        return 2 * limit or float(self.graph.data.sum()) / max(1, self.graph.nnz)


def checked_graph(graph: Any, nodes: Array, connection: str) -> Any:
    """Return a copy of the graph whose lengths are rounded up to a grid on which sums are exact.

    ``connection`` is "weak", or "strong" if the nodes must be connected along the arcs' directions.
    """
    graph = sparse.csr_matrix(graph, dtype=np.float64, copy=True)
    _check_graph(graph, nodes, connection)
    _, total_exponent = math.frexp(graph.data.sum())
    grid = 2.0 ** (total_exponent - MANTISSA_BITS)
    graph.data = np.ceil(graph.data / grid) * grid
    return graph


def _check_graph(graph: Any, nodes: Array, connection: str) -> None:
    """Raise an InputError unless the lengths are valid and paths join all of these nodes."""
    if not (np.isfinite(graph.data).all() and (graph.data >= 0).all()):
        raise InputError(
            "The graph's lengths must be finite, and zero or more.",
            "Correct the other lengths, or leave those edges out.",
        )
    if len(nodes) and not 0 <= nodes.min() <= nodes.max() < graph.shape[0]:
        raise InputError(
            f"nodes must lie between 0 and {graph.shape[0] - 1}.",
            "Give each place the number of a node of the graph.",
        )
    _, component = connected_components(graph, connection=connection)
    if len(np.unique(component[nodes])) > 1:
        raise InputError("No path joins some of the places.", "Give one connected graph.")
