"""Shortest paths in a graph of linework, by Dijkstra's algorithm.

This is written in plain Python, because a plan along a route must work without SciPy.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from .graph import Graph
from .walks import Walk, opposite

NO_STEP = -1
DIAMETER_SWEEPS = 3  # two are enough in a tree; the third helps where there are cycles


class PathTree(NamedTuple):
    """The shortest paths from some sources. Both fields have a value for each node."""

    distance: Array  # infinite where there is no path
    last_step: list[int]  # of the path to the node; NO_STEP at a source

    def farthest(self, among: Array | bool = True) -> int:
        """Return the farthest node that has a path. ``among`` is a mask of those that count."""
        is_considered = np.isfinite(self.distance) & among
        return int(np.where(is_considered, self.distance, -1).argmax())


class PathFinder:
    """Finds shortest paths in one graph.

    A bridge's length is multiplied by ``bridge_weight``, which is one number or one for each edge.
    By default bridges count as nothing, so that they cannot make a path the longest.
    """

    def __init__(self, graph: Graph, bridge_weight: Array | float = 0) -> None:
        self.graph = graph
        self._trees: dict[int, PathTree] = {}
        start_of_step = graph.edges.ravel()
        steps_by_node = np.argsort(start_of_step, kind="stable")
        limits = np.searchsorted(start_of_step[steps_by_node], np.arange(len(graph.points) + 1))
        weights = np.where(graph.bridged, bridge_weight, 1) * graph.lengths

        # Lists, because Python reads single items from them much faster than from arrays.
        self._start_of_step: list[int] = start_of_step.tolist()
        self._steps_by_node: list[int] = steps_by_node.tolist()
        self._limits: list[int] = limits.tolist()  # of each node's range in _steps_by_node
        self._next_step: list[int] = _next_steps(start_of_step, steps_by_node).tolist()
        self._weights: list[float] = weights.tolist()

    def search(self, sources: Mapping[int, float], closed: Iterable[int] = ()) -> PathTree:
        """Return the shortest paths from the sources that use none of the closed edges.

        ``sources`` maps each source node to the distance at which it starts.
        """
        start_of_step = self._start_of_step
        steps_by_node = self._steps_by_node
        limits = self._limits
        next_step = self._next_step
        weights = self._weights.copy()
        for edge in closed:
            weights[edge] = math.inf

        distance = [math.inf] * len(self.graph.points)
        last_step = [NO_STEP] * len(self.graph.points)
        for node, start in sources.items():
            distance[node] = start
        queue = [(start, node) for node, start in sources.items()]
        heapify(queue)

        # For speed, ``step ^ 1`` stands for the opposite step, and ``step >> 1`` for its edge.
        while queue:
            so_far, node = heappop(queue)
            if so_far > distance[node]:
                continue
            for step in steps_by_node[limits[node] : limits[node + 1]]:
                reached = start_of_step[step ^ 1]
                total = so_far + weights[step >> 1]
                # Follow the line to the next junction. The nodes between need no turn in the queue.
                while total < distance[reached]:
                    distance[reached] = total
                    last_step[reached] = step
                    step = next_step[step]
                    if step == NO_STEP:
                        heappush(queue, (total, reached))
                        break
                    reached = start_of_step[step ^ 1]
                    total += weights[step >> 1]
        return PathTree(np.array(distance), last_step)

    def search_from(self, node: int) -> PathTree:
        """Return the shortest paths from one node. The result is kept for the next call."""
        if node not in self._trees:
            self._trees[node] = self.search({node: 0.0})
        return self._trees[node]

    def walk_to(self, tree: PathTree, node: int) -> Walk:
        """Return the shortest path from a source of the tree to this node."""
        last_step = tree.last_step
        start_of_step = self._start_of_step
        steps_backwards = []
        while (step := last_step[node]) != NO_STEP:
            steps_backwards.append(step)
            node = start_of_step[step]
        return Walk(self.graph, np.array(steps_backwards[::-1], dtype=np.intp))

    def diameter(self, node: int) -> Walk:
        """Return the longest of the shortest paths in the part that holds this node.

        It goes to the farthest node, and from there to the farthest node again (a double sweep).
        That is exact in a tree, and near enough in a graph with cycles.
        """
        for _ in range(DIAMETER_SWEEPS):
            tree = self.search_from(node)
            node = tree.farthest()
        return self.walk_to(tree, node)

    def cycle_through(self, tree: PathTree, node: int) -> Walk | None:
        """Return a cycle that goes to the node by its shortest path, and back by another way.

        The cycle starts where the two ways part. The result is None if there is no other way.
        """
        way_out = self.walk_to(tree, node).steps
        for step in self._steps_by_node[self._limits[node] : self._limits[node + 1]]:
            from_neighbour = opposite(step)
            neighbour = self._start_of_step[from_neighbour]
            other_way = np.append(self.walk_to(tree, neighbour).steps, from_neighbour)
            shared_count = np.count_nonzero(np.isin(way_out, other_way))
            if shared_count < len(way_out):
                way_back = Walk(self.graph, other_way[shared_count:]).reversed().steps
                return Walk(self.graph, np.append(way_out[shared_count:], way_back))
        return None


def _next_steps(start_of_step: Array, steps_by_node: Array) -> Array:
    """Return, for each step, the step that must follow it on the way to the next junction.

    A *bend* is a node with exactly two edges. The result is NO_STEP unless the step ends at a bend,
    and the following step ends at a bend too.
    """
    starts_at_bend = np.bincount(start_of_step)[start_of_step] == 2
    # Each row holds the two steps that leave one bend.
    leaving = steps_by_node[starts_at_bend[steps_by_node]].reshape(-1, 2)
    ends_at_bend = starts_at_bend[opposite(leaving)]
    next_steps = np.full(len(start_of_step), NO_STEP, np.intp)
    # A walk that arrives along one of the two edges leaves along the other.
    next_steps[opposite(leaving)] = np.where(ends_at_bend, leaving, NO_STEP)[:, ::-1]
    return next_steps
