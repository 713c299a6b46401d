"""Say what was bridged and what was left out, so that nothing happens to linework in silence."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..measure.network import Network
from ..measure.route import Route
from ..wording import distance_text
from .graph import Graph

MOST_LISTED = 3
WIDEST_MEDIAN = 1000.0  # metres: on a long road, a line that keeps this close is no branch
REAL_PART = 0.01  # of the route's length: a cut-off part this long is reported with its gap


class LeftOut:
    """Sorts the linework into: on the route, beside it, branching off, and cut off."""

    def __init__(self, graph: Graph, route: Route, touch: float, corridor: float) -> None:
        self._graph, self._route = graph, route
        edges = np.arange(len(graph.edges))
        self._lengths = np.where(graph.bridged, 0, graph.lengths)
        distance = route.tree.nearest(graph.at(edges, 0.5)).distance
        self._part = graph.component[graph.edges[:, 0]]
        self._own_part = self._part[graph.tree.nearest(route.points[:1]).segment[0]]
        self._joined = self._part == self._own_part
        self._away = distance > corridor
        self._branching = distance > max(corridor, min(WIDEST_MEDIAN, route.length / 1000))
        self._branching &= self._joined
        beside = (distance > touch) & ~self._branching & (~self._away | self._joined)
        self.branches = float(self._lengths[self._branching].sum())
        self.beside = float(self._lengths[beside].sum())

    def notes(self, *, steered: bool) -> list[str]:
        branches = self.branches
        is_dual = self.beside > max(self._route.length / 4, branches)
        total, notes = float(self._lengths.sum()), []
        if branches:
            left_out = branches if is_dual else branches + self.beside
            share = f"{'most' if left_out > total / 2 else 'some'} of its {distance_text(total)}"
            cause = "goes on past the given ends, or branches" if steered else "branches"
            notes.append(
                f"The linework {cause}: {share} is not on the route. "
                f"{distance_text(left_out)} is left out, and the route is "
                f"{distance_text(self._route.length)} long."
                + ("" if steered else " It takes the main path; set start, end or via for another.")
            )
        if self.beside and (is_dual or not branches):
            notes.append(
                f"{distance_text(self.beside)} of linework lies close beside the route (a second "
                "carriageway, a roundabout or a short spur) and is not counted in its length."
            )
        return notes + self._cut_off(self._away & ~self._joined)

    def _cut_off(self, edges: Array) -> list[str]:
        """List the real parts, nearest first, each with the gap to what was listed before."""
        graph, notes = self._graph, list[str]()
        lengths = np.bincount(self._part, self._lengths * edges)
        unlisted = set(np.flatnonzero(lengths >= REAL_PART * self._route.length).tolist())
        listed = [self._own_part]
        while unlisted and len(notes) < MOST_LISTED:
            nodes = np.flatnonzero(np.isin(graph.component, list(unlisted)))
            gaps = graph.tree_of(np.isin(self._part, listed)).nearest(graph.points[nodes]).distance
            node = nodes[gaps.argmin()]
            part = int(graph.component[node])
            notes.append(
                f"A gap of {distance_text(gaps.min())} at "
                f"{graph.surface.place_text(graph.points[node])} cuts "
                f"{distance_text(lengths[part])} of linework off the route. Raise max_gap above "
                "that width to bridge it."
            )
            unlisted.remove(part)
            listed.append(part)
            lengths[part] = 0
        if lengths.any():
            notes.append(
                f"{distance_text(lengths.sum())} of linework in {np.count_nonzero(lengths):,} "
                "separate part(s) is farther than max_gap from the route, and is left out."
            )
        return notes


def bridge_notes(route: Route | Network) -> list[str]:
    bridges = route.bridges()
    if not len(bridges):
        return []
    widths = np.diff(route.measure[bridges], axis=1).ravel()
    widest = [
        f"{distance_text(widths[gap])} at {route.surface.place_text(route.points[bridges[gap, 0]])}"
        for gap in np.argsort(-widths, kind="stable")[:MOST_LISTED]
    ]
    return [
        f"{len(bridges):,} gap(s) in the linework were bridged, and count as "
        f"{distance_text(widths.sum())} of its length: {'; '.join(widest)}"
        + ("; and narrower ones." if len(bridges) > MOST_LISTED else ".")
    ]
