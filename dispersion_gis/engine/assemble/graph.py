"""Linework as a graph, with a node for each vertex and an edge for each distinct segment.

A place on the graph is given by an edge and a *share*. The share is 0 at the edge's first node, and
1 at its second. A graph is never changed: each method that adds to it returns a new one, in which
the old nodes and edges keep their numbers.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array, order_by
from ..measure.grouping import row_of_smallest
from ..measure.measured_lines import BRIDGE, FEATURE_TYPE, NO_WAY
from ..measure.route import Route
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane, dot, norm, unit
from .linework import Linework

SHARE_ROUNDING = 1e-9  # a place this near to the end of an edge is at its node


class DeadEnds(NamedTuple):
    """The nodes that have only one edge. Each array has a value for each of them."""

    node: Array
    previous: Array  # the node at the other end of that edge
    outward: Array  # the unit vector in which the line would go on


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes and undirected edges. ``drawn`` and ``features`` have a value for each edge."""

    surface: Plane
    points: Array  # of the nodes, in space
    edges: Array  # pairs of nodes
    drawn: Array  # 1 if drawn from its first node, -1 if towards it, 0 if both ways or neither
    features: Array  # the edge's row in the layer of lines, or BRIDGE
    heights: Array | None = None  # of the nodes, in metres, if the layer has any
    # With traffic: the feature to use from an edge's first node, and that towards it, or NO_WAY.
    each_way: Array | None = None

    @classmethod
    def of(cls, linework: Linework, speeds: Array | None = None) -> Graph:
        """Return the graph in which pieces are joined wherever they share a vertex.

        Segments between the same two nodes become one edge, which belongs to the first of them.
        ``speeds`` has a row for each feature: its speed as it is drawn and the other way, or 0.
        """
        is_segment = (np.diff(linework.piece) == 0) & (np.diff(linework.node) != 0)
        starts = np.flatnonzero(is_segment)
        vertices = np.column_stack([starts, starts + 1]).ravel()
        _, first_mention, node = np.unique(
            linework.node[vertices], return_index=True, return_inverse=True
        )
        points = linework.points[vertices[first_mention]]
        segments = node.reshape(-1, 2)

        codes, edge_of_segment = np.unique(pair_codes(segments, len(points)), return_inverse=True)
        edges = np.column_stack(np.divmod(codes, len(points)))  # the lower node comes first
        runs_upward = np.sign(segments[:, 1] - segments[:, 0])
        drawn = np.sign(np.bincount(edge_of_segment, weights=runs_upward))

        # Of several values for one index NumPy keeps the last, so they are written backwards.
        features = np.empty(len(edges), FEATURE_TYPE)
        features[edge_of_segment[::-1]] = linework.feature[starts[::-1]]
        heights = None if linework.heights is None else linework.heights[vertices[first_mention]]
        each_way = None
        if speeds is not None:
            each_way = _fastest_each_way(
                edge_of_segment, linework.feature[starts], runs_upward, speeds
            )
        return cls(linework.surface, points, edges, drawn, features, heights, each_way)

    @classmethod
    def along(cls, route: Route) -> Graph:
        """Return a route's segments as a chain, without junctions where it meets itself."""
        points = route.points[:-1] if route.loop else route.points
        starts = np.arange(route.segment_count)
        edges = np.column_stack([starts, (starts + 1) % len(points)])
        return cls(route.surface, points, edges, np.ones(len(edges)), route.features)

    @cached_property
    def bridged(self) -> Array:
        """For each edge, whether it is a bridge."""
        return self.features == BRIDGE

    @cached_property
    def lengths(self) -> Array:
        """The length of each edge, in metres."""
        return norm(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]])

    @property
    def drawn_lengths(self) -> Array:
        """The length of each edge, but 0 for a bridge."""
        return np.where(self.bridged, 0, self.lengths)

    @cached_property
    def directions(self) -> Array:
        """The unit vector along each edge, from its first node."""
        return unit(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]])

    @cached_property
    def degrees(self) -> Array:
        """The number of edges at each node."""
        return np.bincount(self.edges.ravel())

    @cached_property
    def tree(self) -> SegmentTree:
        """The spatial index of all the edges."""
        return self.tree_of(slice(None))

    @cached_property
    def node_part(self) -> Array:
        """The part of each node. A part has the number of its lowest node."""
        return connected_parts(len(self.points), self.edges)

    @cached_property
    def edge_part(self) -> Array:
        """The part of each edge."""
        return self.node_part[self.edges[:, 0]]

    @property
    def is_connected(self) -> bool:
        """Whether the graph has only one part."""
        return not self.node_part.any()

    @cached_property
    def main_part(self) -> int:
        """The part with the greatest length. Its number is also that of one of its nodes."""
        return int(np.bincount(self.edge_part, weights=self.lengths).argmax())

    @cached_property
    def is_main_line(self) -> Array:
        """For each edge, whether it lies in the main part and is not a bridge."""
        return (self.edge_part == self.main_part) & ~self.bridged

    def tree_of(self, edges: Array | slice) -> SegmentTree:
        """Return a spatial index of some edges. It numbers them from 0, in the order given."""
        return SegmentTree(self.points[self.edges[edges, 0]], self.points[self.edges[edges, 1]])

    def at(self, edges: Array, shares: Array | float) -> Array:
        """Return the point in space of each of these places."""
        start = self.points[self.edges[edges, 0]]
        end = self.points[self.edges[edges, 1]]
        return start + np.reshape(shares, (-1, 1)) * (end - start)

    def heights_at(self, edges: Array, shares: Array) -> Array:
        """Return the height of each of these places, or NaN where it is not known."""
        if self.heights is None:
            return np.full(np.shape(shares), np.nan)
        start = self.heights[self.edges[edges, 0]]
        end = self.heights[self.edges[edges, 1]]
        return start + shares * (end - start)

    def nearer_node(self, edges: Array, shares: Array) -> Array:
        """Return, for each of these places, the nearer of its edge's two nodes."""
        return np.where(shares > 0.5, self.edges[edges, 1], self.edges[edges, 0])

    def dead_ends(self, *, ignore_bridges: bool = False) -> DeadEnds:
        """Return the nodes with one edge. With ``ignore_bridges``, they may have bridges too."""
        edges = self.edges[~self.bridged] if ignore_bridges else self.edges
        degree = np.bincount(edges.ravel())
        edge, column = np.nonzero(degree[edges] == 1)
        node = edges[edge, column]
        previous = edges[edge, 1 - column]
        return DeadEnds(node, previous, unit(self.points[node] - self.points[previous]))

    def crossing_shares(self, edges: Array, others: Array) -> tuple[Array, Array]:
        """Return where each edge crosses its other edge, as seen from above.

        The result is the share on the edge and the share on the other, or NaN for both.
        """
        start = self.at(edges, 0)
        vector = self.at(edges, 1) - start
        other_start = self.at(others, 0)
        other_vector = self.at(others, 1) - other_start
        up = self.surface.up(start)
        determinant = dot(np.cross(vector, other_vector), up)  # 0 for parallel lines
        with np.errstate(divide="ignore", invalid="ignore"):
            share = dot(np.cross(other_start - start, other_vector), up) / determinant
            other_share = dot(np.cross(other_start - start, vector), up) / determinant
        is_on_edge = np.abs(share - 0.5) <= 0.5 + SHARE_ROUNDING
        is_on_other = np.abs(other_share - 0.5) <= 0.5 + SHARE_ROUNDING
        crosses = is_on_edge & is_on_other
        return np.where(crosses, share, np.nan), np.where(crosses, other_share, np.nan)

    def split(self, edges: Array, shares: Array) -> tuple[Graph, Array]:
        """Return the graph with a node at each of these places, and those nodes.

        An edge that is cut keeps its number for its first section. The others are new edges.
        """
        nodes = self.nearer_node(edges, shares)
        cuts = np.flatnonzero((shares > SHARE_ROUNDING) & (shares < 1 - SHARE_ROUNDING))
        if not len(cuts):
            return self, nodes
        cuts = cuts[order_by(edges[cuts], shares[cuts])]
        cut_edges = edges[cuts]
        new_nodes = len(self.points) + np.arange(len(cuts))
        nodes[cuts] = new_nodes

        changes_edge = cut_edges[1:] != cut_edges[:-1]
        is_first_cut = np.append(True, changes_edge)
        is_last_cut = np.append(changes_edge, True)
        old_edges = self.edges.copy()
        old_edges[cut_edges[is_first_cut], 1] = new_nodes[is_first_cut]
        next_nodes = np.where(is_last_cut, self.edges[cut_edges, 1], new_nodes + 1)
        heights = self.heights
        if heights is not None:
            heights = np.append(heights, self.heights_at(cut_edges, shares[cuts]))
        graph = Graph(
            self.surface,
            points=np.vstack([self.points, self.at(cut_edges, shares[cuts])]),
            edges=np.vstack([old_edges, np.column_stack([new_nodes, next_nodes])]),
            drawn=np.append(self.drawn, self.drawn[cut_edges]),
            features=np.append(self.features, self.features[cut_edges]),
            heights=heights,
            each_way=self._each_way_with(cut_edges),
        )
        return graph, nodes

    def link_to_places(
        self, nodes: Array, edges: Array, shares: Array, bridge_above: float
    ) -> Graph:
        """Return the graph with a link from each node to a place. See ``link_nodes``."""
        graph, others = self.split(edges, shares)
        return graph.link_nodes(nodes, others, bridge_above)

    def link_nodes(self, nodes: Array, others: Array, bridge_above: float) -> Graph:
        """Return the graph with a new edge from each node to its other node.

        An edge that is longer than ``bridge_above`` is a bridge. A shorter one counts as a part of
        a line at its first node. Without any nodes, the result is this same graph.
        """
        if not len(nodes):
            return self
        is_bridge = norm(self.points[nodes] - self.points[others]) > bridge_above
        features = np.where(is_bridge, BRIDGE, self._feature_at_nodes()[nodes])
        each_way = self.each_way
        if each_way is not None:  # a link is open both ways
            each_way = np.vstack([each_way, np.full((len(nodes), 2), BRIDGE, FEATURE_TYPE)])
        return replace(
            self,
            edges=np.vstack([self.edges, np.column_stack([nodes, others])]),
            drawn=np.append(self.drawn, np.zeros(len(nodes))),
            features=np.append(self.features, features.astype(FEATURE_TYPE)),
            each_way=each_way,
        )

    def _each_way_with(self, edges: Array) -> Array | None:
        """Return ``each_way`` with one more row for each of these edges."""
        if self.each_way is None:
            return None
        return np.vstack([self.each_way, self.each_way[edges]])

    def _feature_at_nodes(self) -> Array:
        """Return the feature of one line at each node. A node with only bridges gets any line's."""
        is_line = ~self.bridged
        features = np.full(len(self.points), self.features.max())
        for ends in self.edges.T:
            features[ends[is_line]] = self.features[is_line]
        return features


