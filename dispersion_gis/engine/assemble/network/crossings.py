"""Find the places where two lines cross without sharing a vertex."""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ...read.line_traits import LineTraits
from ..graph import Graph
from .levels import differ_in_height, levels_of
from .nearby import edges_near
from .place_pairs import PlacePairs

CHORD_DEPTH = 0.05  # metres: more than an edge can lie below the Earth's surface


def all_crossings(graph: Graph, edges: Array) -> PlacePairs:
    """Return where these edges cross any other line, on whatever level. Each is listed once."""
    is_asked = np.zeros(len(graph.edges), dtype=bool)
    is_asked[edges] = True
    radii = graph.lengths[edges] / 2 + CHORD_DEPTH
    batches = []
    for hits in edges_near(graph, graph.at(edges, 0.5), radii, np.flatnonzero(~graph.bridged)):
        pairs = np.column_stack([edges[hits.point], hits.segment])
        pairs = pairs[(pairs[:, 0] < pairs[:, 1]) | ~is_asked[pairs[:, 1]]]
        nodes = graph.edges[pairs]
        shares_node = (nodes[:, 0, :, None] == nodes[:, 1, None, :]).any(axis=(1, 2))
        pairs = pairs[~shares_node]
        shares = np.column_stack(graph.crossing_shares(pairs[:, 0], pairs[:, 1]))
        batches.append(PlacePairs(pairs, np.clip(shares, 0, 1)).only(~np.isnan(shares[:, 0])))
    return PlacePairs.joined(batches)


def level_crossings(graph: Graph, traits: LineTraits) -> PlacePairs:
    """Return the crossings at which nothing shows that one line passes over the other."""
    pairs = all_crossings(graph, np.flatnonzero(~graph.bridged))
    levels = levels_of(graph, traits, pairs)
    return pairs.only((levels[:, 0] == levels[:, 1]) & ~differ_in_height(graph, pairs))
