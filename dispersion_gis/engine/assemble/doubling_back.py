"""A route that comes back to itself: leave out its loops, or say how much is doubled."""

from __future__ import annotations

import numpy as np

from ...solvers.messages import Message
from ..measure.route import Route
from .graph import Graph
from .parallel_runs import DUAL_ROAD_RATIO, SAME_LINE, ParallelRun, find_parallel_runs
from .shortcuts import length_without_loops, with_shortcuts
from .waypoints import Stops, path_through_stops

DOUBLED_SHARE = 0.01  # of the length: if more is doubled, the result may mislead
SHORTEST_REAL_LOOP = 100.0  # metres: a shorter loop is the noise of a recorded track

# The least aspect ratio of a parallel run that is reported, at a place where a second side is
# likely. Elsewhere it is DUAL_ROAD_RATIO, because a shorter run is only a bend.
SUSPECT_RATIO = 4
SUSPECT_RATIO_ON_DUAL_ROAD = 2

RUNS_BESIDE_ITSELF = "runs_beside_itself"  # the code of a message


def steer_continuous_line(
    line: Route, stops: Stops, road_width: float
) -> tuple[Route, list[Message]]:
    """Return the part of a continuous line that the stops select, and a note on what is left out.

    If both a start and an end are given, loops are left out, except those that hold a via point.
    """
    as_drawn = path_through_stops(Graph.along(line), stops).route()
    if not stops.has_both_ends:
        return as_drawn, []
    via_chainages = line.locate(stops.points).chainage[1:-1]
    direct = path_through_stops(with_shortcuts(line, road_width, via_chainages), stops).route()
    saved = as_drawn.length - direct.length
    if saved < _shortest_loop(as_drawn):
        return as_drawn, []
    note = Message.note(
        "loops_left_out",
        "The line meets itself, and the shortest way from [[start]] to [[end]] leaves out "
        f"{line.surface.length_text(saved)} of it.",
        "To keep a loop, set [[via]] on it.",
    )
    return direct, [note]


def doubling_messages(
    route: Route, road_width: float, max_gap: float, *, is_as_drawn: bool, is_dual: bool
) -> list[Message]:
    """Return the messages about a route that loops back, repeats itself, or runs beside itself.

    ``is_as_drawn`` says that the route follows a continuous line with all its loops. ``is_dual``
    says that a second side was found beside much of it.
    """
    suspect_ratio = SUSPECT_RATIO_ON_DUAL_ROAD if is_dual else SUSPECT_RATIO
    # A route that ends just across a gap from its start may have gone round by the other side.
    ends_across_gap = 0 < route.end_gap <= max_gap and not is_as_drawn
    runs = []
    for run in find_parallel_runs(route, road_width):
        is_suspect = run.reaches_an_end or ends_across_gap
        if run.aspect_ratio >= (suspect_ratio if is_suspect else DUAL_ROAD_RATIO):
            runs.append(run)

    messages = []
    if is_as_drawn and not route.loop:
        messages = _loop_messages(route, road_width)
    if not messages:
        messages = _repeat_warnings(route, [run for run in runs if run.width <= SAME_LINE])
    return messages + _second_side_warnings(route, [run for run in runs if run.width > SAME_LINE])


def _shortest_loop(route: Route) -> float:
    """Return the least summed length of loops that is worth a message."""
    return min(SHORTEST_REAL_LOOP, DOUBLED_SHARE * route.length)


def _loop_messages(line: Route, road_width: float) -> list[Message]:
    """Return a message if the line has loops. It is a warning if they are much of its length."""
    direct = length_without_loops(line, road_width)
    looped = line.length - direct
    if looped < _shortest_loop(line):
        return []
    text = line.surface.length_text
    cause = (
        f"The line loops back on itself: {text(looped)} of its {text(line.length)} return to a "
        "place that it has passed. It is followed as drawn."
    )
    remedy = f"Set [[start]] and [[end]] for the shortest way, {text(direct)} from end to end."
    if looped >= DOUBLED_SHARE * line.length:
        return [Message.warning("loops_back", cause, remedy)]
    return [Message.note("loops_back", cause, remedy)]


def _repeat_warnings(route: Route, runs: list[ParallelRun]) -> list[Message]:
    """Return a warning if these runs, which lie on an earlier pass, are much of the route."""
    repeated = sum(run.length for run in runs)
    if repeated < DOUBLED_SHARE * route.length:
        return []
    text = route.surface.length_text
    cause = (
        f"For {text(repeated)} of its {text(route.length)} the route goes over an earlier part of "
        "itself again. Both passes count in its length."
    )
    return [Message.warning("repeats_itself", cause)]


def _second_side_warnings(route: Route, runs: list[ParallelRun]) -> list[Message]:
    """Return a warning if these runs, which lie beside an earlier pass, are much of the route."""
    doubled = sum(run.length for run in runs)
    if doubled < DOUBLED_SHARE * route.length:
        return []
    text = route.surface.length_text
    width = float(np.median(np.concatenate([run.widths for run in runs])))
    cause = (
        f"For {text(doubled)} the route runs beside an earlier part of itself, about "
        f"{text(width)} away."
    )
    remedy = "If that is a second carriageway, set [[start]] and [[end]], both on the same one."
    return [Message.warning(RUNS_BESIDE_ITSELF, cause, remedy)]