def _fastest_each_way(edge: Array, feature: Array, runs_upward: Array, speeds: Array) -> Array:
    """Return, for both directions of each edge, the fastest feature, or NO_WAY if all are closed.

    The first three arrays have a value for each segment.
    """
    own_speeds = np.where(runs_upward[:, None] > 0, speeds[feature], speeds[feature, ::-1])
    columns = []
    for speed in own_speeds.T:
        fastest = row_of_smallest(edge, -speed)
        columns.append(np.where(speed[fastest] > 0, feature[fastest], NO_WAY))
    return np.column_stack(columns).astype(FEATURE_TYPE)


def pair_codes(pairs: Array, node_count: int) -> Array:
    """Return one number for each pair of nodes, which is the same for the reversed pair."""
    lower = np.minimum(pairs[:, 0], pairs[:, 1]).astype(np.int64)
    return lower * node_count + np.maximum(pairs[:, 0], pairs[:, 1])


def connected_parts(node_count: int, edges: Array) -> Array:
    """Return, for each node, the lowest node that it is connected to.

    This is the hook-and-shortcut method for connected components, which needs no loop over edges.
    """
    label = np.arange(node_count)
    while len(edges):
        # Hook: where an edge joins two labels, the higher one takes the lower.
        edges = np.sort(label[edges], axis=1)
        edges = edges[edges[:, 0] != edges[:, 1]]
        np.minimum.at(label, edges[:, 1], edges[:, 0])
        # Shortcut: each node takes its label's label, until nothing changes.
        while not np.array_equal(shortened := label[label], label):
            label = shortened
    return label
