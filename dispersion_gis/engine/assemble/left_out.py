"""Report the linework that is not on the route, so that none is dropped in silence.

Each edge that is not on the route is of one of three kinds:

beside
    Near the route, such as a road's other side, a roundabout or a short spur.
branch
    Connected to the route, but far from it.
cut off
    Not connected to the route, because the gap is wider than ``max_gap``.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..measure.route import Route
from ..wording import counted
from .graph import Graph, connected_parts
from .linework import Linework
from .parallel_runs import WIDEST_SEPARATION
from .waypoints import Stops

# The codes of messages that other code recognises.
BRANCHES = "branches_left_out"  # a plan adds a remedy to this one
LINES_PAST_END = "lines_past_end"
GAP_TOO_WIDE = "gap_too_wide"

# On a long route a branch must be farther away than the road width: a thousandth of the length.
LENGTH_PER_BRANCH_DISTANCE = 1000
MAX_BRANCH_DISTANCE = 1000.0  # metres

# Shares of the route's length.
MUCH_LEFT_OUT = 0.1  # leaving out more may mislead, and gets a warning
LISTED_PART = 0.01  # a cut-off part this long is reported with its own gap
MUCH_BESIDE = 0.2  # with more beside it, a road is at least partly dual
REPORTED_BESIDE = 0.25  # with more beside it, that gets its own note even if there are branches
TWO_SIDES = 0.5  # with more beside it, a road is mostly dual
FULL_SIDE = (0.7, 1.3)  # distant lines of about the route's own length are its second side

MOST_LISTED = 3  # cut-off parts that get a message of their own


class LeftOut:
    """The lengths of linework that are beside a route, branch off it, or are cut off from it."""

    def __init__(self, graph: Graph, route: Route, linework: Linework) -> None:
        self._graph = graph
        self._route = route
        self._text = graph.surface.length_text
        self._lengths = graph.drawn_lengths
        road_width = linework.road_width

        middles = graph.at(np.arange(len(graph.edges)), 0.5)
        hits = route.tree.nearest(middles)
        first_edge = graph.tree.nearest(route.points[:1]).segment[0]
        self._route_part = graph.edge_part[first_edge]
        is_connected = graph.edge_part == self._route_part
        is_away = hits.distance > road_width
        branch_distance = min(MAX_BRANCH_DISTANCE, route.length / LENGTH_PER_BRANCH_DISTANCE)

        self._is_cut_off = is_away & ~is_connected
        is_branch = is_away & is_connected & (hits.distance > branch_distance)
        is_beside = (hits.distance > linework.touch) & ~is_branch & ~self._is_cut_off
        self._branch_length = float(self._lengths[is_branch].sum())
        self._beside_length = float(self._lengths[is_beside].sum())
        self.has_much_beside = self._beside_length > MUCH_BESIDE * route.length

        # Where a dual road's sides part widely, the other side has so far counted as a branch.
        side_length, side_distance = self._distant_sides(np.flatnonzero(is_branch))
        is_mostly_dual = self._beside_length + side_length > TWO_SIDES * route.length
        self.has_two_sides = self.has_much_beside and is_mostly_dual
        self._side_distance = 0.0
        if self.has_much_beside or FULL_SIDE[0] < side_length / route.length < FULL_SIDE[1]:
            self._side_distance = side_distance
            self._beside_length += side_length
            self._branch_length = round(self._branch_length - side_length, 3)  # so it can be 0

        # Lines that go on past the end of a dual road suggest that its end was misjudged.
        self._length_past_end = 0.0
        if self.has_much_beside:
            chainage = route.chainage_of(hits)
            is_at_end = np.minimum(chainage, route.length - chainage) < linework.touch
            beyond = route.locate(middles[is_connected & is_away & is_at_end]).beyond
            if beyond.max(initial=0) > road_width:
                self._length_past_end = float(beyond.max())

    @property
    def _reports_beside_alone(self) -> bool:
        """Whether the lines beside the route get their own note, and not that of the branches."""
        if not self._branch_length:
            return True
        return self._beside_length > max(REPORTED_BESIDE * self._route.length, self._branch_length)

    @property
    def reported_branch_length(self) -> float:
        """The length of the branches, plus the lines beside the route if those get no own note."""
        if self._reports_beside_alone:
            return self._branch_length
        return self._branch_length + self._beside_length

    def _distant_sides(self, branch_edges: Array) -> tuple[float, float]:
        """Return the length of the branches that run along the route, and their greatest distance.

        A branch runs along the route if it advances along it by more than half its own length, and
        by more than its distance from the route.
        """
        graph = self._graph
        lengths = self._lengths[branch_edges]
        ends = graph.edges[branch_edges]
        node_part = connected_parts(len(graph.points), ends)
        _, branch_of_edge = np.unique(node_part[ends[:, 0]], return_inverse=True)

        hits = self._route.tree.nearest(graph.points[ends.ravel()])
        end_chainages = self._route.chainage_of(hits).reshape(-1, 2)
        edge_advance = np.minimum(np.ptp(end_chainages, axis=1), lengths)

        # These three have a value for each branch.
        advance = np.bincount(branch_of_edge, weights=edge_advance)
        length = np.bincount(branch_of_edge, weights=lengths)
        distance = np.zeros(len(length))
        np.maximum.at(distance, branch_of_edge.repeat(2), hits.distance)
        is_side = (advance > length / 2) & (advance > distance) & (distance <= WIDEST_SEPARATION)
        return float(length[is_side].sum()), float(distance[is_side].max(initial=0))

    def messages(self, stops: Stops) -> list[Message]:
        """Return a message for each kind of linework that is left out."""
        messages = []
        if self._branch_length:
            messages.append(self._branch_message(stops))
        if self._beside_length and self._reports_beside_alone:
            messages.append(self._beside_note())
        if self._length_past_end and not stops:
            length = self._text(self._length_past_end)
            cause = f"The linework reaches {length} past an end of the route."
            remedy = "If the road goes on there, set [[start]] and [[end]]."
            messages.append(Message.warning(LINES_PAST_END, cause, remedy))
        return messages + self._cut_off_messages()

    def _branch_message(self, stops: Stops) -> Message:
        """Return the message on the branches. If the user chose both ends, it is no warning."""
        text = self._text
        total = float(self._lengths.sum())
        left_out = self.reported_branch_length
        how_much = "most" if left_out > total / 2 else "some"
        figures = (
            f"{how_much} of its {text(total)} is not on the route. {text(left_out)} is left out, "
            f"and the route is {text(self._route.length)} long."
        )
        if stops.has_both_ends:
            cause = f"The linework goes on past the given ends, or branches: {figures}"
            return Message.note("outside_given_ends", cause)
        cause = f"The linework branches: {figures}"
        remedy = "It takes the main path; set [[start]], [[end]] or [[via]] for another."
        return self._note_or_warning(self._branch_length, BRANCHES, cause, remedy)

    def _beside_note(self) -> Message:
        """Return the note on the lines beside the route."""
        if self._side_distance:
            where = (
                f"beside the route, up to {self._text(self._side_distance)} away (such as a second "
                "carriageway or a side arm),"
            )
        else:
            where = "close beside the route (such as a second carriageway, a roundabout or a spur)"
        length = self._text(self._beside_length)
        cause = f"{length} of linework lies {where} and is not counted in its length."
        return Message.note("lines_beside", cause)

    def _cut_off_messages(self) -> list[Message]:
        """Return a message for each of the nearest long cut-off parts, and one for the rest.

        Each message gives the gap between its part and the route, or a part that was listed before.
        """
        graph = self._graph
        text = self._text
        cut_off_lengths = np.where(self._is_cut_off, self._lengths, 0)
        part_lengths = np.bincount(graph.edge_part, weights=cut_off_lengths)
        long_parts = np.flatnonzero(part_lengths >= LISTED_PART * self._route.length).tolist()
        listed_parts = [self._route_part]
        messages: list[Message] = []
        while long_parts and len(messages) < MOST_LISTED:
            nodes = np.flatnonzero(np.isin(graph.node_part, long_parts))
            listed_lines = graph.tree_of(np.isin(graph.edge_part, listed_parts))
            gaps = listed_lines.nearest(graph.points[nodes]).distance
            node = nodes[gaps.argmin()]
            part = int(graph.node_part[node])
            cause = (
                f"A gap of {text(gaps.min())} at {graph.surface.place_text(graph.points[node])} "
                f"cuts {text(part_lengths[part])} of linework off the route."
            )
            remedy = "Raise [[max_gap]] above that width to bridge it."
            messages.append(self._note_or_warning(part_lengths[part], GAP_TOO_WIDE, cause, remedy))
            long_parts.remove(part)
            listed_parts.append(part)
            part_lengths[part] = 0

        if part_lengths.any():
            parts = counted(int(np.count_nonzero(part_lengths)), "separate part")
            cause = (
                f"{text(part_lengths.sum())} of linework in {parts} is farther than [[max_gap]] "
                "from the route, and is left out."
            )
            messages.append(self._note_or_warning(part_lengths.sum(), "parts_left_out", cause))
        return messages

    def _note_or_warning(self, left_out: float, code: str, cause: str, remedy: str = "") -> Message:
        """Return a warning if the length that is left out is much, and otherwise a note."""
        if left_out > MUCH_LEFT_OUT * self._route.length:
            return Message.warning(code, cause, remedy)
        return Message.note(code, cause, remedy)
