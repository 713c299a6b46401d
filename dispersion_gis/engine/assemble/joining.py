"""Join the lines of a route that belong together. The most certain joins come first.

1. A dead end that touches another line joins it.
2. Two dead ends that face each other across a gap are bridged, unless one has a better choice.
3. Lines of separate parts that cross are joined at the crossing.
4. Other dead ends are bridged to separate parts: straight on if possible, and sideways last.
5. A part that is still separate is bridged to the main part where the two come closest.

A bridge only ever joins two parts that were not connected, so it can never be a shortcut.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measure.grouping import row_of_smallest
from ..measure.spatial_index import Hits
from ..measure.surface import norm
from .dead_end_bridges import bridge_dead_ends
from .graph import Graph
from .linework import Linework


class Crossings(NamedTuple):
    """Places where edges of two parts cross. Each array has a value for each crossing."""

    edge: Array  # never in the main part
    share: Array
    other_edge: Array
    other_share: Array


def join_for_route(linework: Linework, max_gap: float) -> Graph:
    """Return the graph of the linework after all five steps."""
    touch = linework.touch
    graph = _join_touching_ends(Graph.of(linework), touch)
    graph = bridge_dead_ends(graph, linework, max_gap, facing_only=True)
    graph = _join_crossings(graph, touch)
    graph = bridge_dead_ends(graph, linework, max_gap, facing_only=False)
    return _bridge_closest_points(graph, touch, max_gap)


def _find_crossings(graph: Graph, touch: float) -> Crossings:
    """Return the places where a line outside the main part crosses a line of any other part."""
    if graph.is_connected:
        return Crossings(np.empty(0, np.intp), np.empty(0), np.empty(0, np.intp), np.empty(0))
    part = graph.edge_part
    minor_edges = np.flatnonzero((part != graph.main_part) & ~graph.bridged)
    middles = graph.at(minor_edges, 0.5)
    batches = []
    for hits in graph.tree.within(middles, graph.lengths[minor_edges] / 2 + touch):
        batches.append(hits.only(part[minor_edges[hits.point]] != part[hits.segment]))
    hits = Hits.joined(batches)

    edge = minor_edges[hits.point]
    other_edge = hits.segment
    share, other_share = graph.crossing_shares(edge, other_edge)
    crosses = ~np.isnan(share) & ~graph.bridged[other_edge]
    return Crossings(edge[crosses], share[crosses], other_edge[crosses], other_share[crosses])


def _join_touching_ends(graph: Graph, touch: float) -> Graph:
    """Return the graph with each dead end linked to the edges that it touches."""
    dead_ends = graph.dead_ends()
    hits = graph.tree.all_within(graph.points[dead_ends.node], touch)
    node = dead_ends.node[hits.point]
    previous = dead_ends.previous[hits.point]

    # A dead end always touches its own edge. If that is very short, it touches the next one too.
    has_long_edge = norm(graph.points[node] - graph.points[previous]) > 2 * touch
    is_other_line = (graph.edges[hits.segment] != previous[:, None]).all(axis=1)
    is_other_part = graph.node_part[node] != graph.edge_part[hits.segment]
    joins = (has_long_edge & is_other_line) | is_other_part
    # The doubled limit keeps a rounding error from making a bridge of such a link.
    return graph.link_to_places(node[joins], hits.segment[joins], hits.share[joins], 2 * touch)


def _join_crossings(graph: Graph, touch: float) -> Graph:
    """Return the graph with a junction wherever lines of separate parts cross."""
    crossings = _find_crossings(graph, touch)
    edges = np.append(crossings.edge, crossings.other_edge)
    shares = np.append(crossings.share, crossings.other_share)
    graph, nodes = graph.split(edges, shares)
    count = len(crossings.edge)
    return graph.link_nodes(nodes[:count], nodes[count:], bridge_above=np.inf)


def _bridge_closest_points(graph: Graph, touch: float, max_gap: float) -> Graph:
    """Return the graph with separate parts bridged to the main part, where they come closest.

    This is for parts with no dead end at the gap: rings, or two sides that join just before it.
    Each round bridges parts to those that the round before has added.
    """
    was_just_added = graph.node_part == graph.main_part
    outside = np.flatnonzero(~was_just_added)
    bridges = []
    while len(outside):
        edges = np.flatnonzero(was_just_added[graph.edges[:, 0]])
        hits = graph.tree_of(edges).nearest(graph.points[outside])
        closest = hits.only(row_of_smallest(graph.node_part[outside], hits.distance))
        closest = closest.only(closest.distance <= max_gap)
        if not len(closest.point):
            break
        nodes = outside[closest.point]
        bridges.append(closest._replace(point=nodes, segment=edges[closest.segment]))
        was_just_added = np.isin(graph.node_part, graph.node_part[nodes])
        outside = outside[~was_just_added[outside]]
    found = Hits.joined(bridges)
    return graph.link_to_places(found.point, found.segment, found.share, touch)
