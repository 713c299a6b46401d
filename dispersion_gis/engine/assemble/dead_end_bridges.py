"""Bridge gaps from dead ends to other parts of the graph, by Kruskal's algorithm.

The possible bridges (see ``bridge_choices``) are taken cheapest first, and one is built only if it
joins two parts that are still separate. The limit on the cost starts small and grows, so that most
dead ends are settled before the search has to look far.
"""

from __future__ import annotations

import numpy as np

from .bridge_choices import NO_NODE, SIDEWAYS_FACTOR, BridgeChoices, find_bridge_choices
from .graph import Graph
from .joined_parts import JoinedParts
from .linework import Linework

FIRST_COST_LIMIT = 10  # times the distance at which lines touch
COST_LIMIT_GROWTH = 4  # from one round to the next


def bridge_dead_ends(
    graph: Graph, linework: Linework, max_gap: float, *, facing_only: bool
) -> Graph:
    """Return the graph with bridges of at most ``max_gap`` from dead ends to other parts.

    With ``facing_only``, a dead end is bridged only if its cheapest choice is a dead end that faces
    it. Choices that lead sideways, such as to a road's other side, are ignored in that comparison.
    """
    if graph.is_connected:
        return graph
    dead_ends = graph.dead_ends()
    outward = np.zeros_like(graph.points)
    outward[dead_ends.node] = dead_ends.outward

    builder = _BridgeBuilder(graph, facing_only=facing_only)
    open_ends = dead_ends.node
    cost_limit = FIRST_COST_LIMIT * linework.touch
    while len(open_ends) and builder.parts.count > 1:
        radius = min(cost_limit, max_gap)
        node_part = builder.parts.of_nodes()
        choices = find_bridge_choices(
            graph, open_ends, outward, node_part, radius, linework.road_width
        )
        is_considered = choices.cost <= cost_limit
        if facing_only:
            is_considered &= ~choices.is_sideways
        builder.consider(choices.only(is_considered))
        if cost_limit >= SIDEWAYS_FACTOR * max_gap:  # no bridge can cost more
            break
        open_ends = open_ends[~builder.is_settled[open_ends]]
        cost_limit *= COST_LIMIT_GROWTH
    return builder.graph_with_bridges(linework.touch)


class _BridgeBuilder:
    """Collects the bridges, and keeps track of the parts that they have joined."""

    def __init__(self, graph: Graph, *, facing_only: bool) -> None:
        self._graph = graph
        self._facing_only = facing_only
        self.parts = JoinedParts(graph.node_part)
        # A settled node gets no more bridges.
        self.is_settled = np.zeros(len(graph.points), dtype=bool)
        self._nodes: list[int] = []
        self._edges: list[int] = []
        self._shares: list[float] = []

    def consider(self, choices: BridgeChoices) -> None:
        """Go through the choices in order, and build each one that is allowed and still needed."""
        graph = self._graph
        is_settled = self.is_settled
        rows = zip(
            choices.node.tolist(),
            choices.edge.tolist(),
            choices.share.tolist(),
            choices.facing_end.tolist(),
        )
        for node, edge, share, facing_end in rows:
            if is_settled[node] or self.parts.are_joined(node, graph.edges[edge, 0]):
                continue
            is_facing = facing_end != NO_NODE and not is_settled[facing_end]
            if self._facing_only:
                is_settled[node] = True  # only its cheapest choice counts
                if not is_facing:
                    continue

            self.parts.join(node, graph.edges[edge, 0])
            self._nodes.append(node)
            self._edges.append(edge)
            self._shares.append(share)
            if is_facing:  # the line now runs through, so neither end is a dead end any more
                is_settled[node] = True
                is_settled[facing_end] = True

    def graph_with_bridges(self, touch: float) -> Graph:
        """Return the graph with all the bridges that were built."""
        nodes = np.array(self._nodes, dtype=np.intp)
        edges = np.array(self._edges, dtype=np.intp)
        return self._graph.link_to_places(nodes, edges, np.array(self._shares), touch)
