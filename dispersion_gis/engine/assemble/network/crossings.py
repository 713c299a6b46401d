"""Find the places where two lines cross without sharing a vertex."""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ...read.line_traits import LineTraits
from ..graph import Graph
from .levels import differ_in_height, levels_of
from .nearby import edges_maybe_near
from .place_pairs import PlacePairs

CHORD_DEPTH = 0.05  # metres: more than an edge can lie below the Earth's surface


def all_crossings(graph: Graph, edges: Array) -> PlacePairs:
    """Return where these edges cross any other line, on whatever level. Each is listed once."""
    is_asked = np.zeros(len(graph.edges), dtype=bool)
    is_asked[edges] = True
    radii = graph.lengths[edges] / 2 + CHORD_DEPTH
    batches = []
    lines = np.flatnonzero(~graph.bridged)
    for asked, other in edges_maybe_near(graph, graph.at(edges, 0.5), radii, lines):
        pairs = np.column_stack([edges[asked], other])
        pairs = pairs[(pairs[:, 0] < other) | ~is_asked[other]]
        start, end = graph.edges[pairs[:, 0]].T
        other_start, other_end = graph.edges[pairs[:, 1]].T
        shares_start = (start == other_start) | (start == other_end)
        shares_end = (end == other_start) | (end == other_end)
        pairs = pairs[~shares_start & ~shares_end]
        shares = np.column_stack(graph.crossing_shares(pairs[:, 0], pairs[:, 1]))
        batches.append(PlacePairs(pairs, np.clip(shares, 0, 1)).only(~np.isnan(shares[:, 0])))
    crossings = PlacePairs.joined(batches)
    return crossings.only(np.lexsort(crossings.edges.T))  # the same order with any SciPy


def level_crossings(graph: Graph, traits: LineTraits) -> PlacePairs:
    """Return the crossings at which nothing shows that one line passes over the other."""
    pairs = all_crossings(graph, np.flatnonzero(~graph.bridged))
    levels = levels_of(graph, traits, pairs)
    return pairs.only((levels[:, 0] == levels[:, 1]) & ~differ_in_height(graph, pairs))
