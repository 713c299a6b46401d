"""Make a graph smaller without changing the distances between its places.

Most nodes of a street network are bends: they have at most two edges, and no place is at them.
Bends that are joined form a chain. A chain between two other nodes becomes one edge, and a chain
that is a dead end is removed. That can make new bends, so the step is repeated.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...arrays import Array, order_by, run_starts

FEW_BENDS = 0.05  # of the nodes: another round would save less than it takes; chosen by trial


class _Arcs(NamedTuple):
    """Directed edges. Arc i leads from node ``tails[i]`` to node ``heads[i]``."""

    tails: Array
    heads: Array
    lengths: Array


def contract_chains(graph: Any, nodes: Array) -> tuple[Any, Array]:
    """Return a graph with few bends, and the numbers that ``nodes`` have in it."""
    while True:
        is_bend = np.diff(graph.indptr) <= 2
        is_bend[nodes] = False
        bend_count = int(is_bend.sum())
        if bend_count <= FEW_BENDS * len(is_bend):
            return graph, nodes
        new_number = np.cumsum(~is_bend, dtype=np.int64) - 1
        arcs = _arcs_without_bends(graph, is_bend, new_number)
        graph = _graph_of_shortest_arcs(arcs, len(is_bend) - bend_count)
        nodes = new_number[nodes]


def without_dead_ends(graph: Any, nodes: Array) -> tuple[Any, Array]:
    """Return a directed graph without the dead ends that hold no place, and the new ``nodes``."""
    while True:
        has_arc = sparse.csr_matrix((np.ones(graph.nnz), graph.indices, graph.indptr), graph.shape)
        is_kept = np.diff((has_arc + has_arc.T).tocsr().indptr) > 1
        is_kept[nodes] = True
        if np.count_nonzero(~is_kept) <= FEW_BENDS * len(is_kept):
            return graph, nodes
        graph = graph[is_kept][:, is_kept]
        nodes = (np.cumsum(is_kept, dtype=np.int64) - 1)[nodes]


def _arcs_without_bends(graph: Any, is_bend: Array, new_number: Array) -> _Arcs:
    """Return the arcs that touch no bend, and an arc each way for each chain that leads through.

    ``new_number`` gives the number in the result of each node that is not a bend.
    """
    tails = np.repeat(np.arange(len(is_bend)), np.diff(graph.indptr))
    arcs = _Arcs(tails, graph.indices, graph.data)
    shortcuts = _shortcuts(arcs, is_bend)
    is_kept = ~is_bend[arcs.tails] & ~is_bend[arcs.heads]
    return _Arcs(
        new_number[np.concatenate([arcs.tails[is_kept], shortcuts.tails, shortcuts.heads])],
        new_number[np.concatenate([arcs.heads[is_kept], shortcuts.heads, shortcuts.tails])],
        np.concatenate([arcs.lengths[is_kept], shortcuts.lengths, shortcuts.lengths]),
    )


def _shortcuts(arcs: _Arcs, is_bend: Array) -> _Arcs:
    """Return one arc for each chain of bends that joins two other nodes, as long as the chain."""
    tails, heads, lengths = arcs
    is_inner = is_bend[tails] & is_bend[heads]
    is_exit = is_bend[tails] & ~is_bend[heads]
    inner_arcs = (np.ones(is_inner.sum()), (tails[is_inner], heads[is_inner]))
    inner_graph = sparse.csr_matrix(inner_arcs, shape=(len(is_bend), len(is_bend)))
    _, chain_of_node = connected_components(inner_graph, directed=False)

    # An inner edge is two arcs of its chain, so each counts half. An exit is one arc.
    counted_lengths = np.where(is_exit, lengths, 0)
    counted_lengths[is_inner] = lengths[is_inner] / 2
    chain_lengths = np.bincount(chain_of_node[tails], counted_lengths)

    # A chain has at most two exits. Sorted by chain, those of one chain are next to each other.
    exits = np.flatnonzero(is_exit)
    exits = exits[np.argsort(chain_of_node[tails[exits]], kind="stable")]
    chain_of_exit = chain_of_node[tails[exits]]
    first_of_pair = np.flatnonzero(np.diff(chain_of_exit) == 0)
    return _Arcs(
        heads[exits[first_of_pair]],
        heads[exits[first_of_pair + 1]],
        chain_lengths[chain_of_exit[first_of_pair]],
    )


def _graph_of_shortest_arcs(arcs: _Arcs, node_count: int) -> Any:
    """Return the arcs as a sparse matrix, without loops and with the shortest of parallel arcs."""
    tails, heads, lengths = arcs
    node_pairs = tails * node_count + heads
    order = order_by(node_pairs, lengths)
    shortest = order[run_starts(node_pairs[order])]
    kept = shortest[tails[shortest] != heads[shortest]]
    row_starts = np.searchsorted(tails[kept], np.arange(node_count + 1))
    shape = (node_count, node_count)
    return sparse.csr_matrix((lengths[kept], heads[kept], row_starts), shape=shape)
