"""The strip diagram: a route drawn as a straight line, with its sites on it.

Above the line, a bar shows each site's value, or else its cost. Below it stand the distances
between the sites, a mark for each candidate, and the axis of the chainage.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import CorridorPlan, Result
from ..choose.worth import site_values
from ..explain.terms import neighbours_phrase, value_noun
from ..measure.distances import RELATIVE_ERROR
from ..measure.route import Route
from ..measures import Length
from ..wording import amount_text
from . import palette
from .axes import LEFT, RIGHT, chart_title, distance_ticks, horizontal_axis
from .shapes import Drawing, PlacedText, Polyline, Shape, horizontal_line, vertical_lines
from .site_markers import marked_as_closest, site_markers

MOST_NUMBERED = 45  # sites; more markers with numbers do not fit across the page
AXIS_STEPS = 10
NARROWEST_LABELLED_GAP = 30  # page units

# The rows of the diagram, from top to bottom.
TALLEST_BAR = 62.0
BAR_ZERO_Y = 106.0  # the top of a bar of height zero, just above the site's marker
ROUTE_Y = 118.0
DISTANCES_Y = 132.0
CANDIDATES_Y = 154.0
AXIS_Y = 168.0
HEIGHT = 205


def draw_strips(result: Result, most: int | None = None) -> list[Drawing]:
    """Return a strip diagram for each of the first ``most`` corridors. A network has none."""
    drawings = []
    for part in result.parts[:most]:
        if isinstance(part.route, Route):
            drawings.append(_strip(result, part, part.route))
    return drawings


def _strip(result: Result, part: CorridorPlan, route: Route) -> Drawing:
    """Return the strip diagram of one corridor."""
    chainages = _chainages(part, part.spacing.places, route)  # new sites, then existing ones
    site_x = _page_x(chainages, route)
    site_xy = np.column_stack([site_x, np.full(len(site_x), ROUTE_Y)])
    is_numbered = part.spacing.new <= MOST_NUMBERED
    title = _title(result, part, route)

    drawing = Drawing(title, HEIGHT, [chart_title(title)])
    drawing.add(*_bars(result, part, site_x[: part.spacing.new], width=4 if is_numbered else 1))
    drawing.add(Polyline(horizontal_line(LEFT, RIGHT, ROUTE_Y), palette.ROUTE, width=3))
    drawing.add(*_open_gaps(result, part, route))
    drawing.add(*site_markers(result, part, site_xy, numbered=is_numbered))
    drawing.add(*_distances_between(result, part, site_x))
    drawing.add(*_candidate_marks(part, route))
    drawing.add(*_chainage_axis(route, result.options.units))
    return drawing


def _chainages(part: CorridorPlan, places: Array, route: Route) -> Array:
    """Return the chainages of some of a corridor's places."""
    return route.chainage_at(part.eligible.distances.locations(places))


def _page_x(chainages: Array, route: Route) -> Array:
    return LEFT + chainages / route.length * (RIGHT - LEFT)


def _title(result: Result, part: CorridorPlan, route: Route) -> str:
    """Return the title, which says what the bars show."""
    if part.eligible.has_value:
        shown = f"What each site adds to the {value_noun(result.options)}"
    else:
        shown = f"Each site's distance {neighbours_phrase(result.options.c)}"
    title = f"{shown}, along the {'loop' if route.loop else 'route'}"
    if part.corridor.id is None:
        return title
    return f"Corridor {part.corridor.id}: {title}"


