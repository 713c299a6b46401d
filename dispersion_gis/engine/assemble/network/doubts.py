"""Collect the places where the lines of a network were not joined, although they may meet."""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ...measure.doubts import NO_DOUBT, DoubtKind, Doubts
from ...measure.grouping import row_of_smallest
from ...read.line_traits import LineTraits
from ..graph import Graph
from .crossings import level_crossings
from .levels import differ_in_height, levels_of
from .near_misses import JOINED_NEARBY, loose_ends, may_meet, near_misses, to_other_nodes
from .nearby import clusters
from .place_pairs import PlacePairs, ways_round

# A dead end this near to a line may be a badly drawn junction. Farther ones are mostly real.
DOUBT_RADIUS = 10.0  # metres
RADIUS_PER_ACCURACY = 2  # the radius is larger where the coordinates are coarse


def doubtful_ends(graph: Graph, traits: LineTraits, accuracy: float) -> dict[DoubtKind, PlacePairs]:
    """Pair each loose end with the nearest line that it is close to, but not joined to."""
    radius = max(DOUBT_RADIUS, RADIUS_PER_ACCURACY * accuracy)
    pairs = near_misses(graph, *loose_ends(graph, radius, accuracy))
    node = graph.nearer_node(pairs.edges[:, 0], pairs.shares[:, 0])
    is_near_miss = may_meet(graph, traits, pairs, radius)

    # A line may well end over a tunnel or under a bridge. But a bridge does not end in the air, a
    # measured height may be wrong, and a vertex of the other line suggests a junction.
    is_odd = (levels_of(graph, traits, pairs)[:, 0] > 0) | differ_in_height(graph, pairs)
    is_odd |= (to_other_nodes(graph, pairs) <= accuracy).any(axis=1)
    is_odd &= ~is_near_miss & (pairs.widths(graph) <= accuracy) & (graph.degrees[node] == 1)
    return {
        DoubtKind.NEAR_MISS: _nearest_for_each_end(graph, pairs.only(is_near_miss)),
        DoubtKind.TWO_LEVELS: _nearest_for_each_end(graph, pairs.only(is_odd)),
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
