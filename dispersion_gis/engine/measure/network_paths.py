"""The weighted graph in which distances over a network are measured. This module needs SciPy.

The graph's nodes are the junctions, the dead ends and the places. A vertex that only bends a line
is no node, which keeps the graph small. Each stretch is cut at the places on it::

    junction     place       place        junction
       o-----------x-----------x-------------o
           edge        edge         edge

A *cut* is the chainage of a place, or of a stretch's end. Several cuts belong to one node where
stretches meet at a junction. The ends of the network's links are cuts too, but only of those links
that a shortest path may need.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...solvers.arrays import Array, expand
from ...solvers.metric import GraphMetric, OneWayGraphMetric
from ...solvers.model.metric import Metric
from .grouping import row_of_smallest
from .network import Network

ROUNDING = 1e-6  # a search goes this much farther than asked, both as a share and as a distance
NO_LINK = -1


class PlaceGraph:
    """The graph of a network and of the places at these chainages, with the network's weights.

    ``graph`` is the sparse matrix of the weights, and ``nodes`` holds each place's node. The places
    from ``first_demand`` on are demand, which travels towards a site.
    """

    def __init__(self, network: Network, chainages: Array, first_demand: int) -> None:
        self._first_demand = first_demand
        self._network = network
        ends = network.stretch_ends
        cuts = np.unique(np.append(ends, chainages))
        links = _needed_links(network.links, cuts)
        self._cuts = np.union1d(cuts, network.links[links])
        end_cuts = np.searchsorted(self._cuts, ends)
        node_of_cut = _number_nodes(len(self._cuts), end_cuts, network.junctions)
        self._node_count = int(node_of_cut.max()) + 1
        self.nodes = node_of_cut[np.searchsorted(self._cuts, chainages)]

        lower = _cuts_that_start_edges(node_of_cut, last_cuts=end_cuts[:, 1])
        edge_cuts = np.column_stack([np.append(lower, lower + 1), np.append(lower + 1, lower)])
        weights = np.concatenate(network.weights_between(self._cuts[lower], self._cuts[lower + 1]))
        link_of_edge = np.full(len(weights), NO_LINK)

        link_cuts = np.searchsorted(self._cuts, network.links[links])
        edge_cuts = np.vstack([edge_cuts, link_cuts, link_cuts[:, ::-1]])
        weights = np.append(weights, np.tile(network.link_weights[links], 2))
        link_of_edge = np.append(link_of_edge, np.tile(links, 2))

        tails = node_of_cut[edge_cuts[:, 0]]
        heads = node_of_cut[edge_cuts[:, 1]]
        codes = self._edge_code(tails, heads)

        # Of several edges between the same two nodes, only the one with the least weight is kept.
        kept = row_of_smallest(codes, weights)
        kept = kept[np.isfinite(weights[kept])]
        self._sorted_codes = codes[kept]
        self._edge_cuts = edge_cuts[kept]
        self._link_of_edge = link_of_edge[kept]
        shape = (self._node_count, self._node_count)
        self.graph = csr_matrix((weights[kept], (tails[kept], heads[kept])), shape=shape)

    def metric(self) -> Metric:
        """Return the shortest distances between the places."""
        if self._network.is_directed:
            return OneWayGraphMetric(self.graph, self.nodes, self._first_demand)
        return GraphMetric(self.graph, self.nodes)

    def paths(self, place: int, others: Array, farthest: float) -> list[Array]:
        """Return the points in space of the shortest path from one place to each of the others.

        None of the others may be more than the distance ``farthest`` away.
        """
        return [self._points_along(nodes) for nodes in self._node_paths(place, others, farthest)]

    def links_on_paths(self, place: int, others: Array, farthest: float) -> Array:
        """Return the network's links that any of the same ``paths`` uses."""
        paths = self._node_paths(place, others, farthest)
        edges = np.concatenate([self._edges(nodes[:-1], nodes[1:]) for nodes in paths])
        links = self._link_of_edge[edges]
        return links[links != NO_LINK]

    def _node_paths(self, place: int, others: Array, farthest: float) -> list[Array]:
        """Return the nodes of the shortest path between one place and each of the others.

        Where the directions differ, a path runs in the one that the metric counts.
        """
        source = self.nodes[place]
        limit = farthest * (1 + ROUNDING) + ROUNDING
        search = partial(dijkstra, indices=source, limit=limit, return_predecessors=True)
        there, previous = search(self.graph)
        back, following = search(self.graph.T) if self._network.is_directed else (there, previous)

        paths = []
        for other, target in zip(others.tolist(), self.nodes[others].tolist()):
            is_from_demand = self._network.is_directed and other >= self._first_demand
            if is_from_demand or back[target] < there[target]:
                paths.append(_chain(following, target, source))
            else:
                paths.append(_chain(previous, target, source)[::-1])
        return paths

    def _edge_code(self, tail: Array, head: Array | int) -> Array:
        """Return one number for each pair of nodes. The numbers sort by tail, and then by head."""
        return tail.astype(np.int64) * self._node_count + head

    def _edges(self, tail: Array, head: Array | int) -> Array:
        """Return the index of the edge from each tail node to its head node."""
        return np.searchsorted(self._sorted_codes, self._edge_code(tail, head))

    def _points_along(self, nodes: Array) -> Array:
        """Return the points in space of a path through these nodes, with every bend on the way."""
        network = self._network
        if len(nodes) == 1:  # two places share a node, so the line has no length
            first_edge_from_node = self._edges(nodes, head=0)
            return network.at(self._cuts[self._edge_cuts[first_edge_from_node, 0]].repeat(2))

        edges = self._edges(nodes[:-1], nodes[1:])
        ends = self._cuts[self._edge_cuts[edges]]  # the chainages of each edge's two ends
        # A bend is a vertex of the network that lies between the two ends of an edge.
        first_bend = np.searchsorted(network.chainage, ends.min(axis=1), side="right")
        bend_counts = np.searchsorted(network.chainage, ends.max(axis=1)) - first_bend
        bend_counts[self._link_of_edge[edges] != NO_LINK] = 0
        edge, step = expand(bend_counts)
        runs_forward = ends[edge, 0] < ends[edge, 1]
        step = np.where(runs_forward, step, bend_counts[edge] - 1 - step)
        bends = network.chainage[first_bend[edge] + step]
        bends_and_edge_ends = np.insert(bends, np.cumsum(bend_counts), ends[:, 1])
        return network.at(np.append(ends[0, 0], bends_and_edge_ends))


