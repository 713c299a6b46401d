"""Shortest paths over a network, by Dijkstra's algorithm.

Lengths are rounded up, by a part in 10^15 of their total, to a grid on which sums are exact. So a
distance is the same from either end, and whichever search finds it.

SciPy's Dijkstra holds the interpreter's lock, so each call does only a little work. Other threads
then wait no longer than one search of the whole graph takes.
"""

from __future__ import annotations

import math
import threading
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ...arrays import Array
from ...errors import InputError
from ...model.metric import (
    SECONDS_PER_DISTANCE,
    Metric,
    as_places,
    blocks,
    no_neighbours,
    smallest_in_rows,
)
from .contraction import contract_chains

MANTISSA_BITS = 52  # of a float64
BYTES_PER_DISTANCE = 8
CACHE_BYTES = 200_000_000  # for rows of distances that may be asked for again
SECONDS_PER_ARC = 6e-8  # a rough time for Dijkstra's algorithm; an edge is two arcs
ARCS_PER_CALL = 400_000  # one call to SciPy then takes a few hundredths of a second
SOURCES_PER_REGION = 64  # these share one cut-out part of the graph; chosen by trial
REVERSE_SEARCH_SHARE = 0.25  # with fewer targets per source, search from the targets; by trial


class GraphMetric(Metric):
    """Shortest paths in a connected graph, given as a symmetric sparse matrix of lengths.

    Place ``i`` is at node ``nodes[i]``.
    """

    stretch = 1.0

    def __init__(self, graph: Any, nodes: Any) -> None:
        graph = sparse.csr_matrix(graph, dtype=np.float64, copy=True)
        nodes = as_places(nodes)
        _check_graph(graph, nodes)
        _, total_exponent = math.frexp(graph.data.sum())
        grid = 2.0 ** (total_exponent - MANTISSA_BITS)
        graph.data = np.ceil(graph.data / grid) * grid
        self.size = len(nodes)
        self._graph, self._nodes = contract_chains(graph, nodes)
        self._cached_rows: dict[int, Array] = {}  # from a node to every place; the oldest first
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        """Return what is pickled. A lock cannot be, and the cache is not worth it."""
        return {**vars(self), "_cached_rows": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._lock = threading.Lock()

    def row_seconds(self, targets: int) -> float:
        return SECONDS_PER_ARC * self._graph.nnz + SECONDS_PER_DISTANCE * self.size

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        """Return a row of distances for each source, from the cache or from a new search."""
        starts = self._nodes[as_places(sources)]
        targets = as_places(targets)
        distances = np.empty((len(starts), len(targets)))
        uncached = []
        for index, node in enumerate(starts.tolist()):
            row = self._cached_rows.get(node)
            if row is None:
                uncached.append(index)
            else:
                distances[index] = row[targets]
        for block in blocks(len(uncached), ARCS_PER_CALL / (self._graph.nnz + self.size)):
            nodes = starts[uncached[block]]
            rows = dijkstra(self._graph, indices=nodes, limit=limit)[:, self._nodes]
            distances[uncached[block]] = rows[:, targets]
            self._cache(nodes, rows)
        return distances

    def _cache(self, nodes: Array, rows: Array) -> None:
        """Store the rows that no limit has cut short. Drop the oldest rows if memory is full."""
        with self._lock:
            for node, row in zip(nodes.tolist(), rows):
                if np.isfinite(row).all():
                    self._cached_rows[node] = row.copy()
            while len(self._cached_rows) * self.size * BYTES_PER_DISTANCE > CACHE_BYTES:
                oldest = next(iter(self._cached_rows))
                del self._cached_rows[oldest]

    def _closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        """Search up to a limit, and double it for the sources that have found too few places."""
        if count == 1:
            return self._single_closest(sources, among)
        indices, distances = no_neighbours(len(sources), count)
        unfinished = np.arange(len(sources))
        limit = self._first_limit(among, count)
        while len(unfinished):
            if len(among) < REVERSE_SEARCH_SHARE * len(unfinished):
                found = self._search_from_targets(sources[unfinished], among, count, limit)
            else:
                found = self._search_from_sources(sources[unfinished], among, count, limit)
            indices[unfinished], distances[unfinished] = found
            unfinished = unfinished[np.isinf(distances[unfinished, -1])]
            if limit > 0:
                limit *= 2
            else:
                limit = float(self._graph.data.sum()) / max(1, self._graph.nnz)  # the mean edge
        return indices, distances

    def _single_closest(self, sources: Array, among: Array) -> tuple[Array, Array]:
        """Find the one closest place for each source, by one search from all of ``among``."""
        starts = self._nodes[sources]
        end_nodes, first_at_node = np.unique(self._nodes[among], return_index=True)
        lengths, _, closest_end = dijkstra(
            self._graph, indices=end_nodes, min_only=True, return_predecessors=True
        )
        indices = first_at_node[np.searchsorted(end_nodes, closest_end[starts])]
        return indices[:, None], lengths[starts, None]

    def _first_limit(self, among: Array, count: int) -> float:
        """Guess a distance within which most sources find ``count`` places of ``among``.

        On a map, the number of places within a distance grows with the square of that distance.
        """
        to_closest = dijkstra(self._graph, indices=np.unique(self._nodes[among]), min_only=True)
        mean_distance = float(to_closest[np.isfinite(to_closest)].mean())
        return 2 * count**0.5 * mean_distance

    def _search_from_targets(
        self, sources: Array, among: Array, count: int, limit: float
    ) -> tuple[Array, Array]:
        """Find each source's closest places within the limit, by a search from each target."""
        indices, distances = no_neighbours(len(sources), count)
        for target in range(len(among)):
            row = self.between(among[[target]], sources, limit)[0]
            # These sources have the target among their closest places so far.
            improved = np.flatnonzero((row <= limit) & (row < distances[:, -1]))
            merged_distances = np.column_stack([distances[improved], row[improved]])
            merged_indices = np.column_stack([indices[improved], np.full(len(improved), target)])
            columns, distances[improved] = smallest_in_rows(merged_distances, count)
            indices[improved] = np.take_along_axis(merged_indices, columns, 1)
        return indices, distances

    def _search_from_sources(
        self, sources: Array, among: Array, count: int, limit: float
    ) -> tuple[Array, Array]:
        """Find each source's closest places within the limit, by a search from each source."""
        indices, distances = no_neighbours(len(sources), count)
        ends = self._nodes[among]
        for block in blocks(len(sources), SOURCES_PER_REGION):
            rows = self._distances_in_region(self._nodes[sources[block]], ends, limit)
            indices[block], distances[block] = smallest_in_rows(rows, count)
        return indices, distances

    def _distances_in_region(self, starts: Array, ends: Array, limit: float) -> Array:
        """Return the distances from start nodes to end nodes; infinite beyond the limit.

        The region within the limit of any start is cut out of the graph first. Otherwise SciPy
        would make a pass over every node of the graph for each start.
        """
        in_region = np.isfinite(dijkstra(self._graph, indices=starts, min_only=True, limit=limit))
        region = self._graph[in_region][:, in_region]
        number_in_region = np.cumsum(in_region) - 1
        reached = np.flatnonzero(in_region[ends])
        distances = np.full((len(starts), len(ends)), np.inf)
        for block in blocks(len(starts), ARCS_PER_CALL / max(1, region.nnz)):
            rows = dijkstra(region, indices=number_in_region[starts[block]], limit=limit)
            distances[block, reached] = rows[:, number_in_region[ends[reached]]]
        return distances


def _check_graph(graph: Any, nodes: Array) -> None:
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
    _, component = connected_components(graph, directed=False)
    if len(np.unique(component[nodes])) > 1:
        raise InputError("No path joins some of the places.", "Give one connected graph.")
