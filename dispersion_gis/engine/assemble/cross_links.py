"""Temporary links across the median of a dual road, from each side to the place opposite::

    ----+-------+-------+-------+----   one side
        |       |       |       |       cross links
    ----+-------+-------+-------+----   the other side

With these links, no shortest path goes up one side and back down the other. They serve only to find
the road's ends, and are never a part of the route.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measure.spatial_index import Hits
from ..measure.surface import dot, norm
from .graph import Graph
from .linework import MAX_ROAD_WIDTH
from .parallel_runs import ParallelRun
from .shortest_paths import PathFinder
from .walks import Walk

LINK_COUNT = 1000  # the most along the linework, or along one parallel run, however long it is
MOST_SLANT = 0.3  # the sine of the angle by which a link may differ from square to the lines


class CrossLinks(NamedTuple):
    """Pairs of places on the graph. Both arrays have a row for each link, and two columns."""

    edges: Array
    shares: Array


def links_between_parallel_lines(graph: Graph, road_width: float) -> CrossLinks:
    """Return links from evenly spaced places on the main part, wherever a line runs beside them."""
    # This is not a connected walk. It only lays the edges end to end, to space the places evenly.
    all_edges = Walk(graph, 2 * np.flatnonzero(graph.is_main_line))
    edges, shares = all_edges.places_at(np.linspace(0, all_edges.length(), LINK_COUNT))
    hits = nearest_parallel_lines(graph, edges, shares, road_width)
    return CrossLinks(
        edges=np.column_stack([edges[hits.point], hits.segment]),
        shares=np.column_stack([shares[hits.point], hits.share]),
    )


def links_across_run(path: Walk, run: ParallelRun) -> CrossLinks:
    """Return links between the two passes of a parallel run of this path."""
    chainages = np.column_stack([run.later, run.earlier])
    stride = 1 + len(chainages) // LINK_COUNT
    return CrossLinks(*path.places_at(chainages[::stride]))


def with_cross_links(graph: Graph, link_sets: list[CrossLinks]) -> Graph:
    """Return the graph with these links added as bridges. Its nodes keep their numbers."""
    edges = np.vstack([links.edges for links in link_sets])
    shares = np.vstack([links.shares for links in link_sets])
    graph, nodes = graph.split(edges.ravel(), shares.ravel())
    pairs = nodes.reshape(-1, 2)
    return graph.link_nodes(pairs[:, 0], pairs[:, 1], bridge_above=0)


def finder_along_road(linked: Graph, unlinked: Graph, road_width: float) -> PathFinder:
    """Return a path finder in which a bridge counts only as far as it leads along the road.

    So a gap in one side counts in full, and a step sideways counts as nothing. A cross link counts
    at least as its length or the road width, whichever is less, or paths would keep changing sides.
    ``linked`` is the graph ``unlinked`` with cross links.
    """
    is_line = ~linked.bridged
    road_direction = np.zeros_like(linked.points)  # at each node
    road_direction[linked.edges[is_line]] = linked.directions[is_line, None]
    # For both ends of each edge: the cosine of its angle to the road there.
    alignment = np.abs(dot(road_direction[linked.edges], linked.directions[:, None]))

    has_new_node = (linked.edges >= len(unlinked.points)).any(axis=1)
    least_link_weight = road_width / np.maximum(linked.lengths, road_width)
    link_weight = np.maximum(alignment.max(axis=1), least_link_weight)
    gap_weight = alignment.min(axis=1)
    return PathFinder(linked, bridge_weight=np.where(has_new_node, link_weight, gap_weight))


def nearest_parallel_lines(graph: Graph, edges: Array, shares: Array, road_width: float) -> Hits:
    """Return, for each place that has one, the nearest place opposite it on a parallel line.

    The search reaches up to three road widths. It starts small, as the line is often close.
    """
    points = graph.at(edges, shares)
    unmatched = np.arange(len(points))
    found = []
    for radius in (road_width / 3, road_width, min(3 * road_width, MAX_ROAD_WIDTH)):
        batches = []
        for hits in graph.tree.within(points[unmatched], radius):
            hits = hits._replace(point=unmatched[hits.point])
            own_edge = edges[hits.point]
            link = graph.at(hits.segment, hits.share) - points[hits.point]
            along_own = np.abs(dot(link, graph.directions[own_edge]))
            along_other = np.abs(dot(link, graph.directions[hits.segment]))
            is_square = np.maximum(along_own, along_other) < MOST_SLANT * norm(link)
            is_other_line = (hits.segment != own_edge) & graph.is_main_line[hits.segment]
            batches.append(hits.only(is_square & is_other_line))
        nearest = Hits.joined(batches).nearest_for_each_point()
        found.append(nearest)
        unmatched = np.setdiff1d(unmatched, nearest.point)
    return Hits.joined(found)
