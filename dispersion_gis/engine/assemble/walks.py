"""A walk: a way through a graph, given as a list of steps.

A *step* is an edge with a direction, also known as a half-edge. Step ``2 * e`` follows edge ``e``
from its first node, and step ``2 * e + 1`` follows it from its second. So ``edges.ravel()[step]``
is the node at which a step starts.
"""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from ...solvers.arrays import Array
from ..measure.route import Route
from .graph import Graph

StepOrSteps = TypeVar("StepOrSteps", int, Array)


def opposite(step: StepOrSteps) -> StepOrSteps:
    """Return the step that follows the same edge in the other direction.

    >>> opposite(6), opposite(7)
    (7, 6)
    """
    return step ^ 1


class Walk(NamedTuple):
    """Steps through a graph, one after the other."""

    graph: Graph
    steps: Array

    def edges(self) -> Array:
        """Return the edge of each step."""
        return self.steps // 2

    def is_backward(self) -> Array:
        """Return, for each step, whether it starts at its edge's second node."""
        return self.steps % 2 == 1

    def nodes(self) -> Array:
        """Return the node at the start of each step, and then the node at the walk's end."""
        start_of_step = self.graph.edges.ravel()
        last_node = start_of_step[opposite(self.steps[-1])]
        return np.append(start_of_step[self.steps], last_node)

    def end_nodes(self) -> tuple[int, int]:
        """Return the first node and the last."""
        nodes = self.nodes()
        return int(nodes[0]), int(nodes[-1])

    def chainage(self) -> Array:
        """Return the length of the walk up to each of its nodes."""
        return np.append(0, np.cumsum(self.graph.lengths[self.edges()]))

    def length(self) -> float:
        """Return the length in metres, including bridges."""
        return float(self.chainage()[-1])

    def length_without_bridges(self) -> float:
        edges = self.edges()
        return float(self.graph.lengths[edges] @ ~self.graph.bridged[edges])

    def places_at(self, chainages: Array) -> tuple[Array, Array]:
        """Return the edge and the share of the place at each of these chainages."""
        steps_taken = np.interp(chainages, self.chainage(), np.arange(len(self.steps) + 1))
        index = np.minimum(steps_taken.astype(np.intp), len(self.steps) - 1)
        share_of_step = steps_taken - index
        shares = np.where(self.is_backward()[index], 1 - share_of_step, share_of_step)
        return self.edges()[index], shares

    def reversed(self) -> Walk:
        return Walk(self.graph, opposite(self.steps[::-1]))

    def in_drawn_direction(self) -> Walk:
        """Return the walk or its reverse, so that most of its length runs as it was drawn."""
        edges = self.edges()
        drawn = self.graph.drawn[edges]
        agreement = np.where(self.is_backward(), -drawn, drawn)  # 1 with the drawing, -1 against
        if self.graph.lengths[edges] @ agreement >= 0:
            return self
        return self.reversed()

    def without_end_bridges(self) -> Walk:
        """Return the walk without the bridges at its two ends, unless it has only bridges."""
        on_lines = np.flatnonzero(~self.graph.bridged[self.edges()])
        if not len(on_lines):
            return self
        return Walk(self.graph, self.steps[on_lines[0] : on_lines[-1] + 1])

    def route(self) -> Route:
        """Return the walk as an open route."""
        graph = self.graph
        return Route.through(
            graph.surface, graph.points[self.nodes()], graph.features[self.edges()]
        )