def _chain(next_node: Array, first: int, last: int) -> Array:
    """Return the nodes from the first to the last, where each one gives the next."""
    nodes = [first]
    while nodes[-1] != last:
        nodes.append(next_node[nodes[-1]])
    return np.array(nodes, dtype=np.int64)


def _needed_links(links: Array, cuts: Array) -> Array:
    """Return the indices of the links that a shortest path between two cuts may need.

    A long divided road has many links between the same two sections, where a *section* runs from
    one cut to the next. The two sides are parallel, so the first and the last link are enough.
    """
    links = np.sort(links, axis=1)
    sections = np.searchsorted(cuts, links).astype(np.int64)
    section_pair = sections[:, 0] * (len(cuts) + 1) + sections[:, 1]
    firsts = row_of_smallest(section_pair, links[:, 0])
    lasts = row_of_smallest(section_pair, -links[:, 0])
    return np.union1d(firsts, lasts)


def _number_nodes(cut_count: int, end_cuts: Array, junctions: Array) -> Array:
    """Return each cut's node, numbered from 0. The cuts at one junction share a node.

    ``end_cuts`` and ``junctions`` both have a row for each stretch, and a column for each end.
    """
    labels = junctions.max() + 1 + np.arange(cut_count, dtype=np.int64)
    labels[end_cuts] = junctions
    return np.unique(labels, return_inverse=True)[1]


def _cuts_that_start_edges(node_of_cut: Array, last_cuts: Array) -> Array:
    """Return the cuts from which an edge leads to the next cut, which has another node.

    ``last_cuts`` holds the cut at the end of each stretch.
    """
    lower = np.delete(np.arange(len(node_of_cut)), last_cuts)
    return lower[node_of_cut[lower] != node_of_cut[lower + 1]]
