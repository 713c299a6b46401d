"""Pairs of places on a graph that lie close together, and the way round from one to the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ....solvers.arrays import Array
from ...measure.grouping import row_of_smallest
from ...measure.network import SHORTEST_SEGMENT
from ...measure.spatial_index import Hits
from ...measure.surface import norm
from ..graph import Graph, pair_codes

MOST_TABLE_CELLS = 200_000  # in the table of distances from one search; chosen by trial
LIMIT_GROWTH = 3  # from one round of searches to the next


class PlacePairs(NamedTuple):
    """Pairs of places on a graph. Both arrays have a row for each pair, and two columns."""

    edges: Array
    shares: Array

    @classmethod
    def of_hits(cls, edges: Array, shares: Array, hits: Hits) -> PlacePairs:
        """Pair the places that were asked about with the places that were found near them."""
        return cls(
            np.column_stack([edges[hits.point], hits.segment]),
            np.column_stack([shares[hits.point], hits.share]),
        )

    @classmethod
    def joined(cls, batches: Sequence[PlacePairs]) -> PlacePairs:
        """Return the pairs of all the batches, one batch after the other. There may be none."""
        empty = cls(np.empty((0, 2), np.intp), np.empty((0, 2)))
        return cls(*(np.vstack(columns) for columns in zip(empty, *batches)))

    @property
    def size(self) -> int:
        return len(self.edges)

    def only(self, which: Array) -> PlacePairs:
        """Return the pairs that a mask or an array of indices selects."""
        return PlacePairs(self.edges[which], self.shares[which])

    def are_on(self, is_selected: Array) -> Array:
        """Return, for each pair, whether a mask over all edges selects both its edges."""
        return is_selected[self.edges[:, 0]] & is_selected[self.edges[:, 1]]

    def points(self, graph: Graph, column: int) -> Array:
        """Return the points in space of the first places (column 0), or of the second."""
        return graph.at(self.edges[:, column], self.shares[:, column])

    def widths(self, graph: Graph) -> Array:
        """Return the straight distance between the two places of each pair."""
        return norm(self.points(graph, 0) - self.points(graph, 1))

    def as_nodes(self, graph: Graph) -> tuple[Graph, Array]:
        """Return the graph with a node at each place, and a row of two nodes for each pair."""
        graph, nodes = graph.split(self.edges.ravel(), self.shares.ravel())
        return graph, nodes.reshape(-1, 2)

    def join(self, graph: Graph, bridge_above: float = np.inf) -> Graph:
        """Return the graph with a new edge between the two places of each pair."""
        graph, nodes = self.as_nodes(graph)
        distinct = np.unique(pair_codes(nodes, len(graph.points)), return_index=True)[1]
        nodes = nodes[distinct]
        return graph.link_nodes(nodes[:, 0], nodes[:, 1], bridge_above)


def places_of_nodes(graph: Graph, nodes: Array) -> tuple[Array, Array]:
    """Return each node as a place: one of its edges, and the share 0 or 1."""
    step_from_node = np.empty(len(graph.points), np.intp)
    step_from_node[graph.edges.ravel()] = np.arange(graph.edges.size)
    edges, shares = np.divmod(step_from_node[nodes], 2)
    return edges, shares.astype(float)


def ways_round(graph: Graph, pairs: PlacePairs, limit: Array | float) -> Array:
    """Return each pair's way round. One that is longer than its limit may be given as infinite.

    Dijkstra's algorithm cannot stop at a target, and most ways round are short. So the searches
    start with a small limit, and only the pairs that are left are searched with a larger one.
    """
    lengths = np.full(pairs.size, np.inf)
    if not pairs.size:
        return lengths
    limits = np.zeros(pairs.size) + limit
    reach = LIMIT_GROWTH * float(np.median(pairs.widths(graph)))
    reach = max(reach, limits.max() / LIMIT_GROWTH**3)
    graph, nodes = pairs.as_nodes(graph)
    matrix = _matrix_of(graph)

    rows = np.flatnonzero(graph.node_part[nodes[:, 0]] == graph.node_part[nodes[:, 1]])
    while len(rows):
        reach = min(reach, limits[rows].max())
        lengths[rows] = _distances(matrix, graph.points, nodes[rows], reach)
        rows = rows[np.isinf(lengths[rows]) & (limits[rows] > reach)]
        reach *= LIMIT_GROWTH
    return lengths


def _matrix_of(graph: Graph) -> csr_matrix:
    """Return the symmetric sparse matrix of the edges' lengths."""
    count = len(graph.points)
    distinct = row_of_smallest(pair_codes(graph.edges, count), graph.lengths)
    tails, heads = graph.edges[distinct].T
    lengths = np.maximum(graph.lengths[distinct], SHORTEST_SEGMENT)
    both_ways = (np.append(tails, heads), np.append(heads, tails))
    return csr_matrix((np.tile(lengths, 2), both_ways), shape=(count, count))


def _distances(matrix: csr_matrix, points: Array, pairs: Array, limit: float) -> Array:
    """Return the shortest distance between each pair of nodes, or infinity beyond the limit.

    SciPy fills a row over all nodes for each source. So the graph is first cut down to the nodes
    that the sources can reach. While the table is too large, the sources are split in two halves.
    """
    sources, source_of_pair = np.unique(pairs[:, 0], return_inverse=True)
    if len(sources) == 1 or len(sources) * len(points) <= MOST_TABLE_CELLS:
        table = dijkstra(matrix, indices=sources, limit=limit)
        return table[source_of_pair, pairs[:, 1]]

    longest_axis = np.ptp(points[sources], axis=0).argmax()
    rank = np.argsort(np.argsort(points[sources, longest_axis]))
    is_in_first_half = rank < len(sources) // 2
    distances = np.full(len(pairs), np.inf)
    for is_in_half in (is_in_first_half, ~is_in_first_half):
        to_nearest = dijkstra(matrix, indices=sources[is_in_half], limit=limit, min_only=True)
        is_reached = np.isfinite(to_nearest)
        rows = np.flatnonzero(is_in_half[source_of_pair] & is_reached[pairs[:, 1]])
        if len(rows):
            new_number = np.cumsum(is_reached) - 1
            region = matrix[is_reached][:, is_reached]
            distances[rows] = _distances(region, points[is_reached], new_number[pairs[rows]], limit)
    return distances
