"""The band under a map: the legend on the left, and the scale bar on the right.

The demand and the catchments have a second row of their own.
"""

from __future__ import annotations

import numpy as np

from ..choose.result import Result
from ..wording import UNITS, length_text
from . import palette
from .axes import round_step
from .bridged_gaps import MOST_MARKED_GAPS
from .demand_legend import MapSymbol, demand_symbols
from .map_content import shows_candidates, shows_paths
from .map_frame import MapFrame
from .shapes import (
    WIDTH,
    Dots,
    FilledArea,
    PlacedText,
    Polyline,
    Shape,
    horizontal_line,
    points_of,
    vertical_lines,
)
from .site_markers import CANDIDATE_SQUARE_RADIUS, EXISTING_RADIUS, marked_as_closest

LEGEND_HEIGHT = 34.0  # with one row
ROW_HEIGHT = 22.0
OUTLINE_WIDTH = 1.0
SHORTEST_SCALE_BAR = 60  # page units


def legend_height(frame: MapFrame) -> float:
    has_second_row = bool(frame.demand.kinds or frame.catchments)
    return LEGEND_HEIGHT + ROW_HEIGHT * has_second_row


def legend(result: Result, frame: MapFrame) -> list[Shape]:
    """Return the legend, as rows of symbols with their labels."""
    y = frame.height + LEGEND_HEIGHT / 2
    second_row = demand_symbols(frame.demand, frame.catchments, result.options)
    return _row(_symbols_in_use(result, frame), y) + _row(second_row, y + ROW_HEIGHT)


def _row(symbols: list[MapSymbol], y: float) -> list[Shape]:
    """Return symbols with their labels, from left to right."""
    x = 8.0
    shapes: list[Shape] = []
    for symbol in symbols:
        label = PlacedText(x + 12, y, symbol.label, 12, palette.FAINT_INK)
        shapes += [*_symbol_shapes(symbol, x, y), label]
        x = label.box().right + 20
    return shapes


def _symbol_shapes(symbol: MapSymbol, x: float, y: float) -> list[Shape]:
    """Return the shapes of one symbol, with its middle at this place."""
    if symbol.form == "line":
        return [Polyline(horizontal_line(x - 7, x + 7, y), symbol.colour, symbol.size)]
    centre = points_of((x, y))
    if symbol.fill is None:
        return [Dots(centre, symbol.colour, symbol.size, square=symbol.form == "square")]
    if symbol.form == "dot":
        inside = Dots(centre, symbol.fill, symbol.size - OUTLINE_WIDTH)
        return [Dots(centre, symbol.colour, symbol.size), inside]
    ring = centre + symbol.size * points_of((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    outline = Polyline(ring, symbol.colour, OUTLINE_WIDTH, symbol.is_dashed)
    return [FilledArea(ring, symbol.fill), outline]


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


def _symbols_in_use(result: Result, frame: MapFrame) -> list[MapSymbol]:
    """Return the symbols that this plan's map has."""
    symbols = [MapSymbol("Site", palette.SITE, 6)]
    if any(marked_as_closest(result, part).any() for part in result.parts):
        label = "Closest together" if result.options.c == 1 else "Closest to its neighbours"
        symbols.append(MapSymbol(label, palette.BOTTLENECK, 6))
    if result.existing_count:
        symbols.append(MapSymbol("Existing", palette.EXISTING, EXISTING_RADIUS, "square"))
    if not result.survey.has_demand:
        symbols.append(MapSymbol("Candidate", palette.CANDIDATE, 2.5))
        if result.eligibility.left_out.any():
            symbols.append(MapSymbol("Left out", palette.LEFT_OUT, 2.5))
    elif shows_candidates(result):
        symbols.append(MapSymbol("Candidate", palette.INK, CANDIDATE_SQUARE_RADIUS, "square"))
    if shows_paths(result):
        symbols.append(MapSymbol("Way to neighbour", palette.PATH, 2.5, "line"))
    if any(len(result.open_gaps(part)) for part in result.parts):
        symbols.append(MapSymbol("Cannot be served", palette.GAP, 3.5, "line"))
    gap_count = sum(len(route.bridges()) for route in frame.routes)
    if gap_count:
        label = "Bridged gap" if gap_count <= MOST_MARKED_GAPS else "Widest gaps"
        symbols.append(MapSymbol(label, palette.BRIDGE, 2.6))
    return symbols
