"""From linework to the network that is measured, and an account of how it was joined.

Lines join where they share a vertex, or where one's end touches another. Lines that only cross do
not: that is a bridge or a tunnel. Gaps are bridged only between parts that are not yet connected,
so no bridged gap is a shortcut. The part with the most linework is kept.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array, run_starts
from ..measure.network import Network
from ..measure.spatial_index import Hits
from ..measure.surface import Plane
from ..transition import Caution
from ..wording import counted, listed, share_text
from .graph import Graph
from .left_out import bridge_notes
from .linework import Linework
from .snapping import bridge_gaps, crossings

MUCH = 0.1  # of the linework: leaving out more changes what the plan means


def assemble_network(linework: Linework, max_gap: float) -> tuple[Network, list[str]]:
    """The linework must be as drawn: a vertex that we add is no junction."""
    graph, touches = _join_ends(_densified(Graph.of(linework), linework.surface), linework)
    graph = bridge_gaps(graph, linework, max_gap) if max_gap else graph
    kept = graph.component[graph.edges[:, 0]] == graph.main_component
    network = _stretches(graph, kept)
    junctions = int((np.bincount(network.junctions.ravel()) > 2).sum())
    ends = f", and at {counted(touches, 'end')} touching another line" if touches else ""
    joined = (
        f"The network is {graph.surface.length_text(network.length)} long, with "
        f"{counted(junctions, 'junction')}. Lines were joined at shared vertices{ends}; lines that "
        "only cross were not."
    )
    bridges = bridge_notes(network)
    return network, [joined, *bridges, *_left_out(graph, kept, linework.touch)]


def unjoined(linework: Linework) -> Network:
    """Every line as it is, for straight-line distances: they need no connection."""
    firsts = run_starts(linework.piece)
    ends = np.column_stack([firsts, np.append(firsts[1:], len(linework.piece)) - 1])
    bridged = np.zeros(len(linework.points), bool)
    return Network(linework.surface, linework.points, firsts, linework.node[ends], bridged)


def no_linework(surface: Plane) -> Network:
    none = np.empty(0, np.intp)
    return Network(surface, np.empty((0, 3)), none, none.reshape(0, 2), none.astype(bool))


def _densified(graph: Graph, surface: Plane) -> Graph:
    ends = graph.edges.ravel()
    points, origin = surface.densify(graph.points[ends], np.arange(len(ends) - 1) % 2 == 0)
    added = np.append(False, np.diff(origin) == 0)
    node = np.where(added, len(graph.points) + np.cumsum(added, dtype=np.intp) - 1, ends[origin])
    starts = np.flatnonzero(origin % 2 == 0)
    edges, of_edge = np.column_stack([node[starts], node[starts + 1]]), origin[starts] // 2
    points = np.vstack([graph.points, points[added]])
    return Graph(surface, points, edges, graph.drawn[of_edge], graph.bridged[of_edge])


def _join_ends(graph: Graph, linework: Linework) -> tuple[Graph, int]:
    """Join every line's ends to the other lines that they touch. Says how many ends did."""
    firsts, size = run_starts(linework.piece), np.int64(len(graph.points))
    tips = np.concatenate([firsts, firsts[1:] - 1, [len(linework.piece) - 1]])
    tips = linework.points[tips[np.unique(linework.node[tips], return_index=True)[1]]]
    hits = Hits.joined(list(graph.tree.within(tips, linework.touch)))
    closer = graph.edges[hits.segment, (hits.share > 0.5).astype(np.intp)]
    own, at_node = (
        np.full(len(tips), -1, np.intp),
        np.linalg.norm(graph.points[closer] - tips[hits.point], axis=1),
    )
    own[hits.point[at_node <= linework.touch / 50]] = closer[at_node <= linework.touch / 50]
    node, edge = own[hits.point], graph.edges[hits.segment]
    # An end is on its own edges, and may be within reach of the vertex that follows it.
    follows = np.isin(
        np.sort([node, closer], axis=0).T @ [size, 1], np.sort(graph.edges, axis=1) @ [size, 1]
    )
    other = (node >= 0) & (edge != node[:, None]).all(axis=1) & ~(follows & (hits.share % 1 == 0))
    hits, node = hits.only(other), node[other]
    return graph.linked(node, hits.segment, hits.share, 2 * linework.touch), len(np.unique(node))


def _stretches(graph: Graph, kept: Array) -> Network:
    """Chain the edges between junctions. Each is taken both ways, and one of the two kept."""
    tail = graph.edges[kept].ravel()  # edge e runs as 2e from its first node, and back as 2e + 1
    passes = np.bincount(tail)[tail] == 2
    if passes.all():  # a ring, which gets a junction to start from
        passes[tail == tail[0]] = False
    leaving = np.flatnonzero(passes)[np.argsort(tail[passes], kind="stable")].reshape(-1, 2)
    first, rank = np.arange(len(tail)), passes.astype(np.intp)
    first[leaving] = leaving[:, ::-1] ^ 1
    while passes[first].any():  # each round doubles the distance that an edge looks back
        first, rank = first[first], rank + rank[first]
    ways = np.flatnonzero(first < first[np.arange(len(tail)) ^ 1])
    ways = ways[np.lexsort([rank[ways], first[ways]])]
    starts = run_starts(first[ways])
    stops = np.append(starts[1:], len(ways))
    junctions = np.column_stack([tail[ways[starts]], tail[ways[stops - 1] ^ 1]])
    return Network(
        graph.surface,
        graph.points[np.insert(tail[ways], stops, junctions[:, 1])],
        starts + np.arange(len(starts)),
        junctions,
        np.insert(graph.bridged[kept][ways // 2], stops, False),
    )


def _left_out(graph: Graph, kept: Array, touch: float) -> list[str]:
    if kept.all():
        return []
    part, drawn = graph.component[graph.edges[:, 0]], np.where(graph.bridged, 0, graph.lengths)
    lengths, text = np.bincount(part[~kept], drawn[~kept]), graph.surface.length_text
    parts = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
    places = (
        f"{text(lengths[one])} at {graph.surface.place_text(graph.points[one])}" for one in parts
    )
    share = lengths.sum() / drawn.sum()
    note = (
        f"{text(lengths.sum())} of linework ({share_text(share)}) is not connected to the network, "
        f"and is left out: {listed(places, len(parts))}. Raise max_gap to bridge wider gaps."
    )
    if crossers := len(np.unique(part[crossings(graph, touch)[0]])):
        note += (
            f" Crossing another line without a shared vertex: {counted(crossers, 'such part')}. If "
            "those crossings are junctions, split the lines there."
        )
    return [Caution(note) if share > MUCH else note]
