"""Keep the part of a network in which every place can be reached from every other."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ....solvers.arrays import Array
from ....solvers.errors import InputError
from ...measure.measured_lines import NO_WAY
from ..graph import Graph


def open_edges(graph: Graph) -> Array:
    """Return, for each edge, whether it may be used in at least one direction."""
    if graph.each_way is None:
        return np.ones(len(graph.edges), dtype=bool)
    return (graph.each_way != NO_WAY).any(axis=1)


def main_edges(graph: Graph) -> Array:
    """Return, for each edge, whether it is in the longest strongly connected part."""
    if graph.each_way is None:
        return graph.edge_part == graph.main_part
    is_open = graph.each_way != NO_WAY
    arcs = np.vstack([graph.edges[is_open[:, 0]], graph.edges[is_open[:, 1], ::-1]])
    shape = (len(graph.points), len(graph.points))
    matrix = csr_matrix((np.ones(len(arcs)), (arcs[:, 0], arcs[:, 1])), shape=shape)
    _, node_part = connected_components(matrix, connection="strong")

    parts = node_part[graph.edges]
    is_inside = (parts[:, 0] == parts[:, 1]) & is_open.any(axis=1)
    part_lengths = np.bincount(parts[:, 0], weights=graph.drawn_lengths * is_inside)
    if not part_lengths.any():
        raise InputError(
            "Nowhere on these lines is there a way there and back again.",
            'For a single road, set [[distance="route"]]. Otherwise give more of the streets '
            "around them, or leave out [[travel]] and [[oneway]].",
        )
    return is_inside & (parts[:, 0] == part_lengths.argmax())
