"""The graph of a network's junctions and places, and the shortest paths in it. Needs SciPy."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...solvers.arrays import Array, expand, order_by, run_starts
from .network import Network


class PlaceGraph:
    """The places cut the stretches into edges. A vertex that only bends a line is no node."""

    def __init__(self, network: Network, measures: Array) -> None:
        self._network = network
        ends = network.measure[np.column_stack([network.firsts, network.lasts])]
        self._stops = stops = np.unique(np.append(ends, measures))
        node = network.junctions.max() + 1 + np.arange(len(stops), dtype=np.int64)
        node[np.searchsorted(stops, ends)] = network.junctions
        numbers, node = np.unique(node, return_inverse=True)
        self.nodes, size = node[np.searchsorted(stops, measures)], len(numbers)

        # Each edge runs from one stop to the next, and back. Of parallel ones the shortest counts.
        low = np.delete(np.arange(len(stops)), np.searchsorted(stops, ends[:, 1]))
        low = low[node[low] != node[low + 1]]
        edges = np.column_stack([np.append(low, low + 1), np.append(low + 1, low)])
        lengths = np.abs(np.diff(stops[edges], axis=1)).ravel()
        codes = node[edges[:, 0]] * np.int64(size) + node[edges[:, 1]]
        order = order_by(codes, lengths)
        kept = order[run_starts(codes[order])]
        self._codes, self._edges = codes[kept], edges[kept]
        self.graph = csr_matrix((lengths[kept], tuple(node[edges[kept]].T)), shape=(size, size))

    def paths(self, place: int, others: Array, farthest: float) -> list[Array]:
        """The points in space on the shortest way from one place to each of the others."""
        source, limit = self.nodes[place], farthest * (1 + 1e-6) + 1e-6
        _, before = dijkstra(self.graph, indices=source, limit=limit, return_predecessors=True)
        paths = []
        for node in self.nodes[others].tolist():
            way = [node]
            while way[-1] != source:
                way.append(before[way[-1]])
            paths.append(self._points(np.array(way[::-1], dtype=np.int64)))
        return paths

    def _points(self, way: Array) -> Array:
        network, size = self._network, self.graph.shape[0]
        if len(way) == 1:  # two places on one node
            stop = self._edges[np.searchsorted(self._codes, way[0] * size), 0]
            return network.at(self._stops[[stop, stop]])
        ends = self._stops[self._edges[np.searchsorted(self._codes, way[:-1] * size + way[1:])]]
        first = np.searchsorted(network.measure, ends.min(axis=1), side="right")
        counts = np.searchsorted(network.measure, ends.max(axis=1)) - first
        edge, step = expand(counts)
        forward = ends[edge, 0] < ends[edge, 1]
        bends = network.measure[first[edge] + np.where(forward, step, counts[edge] - 1 - step)]
        measures = np.insert(bends, np.cumsum(counts), ends[:, 1])
        return network.at(np.append(ends[0, 0], measures))
