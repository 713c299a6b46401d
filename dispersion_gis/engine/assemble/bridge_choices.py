"""List the bridges that could be built from dead ends to other parts, each with a cost.

A bridge's cost is its width times a factor. The factor is 1 for a bridge that runs straight on
between two dead ends, and rises to ``SIDEWAYS_FACTOR`` for one that leaves at a right angle.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measure.grouping import row_of_smallest
from ..measure.spatial_index import Hits
from ..measure.surface import dot, norm, unit
from .graph import Graph

NO_NODE = -1
SIDEWAYS_FACTOR = 30.0
FACING_FACTOR = 2.0  # with a factor up to this, the two dead ends face each other
SIDEWAYS_STRAIGHTNESS = 0.1  # a bridge that is less straight than this leads sideways

# Two parts are the sides of one road if enough of each one's samples are near the other part.
SIDE_SAMPLES = 1000  # over all the linework
SIDE_SHARE = 0.3
FEWEST_SIDE_SAMPLES = 10


class BridgeChoices(NamedTuple):
    """Possible bridges from a dead end to a place on an edge. Each array has a value per bridge."""

    node: Array  # the dead end
    edge: Array
    share: Array
    cost: Array
    facing_end: Array  # the dead end at that place if the two face each other, or else NO_NODE
    is_sideways: Array

    def only(self, which: Array) -> BridgeChoices:
        """Return the bridges that a mask or an array of indices selects."""
        return BridgeChoices(*(column[which] for column in self))


def find_bridge_choices(
    graph: Graph, ends: Array, outward: Array, node_part: Array, radius: float, road_width: float
) -> BridgeChoices:
    """Return the bridges from these dead ends that are at most ``radius`` wide, cheapest first.

    ``outward`` and ``node_part`` have a value for each node. The first is the direction in which a
    dead end points, or zero for other nodes. The second allows for the bridges built so far.
    """
    edge_part = node_part[graph.edges[:, 0]]
    near_edges = _edges_of_other_parts(graph, ends, node_part, radius)
    hits = _bridge_targets(graph, ends, outward, edge_part, near_edges, radius)
    node = ends[hits.point]
    target_node = graph.nearer_node(hits.segment, hits.share)

    # Straightness is the mean of two cosines: of the turn onto the bridge, and of the turn off it.
    # The second is 0 unless the bridge arrives at a dead end.
    direction = unit(graph.at(hits.segment, hits.share) - graph.points[node])
    leaving = dot(direction, outward[node])
    is_at_node = (hits.share == 0) | (hits.share == 1)
    arriving = np.where(is_at_node, -dot(direction, outward[target_node]), 0)
    straightness = np.clip((leaving + arriving) / 2, 0, 1)
    factor = SIDEWAYS_FACTOR ** (1 - straightness)

    # Where a dual road forms a horseshoe, one side's end faces the other side's start across the
    # opening. A bridge there would lead the route round twice, so it gets the highest factor.
    wide = np.flatnonzero((factor < SIDEWAYS_FACTOR) & (hits.distance > road_width))
    if len(wide):
        side_pairs = _parts_side_by_side(graph, edge_part, road_width)
        part_pairs = zip(node_part[node[wide]].tolist(), edge_part[hits.segment[wide]].tolist())
        joins_two_sides = [pair in side_pairs for pair in part_pairs]
        factor[wide[joins_two_sides]] = SIDEWAYS_FACTOR

    choices = BridgeChoices(
        node=node,
        edge=hits.segment,
        share=hits.share,
        cost=hits.distance * factor,
        facing_end=np.where(factor <= FACING_FACTOR, target_node, NO_NODE),
        is_sideways=straightness < SIDEWAYS_STRAIGHTNESS,
    )
    return choices.only(np.argsort(choices.cost, kind="stable"))


def _edges_of_other_parts(graph: Graph, ends: Array, node_part: Array, radius: float) -> Hits:
    """Return every pair of a dead end and an edge of another part within the radius of it.

    In the result, ``point`` is an index into ``ends``.
    """
    edge_part = node_part[graph.edges[:, 0]]
    main_part = node_part[graph.main_part]
    is_main_end = node_part[ends] == main_part
    all_edges = np.arange(len(graph.edges))
    minor_edges = np.flatnonzero(edge_part != main_part)

    # The main part may be a whole city. Its many dead ends need to search only the other parts.
    searches = [
        (np.flatnonzero(~is_main_end), all_edges, graph.tree),
        (np.flatnonzero(is_main_end), minor_edges, graph.tree_of(minor_edges)),
    ]
    batches = []
    for indices, edges, tree in searches:
        for hits in tree.within(graph.points[ends[indices]], radius):
            hits = hits._replace(point=indices[hits.point], segment=edges[hits.segment])
            batches.append(hits.only(node_part[ends[hits.point]] != edge_part[hits.segment]))
    return Hits.joined(batches)


def _bridge_targets(
    graph: Graph, ends: Array, outward: Array, edge_part: Array, near_edges: Hits, radius: float
) -> Hits:
    """Return the places on the near edges that are worth a bridge from each dead end.

    These are the nearest place on each other part, and every dead end within the radius.
    """
    end_and_part = near_edges.point.astype(np.int64) * len(graph.points)
    end_and_part += edge_part[near_edges.segment]
    targets = [near_edges.only(row_of_smallest(end_and_part, near_edges.distance))]

    for column in (0, 1):  # an edge's first node has the share 0, and its second the share 1
        target_node = graph.edges[near_edges.segment, column]
        width = norm(graph.points[target_node] - graph.points[ends[near_edges.point]])
        at_node = near_edges._replace(share=np.full(len(width), float(column)), distance=width)
        is_dead_end = outward[target_node].any(axis=1)
        targets.append(at_node.only(is_dead_end & (width <= radius)))
    return Hits.joined(targets)


def _parts_side_by_side(graph: Graph, edge_part: Array, road_width: float) -> set[tuple[int, int]]:
    """Return the pairs of parts that each run beside the other for much of their length."""
    # Take evenly spaced samples, as if the edges were laid end to end.
    summed_length = np.cumsum(graph.lengths)
    sample_lengths = (np.arange(SIDE_SAMPLES) + 0.5) / SIDE_SAMPLES * summed_length[-1]
    edges = np.searchsorted(summed_length, sample_lengths)
    samples = graph.at(edges, (summed_length[edges] - sample_lengths) / graph.lengths[edges])
    part_of_sample = edge_part[edges].tolist()

    sample_and_near_part: set[tuple[int, int]] = set()
    for hits in graph.tree.within(samples, road_width):
        sample_and_near_part.update(zip(hits.point.tolist(), edge_part[hits.segment].tolist()))
    near_counts = Counter((part_of_sample[sample], other) for sample, other in sample_and_near_part)
    sample_counts = Counter(part_of_sample)

    runs_beside = set()
    for (part, other), count in near_counts.items():
        if count >= max(FEWEST_SIDE_SAMPLES, SIDE_SHARE * sample_counts[part]):
            runs_beside.add((part, other))
    return {(part, other) for part, other in runs_beside if (other, part) in runs_beside}
