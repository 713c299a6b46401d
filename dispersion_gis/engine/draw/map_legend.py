"""The band under a map: the legend on the left, and the scale bar on the right."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..choose.result import Result
from ..wording import UNITS, length_text
from . import palette
from .axes import round_step
from .bridged_gaps import MOST_MARKED_GAPS
from .map_frame import MapFrame
from .shapes import (
    WIDTH,
    Dots,
    PlacedText,
    Polyline,
    Shape,
    horizontal_line,
    points_of,
    vertical_lines,
)
from .site_markers import EXISTING_RADIUS, marked_as_closest

LEGEND_HEIGHT = 34.0
SHORTEST_SCALE_BAR = 60  # page units


class _MapSymbol(NamedTuple):
    label: str
    colour: str
    size: float  # the radius of a dot or a square, or the width of a line
    form: str = "dot"  # or "square" or "line"


def legend(result: Result, frame: MapFrame) -> list[Shape]:
    """Return the legend, as one row of symbols with their labels."""
    x = 8.0
    y = frame.height + LEGEND_HEIGHT / 2
    shapes: list[Shape] = []
    for symbol in _symbols_in_use(result, frame):
        if symbol.form == "line":
            shapes.append(Polyline(horizontal_line(x - 7, x + 7, y), symbol.colour, symbol.size))
        else:
            is_square = symbol.form == "square"
            shapes.append(Dots(points_of((x, y)), symbol.colour, symbol.size, square=is_square))
        label = PlacedText(x + 12, y, symbol.label, 12, palette.FAINT_INK)
        shapes.append(label)
        x = label.box().right + 20
    return shapes


def scale_bar(frame: MapFrame, units: str | None) -> list[Shape]:
    """Return a scale bar whose length is a round number in the user's unit."""
    unit_size = UNITS[units or "m"]
    shortest_metres = SHORTEST_SCALE_BAR / frame.scale
    metres = round_step(shortest_metres / unit_size) * unit_size

    y = frame.height + LEGEND_HEIGHT / 2
    right = WIDTH - 4
    left = right - metres * frame.scale
    end_marks = vertical_lines(np.array([left, right]), y - 4, y + 4)
    return [
        Polyline(horizontal_line(left, right, y), palette.FAINT_INK, width=1.2),
        Polyline(end_marks, palette.FAINT_INK, width=1.2),
        PlacedText(left - 7, y, length_text(metres, units), 12, palette.FAINT_INK, anchor="end"),
    ]


def _symbols_in_use(result: Result, frame: MapFrame) -> list[_MapSymbol]:
    """Return the symbols that this plan's map has."""
    symbols = [_MapSymbol("Site", palette.SITE, 6)]
    if any(marked_as_closest(result, part).any() for part in result.parts):
        label = "Closest together" if result.options.c == 1 else "Closest to its neighbours"
        symbols.append(_MapSymbol(label, palette.BOTTLENECK, 6))
    if result.existing_count:
        symbols.append(_MapSymbol("Existing", palette.EXISTING, EXISTING_RADIUS, "square"))
    symbols.append(_MapSymbol("Candidate", palette.CANDIDATE, 2.5))
    if result.eligibility.left_out.any():
        symbols.append(_MapSymbol("Left out", palette.LEFT_OUT, 2.5))
    if not result.options.way.is_one_line:
        symbols.append(_MapSymbol("Way to neighbour", palette.PATH, 2.5, "line"))
    if any(len(result.open_gaps(part)) for part in result.parts):
        symbols.append(_MapSymbol("Cannot be served", palette.GAP, 3.5, "line"))
    gap_count = sum(len(route.bridges()) for route in frame.routes)
    if gap_count:
        label = "Bridged gap" if gap_count <= MOST_MARKED_GAPS else "Widest gaps"
        symbols.append(_MapSymbol(label, palette.BRIDGE, 2.6))
    return symbols
