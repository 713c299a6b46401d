"""The charts that compare plans: a sweep over the number of sites, and value against spread."""

from __future__ import annotations

import math

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import Result
from ..explain.terms import neighbours_phrase, value_noun
from ..options import Options
from ..result_table import Table
from ..wording import amount_text, number
from . import palette
from .axes import (
    LEFT,
    RIGHT,
    Ticks,
    chart_title,
    distance_ticks,
    horizontal_axis,
    round_step,
    round_values,
)
from .shapes import WIDTH, Dots, Drawing, PlacedText, Polyline, horizontal_line, points_of

HEIGHT = 330
LEGEND_Y = 38
GRID_LEFT = LEFT + 14  # leaves room for the labels of the vertical axis
# The area in which the curves are drawn.
PLOT_LEFT = LEFT + 24
PLOT_RIGHT = RIGHT - 16
PLOT_TOP = 58.0
PLOT_BOTTOM = 280.0

# The most steps between the ticks of an axis.
VERTICAL_STEPS = 6
DISTANCE_STEPS = 10
COUNT_STEPS = 30

DOT_RADIUS = 3.5
COLOURS = (palette.SITE, palette.EXISTING, palette.REPLACEMENT, palette.BOTTLENECK, palette.ROUTE)


def draw_plans(table: Table, options: Options, result: Result | None = None) -> Drawing:
    """Return the chart of a sweep or a trade-off, with one curve for each corridor.

    If ``result`` is given, has no corridors, and its plan is in the table, that plan is marked.
    """
    columns = table.columns
    measure = options.measured_by
    spreads = columns[measure.field("objective")]
    spread_title = f"Smallest distance {neighbours_phrase(options.c)}"
    is_sweep = "k" in columns
    has_total = "total_value" in columns

    if has_total:
        y = columns["total_value"]
        y_title = value_noun(options).capitalize()
        y_ticks = _total_ticks(y)
    else:
        y = spreads
        y_title = spread_title
        y_ticks = distance_ticks(0, np.fmax.reduce(y, initial=0), VERTICAL_STEPS, measure)

    if is_sweep:
        x = columns["k"]
        title = f"{y_title}, for each number of sites"
        chart = _PlansChart(title, "Number of sites", x, _count_ticks(x), y_ticks)
    else:
        x = np.nan_to_num(spreads)
        title = f"{y_title} against spread"
        x_ticks = distance_ticks(x.min(), x.max(), DISTANCE_STEPS, measure)
        chart = _PlansChart(title, spread_title, x, x_ticks, y_ticks)

    if "route_id" in columns:
        chart.add_corridor_curves(x, y, columns["route_id"])
    else:
        if options.c > 1 and not has_total:
            chart.add_dashed_curve(x, columns[measure.field("min_gap")], "Closest pair")
        chart.add_curve(x, y, y_title, palette.SITE)

    has_plan = ~np.isnan(y)
    is_unproven = has_plan & ~columns["optimal"]
    if is_unproven.any():
        chart.mark_unproven(x[is_unproven], y[is_unproven])

    if result is not None and not result.survey.has_corridors:
        own_x = len(result.rows) if is_sweep else result.objective
        own_rows = np.flatnonzero(has_plan & np.isclose(x, own_x))
        if len(own_rows):
            chart.mark_this_plan(x[own_rows[0]], y[own_rows[0]])
    return chart.drawing


def _total_ticks(totals: Array) -> Ticks:
    """Return ticks that enclose these totals and zero."""
    low = min(np.nanmin(totals), 0)
    high = max(np.nanmax(totals), 0)
    values = round_values(low, high, VERTICAL_STEPS)
    return Ticks(values, [amount_text(value) for value in values])


def _count_ticks(counts: Array) -> Ticks:
    """Return ticks at whole numbers, between the smallest and the largest number of sites."""
    span = np.ptp(counts) or 1
    step = max(1, int(round_step(span / COUNT_STEPS)))
    first = math.ceil(counts.min() / step) * step
    values = np.arange(first, counts.max() + 1, step)
    return Ticks(values, [number(value) for value in values])


