"""Distances over a network whose edges are as long in one direction as in the other."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...arrays import Array
from ...model.metric import Metric, NearPairs, as_places, blocks, no_neighbours, smallest_in_rows
from .contraction import contract_chains
from .shortest_paths import SOURCES_PER_REGION, ShortestPaths, checked_graph

REVERSE_SEARCH_SHARE = 0.25  # with fewer targets per source, search from the targets; by trial


class GraphMetric(Metric):
    """Shortest paths in a connected graph, given as a symmetric sparse matrix of lengths.

    Place ``i`` is at node ``nodes[i]``.
    """

    stretch = 1.0

    def __init__(self, graph: Any, nodes: Any) -> None:
        nodes = as_places(nodes)
        self.size = len(nodes)
        self._graph, self._nodes = contract_chains(checked_graph(graph, nodes, "weak"), nodes)
        self._paths = ShortestPaths(self._graph, self._nodes)

    def row_seconds(self, targets: int) -> float:
        return self._paths.row_seconds

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        return self._paths.between(as_places(sources), as_places(targets), limit)

    def within(self, sources: Array, targets: Array, limit: float) -> Iterator[NearPairs]:
        if self._paths.has_rows(sources):
            return super().within(sources, targets, limit)
        return self._paths.within(sources, targets, limit)

    def _closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        """Search up to a limit, and double it for the sources that have found too few places."""
        if count == 1:
            return self._paths.single_closest(sources, among)
        indices, distances = no_neighbours(len(sources), count)
        unfinished = np.arange(len(sources))
        limit = self._paths.first_limit(among, count)
        while len(unfinished):
            if len(among) < REVERSE_SEARCH_SHARE * len(unfinished):
                found = self._search_from_targets(sources[unfinished], among, count, limit)
            else:
                found = self._search_from_sources(sources[unfinished], among, count, limit)
            indices[unfinished], distances[unfinished] = found
            unfinished = unfinished[np.isinf(distances[unfinished, -1])]
            limit = self._paths.next_limit(limit)
        return indices, distances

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
        """Return the distances from start nodes to end nodes; infinite beyond the limit."""
        distances = np.full((len(starts), len(ends)), np.inf)
        for block, region, table in self._paths.search_region(starts, limit):
            columns = np.searchsorted(region, ends).clip(max=len(region) - 1)
            reached = np.flatnonzero(region[columns] == ends)
            distances[block, reached] = table[:, columns[reached]]
        return distances
