"""Turn a graph into a ``Network``, by chaining its edges into stretches between junctions.

A *bend* is a node with exactly two edges. A stretch is a chain of steps (see ``walks``) that passes
only through bends. Every stretch is found in both directions, and one of the two is kept.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....solvers.arrays import Array, run_starts
from ...measure.network import Network
from ..graph import Graph
from ..walks import opposite
from .place_pairs import PlacePairs


class Stretches(NamedTuple):
    """Steps of a graph in the order of a network: stretch by stretch, and along each stretch."""

    graph: Graph
    steps: Array
    starts: Array  # the index of each stretch's first step

    @classmethod
    def of(cls, graph: Graph, edges: Array) -> Stretches:
        """Return the stretches of these edges, which must be connected."""
        start_of_step = graph.edges[edges].ravel()
        first_step, rank = _first_steps_and_ranks(start_of_step)

        # Of a stretch's two directions, keep the one whose first step has the lower number.
        all_steps = np.arange(len(start_of_step))
        steps = np.flatnonzero(first_step < first_step[opposite(all_steps)])
        steps = steps[np.lexsort([rank[steps], first_step[steps]])]
        steps_of_graph = 2 * edges[steps // 2] + steps % 2
        return cls(graph, steps_of_graph, run_starts(first_step[steps]))

    @property
    def edges(self) -> Array:
        return self.steps // 2

    def followed_by(self, edges: Array) -> Stretches:
        """Return these stretches, and then one for each of these other edges."""
        starts = np.append(self.starts, len(self.steps) + np.arange(len(edges)))
        return Stretches(self.graph, np.append(self.steps, 2 * edges), starts)

    def network(self, row_of_piece: Array, links: PlacePairs) -> Network:
        """Return the network of these stretches. The links must join places that lie on them."""
        graph = self.graph
        start_of_step = graph.edges.ravel()
        stops = np.append(self.starts[1:], len(self.steps))
        start_nodes = start_of_step[self.steps[self.starts]]
        end_nodes = start_of_step[opposite(self.steps[stops - 1])]
        nodes = np.insert(start_of_step[self.steps], stops, end_nodes)
        each_way = None
        if graph.each_way is not None:  # flattened, it has a value for each step
            both_steps = np.column_stack([self.steps, opposite(self.steps)])
            each_way = _rows_of(graph.each_way.ravel()[both_steps], row_of_piece)
        network = Network(
            graph.surface,
            points=graph.points[nodes],
            features=_rows_of(graph.features[self.edges], row_of_piece),
            firsts=self.starts + np.arange(len(stops)),  # each earlier one has added its end node
            junctions=np.column_stack([start_nodes, end_nodes]),
            each_way=each_way,
        )
        return replace(network, links=self._chainages(network, links))

    def _chainages(self, network: Network, pairs: PlacePairs) -> Array:
        """Return the chainages on the network of both places of each pair."""
        segment_of_edge = np.empty(len(self.graph.edges), np.intp)
        segment_of_edge[self.edges] = np.arange(len(self.steps))
        segments = segment_of_edge[pairs.edges]
        runs_backward = self.steps[segments] % 2 == 1
        return network.chainage_on(
            segments, np.where(runs_backward, 1 - pairs.shares, pairs.shares)
        )


def _rows_of(pieces: Array, row_of_piece: Array) -> Array:
    """Return each piece's row in the layer of lines. The codes below zero stay as they are."""
    return np.where(pieces < 0, pieces, row_of_piece[np.maximum(pieces, 0)])


def _first_steps_and_ranks(start_of_step: Array) -> tuple[Array, Array]:
    """Return, for each step, the first step of its stretch, and how many steps come before it.

    This is list ranking by pointer jumping. Each step points to an earlier one, and each round
    doubles how far back it points.
    """
    starts_at_bend = np.bincount(start_of_step)[start_of_step] == 2
    if starts_at_bend.all():  # a ring has no junction, so one of its nodes has to serve as one
        starts_at_bend[start_of_step == start_of_step[0]] = False

    # Each row holds the two steps that leave one bend. Before each comes the other one's opposite.
    by_node = np.argsort(start_of_step[starts_at_bend], kind="stable")
    leaving = np.flatnonzero(starts_at_bend)[by_node].reshape(-1, 2)
    earlier_step = np.arange(len(start_of_step))  # a stretch's first step points to itself
    earlier_step[leaving] = opposite(leaving[:, ::-1])

    rank = starts_at_bend.astype(np.intp)
    while starts_at_bend[earlier_step].any():
        rank = rank + rank[earlier_step]
        earlier_step = earlier_step[earlier_step]
    return earlier_step, rank
