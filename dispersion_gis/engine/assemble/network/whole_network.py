"""Assemble a network from the linework, in these steps.

1. Lines join where they share a vertex, unless they lie on different levels there.
2. An end joins the lines that it misses by no more than ``snap``.
3. With ``join_crossings``, lines that cross on one level are joined.
4. Separate parts are bridged across gaps up to ``max_gap``.
5. The longest part in which every place can be reached from every other is kept.
6. The two sides of a divided road are linked.
7. The places that are still in doubt are collected.

Lines that may not be used take part in the first four steps. So a street that leads on as steps is
no dead end, and no bridge is built in place of the steps.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....solvers.messages import Message
from ...measure.doubts import DoubtKind
from ...measure.measured_lines import FEATURE_TYPE
from ...measure.network import Network
from ...measure.surface import norm
from ...options import Options
from ...read.line_traits import LineTraits
from ..bridge_notes import bridge_notes
from ..graph import Graph
from ..linework import Linework, MapLines
from . import notes
from .crossings import level_crossings
from .divided_roads import find_divided_roads
from .doubts import collect_doubts, doubtful_crossings, doubtful_ends
from .levels import separate_levels
from .loose_parts import bridge_loose_parts
from .near_misses import default_snap, snap_ends
from .one_way import main_edges, open_edges
from .place_pairs import PlacePairs
from .stretches import Stretches


def assemble_network(lines: MapLines, options: Options) -> tuple[Network, list[Message]]:
    """Return the connected network of these lines, and what the user should know about it."""
    # Long segments are split only after joining. An added vertex must not become a junction.
    linework = Linework.from_map(lines, densify=False)
    row_of_piece = linework.feature[linework.firsts]
    if lines.traits is None:
        traits = LineTraits.unknown(len(row_of_piece))
    else:
        traits = lines.traits.only(row_of_piece)
    linework = replace(linework, feature=linework.piece.astype(FEATURE_TYPE))
    accuracy = default_snap(linework, lines.rounding_error)
    snap = accuracy if options.snap is None else options.snap

    speeds = None
    if lines.traffic is not None:
        speeds = (lines.traffic.is_open * lines.traffic.speeds[:-1, None])[row_of_piece]
    separation = separate_levels(linework, traits, lines.heights)
    graph = _with_long_edges_split(Graph.of(separation.linework, speeds))
    end_count = 0
    if snap:
        graph, end_count = snap_ends(graph, traits, snap, accuracy)
    if options.join_crossings:
        graph = level_crossings(graph, traits).join(graph)
    if options.max_gap:
        graph = bridge_loose_parts(graph, traits, options.max_gap, linework.touch)

    is_open = open_edges(graph)
    is_kept = main_edges(graph)
    stretches = Stretches.of(graph, np.flatnonzero(is_kept))
    # With one-way rules, the sides of a divided road are as far apart as the drive between them.
    has_directions = options.travel_mode is not None or options.oneway is not None
    possible_sides = np.empty(0, np.intp) if has_directions else stretches.edges
    roads = find_divided_roads(graph, traits, possible_sides, snap)
    found = {
        **doubtful_ends(graph, traits, accuracy),
        DoubtKind.CROSSING: doubtful_crossings(graph, traits),
        DoubtKind.DIVIDED_ROAD: roads.doubtful,
    }
    found = {kind: pairs.only(pairs.are_on(is_open)) for kind, pairs in found.items()}
    joined = None
    all_links = PlacePairs.joined([roads.linked, *found.values()])
    if all_links.size > roads.linked.size:
        all_stretches = stretches.followed_by(np.flatnonzero(is_open & ~is_kept))
        joined = all_stretches.network(row_of_piece, all_links)
    is_street = traits.is_street[graph.features] | graph.bridged
    network = replace(
        stretches.network(row_of_piece, roads.linked),
        is_street=is_street[stretches.edges],
        doubts=collect_doubts(graph, found, roads.linked.size),
        joined=joined,
    )
    messages = [
        *notes.joining(network, end_count, snap, options),
        *notes.levels(separation, lines.heights),
        *bridge_notes(network),
        *notes.divided_roads(network),
        *notes.left_out(graph, is_open, is_kept),
        *notes.cut_off_by_doubts(graph, is_kept, found),
    ]
    return network, messages


def _with_long_edges_split(graph: Graph) -> Graph:
    """Return the graph with new nodes on its long edges, so that they follow the Earth's curve."""
    # List the two nodes of each edge in turn, and let the surface add points between each two.
    listed_nodes = graph.edges.ravel()
    is_edge = np.arange(len(listed_nodes) - 1) % 2 == 0
    points, origin = graph.surface.densify(graph.points[listed_nodes], is_edge)
    is_added = np.append(False, np.diff(origin) == 0)
    if not is_added.any():
        return graph

    edges = origin[is_added] // 2
    shares = norm(points[is_added] - graph.at(edges, 0)) / graph.lengths[edges]
    graph, nodes = graph.split(edges, shares)
    on_surface = graph.points.copy()
    on_surface[nodes] = points[is_added]
    return replace(graph, points=on_surface)
