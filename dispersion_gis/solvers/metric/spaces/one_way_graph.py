"""Distances in a directed graph, such as a street network with one-way streets.

The distance between two sites is the shorter of the two directions. A search for the widest spread
would exploit a mean: it would choose pairs that are a few seconds apart one way. Demand travels
towards a site, so only that direction counts for it.

The shorter direction breaks the triangle inequality. Half the round trip keeps it, and is never
smaller. So a bound that is proven for half the round trip holds for the shorter direction too.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...arrays import Array
from ...model.metric import (
    DISTANCES_PER_BLOCK,
    Metric,
    NearPairs,
    as_places,
    blocks,
    no_neighbours,
    smallest_in_rows,
)
from .contraction import without_dead_ends
from .shortest_paths import ShortestPaths, checked_graph

MOST_DISTANCES = 10 * DISTANCES_PER_BLOCK  # in one table. Each block searches from all sites again


class OneWayGraphMetric(Metric):
    """Shortest paths in a strongly connected graph, given as a sparse matrix of the arcs' lengths.

    Place ``i`` is at node ``nodes[i]``. The places from ``first_demand`` on are demand.
    """

    stretch = math.inf

    def __init__(self, graph: Any, nodes: Any, first_demand: int) -> None:
        nodes = as_places(nodes)
        graph, nodes = without_dead_ends(checked_graph(graph, nodes, connection="strong"), nodes)
        self.size = len(nodes)
        self._first_demand = first_demand
        self._outward = ShortestPaths(graph, nodes)
        self._inward = ShortestPaths(graph.T.tocsr(), nodes)

    def row_seconds(self, targets: int) -> float:
        return self._outward.row_seconds + self._inward.row_seconds

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        """Return a row of distances for each source. Those over ``limit`` may be infinite."""
        sources = as_places(sources)
        targets = as_places(targets)
        there = self._outward.between(sources, targets, limit)
        back = self._inward.between(sources, targets, limit)
        is_from_demand = self._is_demand(sources)[:, None]
        is_to_demand = self._is_demand(targets)
        there[~is_from_demand & is_to_demand] = np.inf
        back[is_from_demand & ~is_to_demand] = np.inf
        distances = np.minimum(there, back)
        # Beyond the limit, a value may be the longer direction, which came from the cache.
        distances[distances > limit] = np.inf
        return distances

    def within(self, sources: Array, targets: Array, limit: float) -> Iterator[NearPairs]:
        """Yield the near pairs. From demand to sites, a search in one direction is enough."""
        if self._is_demand(targets).all() and not self._is_demand(sources).any():
            return self._inward.within(sources, targets, limit)
        return super().within(sources, targets, limit)

    def diameter_bound(self) -> float:
        """Return the longest way to the first place, plus the longest way from it."""
        there, back = self._both_directions(0, np.arange(self.size))
        return float(there.max() + back.max())

    def excess_over_centre(self, centre: int, members: Array, distances: Array) -> Array:
        """Return the longer direction between the centre and each member."""
        return np.maximum(*self._both_directions(centre, members))

    def with_triangle_inequality(self) -> Metric:
        return HalfRoundTrip(self._outward, self._inward)

    def _both_directions(self, place: int, others: Array) -> tuple[Array, Array]:
        source = np.array([place])
        return self._outward.between(source, others)[0], self._inward.between(source, others)[0]

    def _is_demand(self, places: Array) -> Array:
        return places >= self._first_demand

    def _closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        """Search up to a limit, and double it for the sources that have found too few places."""
        if count == 1 and not self._is_demand(among).any():
            return self._single_closest(sources, among)
        indices, distances = no_neighbours(len(sources), count)
        unfinished = np.arange(len(sources))
        limit = self._inward.first_limit(among, count)
        while len(unfinished):
            for block in blocks(len(unfinished), MOST_DISTANCES / len(among)):
                rows = unfinished[block]
                if len(among) < len(rows):  # the fewer searches, the quicker
                    table = self.between(among, sources[rows], limit).T
                else:
                    table = self.between(sources[rows], among, limit)
                indices[rows], distances[rows] = smallest_in_rows(table, count)
            unfinished = unfinished[np.isinf(distances[unfinished, -1])]
            limit = self._inward.next_limit(limit)
        return indices, distances

    def _single_closest(self, sources: Array, among: Array) -> tuple[Array, Array]:
        """Find the one closest site for each source, by one search in each direction."""
        indices, distances = self._inward.single_closest(sources, among)
        other_indices, other_distances = self._outward.single_closest(sources, among)
        is_shorter = (other_distances < distances) & ~self._is_demand(sources)[:, None]
        indices[is_shorter] = other_indices[is_shorter]
        distances[is_shorter] = other_distances[is_shorter]
        return indices, distances


class HalfRoundTrip(Metric):
    """The mean of the two directions between places."""

    def __init__(self, outward: ShortestPaths, inward: ShortestPaths) -> None:
        self.size = len(outward.nodes)
        self._outward = outward
        self._inward = inward

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        """Return a row of distances for each source. Those over ``limit`` may be infinite."""
        sources = as_places(sources)
        targets = as_places(targets)
        there = self._outward.between(sources, targets, 2 * limit)
        return (there + self._inward.between(sources, targets, 2 * limit)) / 2
