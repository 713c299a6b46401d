"""The strip diagram of a corridor."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import CorridorPlan, Result
from ..choose.worth import site_values
from ..explain.terms import value_noun
from ..measure.distances import AlongRoute
from ..wording import amount_text
from . import palette
from .axes import LEFT, RIGHT, axis, distance_ticks
from .plan_map import site_markers
from .shapes import Drawing, Line, Text, path, uprights

MOST_NUMBERED = 45
ROAD, TALLEST = 118.0, 62.0


def draw_strips(result: Result, most: int | None = None) -> list[Drawing]:
    """One for each route. A network cannot be pulled straight, and has none."""
    lines = ((part, part.eligible.distances) for part in result.parts[:most])
    return [_strip(result, part, line) for part, line in lines if isinstance(line, AlongRoute)]


def _strip(result: Result, part: CorridorPlan, line: AlongRoute) -> Drawing:
    """The route pulled straight: costs or values above it, and gaps and candidates below."""
    spacing, options, text = part.spacing, result.options, result.options.length_text
    heights = spacing.costs[: spacing.new]
    label: Callable[[float], str] = text
    title = "Distance from each site to its nearest neighbour"
    title += f"s ({options.c}, summed)" if options.c > 1 else ""
    if part.eligible.has_value:
        heights, label = site_values(part.eligible, part.solution.indices), amount_text
        title = f"What each site adds to the {value_noun(options)}"
    title = f"{title}, along the {'loop' if line.lap else 'route'}"
    if part.corridor.id is not None:
        title = f"Corridor {part.corridor.id}: {title}"
    drawing = Drawing(title, 205, [Text(0, 14, title, 13, bold=True)])

    def across(chainage: Array) -> Array:
        return LEFT + chainage / line.length * (RIGHT - LEFT)

    x, roomy = across(line.chainage[spacing.places]), spacing.new <= MOST_NUMBERED
    tops = ROAD - 12 - np.fmax(heights, 0) / (np.fmax.reduce(heights, initial=0) or 1) * TALLEST
    if part.bottleneck.any() and not part.eligible.has_value:
        floor = path((LEFT - 12, tops.max()), (RIGHT + 12, tops.max()))
        drawing.add(Line(floor, palette.BOTTLENECK, 0.8, dashed=True))
    for chosen, colour in ((~part.bottleneck, palette.SITE), (part.bottleneck, palette.BOTTLENECK)):
        stems = uprights(x[: spacing.new][chosen], tops[chosen], ROAD)
        drawing.add(Line(stems, colour, 4 if roomy else 1))
    labels = [
        Text(x[at], tops[at] - 9, label(heights[at]), 11, anchor="middle", halo=True)
        for at in np.argsort(-heights if part.eligible.has_value else heights)[:MOST_NUMBERED]
        if not np.isnan(heights[at])
    ]
    drawing.add(*_uncrowded(labels), Line(path((LEFT, ROAD), (RIGHT, ROAD)), palette.ROUTE, 3))
    for start, stop in result.open_gaps(part).tolist():
        for lap in (0, line.length)[: 1 + (stop > line.length)]:
            left, right = across(np.clip([start - lap, stop - lap], 0, line.length))
            drawing.add(Line(path((left, ROAD), (right, ROAD)), palette.GAP, 7))
    drawing.add(*site_markers(part, np.column_stack([x, np.full(len(x), ROAD)]), numbered=roomy))

    first, second, gaps = spacing.gaps
    for at in np.flatnonzero(x[second] - x[first] > 30).tolist():
        middle = (x[first[at]] + x[second[at]]) / 2
        gap = Text(middle, ROAD + 14, text(gaps[at]), 11, palette.FAINT_INK, "middle")
        if gap.box()[0] > x[first[at]] + 6:
            drawing.add(gap)
    rug = np.unique(np.rint(across(line.chainage[: len(part.eligible.rows)]) * 2)) / 2
    drawing.add(Line(uprights(rug, 148, 160), palette.CANDIDATE, 0.7))
    drawing.add(Text(LEFT - 14, ROAD + 14, "apart", 10, palette.FAINT_INK, "end"))
    drawing.add(Text(LEFT - 4, 154, "candidates", 10, palette.FAINT_INK, "end"))
    ticks, names = distance_ticks(0, line.length, 10, options.units)
    drawing.add(*axis(across(ticks[ticks <= line.length * (1 + 1e-9)]), names, 168))
    return drawing


def _uncrowded(texts: list[Text]) -> list[Text]:
    """Earlier ones win."""
    kept: list[Text] = []
    for text in texts:
        left, _, right, _ = text.box()
        if all(right < other.box()[0] or other.box()[2] < left for other in kept):
            kept.append(text)
    return kept
