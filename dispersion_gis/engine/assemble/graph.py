"""Linework as a graph: a node for each vertex, an edge for each distinct segment."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array, order_by
from ..measure.route import Route
from ..measure.spatial_index import Hits, SegmentTree
from ..measure.surface import Plane, dot, norm, unit
from .linework import Linework

EVERY = slice(None)


@dataclass(frozen=True, eq=False)
class Graph:
    surface: Plane
    points: Array
    edges: Array  # pairs of nodes
    drawn: Array  # for each edge: 1 if it was drawn from its first node, -1 if towards, 0 if both
    bridged: Array

    @classmethod
    def of(cls, linework: Linework) -> Graph:
        real = (np.diff(linework.piece) == 0) & (np.diff(linework.node) != 0)
        vertices: Array = (np.flatnonzero(real)[:, None] + [0, 1]).ravel()
        _, example, node = np.unique(
            linework.node[vertices], return_index=True, return_inverse=True
        )
        points, pairs = linework.points[vertices[example]], node.reshape(-1, 2)
        codes, edge = np.unique(np.sort(pairs, axis=1) @ [len(points), 1], return_inverse=True)
        drawn = np.sign(np.bincount(edge, np.sign(pairs[:, 1] - pairs[:, 0])))
        edges = np.column_stack(np.divmod(codes, len(points)))
        return cls(linework.surface, points, edges, drawn, np.zeros(len(edges), bool))

    @classmethod
    def along(cls, route: Route) -> Graph:
        """A route's own vertices, with no junction where it meets itself."""
        starts = np.arange(len(route.bridged))
        points = route.points[:-1] if route.loop else route.points
        edges = np.column_stack([starts, (starts + 1) % len(points)])
        return cls(route.surface, points, edges, np.ones(len(edges)), route.bridged)

    @cached_property
    def lengths(self) -> Array:
        return norm(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]])

    @cached_property
    def directions(self) -> Array:
        return unit(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]])

    @cached_property
    def tree(self) -> SegmentTree:
        return self.tree_of(EVERY)

    @cached_property
    def component(self) -> Array:
        return components(len(self.points), self.edges)

    @cached_property
    def main_component(self) -> int:
        """The one with the most linework."""
        return int(np.bincount(self.component[self.edges[:, 0]], self.lengths).argmax())

    @cached_property
    def main_lines(self) -> Array:
        """Which edges are linework of the main component, and no bridges."""
        return (self.component[self.edges[:, 0]] == self.main_component) & ~self.bridged

    def tree_of(self, edges: Array | slice) -> SegmentTree:
        return SegmentTree(self.points[self.edges[edges, 0]], self.points[self.edges[edges, 1]])

    def at(self, edges: Array, shares: Array | float) -> Array:
        start, end = self.points[self.edges[edges, 0]], self.points[self.edges[edges, 1]]
        return start + np.reshape(shares, (-1, 1)) * (end - start)

    def dead_ends(self, among: Array | slice = EVERY) -> tuple[Array, Array]:
        """The nodes with a single edge among these, and the node that each is joined to."""
        flat = self.edges[among].ravel()
        slots = np.flatnonzero(np.bincount(flat)[flat] == 1)
        return flat[slots], flat[slots ^ 1]

    def crossings(self, one: Array, other: Array) -> tuple[Array, Array]:
        """For pairs of edges, how far along each they cross, from 0 to 1, or NaN."""
        return self._crossings(self.at(one, 0), self.at(one, 1), other)

    def passes_over(self, node: int, edge: int, share: float) -> bool:
        """Would a straight link from the node to that place cross a line on the way?"""
        start, end = self.points[[node]], self.at(np.array([edge]), share)
        near = Hits.joined(list(self.tree.within((start + end) / 2, norm(end - start) / 2)))
        shares = self._crossings(start, end, near.segment)[0]
        return bool((np.abs(shares - 0.5) < 0.5 - 1e-3).any())

    def _crossings(self, start: Array, end: Array, other: Array) -> tuple[Array, Array]:
        other_start = self.at(other, 0)
        along, other_along = end - start, self.at(other, 1) - other_start
        up = self.surface.up(start)
        turn = dot(np.cross(along, other_along), up)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = dot(np.cross(other_start - start, other_along), up) / turn
            other_share = dot(np.cross(other_start - start, along), up) / turn
        cross = (np.abs(share - 0.5) <= 0.5 + 1e-9) & (np.abs(other_share - 0.5) <= 0.5 + 1e-9)
        return np.where(cross, share, np.nan), np.where(cross, other_share, np.nan)

    def split(self, edges: Array, shares: Array) -> tuple[Graph, Array]:
        """Put a node at each of these places, unless one is there. Returns the nodes too."""
        nodes = self.edges[edges, (shares > 0.5).astype(np.intp)]
        inner = np.flatnonzero((shares > 1e-9) & (shares < 1 - 1e-9))
        if not len(inner):
            return self, nodes
        inner = inner[order_by(edges[inner], shares[inner])]
        cut = edges[inner]
        nodes[inner] = new = len(self.points) + np.arange(len(inner))
        is_last = np.append(cut[1:] != cut[:-1], True)
        is_first = np.roll(is_last, 1)
        shortened = self.edges.copy()
        shortened[cut[is_first], 1] = new[is_first]
        onward = np.column_stack([new, np.where(is_last, self.edges[cut, 1], new + 1)])
        return Graph(
            self.surface,
            np.vstack([self.points, self.at(cut, shares[inner])]),
            np.vstack([shortened, onward]),
            np.append(self.drawn, self.drawn[cut]),
            np.append(self.bridged, self.bridged[cut]),
        ), nodes

    def linked(self, nodes: Array, edges: Array, shares: Array, touch: float) -> Graph:
        """Join each node to a place on an edge."""
        graph, others = self.split(edges, shares)
        return graph.joined(nodes, others, touch)

    def joined(self, nodes: Array, others: Array, touch: float) -> Graph:
        """Join pairs of nodes. A link longer than ``touch`` is a bridge."""
        if not len(nodes):
            return self
        return replace(
            self,
            edges=np.vstack([self.edges, np.column_stack([nodes, others])]),
            drawn=np.append(self.drawn, np.zeros(len(nodes))),
            bridged=np.append(self.bridged, norm(self.points[nodes] - self.points[others]) > touch),
        )


def components(count: int, edges: Array) -> Array:
    """Label each node with the lowest node that it is connected to."""
    label = np.arange(count)
    while len(edges):
        edges = np.sort(label[edges], axis=1)
        edges = edges[edges[:, 0] != edges[:, 1]]
        np.minimum.at(label, edges[:, 1], edges[:, 0])
        while not np.array_equal(root := label[label], label):
            label = root
    return label
