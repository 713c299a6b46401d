"""Turn a graph into a ``Network``, by chaining its edges into stretches between junctions.

A *bend* is a node with exactly two edges. A stretch is a chain of steps (see ``walks``) that passes
only through bends. Every stretch is found in both directions, and one of the two is kept.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array, run_starts
from ..measure.network import Network
from .graph import Graph
from .walks import opposite


def network_of(graph: Graph, is_kept: Array) -> Network:
    """Return the network of the edges that the mask keeps. They must be connected."""
    start_of_step = graph.edges[is_kept].ravel()
    first_step, rank = _first_steps_and_ranks(start_of_step)

    # Of a stretch's two directions, keep the one whose first step has the lower number.
    all_steps = np.arange(len(start_of_step))
    steps = np.flatnonzero(first_step < first_step[opposite(all_steps)])
    steps = steps[np.lexsort([rank[steps], first_step[steps]])]  # by stretch, and then along it

    starts = run_starts(first_step[steps])
    stops = np.append(starts[1:], len(steps))
    start_nodes = start_of_step[steps[starts]]
    end_nodes = start_of_step[opposite(steps[stops - 1])]
    nodes = np.insert(start_of_step[steps], stops, end_nodes)
    return Network(
        graph.surface,
        points=graph.points[nodes],
        features=graph.features[is_kept][steps // 2],
        firsts=starts + np.arange(len(starts)),  # each earlier stretch has added its end node
        junctions=np.column_stack([start_nodes, end_nodes]),
    )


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
