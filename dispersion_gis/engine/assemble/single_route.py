"""Assemble one route from the linework.

1. Take the linework's own path if it is continuous. Otherwise join it into a graph, and take the
   graph's main path.
2. Follow the start, the via points and the end, if the user gave any.
3. Close the route into a loop if its ends meet, or if the user asked for one.
4. Report what was bridged, left out or doubled.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..measure.route import Route
from ..measure.spatial_index import SegmentTree
from ..measure.surface import norm
from ..options import Options
from .bridge_notes import bridge_notes
from .continuous_path import continuous_path
from .doubling_back import doubling_messages, steer_continuous_line
from .joining import join_for_route
from .left_out import LeftOut
from .linework import Linework, MapLines
from .main_path import RING_SHARE, find_main_path
from .waypoints import Stops, path_through_stops

NEARLY_CLOSED = 0.02  # of the length: ends this close may have been meant to meet
RING_SHARE_FOR_LOOP = 0.5  # takes the place of RING_SHARE if the user asked for a loop
FAR_STOP = 0.05  # of the linework's extent: a stop that is farther away gets a warning
MISPLACED_STOP = 10_000  # metres: a stop that is farther than this and the extent is refused
SAME_STOP = 1.0  # metres: a start and an end this close together ask for the whole ring
LENGTH_PER_NOTED_CUT = 100  # a cut of less than the route's length divided by this gets no note


def assemble_route(lines: MapLines, options: Options) -> tuple[Route, list[Message]]:
    """Return the route of these lines, and what the user should know about how it was found."""
    stops = Stops.from_options(options, lines.surface)
    return _RouteAssembly(Linework.from_map(lines.without_closed_lines()), stops, options).run()


class _RouteAssembly:
    """The steps for one route.

    The option ``loop`` is True to demand a loop, False to forbid one, and None to make a loop only
    of a route whose ends meet.
    """

    def __init__(self, linework: Linework, stops: Stops, options: Options) -> None:
        self._linework = linework
        self._stops = stops
        self._max_gap = options.max_gap
        self._loop = options.loop

    def run(self) -> tuple[Route, list[Message]]:
        """Return the route and its messages."""
        ring_share = RING_SHARE_FOR_LOOP if self._loop else RING_SHARE
        line = continuous_path(self._linework, ring_share)
        if line is None:
            route, messages = self._from_graph()
        else:
            route, messages = self._from_continuous_line(line)

        if self._loop is None:
            messages += _nearly_closed_warnings(route, self._max_gap)
        if self._loop is False:
            route = replace(route, loop=False)
        return route, bridge_notes(route) + messages

    def _from_continuous_line(self, line: Route) -> tuple[Route, list[Message]]:
        """Return the route along a continuous line, and its messages."""
        stops = self._stops
        road_width = self._linework.road_width
        route = self._closed(line, demand=bool(self._loop) and not stops)
        whole_length = route.length
        messages = []
        if stops:
            tree = route.tree
            messages += _check_stops(stops, tree, self._linework)
            route = self._closed_if_possible(route)
            if _stops_ask_for_whole_ring(stops, route, tree, road_width):
                route = _turned_ring(route, stops)
            else:
                route, loop_notes = steer_continuous_line(route, stops, road_width)
                messages += loop_notes
            route = self._closed(route, demand=bool(self._loop))

        if stops.has_start != stops.has_end:
            messages += _cut_short_notes(route, whole_length - route.length)
        messages += doubling_messages(
            route, road_width, self._max_gap, is_as_drawn=not stops.has_both_ends, is_dual=False
        )
        return route, messages

    def _from_graph(self) -> tuple[Route, list[Message]]:
        """Return the route through linework that is not one continuous line, and its messages."""
        stops = self._stops
        road_width = self._linework.road_width
        graph = join_for_route(self._linework, self._max_gap)
        main_path = find_main_path(graph, road_width, self._max_gap, want_ring=bool(self._loop))
        route = main_path.walk.in_drawn_direction().route()
        route = self._closed(route, demand=bool(self._loop) and not stops)
        messages = []
        if stops:
            messages += _check_stops(stops, graph.tree, self._linework)
            route = self._closed_if_possible(route)
            if _stops_ask_for_whole_ring(stops, route, graph.tree, road_width):
                route = _turned_ring(route, stops)
            else:
                if self._loop and len(stops) > 2 and not stops.has_both_ends:
                    stops = stops.round_trip()
                route = path_through_stops(graph, stops, road_width, main_path.other_side).route()
            route = self._closed(route, demand=bool(self._loop))

        left_out = LeftOut(graph, route, self._linework)
        messages += left_out.messages(stops)
        if left_out.has_two_sides and not stops:
            route = _northward_or_eastward(route)
        if not stops.has_both_ends:
            route = replace(route, branches=left_out.reported_branch_length)
        messages += doubling_messages(
            route, road_width, self._max_gap, is_as_drawn=False, is_dual=left_out.has_much_beside
        )
        return route, messages

    def _closed(self, route: Route, *, demand: bool) -> Route:
        """Return the route as a loop if its ends touch, and otherwise as it is.

        With ``demand``, a gap between the ends is bridged, and one that is too wide is an error.
        """
        if route.loop:
            return route
        if route.end_gap <= self._linework.touch:
            return route.closed()
        if not demand:
            return route
        if route.end_gap > self._max_gap:
            width = route.surface.length_text(route.end_gap)
            raise InputError(
                f"[[loop]] is set, but the route's ends are {width} apart.",
                "Raise [[max_gap]] to bridge that, or do not set [[loop]].",
            )
        return route.closed(bridged=True)

    def _closed_if_possible(self, route: Route) -> Route:
        """Return the route as a loop, if the user asked for one and its ends can be bridged."""
        return self._closed(route, demand=bool(self._loop) and route.end_gap <= self._max_gap)


def _check_stops(stops: Stops, tree: SegmentTree, linework: Linework) -> list[Message]:
    """Return a warning for each stop that is far from the lines. Raise if one is very far."""
    surface = linework.surface
    distances = tree.nearest(stops.points).distance
    warnings = []
    for name, point, distance in zip(stops.option_names(), stops.points, distances):
        place = surface.place_text(point)
        fact = f"[[{name}]] ({place}) is {surface.length_text(distance)} from the route"
        if distance > max(linework.extent, MISPLACED_STOP):
            remedy = "Give it as LON,LAT, longitude first (X,Y with [[planar]])."
            raise InputError(f"{fact}.", remedy)
        if distance > FAR_STOP * linework.extent:
            cause = f"{fact}; the nearest place on the route is used."
            warnings.append(Message.warning("far_stop", cause))
    return warnings


def _stops_ask_for_whole_ring(
    stops: Stops, route: Route, all_lines: SegmentTree, road_width: float
) -> bool:
    """Return whether the route is a loop, and the stops ask neither for an arc nor for a branch."""
    if not route.loop:
        return False
    to_ring = route.tree.nearest(stops.points).distance
    to_any_line = all_lines.nearest(stops.points).distance
    are_all_on_ring = (to_ring - to_any_line <= road_width).all()
    is_arc = stops.has_both_ends and norm(stops.points[0] - stops.points[-1]) > SAME_STOP
    return bool(are_all_on_ring and not is_arc)


def _turned_ring(ring: Route, stops: Stops) -> Route:
    """Return the ring, starting at the given start or end, in the direction of the via points.

    That direction meets the first two via points in order. A single one is met in the first half.
    """
    if stops.has_start or stops.has_end:
        origin = stops.points[:1] if stops.has_start else stops.points[-1:]
        ring = ring.starting_at(ring.locate(origin).chainage[0])
    is_via = np.array(stops.option_names()) == "via"
    via_chainages = ring.locate(stops.points[is_via]).chainage
    if not len(via_chainages):
        return ring
    if len(via_chainages) == 1:
        is_backwards = via_chainages[0] > ring.length / 2
    else:
        is_backwards = via_chainages[0] > via_chainages[1]
    return ring.reversed() if is_backwards else ring


def _northward_or_eastward(route: Route) -> Route:
    """Return the route running north, or east if its ends are farther apart that way.

    A dual road is drawn in both directions, so the drawing cannot decide.
    """
    xy = route.surface.line_to_map(route.points)
    start_x, start_y = xy[0]
    end_x, end_y = xy[-1]
    corners = np.array([[start_x, start_y], [end_x, start_y], [start_x, end_y]])
    start, moved_east, moved_north = route.surface.to_space(corners)
    if norm(moved_east - start) >= norm(moved_north - start):
        is_backwards = end_x < start_x
    else:
        is_backwards = end_y < start_y
    return route.reversed() if is_backwards else route


def _cut_short_notes(route: Route, left_out: float) -> list[Message]:
    """Return a note if a lone start or end has cut much off a continuous line."""
    if left_out < route.length / LENGTH_PER_NOTED_CUT:
        return []
    length = route.surface.length_text(left_out)
    cause = f"{length} of the line is left out, on the shorter side of the given point."
    return [Message.note("cut_short", cause, "Set both [[start]] and [[end]] to choose the side.")]


def _nearly_closed_warnings(route: Route, max_gap: float) -> list[Message]:
    """Return a warning if the ends of an open route are so close that it may be a ring."""
    if route.loop or route.end_gap > min(max_gap, NEARLY_CLOSED * route.length):
        return []
    width = route.surface.length_text(route.end_gap)
    cause = f"The route's ends are only {width} apart, but it is measured as an open line."
    return [Message.warning("nearly_closed", cause, "If it is a ring, set [[loop]].")]
