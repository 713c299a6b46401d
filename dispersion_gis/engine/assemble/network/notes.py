"""The messages that say how a network was joined, and what was left out of it."""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ....solvers.messages import Message
from ...measure.doubts import DoubtKind, joining_text, snap_for
from ...measure.network import Network
from ...options import Options
from ...read.line_heights import Heights
from ...wording import counted, listed, share_text
from ..graph import Graph, connected_parts
from .levels import Separation
from .near_misses import USUAL_SNAP
from .nearby import clusters
from .one_way import main_edges
from .place_pairs import PlacePairs

MUCH_LEFT_OUT = 0.1  # of the linework: leaving out more may mislead, and gets a warning
MUCH_CUT_OFF = 0.03  # of the network; as for the change of a result


def joining(network: Network, end_count: int, snap: float, options: Options) -> list[Message]:
    """Return the note that gives the network's size, and says where lines were joined."""
    text = network.surface.length_text
    where = "at shared vertices"
    if end_count:
        where += f", and at {counted(end_count, 'end')} within {text(snap)} of another line"
    crossings = "Lines that only cross were " + ("joined too" if options.join_crossings else "not")
    cause = (
        f"The network is {text(network.length)} long, with "
        f"{counted(_junction_count(network), 'junction')}. Lines were joined {where}. {crossings}."
    )
    return [Message.note("network_joined", cause)]


def _junction_count(network: Network) -> int:
    """Return the number of places where more than two stretches meet."""
    _, first_mention, stretch_counts = np.unique(
        network.junctions, return_index=True, return_counts=True
    )
    ends = np.column_stack([network.firsts, network.lasts]).ravel()
    points = network.points[ends[first_mention[stretch_counts > 2]]]
    # Where lines were joined by a short edge, both its ends count as one junction.
    return len(np.unique(clusters(points, USUAL_SNAP)))


def levels(separation: Separation, heights: Heights | None) -> list[Message]:
    """Return a note if the levels of the lines kept them apart, or could not be used."""
    source = "the attributes bridge, tunnel and layer" if heights is None else heights.source
    if not separation.is_trusted:
        cause = (
            f"The heights in {source} were not used, because they often differ where one line "
            "leads into the next."
        )
        return [Message.note("heights_not_used", cause)]
    if not separation.vertex_count:
        return []
    places = counted(separation.vertex_count, "place")
    cause = (
        f"At {places}, lines share a vertex but were not joined: {source} put them on two levels."
    )
    return [Message.note("levels_separated", cause)]


def divided_roads(network: Network) -> list[Message]:
    """Return a note if the two sides of any divided road were linked."""
    if not len(network.links):
        return []
    place = network.surface.place_text(network.at(network.links[:1, 0])[0])
    cause = (
        f"A divided road counts as one road: its sides are linked where the way round is far "
        f"longer than the way across, as at {place}."
    )
    return [Message.note("divided_roads_linked", cause, "To keep them apart, set [[snap=0]].")]


def left_out(graph: Graph, is_open: Array, is_kept: Array) -> list[Message]:
    """Return a message that lists the longest open parts which are not connected to the network."""
    lengths = graph.drawn_lengths * is_open
    is_loose = ~is_kept & (lengths > 0)
    if not is_loose.any():
        return []
    surface = graph.surface
    loose_edges = graph.edges[is_loose]
    part_of_edge = connected_parts(len(graph.points), loose_edges)[loose_edges[:, 0]]
    part_lengths = np.bincount(part_of_edge, weights=lengths[is_loose])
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
    if (graph.edge_part[is_loose] == graph.edge_part[is_kept][0]).any():
        remedy = "No open way leads there and back."
    if share > MUCH_LEFT_OUT:
        return [Message.warning("not_connected", cause, remedy)]
    return [Message.note("not_connected", cause, remedy)]


def cut_off_by_doubts(
    graph: Graph, is_kept: Array, found: dict[DoubtKind, PlacePairs]
) -> list[Message]:
    """Warn if joining the doubtful places would add much to the network.

    The places on those lines are now located elsewhere, so rescoring a plan cannot show that.
    """
    beside = {kind: pairs.only(~pairs.are_on(is_kept)) for kind, pairs in found.items()}
    pairs = PlacePairs.joined([beside[DoubtKind.NEAR_MISS], beside[DoubtKind.CROSSING]])
    if not pairs.size:
        return []
    joined = pairs.join(graph, bridge_above=0)
    kept_length = graph.drawn_lengths[is_kept].sum()
    gain = joined.drawn_lengths[main_edges(joined)].sum() - kept_length
    if gain <= MUCH_CUT_OFF * kept_length:
        return []

    surface = graph.surface
    settings = {}
    if beside[DoubtKind.NEAR_MISS].size:
        widest = beside[DoubtKind.NEAR_MISS].widths(graph).max()
        settings["snap"] = snap_for(widest)
    if beside[DoubtKind.CROSSING].size:
        settings["join_crossings"] = True
    cause = (
        f"Doubtful junctions cut off {surface.length_text(gain)} of the lines, as at "
        f"{surface.place_text(pairs.points(graph, 0)[0])}. Places there are located on other lines."
    )
    remedy = f"If the lines meet there, set {joining_text(settings)}."
    return [Message.warning("cut_off_by_doubts", cause, remedy)]
