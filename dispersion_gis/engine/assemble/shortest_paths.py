"""Shortest paths in a graph."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measure.route import Route
from .graph import Graph


class Walk(NamedTuple):
    """Edge ``e`` walked from its first node is the step ``2e``; the other way, ``2e + 1``."""

    graph: Graph
    steps: Array

    def nodes(self) -> Array:
        flat = self.graph.edges.ravel()
        return np.append(flat[self.steps], flat[self.steps[-1] ^ 1])

    def reversed(self) -> Walk:
        return Walk(self.graph, self.steps[::-1] ^ 1)

    def chainage(self) -> Array:
        return np.append(0, np.cumsum(self.graph.lengths[self.steps // 2]))

    def edges_at(self, places: Array) -> tuple[Array, Array]:
        """The edge at each of these chainages, and the share of the way from its first node."""
        position = np.interp(places, self.chainage(), np.arange(len(self.steps) + 1))
        index = np.minimum(position.astype(np.intp), len(self.steps) - 1)
        steps, share = self.steps[index], position - index
        return steps // 2, np.where(steps % 2, 1 - share, share)

    def as_drawn(self) -> float:
        """The length that is walked the way it was drawn, less the length against it."""
        edges, sign = self.steps // 2, 1 - 2 * (self.steps % 2)
        return float(self.graph.lengths[edges] @ (sign * self.graph.drawn[edges]))

    def without_end_bridges(self) -> Walk:
        real = np.flatnonzero(~self.graph.bridged[self.steps // 2])
        return Walk(self.graph, self.steps[real[0] : real[-1] + 1]) if len(real) else self

    def route(self) -> Route:
        graph = self.graph
        points, bridged = graph.points[self.nodes()], graph.bridged[self.steps // 2]
        return Route.through(graph.surface, points, bridged)


class Reach(NamedTuple):
    distance: Array  # infinite where there is no way
    last_step: list[int]  # -1 at a source

    def farthest(self, among: Array | bool = True) -> int:
        return int(np.where(np.isfinite(self.distance) & among, self.distance, -1).argmax())


class Walker:
    """Dijkstra's algorithm. Unless weighted, bridges count as nothing: none lengthens a path."""

    def __init__(self, graph: Graph, bridge_weight: Array | float = 0) -> None:
        self.graph = graph
        self._known: dict[int, Reach] = {}
        flat = graph.edges.ravel()
        steps = np.argsort(flat, kind="stable")
        self._origin: list[int] = flat.tolist()
        self._steps: list[int] = steps.tolist()
        self._first = np.searchsorted(flat[steps], np.arange(len(graph.points) + 1)).tolist()
        # Far from junctions a step has one sequel, which needs no turn in the queue.
        passes = np.bincount(flat)[flat] == 2
        pairs, onward = steps[passes[steps]].reshape(-1, 2), np.full(len(flat), -1, np.intp)
        onward[pairs ^ 1] = np.where(passes[pairs ^ 1], pairs, -1)[:, ::-1]
        self._onward: list[int] = onward.tolist()
        self._weights: list[float] = (
            np.where(graph.bridged, bridge_weight, 1) * graph.lengths
        ).tolist()

    def reach(self, sources: Mapping[int, float], closed: Iterable[int] = ()) -> Reach:
        """Distances from the sources, each with its head start, avoiding the closed edges."""
        origin, steps, first, weights = self._origin, self._steps, self._first, self._weights.copy()
        onward = self._onward
        for edge in closed:
            weights[edge] = math.inf
        distance, last_step = [math.inf] * (len(first) - 1), [-1] * (len(first) - 1)
        for node, start in sources.items():
            distance[node] = start
        queue = [(start, node) for node, start in sources.items()]
        heapify(queue)
        while queue:
            so_far, node = heappop(queue)
            if so_far > distance[node]:
                continue
            for step in steps[first[node] : first[node + 1]]:
                other, total = origin[step ^ 1], so_far + weights[step >> 1]
                while total < distance[other]:
                    distance[other], last_step[other] = total, step
                    if (step := onward[step]) < 0:
                        heappush(queue, (total, other))
                        break
                    other, total = origin[step ^ 1], total + weights[step >> 1]
        return Reach(np.array(distance), last_step)

    def reach_from(self, node: int) -> Reach:
        """The same from one node, and remembered."""
        if node not in self._known:
            self._known[node] = self.reach({node: 0.0})
        return self._known[node]

    def diameter(self, node: int) -> Walk:
        """Go to the farthest node, and again. Exact in a tree, and near enough with cycles."""
        for _ in range(3):
            reach = self.reach_from(node)
            node = reach.farthest()
        return self.walk_to(reach, node)

    def cycle_through(self, reach: Reach, node: int) -> Walk | None:
        """Out to a node and back another way, from where the two ways part, if there are two."""
        out = self.walk_to(reach, node).steps
        for step in self._steps[self._first[node] : self._first[node + 1]]:
            other = np.append(self.walk_to(reach, self._origin[step ^ 1]).steps, step ^ 1)
            shared = np.count_nonzero(np.isin(out, other))
            if shared < len(out):
                return Walk(self.graph, np.append(out[shared:], other[shared:][::-1] ^ 1))
        return None

    def walk_to(self, reach: Reach, node: int) -> Walk:
        steps, last_step, origin = [], reach.last_step, self._origin
        while (step := last_step[node]) >= 0:
            steps.append(step)
            node = origin[step]
        return Walk(self.graph, np.array(steps[::-1], dtype=np.intp))
