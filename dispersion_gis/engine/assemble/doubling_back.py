"""A route that comes back to itself: say how much of it does, and shed loops between two ends."""

from __future__ import annotations

import numpy as np

from ..measure.route import Route
from ..transition import Caution
from .folds import RETRACE, SLENDER, find_folds
from .graph import Graph
from .shortcuts import direct_length, with_shortcuts
from .waypoints import Stops, steer

DOUBLED = 0.01  # of the length: more changes what the result means
LEAST_LOOP = 100.0  # metres: less is the wobble of a recorded track


def steer_along(line: Route, stops: Stops, corridor: float) -> tuple[Route, list[str]]:
    """Between two ends, a continuous line sheds its loops, but for those with a via point."""
    as_drawn = steer(Graph.along(line), stops, 0, []).route()
    if not (stops.has_start and stops.has_end):
        return as_drawn, []
    vias = line.locate(stops.points).chainage[1:-1]
    direct = steer(with_shortcuts(line, corridor, vias), stops, 0, []).route()
    saved = as_drawn.length - direct.length
    if saved < _least_loop(as_drawn):
        return as_drawn, []
    return direct, [
        "The line meets itself, and the shortest way from start to end leaves out "
        f"{line.surface.length_text(saved)} of it. To keep a loop, set via on it."
    ]


def doubling_notes(
    route: Route, corridor: float, max_gap: float, *, as_drawn: bool, dual: bool
) -> list[str]:
    """Loops of a line that is followed as drawn, and passes that may be one road's two sides."""
    notes = _loop_back_note(route, corridor) if as_drawn and not route.loop else []
    text = route.surface.length_text
    # A stubby fold is a bend, unless it is where a second side would be: at an end, above all on a
    # road that has one, or anywhere on a way round to a gap.
    at_an_end = SLENDER / (10 if dual else 5)
    elsewhere = at_an_end if 0 < route.opening <= max_gap and not as_drawn else SLENDER
    folds = [
        fold
        for fold in find_folds(route, corridor)
        if fold.slenderness >= (at_an_end if any(fold.lasts) else elsewhere)
    ]
    again = sum(fold.length for fold in folds if fold.width <= RETRACE)
    if not notes and again >= DOUBLED * route.length:
        notes.append(
            Caution(
                f"For {text(again)} of its {text(route.length)} the route goes over an earlier "
                "part of itself again. Both passes count in its length."
            )
        )
    folds = [fold for fold in folds if fold.width > RETRACE]
    beside = sum(fold.length for fold in folds)
    if beside >= DOUBLED * route.length:
        width = float(np.median(np.concatenate([fold.widths for fold in folds])))
        notes.append(
            Caution(
                f"For {text(beside)} the route runs beside an earlier part of itself, about "
                f"{text(width)} away. If that is a second carriageway, set start and end, both on "
                "the same one."
            )
        )
    return notes


def _least_loop(route: Route) -> float:
    return min(LEAST_LOOP, DOUBLED * route.length)


def _loop_back_note(line: Route, corridor: float) -> list[str]:
    direct, text = direct_length(line, corridor), line.surface.length_text
    looped = line.length - direct
    if looped < _least_loop(line):
        return []
    note = (
        f"The line loops back on itself: {text(looped)} of its {text(line.length)} return to a "
        "place that it has passed. It is followed as drawn. Set start and end for the shortest "
        f"way, {text(direct)} from end to end."
    )
    return [Caution(note) if looped >= DOUBLED * line.length else note]
