"""Find the divided roads of a network, and link their two sides.

Two sites that face each other across a median compete, however far away the next crossover is::

    <----o-------o-------o-------o----     one side
         :       :       :       :         links
    -----o-------o-------o-------o--->     the other side

Two lines are the sides of one road if they run side by side for some way, and the way round is far
longer than the way across. One-way lines in opposite directions need less of a detour than lines
whose direction is unknown. A line with two-way traffic is never a side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....solvers.arrays import Array
from ...measure.grouping import row_of_smallest
from ...measure.spatial_index import Hits
from ...measure.surface import dot
from ...read.line_traits import LineTraits
from ..graph import Graph
from ..linework import USUAL_ROAD_WIDTH
from .levels import differ_in_height, levels_of
from .nearby import clusters, edges_near
from .place_pairs import PlacePairs, ways_round

LINK_INTERVAL = 100.0  # metres along each side
RUN_STEP = 1.5 * LINK_INTERVAL  # pairs that lie this near to each other are in one *run*
PARALLEL_COSINE = 0.95  # the sides differ in direction by at most 18 degrees
SQUARE_SINE = 0.35  # a link differs from square to its side by at most 20 degrees
SHORTEST_RUN = 250.0  # metres for which the sides must run together

# The limits below are for the way round divided by the way across. A narrower road counts as this
# wide, so that a way round of a few steps is never a long detour.
USUAL_MEDIAN = 25.0  # metres
ONE_WAY_RATIO = 10  # opposite one-way streets with a block between them stay below this
DOUBTFUL_RATIO = 20
CERTAIN_RATIO = 40  # the legs of a hairpin bend seldom reach this


class DividedRoads(NamedTuple):
    """Pairs of places that face each other across a road."""

    linked: PlacePairs
    doubtful: PlacePairs


def find_divided_roads(
    graph: Graph, traits: LineTraits, edges_in_order: Array, snap: float
) -> DividedRoads:
    """Return the links across divided roads, and the places that may need one.

    ``edges_in_order`` lists the network's edges, stretch by stretch. With ``snap`` 0 nothing is
    linked. Otherwise a doubtful pair is linked too if it is no wider than ``snap``.
    """
    # For each edge: 1 if traffic runs from its first node, -1 if towards it, 0 or NaN as in traits.
    direction = traits.direction[graph.features] * graph.drawn
    edges = edges_in_order[(direction[edges_in_order] != 0) & ~graph.bridged[edges_in_order]]
    pairs = _facing_places(graph, traits, direction, edges)
    widths = pairs.widths(graph)
    run_length, run_width = _runs(pairs.points(graph, 0), widths)

    is_one_way = ~np.isnan(direction[pairs.edges]).any(axis=1)
    # Lines of unknown direction may only converge, or cross at a small angle. A road is slender.
    slenderness = np.where(is_one_way, np.inf, run_length / np.maximum(run_width, 1))
    is_long = (run_length >= SHORTEST_RUN) & (slenderness > DOUBTFUL_RATIO)
    way_across = np.maximum(widths, USUAL_MEDIAN)
    needed = np.where(is_one_way, ONE_WAY_RATIO, CERTAIN_RATIO)
    way_round = np.zeros(pairs.size)
    way_round[is_long] = ways_round(graph, pairs.only(is_long), (needed * way_across)[is_long])
    ratio = np.minimum(way_round / way_across, slenderness)

    # One line that comes back beside itself may be a hairpin bend, however long it is.
    is_one_piece = graph.features[pairs.edges[:, 0]] == graph.features[pairs.edges[:, 1]]
    is_certain = (ratio > needed) & (is_one_way | ~is_one_piece)
    is_possible = is_certain | (ratio > DOUBTFUL_RATIO)
    is_certain |= widths <= snap
    pairs = pairs.only(is_possible)

    # A road that is certainly divided stays so where it comes near to a crossover.
    run = clusters(pairs.points(graph, 0), RUN_STEP)
    is_linked = np.isin(run, run[is_certain[is_possible]]) & (snap > 0)
    return DividedRoads(pairs.only(is_linked), pairs.only(~is_linked))


def _runs(points: Array, widths: Array) -> tuple[Array, Array]:
    """Return the length and the greatest width of the run of pairs that each pair belongs to."""
    run = clusters(points, RUN_STEP)
    lengths = np.bincount(run) * LINK_INTERVAL / 2  # each of the two sides has its own places
    greatest_widths = np.zeros(len(lengths))
    np.maximum.at(greatest_widths, run, widths)
    return lengths[run], greatest_widths[run]


def _facing_places(graph: Graph, traits: LineTraits, direction: Array, edges: Array) -> PlacePairs:
    """Pair evenly spaced places on these edges with the nearest parallel line on each side."""
    summed_length = np.cumsum(graph.lengths[edges])
    along = np.arange(LINK_INTERVAL / 2, graph.lengths[edges].sum(), LINK_INTERVAL)
    rank = np.searchsorted(summed_length, along)
    own_edges = edges[rank]
    shares = 1 - (summed_length[rank] - along) / graph.lengths[own_edges]
    points = graph.at(own_edges, shares)

    batches = []
    for hits in edges_near(graph, points, USUAL_ROAD_WIDTH, edges):
        hits = hits.only(_are_opposite_sides(graph, direction, own_edges[hits.point], hits))
        pairs = PlacePairs.of_hits(own_edges, shares, hits)
        levels = np.sign(levels_of(graph, traits, pairs))
        is_level = (levels[:, 0] == levels[:, 1]) & ~differ_in_height(graph, pairs)

        across = pairs.points(graph, 1) - points[hits.point]
        ahead = graph.directions[pairs.edges[:, 0]]
        is_square = np.abs(dot(across, ahead)) < SQUARE_SINE * hits.distance
        is_left = dot(np.cross(ahead, across), graph.surface.up(points[hits.point])) > 0

        rows = np.flatnonzero(is_level & is_square)
        place_and_side = 2 * hits.point[rows] + is_left[rows]
        batches.append(pairs.only(rows[row_of_smallest(place_and_side, hits.distance[rows])]))
    return PlacePairs.joined(batches)


def _are_opposite_sides(graph: Graph, direction: Array, own_edges: Array, hits: Hits) -> Array:
    """Return whether each edge that was found is parallel, and has no traffic the same way."""
    cosine = dot(graph.directions[own_edges], graph.directions[hits.segment])
    runs_the_same_way = cosine * direction[own_edges] * direction[hits.segment] > 0
    is_parallel = np.abs(cosine) >= PARALLEL_COSINE
    return is_parallel & ~runs_the_same_way & (hits.segment != own_edges)
