"""Collect the places where the lines of a network were not joined, although they may meet."""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ...measure.doubts import NO_DOUBT, DoubtKind, Doubts
from ...measure.grouping import row_of_smallest
from ...read.line_traits import LineTraits
from ..graph import Graph
from .crossings import level_crossings
from .near_misses import JOINED_NEARBY, may_meet, near_misses, to_other_nodes
from .nearby import clusters
from .place_pairs import PlacePairs, ways_round

# A dead end this near to a line may be a badly drawn junction. Farther ones are mostly real.
DOUBT_RADIUS = 10.0  # metres
RADIUS_PER_ACCURACY = 2  # the radius is larger where the coordinates are coarse


def doubtful_ends(graph: Graph, traits: LineTraits, accuracy: float) -> dict[DoubtKind, PlacePairs]:
    """Pair each dead end with the nearest line that it is close to, but not joined to.

    A line on another level is in doubt only if the end is at one of its vertices. A bridge that
    lands on a street has a vertex there. A tunnel that merely ends below one has none.
    """
    nodes = graph.dead_ends().node
    radius = max(DOUBT_RADIUS, RADIUS_PER_ACCURACY * accuracy)
    pairs = near_misses(graph, nodes, np.full(len(nodes), radius))
    is_near_miss = may_meet(graph, traits, pairs, radius)
    is_at_vertex = ~is_near_miss & (to_other_nodes(graph, pairs) <= accuracy).any(axis=1)
    return {
        DoubtKind.NEAR_MISS: _nearest_for_each_end(graph, pairs.only(is_near_miss)),
        DoubtKind.TWO_LEVELS: _nearest_for_each_end(graph, pairs.only(is_at_vertex)),
    }


def _nearest_for_each_end(graph: Graph, pairs: PlacePairs) -> PlacePairs:
    node = graph.nearer_node(pairs.edges[:, 0], pairs.shares[:, 0])
    return pairs.only(row_of_smallest(node, pairs.widths(graph)))


def doubtful_crossings(graph: Graph, traits: LineTraits) -> PlacePairs:
    """Return the crossings of lines on one level that are not joined nearby."""
    pairs = level_crossings(graph, traits)
    limit = JOINED_NEARBY * DOUBT_RADIUS
    return pairs.only(ways_round(graph, pairs, limit) > limit)


def collect_doubts(graph: Graph, found: dict[DoubtKind, PlacePairs], link_count: int) -> Doubts:
    """Return the doubtful places. The pairs count as links, after the network's ``link_count``.

    Pairs of one kind that lie together are one place, such as two dead ends that face each other.
    """
    kinds: list[DoubtKind] = []
    points = []
    widths = []
    place_of_link = [np.full(link_count, NO_DOUBT)]
    for kind, pairs in found.items():
        middles = (pairs.points(graph, 0) + pairs.points(graph, 1)) / 2
        firsts, place = np.unique(clusters(middles, DOUBT_RADIUS), return_inverse=True)
        place_of_link.append(len(kinds) + place)
        kinds += [kind] * len(firsts)
        points.append(middles[firsts])
        widths.append(_largest_of_each(place, pairs.widths(graph)))
    return Doubts(
        kinds=kinds,
        points=np.vstack(points),
        widths=np.concatenate(widths),
        place_of_link=np.concatenate(place_of_link),
    )


def _largest_of_each(labels: Array, values: Array) -> Array:
    return values[row_of_smallest(labels, -values)]
