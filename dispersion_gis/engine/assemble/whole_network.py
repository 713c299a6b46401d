"""Assemble a network from the linework, and report how it was joined.

Lines join where they share a vertex, or where the end of one touches another. Lines that only cross
do not join, because one passes over the other. Gaps are bridged only between parts that are not yet
connected, so a bridged gap is never a shortcut. Only the longest part is kept.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..measure.network import Network
from ..measure.surface import norm
from ..options import Options
from ..wording import counted, listed, share_text
from .bridge_notes import bridge_notes
from .graph import Graph, pair_codes
from .joining import bridge_gaps_in_network, find_crossings
from .linework import NODE_CELLS_PER_TOUCH, Linework, MapLines
from .stretches import network_of

MUCH_LEFT_OUT = 0.1  # of the linework: leaving out more may mislead, and gets a warning
NO_NODE = -1


def assemble_network(lines: MapLines, options: Options) -> tuple[Network, list[Message]]:
    """Return the connected network of these lines, and what the user should know about it."""
    # Long segments are split only after joining. An added vertex must not become a junction.
    linework = Linework.from_map(lines, densify=False)
    graph = _with_long_edges_split(Graph.of(linework))
    graph, touching_count = _join_piece_ends(graph, linework)
    if options.max_gap:
        graph = bridge_gaps_in_network(graph, linework, options.max_gap)

    is_kept = graph.edge_part == graph.main_part
    network = network_of(graph, is_kept)
    messages = [_joining_note(network, touching_count), *bridge_notes(network)]
    if not is_kept.all():
        messages.append(_left_out_message(graph, is_kept, linework.touch))
    return network, messages


def keep_unjoined(lines: MapLines, _options: Options) -> tuple[Network, list[Message]]:
    """Return every piece as a stretch of its own. Straight-line distances need no connections."""
    linework = Linework.from_map(lines)
    network = Network(
        linework.surface,
        points=linework.points,
        features=np.delete(linework.feature, linework.lasts),
        firsts=linework.firsts,
        junctions=linework.node[np.column_stack([linework.firsts, linework.lasts])],
    )
    return network, []


def _with_long_edges_split(graph: Graph) -> Graph:
    """Return the graph with new nodes on its long edges, so that they follow the Earth's curve."""
    # List the two nodes of each edge in turn, and let the surface add points between each two.
    listed_nodes = graph.edges.ravel()
    is_edge = np.arange(len(listed_nodes) - 1) % 2 == 0
    points, origin = graph.surface.densify(graph.points[listed_nodes], is_edge)

    is_added = np.append(False, np.diff(origin) == 0)
    new_node = len(graph.points) + np.cumsum(is_added, dtype=np.intp) - 1
    node = np.where(is_added, new_node, listed_nodes[origin])
    starts = np.flatnonzero(origin % 2 == 0)  # every point but an old edge's second node
    old_edge = origin[starts] // 2
    return Graph(
        graph.surface,
        points=np.vstack([graph.points, points[is_added]]),
        edges=np.column_stack([node[starts], node[starts + 1]]),
        drawn=graph.drawn[old_edge],
        features=graph.features[old_edge],
    )


def _join_piece_ends(graph: Graph, linework: Linework) -> tuple[Graph, int]:
    """Link the ends of every piece to the other lines that they touch.

    Returns the new graph, and the number of ends that were linked.
    """
    end_rows = np.append(linework.firsts, linework.lasts)
    distinct = np.unique(linework.node[end_rows], return_index=True)[1]
    end_points = linework.points[end_rows[distinct]]
    hits = graph.tree.all_within(end_points, linework.touch)
    nearer_node = graph.nearer_node(hits.segment, hits.share)

    # Find each end's own node in the graph. It is within two cells of the grid that merged them.
    two_cells = 2 * linework.touch / NODE_CELLS_PER_TOUCH
    is_own_node = norm(graph.points[nearer_node] - end_points[hits.point]) <= two_cells
    node_of_end = np.full(len(end_points), NO_NODE, np.intp)
    node_of_end[hits.point[is_own_node]] = nearer_node[is_own_node]
    node = node_of_end[hits.point]

    # An end always touches its own edges. If one is very short, it touches the next node too.
    is_own_edge = (graph.edges[hits.segment] == node[:, None]).any(axis=1)
    link_codes = pair_codes(np.column_stack([node, nearer_node]), len(graph.points))
    is_neighbour = np.isin(link_codes, pair_codes(graph.edges, len(graph.points)))
    is_at_node = (hits.share == 0) | (hits.share == 1)
    joins = (node != NO_NODE) & ~is_own_edge & ~(is_neighbour & is_at_node)

    # The doubled limit keeps a rounding error from making a bridge of such a link.
    hits = hits.only(joins)
    graph = graph.link_to_places(node[joins], hits.segment, hits.share, 2 * linework.touch)
    return graph, len(np.unique(node[joins]))


def _joining_note(network: Network, touching_count: int) -> Message:
    """Return the note that gives the network's size, and says where lines were joined."""
    stretches_at_node = np.bincount(network.junctions.ravel())
    junctions = counted(int(np.count_nonzero(stretches_at_node > 2)), "junction")
    where = "at shared vertices"
    if touching_count:
        where += f", and at {counted(touching_count, 'end')} touching another line"
    return Message.note(
        "network_joined",
        f"The network is {network.surface.length_text(network.length)} long, with {junctions}. "
        f"Lines were joined {where}; lines that only cross were not.",
    )


def _left_out_message(graph: Graph, is_kept: Array, touch: float) -> Message:
    """Return the message that lists the longest parts which are not connected to the network."""
    surface = graph.surface
    lengths = graph.drawn_lengths
    part_lengths = np.bincount(graph.edge_part[~is_kept], weights=lengths[~is_kept])
    longest_first = np.argsort(-part_lengths, kind="stable")[: np.count_nonzero(part_lengths)]
    examples = (  # a part's number is that of one of its nodes
        f"{surface.length_text(part_lengths[part])} at {surface.place_text(graph.points[part])}"
        for part in longest_first
    )
    share = part_lengths.sum() / lengths.sum()
    cause = (
        f"{surface.length_text(part_lengths.sum())} of linework ({share_text(share)}) is not "
        f"connected to the network, and is left out: {listed(examples, len(longest_first))}."
    )

    remedy = "Raise [[max_gap]] to bridge wider gaps."
    crossing_parts = np.unique(graph.edge_part[find_crossings(graph, touch).edge])
    if len(crossing_parts):
        remedy += (
            " Crossing another line without a shared vertex: "
            f"{counted(len(crossing_parts), 'such part')}. "
            "If those crossings are junctions, split the lines there."
        )
    if share > MUCH_LEFT_OUT:
        return Message.warning("not_connected", cause, remedy)
    return Message.note("not_connected", cause, remedy)
