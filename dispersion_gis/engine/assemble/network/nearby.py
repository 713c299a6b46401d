"""Find the edges that are near to points, with SciPy's k-d tree.

Assembling asks several times about every edge of a graph that keeps changing. For that, k-d trees
are about ten times as quick as the ``SegmentTree``. Each edge is stored as its middle point. Edges
of similar length share a tree, so that a few long ones do not widen the search for all.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ....solvers.arrays import Array
from ...measure.spatial_index import ROUNDING, Hits
from ...measure.surface import dot, norm
from ..graph import Graph, connected_parts

SMALLEST_SIZE = 4.0  # metres: all smaller radii are searched together
POINTS_AT_ONCE = 50_000  # to limit memory


def edges_near(graph: Graph, points: Array, radius: Array | float, among: Array) -> Iterator[Hits]:
    """Yield, in batches, every pair of a point and an edge within the radius of it.

    ``radius`` is one number, or one for each point. ``among`` lists the edges to search. The pairs
    of one point are all in the same batch.
    """
    radii = np.zeros(len(points)) + radius + ROUNDING
    for point, edge in edges_maybe_near(graph, points, radii, among):
        hits = _projected(graph, points, point, edge)
        hits = hits.only(hits.distance <= radii[point])
        # Sorted, so that a tie is settled in the same way by every version of SciPy.
        yield hits.only(np.argsort(hits.point.astype(np.int64) * len(graph.edges) + hits.segment))


def edges_maybe_near(
    graph: Graph, points: Array, radii: Array, among: Array
) -> Iterator[tuple[Array, Array]]:
    """Yield points and edges like ``edges_near``, but take each edge as the circle around it."""
    if not len(points) or not len(among):
        return
    edge_groups = [among[rows] for rows in _rows_by_size(graph.lengths[among] / 2)]
    edge_trees = [_tree(graph.at(edges, 0.5)) for edges in edge_groups]
    for rows in _rows_by_size(radii):
        for first in range(0, len(rows), POINTS_AT_ONCE):
            batch = rows[first : first + POINTS_AT_ONCE]
            point_tree = _tree(points[batch])
            found_points = []
            found_edges = []
            for edges, edge_tree in zip(edge_groups, edge_trees):
                limit = radii[batch].max() + graph.lengths[edges].max() / 2
                pairs = point_tree.sparse_distance_matrix(edge_tree, limit, output_type="ndarray")
                point = batch[pairs["i"]]
                edge = edges[pairs["j"]]
                may_be_near = pairs["v"] <= radii[point] + graph.lengths[edge] / 2
                found_points.append(point[may_be_near])
                found_edges.append(edge[may_be_near])
            yield np.concatenate(found_points), np.concatenate(found_edges)


def clusters(points: Array, radius: float) -> Array:
    """Return a cluster for each point: the lowest point that steps of this size lead to."""
    if not len(points):
        return np.empty(0, np.intp)
    pairs = _tree(points).query_pairs(radius, output_type="ndarray")
    return connected_parts(len(points), pairs)


def nearest_points(points: Array, others: Array, count: int, radius: float) -> tuple[Array, Array]:
    """Pair each point with the ``count`` nearest others within the radius. Return both indices."""
    ranks = np.arange(1, count + 1)
    distances, other = _tree(others).query(points, ranks, distance_upper_bound=radius + ROUNDING)
    is_found = np.isfinite(distances)
    return np.nonzero(is_found)[0], other[is_found]


def _tree(points: Array) -> cKDTree:
    return cKDTree(points, balanced_tree=False)  # a balanced tree takes longer to build


def _rows_by_size(sizes: Array) -> list[Array]:
    """Return the rows in groups, within each of which the sizes differ by at most a factor of 2."""
    power = np.ceil(np.log2(np.maximum(sizes, SMALLEST_SIZE)))
    return [np.flatnonzero(power == one) for one in np.unique(power)]


def _projected(graph: Graph, points: Array, point: Array, edge: Array) -> Hits:
    """Return where each of these edges is nearest to its point."""
    start = graph.points[graph.edges[edge, 0]]
    along = graph.points[graph.edges[edge, 1]] - start
    away = points[point] - start
    share = np.clip(dot(away, along) / np.maximum(dot(along, along), 1e-200), 0, 1)
    return Hits(point, edge, share, norm(away - share[:, None] * along))
