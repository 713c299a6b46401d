"""Bridge the gaps between the parts of a network, by Kruskal's algorithm.

A *loose* part is any but the main part. The possible bridges are taken cheapest first, and one is
built only if it joins two parts that are still separate. So a bridge is never a shortcut.

A bridge's cost is its width, with two exceptions. One between two dead ends that face each other
is cheaper, because the line probably goes on there. One from a street to a tunnel or a motorway is
dearer. The search starts with a small radius. It grows only for the parts that are still loose, so
that the work stays small in a dense city.
"""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ...measure.grouping import row_of_smallest, rows_by_label
from ...measure.network import STREET_PREFERENCE
from ...measure.spatial_index import Hits
from ...measure.surface import dot, unit
from ...read.line_traits import LineTraits
from ..graph import Graph, pair_codes
from ..joined_parts import JoinedParts
from .crossings import all_crossings
from .nearby import edges_near, nearest_points
from .place_pairs import PlacePairs, places_of_nodes

FIRST_RADIUS = 4.0  # metres
RADIUS_GROWTH = 4  # from one round to the next
FACING_COSINE = 0.8  # the least mean cosine of the turn onto a bridge and the turn off it
FACING_COST = 0.2  # for each metre of width
FACING_CHOICES = 8  # the nearest dead ends that are tried for each dead end
LINK_END_SHARE = 1e-3  # a line this near to an end of a bridge is met there, and not crossed
LARGE_PART = 1000  # edges. The nodes of a larger part do not search among its own edges


def bridge_loose_parts(graph: Graph, traits: LineTraits, max_gap: float, touch: float) -> Graph:
    """Return the graph with bridges of at most ``max_gap`` between its parts.

    A gap that is narrower than ``touch`` is closed without being counted as a bridge.
    """
    if graph.is_connected:
        return graph
    parts = JoinedParts(graph.node_part)
    sources = _possible_starts(graph)
    is_dead_end = graph.degrees[sources] == 1
    facing = _facing_ends(graph, max_gap)
    facing_costs = FACING_COST * facing.widths(graph)

    bridges = []
    cost_limit = FIRST_RADIUS
    while parts.count > 1:
        node_part = parts.of_nodes()
        is_loose = node_part[sources] != node_part[graph.main_part]
        starts = sources[is_loose | is_dead_end]
        nearest = _nearest_other_parts(graph, node_part, starts, min(cost_limit, max_gap))

        choices = PlacePairs.joined([facing, nearest])
        costs = np.append(facing_costs, _costs(graph, traits, nearest))
        is_last_round = cost_limit >= max_gap
        is_allowed = (costs <= cost_limit) | is_last_round
        bridges.append(_kruskal(graph, parts, choices.only(is_allowed), costs[is_allowed]))
        if is_last_round:
            break
        cost_limit *= RADIUS_GROWTH
    return PlacePairs.joined(bridges).join(graph, bridge_above=touch)


def _possible_starts(graph: Graph) -> Array:
    """Return the nodes at which a bridge may start: dead ends, and any node of a loose part.

    A part that crosses another is bridged only from its dead ends. It comes closest at the
    crossing, and a bridge there would be a junction that the lines do not have.
    """
    is_loose = graph.node_part != graph.main_part
    crossings = all_crossings(graph, np.flatnonzero(is_loose[graph.edges[:, 0]]))
    parts = graph.edge_part[crossings.edges]
    crossing_parts = parts[parts[:, 0] != parts[:, 1]]

    may_start = is_loose & ~np.isin(graph.node_part, crossing_parts)
    may_start[graph.dead_ends().node] = True
    return np.flatnonzero(may_start)


def _facing_ends(graph: Graph, max_gap: float) -> PlacePairs:
    """Return the pairs of dead ends in two parts that face each other, with no line between."""
    ends = graph.dead_ends()
    points = graph.points[ends.node]
    part = graph.node_part[ends.node]
    loose = np.flatnonzero(part != graph.main_part)
    if not len(loose):
        return PlacePairs.joined([])
    first, second = nearest_points(points[loose], points, FACING_CHOICES, max_gap)
    first = loose[first]

    direction = unit(points[second] - points[first])
    cosine = dot(direction, ends.outward[first] - ends.outward[second]) / 2
    is_facing = (cosine >= FACING_COSINE) & (part[first] != part[second])
    nodes = ends.node[np.column_stack([first, second])[is_facing]]

    # Add the bridges on trial, to see which of them cross a line.
    trial = graph.link_nodes(nodes[:, 0], nodes[:, 1], bridge_above=0)
    crossings = all_crossings(trial, len(graph.edges) + np.arange(len(nodes)))
    is_on_the_way = np.abs(crossings.shares[:, 0] - 0.5) < 0.5 - LINK_END_SHARE
    blocked = crossings.edges[is_on_the_way, 0] - len(graph.edges)
    return PlacePairs(*places_of_nodes(graph, np.delete(nodes, blocked, axis=0)))


def _nearest_other_parts(graph: Graph, node_part: Array, nodes: Array, radius: float) -> PlacePairs:
    """Pair each of these nodes with the nearest place on each line of another part near it."""
    edge_part = node_part[graph.edges[:, 0]]
    large_parts = np.flatnonzero(np.bincount(edge_part) > LARGE_PART)
    # The edges are searched in groups: one for each large part, and a last one for all the rest.
    group_of_part = np.full(node_part.max() + 1, len(large_parts))
    group_of_part[large_parts] = np.arange(len(large_parts))
    groups = rows_by_label(group_of_part[edge_part], len(large_parts) + 1)

    batches = []
    for own_part, edges in zip([*large_parts, -1], groups):
        askers = np.flatnonzero(node_part[nodes] != own_part)
        for hits in edges_near(graph, graph.points[nodes[askers]], radius, edges):
            hits = hits._replace(point=askers[hits.point])
            hits = hits.only(node_part[nodes[hits.point]] != edge_part[hits.segment])
            piece = graph.features[hits.segment]
            node_and_piece = hits.point.astype(np.int64) * len(graph.edges) + piece
            batches.append(hits.only(row_of_smallest(node_and_piece, hits.distance)))
    return PlacePairs.of_hits(*places_of_nodes(graph, nodes), Hits.joined(batches))


def _costs(graph: Graph, traits: LineTraits, bridges: PlacePairs) -> Array:
    """Return the cost of each bridge between places that do not face each other."""
    is_street = traits.is_street[graph.features[bridges.edges]]
    leaves_the_streets = is_street[:, 0] != is_street[:, 1]
    return bridges.widths(graph) + STREET_PREFERENCE * leaves_the_streets


def _kruskal(graph: Graph, parts: JoinedParts, choices: PlacePairs, costs: Array) -> PlacePairs:
    """Join the parts by the cheapest of these bridges, and return the bridges that were needed."""
    nodes = graph.edges[choices.edges, 0]
    part_pairs = pair_codes(graph.node_part[nodes], len(graph.points))
    rows = row_of_smallest(part_pairs, costs)
    rows = rows[np.argsort(costs[rows], kind="stable")]

    built = []
    for row, (node, other) in zip(rows.tolist(), nodes[rows].tolist()):
        if not parts.are_joined(node, other):
            parts.join(node, other)
            built.append(row)
    return choices.only(np.array(built, dtype=np.intp))