def _bars(result: Result, part: CorridorPlan, x: Array, width: float) -> list[Shape]:
    """Return a bar for each new site, with as many labels as fit."""
    write: Callable[[float], str]
    if part.eligible.has_value:
        amounts = site_values(part.eligible, part.solution.indices)
        most_important_first = np.argsort(-amounts)
        write = amount_text
    else:
        amounts = part.spacing.costs[: part.spacing.new]
        most_important_first = np.argsort(amounts)
        write = result.measure.text

    heights = np.fmax(amounts, 0)  # zero for a negative value, and for a cost that is NaN
    largest = heights.max(initial=0) or 1
    tops = BAR_ZERO_Y - heights / largest * TALLEST_BAR

    is_closest = marked_as_closest(result, part)
    blue_bars = vertical_lines(x[~is_closest], tops[~is_closest], ROUTE_Y)
    shapes: list[Shape] = [Polyline(blue_bars, palette.SITE, width)]
    if is_closest.any():
        red_bars = vertical_lines(x[is_closest], tops[is_closest], ROUTE_Y)
        level_of_lowest_bar = horizontal_line(LEFT - 12, RIGHT + 12, tops.max())
        shapes.append(Polyline(level_of_lowest_bar, palette.BOTTLENECK, width=0.8, dashed=True))
        shapes.append(Polyline(red_bars, palette.BOTTLENECK, width))

    labels = []
    for site in most_important_first[:MOST_NUMBERED]:
        if not np.isnan(amounts[site]):
            text = write(amounts[site])
            labels.append(PlacedText(x[site], tops[site] - 9, text, 11, anchor="middle", halo=True))
    return [*shapes, *_without_overlaps(labels)]


def _without_overlaps(texts: list[PlacedText]) -> list[PlacedText]:
    """Return the texts, without each one that overlaps in x with an earlier one that is kept."""
    kept: list[PlacedText] = []
    for text in texts:
        box = text.box()
        others = [other.box() for other in kept]
        if all(box.right < other.left or other.right < box.left for other in others):
            kept.append(text)
    return kept


def _open_gaps(result: Result, part: CorridorPlan, route: Route) -> list[Shape]:
    """Return a thick line over each stretch that no site can serve."""
    stretches = []
    for start, stop in result.open_gaps(part).tolist():
        stretches.append((start, stop))
        if stop > route.length:  # it passes the start of a loop, and goes on at the left
            stretches.append((start - route.length, stop - route.length))

    shapes: list[Shape] = []
    for stretch in stretches:
        left, right = _page_x(np.clip(stretch, 0, route.length), route)
        shapes.append(Polyline(horizontal_line(left, right, ROUTE_Y), palette.GAP, width=7))
    return shapes


def _distances_between(result: Result, part: CorridorPlan, site_x: Array) -> list[Shape]:
    """Return the distance between each two consecutive sites, where there is room to write it."""
    gaps = part.spacing.gaps
    lefts = site_x[gaps.first]
    rights = site_x[gaps.second]
    shapes: list[Shape] = [
        PlacedText(LEFT - 14, DISTANCES_Y, "apart", 10, palette.FAINT_INK, "end")
    ]
    for gap in np.flatnonzero(rights - lefts > NARROWEST_LABELLED_GAP):
        middle = (lefts[gap] + rights[gap]) / 2
        text = result.measure.text(gaps.distance[gap])
        label = PlacedText(middle, DISTANCES_Y, text, 11, palette.FAINT_INK, anchor="middle")
        is_clear_of_markers = label.box().left > lefts[gap] + 6
        if is_clear_of_markers:
            shapes.append(label)
    return shapes


def _candidate_marks(part: CorridorPlan, route: Route) -> list[Shape]:
    """Return a short stroke for each candidate. Those within half a page unit share one stroke."""
    chainages = part.eligible.located.chainage
    x = np.unique(np.rint(_page_x(chainages, route) * 2)) / 2
    strokes = vertical_lines(x, CANDIDATES_Y - 6, CANDIDATES_Y + 6)
    return [
        Polyline(strokes, palette.CANDIDATE, width=0.7),
        PlacedText(LEFT - 4, CANDIDATES_Y, "candidates", 10, palette.FAINT_INK, anchor="end"),
    ]


def _chainage_axis(route: Route, units: str | None) -> list[Shape]:
    """Return the axis, with the round chainages that lie on the route."""
    ticks = distance_ticks(0, route.length, AXIS_STEPS, Length(units))
    count = np.count_nonzero(ticks.values <= route.length * (1 + RELATIVE_ERROR))
    x = _page_x(ticks.values[:count], route)
    return horizontal_axis(x, ticks.labels[:count], AXIS_Y)