class _PlansChart:
    """A chart with its axes drawn, to which curves are added. Its methods take data values."""

    def __init__(self, title: str, x_title: str, x: Array, x_ticks: Ticks, y_ticks: Ticks) -> None:
        self.drawing = Drawing(title, HEIGHT, [chart_title(title)])
        all_x = np.append(x, x_ticks.values)
        self._lowest_x = all_x.min()
        self._x_span = np.ptp(all_x) or 1
        self._lowest_y = y_ticks.values[0]
        self._y_span = np.ptp(y_ticks.values)
        self._next_legend_x = LEFT + 12
        self._add_axes(x_title, x_ticks, y_ticks)

    def add_curve(self, x: Array, y: Array, label: str, colour: str) -> None:
        """Add a line with a dot for each plan. The line has a break where y is NaN."""
        points = self._on_page(x, y)
        has_plan = ~np.isnan(y)
        self.drawing.add(Polyline(points, colour, width=2))
        self.drawing.add(Dots(points[has_plan], colour, DOT_RADIUS))
        self._add_to_legend(label, colour)

    def add_corridor_curves(self, x: Array, y: Array, corridor_ids: Array) -> None:
        """Add a curve for each corridor. The colours repeat if the corridors are many."""
        for index, corridor_id in enumerate(dict.fromkeys(corridor_ids)):
            rows = corridor_ids == corridor_id
            self.add_curve(x[rows], y[rows], corridor_id, COLOURS[index % len(COLOURS)])

    def add_dashed_curve(self, x: Array, y: Array, label: str) -> None:
        self.drawing.add(Polyline(self._on_page(x, y), palette.CANDIDATE, width=1.6, dashed=True))
        self._add_to_legend(label, palette.CANDIDATE)

    def mark_unproven(self, x: Array, y: Array) -> None:
        """Make the dots of these plans hollow, by drawing a smaller white dot on each."""
        self.drawing.add(Dots(self._on_page(x, y), palette.WHITE, radius=2))
        self._add_to_legend("Hollow: not proven best", palette.WHITE)

    def mark_this_plan(self, x: float, y: float) -> None:
        """Add a large dot with the words "this plan"."""
        point = self._on_page(np.array([x]), np.array([y]))
        page_x, page_y = point[0]
        colour = palette.BOTTLENECK
        self.drawing.add(Dots(point, colour, radius=6, ringed=True))
        self.drawing.add(PlacedText(page_x + 6, page_y - 16, "this plan", 12, colour, halo=True))

    def _add_axes(self, x_title: str, x_ticks: Ticks, y_ticks: Ticks) -> None:
        """Add a labelled grid line for each vertical tick, and the horizontal axis."""
        add = self.drawing.add
        for y, label in zip(self._page_y(y_ticks.values), y_ticks.labels):
            add(Polyline(horizontal_line(GRID_LEFT, RIGHT, y), palette.RULE, width=0.8))
            add(PlacedText(GRID_LEFT - 6, y, label, 11, palette.FAINT_INK, anchor="end"))
        add(*horizontal_axis(self._page_x(x_ticks.values), x_ticks.labels, PLOT_BOTTOM, GRID_LEFT))
        title_y = PLOT_BOTTOM + 38
        add(PlacedText(WIDTH / 2, title_y, x_title, 12, palette.FAINT_INK, anchor="middle"))

    def _add_to_legend(self, label: str, colour: str) -> None:
        """Add a coloured dot and a label to the right of the legend's earlier entries."""
        x = self._next_legend_x
        text = PlacedText(x + 10, LEGEND_Y, label, 12, palette.FAINT_INK)
        self.drawing.add(Dots(points_of((x, LEGEND_Y)), colour, DOT_RADIUS), text)
        self._next_legend_x = text.box().right + 22

    def _on_page(self, x: Array, y: Array) -> Array:
        """Return the points on the page for these values. Both coordinates are NaN where y is."""
        points = np.column_stack([self._page_x(x), self._page_y(y)])
        points[np.isnan(y)] = np.nan
        return points

    def _page_x(self, x: Array) -> Array:
        share = (x - self._lowest_x) / self._x_span
        return PLOT_LEFT + share * (PLOT_RIGHT - PLOT_LEFT)

    def _page_y(self, y: Array) -> Array:
        share = (y - self._lowest_y) / self._y_span
        return PLOT_BOTTOM - share * (PLOT_BOTTOM - PLOT_TOP)
