"""From linework, in whatever state, to the one route that is measured."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solvers.errors import InputError
from ..measure.route import Route
from ..measure.spatial_index import SegmentTree
from ..measure.surface import norm
from ..transition import Caution
from .continuous_path import continuous_path
from .doubling_back import doubling_notes, steer_along
from .left_out import LeftOut, bridge_notes
from .linework import Linework
from .main_path import RING_SHARE, main_path
from .snapping import connect
from .waypoints import Stops, steer

NEARLY_CLOSED = 0.02  # of the length: ends this close may have been meant to meet
DEMANDED_RING = 0.5  # of the length: with loop set, a ring this long sheds its tail
FAR_STOP = 0.05  # of the linework's extent


def assemble(
    linework: Linework, stops: Stops, *, max_gap: float, loop: bool | None
) -> tuple[Route, list[str]]:
    """Returns the route, and what the user should know about how it was found.

    ``loop`` is None to treat a closed route as a loop, True to demand one, False to forbid it.
    """
    graph, set_aside = None, list[int]()
    route = continuous_path(linework, DEMANDED_RING if loop else RING_SHARE)
    if route is None:
        graph = connect(linework, max_gap)
        walk, set_aside = main_path(graph, linework.corridor, max_gap, want_ring=bool(loop))
        route = (walk if walk.as_drawn() >= 0 else walk.reversed()).route()
    route = _close(route, linework, max_gap, demand=bool(loop) and not len(stops.points))

    notes, whole_length = [], route.length
    if len(stops.points):
        tree = route.tree if graph is None else graph.tree
        notes += _check_stops(stops, tree, linework)
        if loop and route.opening <= max_gap:
            route = _close(route, linework, max_gap, demand=True)
        if route.loop and _keep_to_ring(stops, route, tree, linework.corridor):
            route = _turn_ring(route, stops)
        elif graph is None:
            route, loops_shed = steer_along(route, stops, linework.corridor)
            notes += loops_shed
        else:
            if loop and len(stops.points) > 2 and not (stops.has_start and stops.has_end):
                stops = stops.round_trip()
            route = steer(graph, stops, linework.corridor, set_aside).route()
        route = _close(route, linework, max_gap, demand=bool(loop))

    dual = False
    if graph is not None:
        left_out = LeftOut(graph, route, linework.touch, linework.corridor)
        notes += left_out.notes(stops)
        dual = left_out.is_paired
        if left_out.has_two_sides and not len(stops.points):
            route = _northward_or_eastward(route)
        if not (stops.has_start and stops.has_end):
            route = replace(route, branches=left_out.dropped)
    elif stops.has_start != stops.has_end:
        notes += _cut_short_note(route, whole_length - route.length)
    as_drawn = graph is None and not (stops.has_start and stops.has_end)
    notes += doubling_notes(route, linework.corridor, max_gap, as_drawn=as_drawn, dual=dual)
    notes += _nearly_closed_note(route, max_gap) if loop is None else []
    return replace(route, loop=False) if loop is False else route, bridge_notes(route) + notes


def _close(route: Route, linework: Linework, max_gap: float, *, demand: bool) -> Route:
    if route.loop:
        return route
    if route.opening <= linework.touch:
        return route.closed()
    if not demand:
        return route
    if route.opening > max_gap:
        raise InputError(
            f"loop is set, but the route's ends are {route.surface.length_text(route.opening)} "
            "apart. Raise max_gap to bridge that, or do not set loop."
        )
    return route.closed(bridged=True)


def _check_stops(stops: Stops, tree: SegmentTree, linework: Linework) -> list[str]:
    notes, surface = list[str](), linework.surface
    for name, point, away in zip(stops.names(), stops.points, tree.nearest(stops.points).distance):
        fact = f"{name} ({surface.place_text(point)}) is {surface.length_text(away)} from the route"
        if away > max(linework.extent, 10_000):
            raise InputError(f"{fact}. Give it as LON,LAT, longitude first (X,Y with planar).")
        if away > FAR_STOP * linework.extent:
            notes.append(Caution(f"{fact}; the nearest place on the route is used."))
    return notes


def _keep_to_ring(stops: Stops, ring: Route, linework: SegmentTree, corridor: float) -> bool:
    """Do the stops ask for the whole ring, and not for an arc or a spur?"""
    off_ring = ring.tree.nearest(stops.points).distance - linework.nearest(stops.points).distance
    is_arc = stops.has_start and stops.has_end and norm(stops.points[0] - stops.points[-1]) > 1
    return bool((off_ring <= corridor).all() and not is_arc)


def _turn_ring(ring: Route, stops: Stops) -> Route:
    """Start at the start, and go the way that meets the via points in order, or sooner."""
    if stops.has_start or stops.has_end:
        origin = stops.points[0 if stops.has_start else -1]
        ring = ring.starting_at(ring.locate(origin[None]).chainage[0])
    vias = ring.locate(stops.points[np.array(stops.names()) == "via"]).chainage
    if not len(vias):
        return ring
    backwards = vias[0] > (vias[1] if len(vias) > 1 else ring.length / 2)
    return ring.reversed() if backwards else ring


def _northward_or_eastward(route: Route) -> Route:
    """A dual road is drawn both ways, so its direction is settled by the compass."""
    start, end = route.surface.line_to_map(route.points)[[0, -1]]
    corners = route.surface.to_space(np.array([start, [end[0], start[1]], [start[0], end[1]]]))
    axis = int(np.argmax(norm(corners[1:] - corners[0])))
    return route.reversed() if end[axis] < start[axis] else route


def _cut_short_note(route: Route, left_out: float) -> list[str]:
    if left_out < route.length / 100:
        return []
    return [
        f"{route.surface.length_text(left_out)} of the line is left out, on the shorter side of "
        "the given point. Set both start and end to choose the side."
    ]


def _nearly_closed_note(route: Route, max_gap: float) -> list[str]:
    if route.loop or route.opening > min(max_gap, NEARLY_CLOSED * route.length):
        return []
    return [
        Caution(
            f"The route's ends are only {route.surface.length_text(route.opening)} apart, but it "
            "is measured as an open line. If it is a ring, set loop."
        )
    ]
