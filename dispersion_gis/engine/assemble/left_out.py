"""Say what was bridged and what was left out, so that nothing happens to linework in silence."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..measure.network import Network
from ..measure.route import Route
from ..transition import Caution
from ..wording import counted, number
from .folds import WIDEST_PARTING
from .graph import Graph, components
from .waypoints import Stops

MOST_LISTED = 3
WIDEST_MEDIAN = 1000.0  # metres: on a long road, a line that keeps this close is no branch
REAL_PART = 0.01  # of the route's length: a cut-off part this long is reported with its gap
MUCH = 0.1  # of the route's length: leaving out more changes what the result means
BRANCHES = "branches_left_out"  # the code of a message to which a plan adds a remedy


class LeftOut:
    """Sorts the linework into: on the route, beside it, branching off, and cut off."""

    def __init__(self, graph: Graph, route: Route, touch: float, corridor: float) -> None:
        self._graph, self._route, self._text = graph, route, graph.surface.length_text
        edges = np.arange(len(graph.edges))
        self._lengths = np.where(graph.bridged, 0, graph.lengths)
        hits = route.tree.nearest(graph.at(edges, 0.5))
        distance, chainage = hits.distance, route.chainage_of(hits)
        self._part = graph.component[graph.edges[:, 0]]
        self._own_part = self._part[graph.tree.nearest(route.points[:1]).segment[0]]
        joined, away = self._part == self._own_part, distance > corridor
        self._apart = away & ~joined
        branching = joined & (distance > max(corridor, min(WIDEST_MEDIAN, route.length / 1000)))
        self.branches = float(self._lengths[branching].sum())
        self._beside = float(self._lengths[(distance > touch) & ~branching & ~self._apart].sum())

        parted, self._widest = self._far_sides(np.flatnonzero(branching))
        self.is_paired = self._beside > route.length / 5
        self.has_two_sides = self.is_paired and self._beside + parted > route.length / 2
        if self.is_paired or 0.7 < parted / route.length < 1.3:
            self._beside += parted
            self.branches = round(self.branches - parted, 3)
        else:
            self._widest = 0.0
        # What lies beside a road with one side is left out with the branches.
        self._is_dual = self._beside > max(route.length / 4, self.branches)
        self.dropped = self.branches and self.branches + self._beside * (not self._is_dual)
        at_an_end = joined & away & (np.minimum(chainage, route.length - chainage) < touch)
        beyond = route.locate(graph.at(edges[at_an_end], 0.5)).beyond
        self._beyond = float(beyond.max(initial=0)) if self.is_paired else 0.0
        self._beyond *= self._beyond > corridor

    def _far_sides(self, edges: Array) -> tuple[float, float]:
        """The length of the branches that keep alongside the route, and how far off they get."""
        graph, lengths = self._graph, self._lengths[edges]
        ends = graph.edges[edges]
        _, branch = np.unique(components(len(graph.points), ends)[ends[:, 0]], return_inverse=True)
        hits = self._route.tree.nearest(graph.points[ends.ravel()])
        chainage = self._route.chainage_of(hits).reshape(-1, 2)
        along = np.bincount(branch, np.minimum(np.ptp(chainage, axis=1), lengths))
        whole, widest = np.bincount(branch, lengths), np.zeros(len(along))
        np.maximum.at(widest, branch.repeat(2), hits.distance)
        is_side = (along > whole / 2) & (along > widest) & (widest <= WIDEST_PARTING)
        return float(whole[is_side].sum()), float(widest[is_side].max(initial=0))

    def notes(self, stops: Stops) -> list[str]:
        steered = stops.has_start and stops.has_end
        branches, text, length = self.branches, self._text, self._route.length
        total, notes = float(self._lengths.sum()), []
        if branches:
            left_out = self.dropped
            share = f"{'most' if left_out > total / 2 else 'some'} of its {text(total)}"
            cause = "goes on past the given ends, or branches" if steered else "branches"
            note = (
                f"The linework {cause}: {share} is not on the route. {text(left_out)} is left out, "
                f"and the route is {text(length)} long."
            )
            if steered:
                notes.append(note)
            else:
                kind = Message.warning if branches > MUCH * length else Message.note
                remedy = "It takes the main path; set [[start]], [[end]] or [[via]] for another."
                notes.append(kind(BRANCHES, note, remedy))
        if self._beside and (self._is_dual or not branches):
            where = "close beside the route (such as a second carriageway, a roundabout or a spur)"
            if self._widest:
                where = (
                    f"beside the route, up to {text(self._widest)} away (such as a second "
                    "carriageway or a side arm),"
                )
            notes.append(
                f"{text(self._beside)} of linework lies {where} and is not counted in its length."
            )
        if self._beyond and not len(stops.points):
            notes.append(
                Caution(
                    f"The linework reaches {text(self._beyond)} past an end of the route. If the "
                    "road goes on there, set start and end."
                )
            )
        return notes + self._cut_off()

    def _weighed(self, note: str, left_out: float) -> str:
        return Caution(note) if left_out > MUCH * self._route.length else note

    def _cut_off(self) -> list[str]:
        """List the real parts, nearest first, each with the gap to what was listed before."""
        graph, text, notes = self._graph, self._text, list[str]()
        lengths = np.bincount(self._part, self._lengths * self._apart)
        unlisted = set(np.flatnonzero(lengths >= REAL_PART * self._route.length).tolist())
        listed = [self._own_part]
        while unlisted and len(notes) < MOST_LISTED:
            nodes = np.flatnonzero(np.isin(graph.component, list(unlisted)))
            gaps = graph.tree_of(np.isin(self._part, listed)).nearest(graph.points[nodes]).distance
            node = nodes[gaps.argmin()]
            part = int(graph.component[node])
            note = (
                f"A gap of {text(gaps.min())} at {graph.surface.place_text(graph.points[node])} "
                f"cuts {text(lengths[part])} of linework off the route. Raise max_gap above that "
                "width to bridge it."
            )
            notes.append(self._weighed(note, lengths[part]))
            unlisted.remove(part)
            listed.append(part)
            lengths[part] = 0
        if lengths.any():
            parts = counted(int(np.count_nonzero(lengths)), "separate part")
            note = (
                f"{text(lengths.sum())} of linework in {parts} is farther than max_gap from the "
                "route, and is left out."
            )
            notes.append(self._weighed(note, lengths.sum()))
        return notes


def bridge_notes(route: Route | Network) -> list[str]:
    bridges, surface = route.bridges(), route.surface
    if not len(bridges):
        return []
    widths, text = np.diff(route.measure[bridges], axis=1).ravel(), surface.length_text
    widest = [
        f"{text(widths[gap])} at {surface.place_text(route.points[bridges[gap, 0]])}"
        for gap in np.argsort(-widths, kind="stable")[:MOST_LISTED]
    ]
    if len(bridges) == 1:
        return [f"A gap in the linework was bridged, and counts in its length: {widest[0]}."]
    return [
        f"{number(len(bridges))} gaps in the linework were bridged, and count as "
        f"{text(widths.sum())} of its length: {'; '.join(widest)}"
        + ("; and narrower ones." if len(bridges) > MOST_LISTED else ".")
    ]
