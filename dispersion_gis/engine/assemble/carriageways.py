"""The two carriageways of one road: recognise them, and mend the gaps in one of them."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...solvers.arrays import Array
from ..measure.spatial_index import Hits, SegmentTree
from ..measure.surface import dot, norm, unit
from .graph import Graph

TWINS, TWIN_SAMPLES = 0.3, 1000
STRAIGHT = 0.8  # the cosine of the sharpest turn into or out of a gap
SAMPLES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # along a gap
MOST_ENDS = 2000  # more are a street graph, and no ring


def twin_parts(graph: Graph, part: Array, corridor: float) -> set[tuple[int, int]]:
    """The pairs of parts that each run much of the way beside the other. ``part`` labels nodes."""
    edge_part, total = part[graph.edges[:, 0]], np.cumsum(graph.lengths)
    spots = (np.arange(TWIN_SAMPLES) + 0.5) / TWIN_SAMPLES * total[-1]
    edges = np.searchsorted(total, spots)
    samples = graph.at(edges, (total[edges] - spots) / graph.lengths[edges])
    seen = {
        pair
        for hits in graph.tree.within(samples, corridor)
        for pair in zip(hits.point.tolist(), edge_part[hits.segment].tolist())
    }
    own = edge_part[edges].tolist()
    sizes, beside = Counter(own), Counter((own[sample], other) for sample, other in seen)
    much = {pair for pair, count in beside.items() if count >= max(10, TWINS * sizes[pair[0]])}
    return {(one, other) for one, other in much if (other, one) in much}


def mend(graph: Graph, corridor: float, max_gap: float) -> Graph:
    """Close the gaps that a line or a bridge runs past. The same graph if there are none."""
    ends, behind = graph.dead_ends(~graph.bridged)
    if not 2 <= len(ends) <= MOST_ENDS:
        return graph
    tips = graph.points[ends]
    outward = unit(tips - graph.points[behind])
    pairs = Hits.joined(list(SegmentTree(tips, tips).within(tips, max_gap)))
    across = unit(tips[pairs.segment] - tips[pairs.point])
    facing = np.minimum(dot(across, outward[pairs.point]), -dot(across, outward[pairs.segment]))
    pairs = pairs.only((pairs.point < pairs.segment) & (facing > STRAIGHT))
    pairs = pairs.only(_accompanied(graph, tips[pairs.point], tips[pairs.segment], corridor))
    bridges = {frozenset(edge) for edge in graph.edges[graph.bridged].tolist()}
    taken: set[int] = set()
    chosen = []
    for at in np.argsort(pairs.distance).tolist():
        both = {int(ends[pairs.point[at]]), int(ends[pairs.segment[at]])}
        if not both & taken:
            taken |= both
            chosen += [at] * (both not in bridges)
    return graph.joined(ends[pairs.point[chosen]], ends[pairs.segment[chosen]], 0)


def _accompanied(graph: Graph, starts: Array, ends: Array, corridor: float) -> Array:
    """Whether an edge lies abreast of each gap, all the way."""
    vectors = np.repeat(ends - starts, len(SAMPLES), axis=0)
    samples = (
        np.repeat(starts, len(SAMPLES), axis=0) + np.tile(SAMPLES, len(starts))[:, None] * vectors
    )
    has_company = np.zeros(len(samples), dtype=bool)
    for hits in graph.tree.within(samples, corridor):
        aside = graph.at(hits.segment, hits.share) - samples[hits.point]
        is_abreast = np.abs(dot(aside, unit(vectors[hits.point]))) < norm(aside) / 2
        has_company[hits.point[is_abreast]] = True
    return has_company.reshape(-1, len(SAMPLES)).min(axis=1)
