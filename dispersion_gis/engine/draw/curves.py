"""Charts that compare plans: against the number of sites, and value against spread."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import Result
from ..explain.terms import value_noun
from ..options import Options
from ..read.layers import Table
from ..wording import amount_text, number
from . import palette
from .axes import LEFT, RIGHT, axis, distance_ticks, round_ticks
from .shapes import WIDTH, Dots, Drawing, Line, Text, path, round_step

TOP, BOTTOM = 58.0, 280.0
SERIES = (palette.SITE, palette.EXISTING, palette.REPLACEMENT, palette.BOTTLENECK, palette.ROUTE)
Ticks = tuple[Array, list[str]]


def draw_plans(table: Table, options: Options, result: Result | None = None) -> Drawing:
    """Of a sweep or a trade-off, with a curve for each corridor. It marks the result's own plan."""
    columns, noun = table.columns, value_noun(options)
    spread = "Least distance between sites"
    if options.c > 1:
        spread = f"Least summed distance to the {options.c} nearest sites"
    if "total_value" in columns:
        y, what = columns["total_value"], noun.capitalize()
        levels = round_ticks(min(np.nanmin(y), 0), max(np.nanmax(y), 0), 6)
        y_ticks = levels, list(map(amount_text, levels))
    else:
        y, what = columns["objective_m"], spread
        y_ticks = distance_ticks(0, np.fmax.reduce(y, initial=0), 6, options.units)
    if "k" in columns:
        x, title = columns["k"], f"{what} for each number of sites"
        every = max(1, int(round_step((np.ptp(x) or 1) / 30)))
        counts = np.arange(-(-x.min() // every) * every, x.max() + 1, every)
        chart = _Chart(title, "Number of sites", x, (counts, list(map(number, counts))), y_ticks)
    else:
        x = np.nan_to_num(columns["objective_m"])
        x_ticks = distance_ticks(x.min(), x.max(), 10, options.units)
        chart = _Chart(
            f"{what} against spread: what each step of spacing gives up",
            spread,
            x,
            x_ticks,
            y_ticks,
        )

    ids = columns.get("route_id", np.full(len(x), what, dtype=object))
    if "route_id" not in columns and "total_value" not in columns and options.c > 1:
        chart.add(Line(chart.place(x, columns["min_gap_m"]), palette.CANDIDATE, 1.6, dashed=True))
        chart.key("Least distance between sites", palette.CANDIDATE)
    solved = ~np.isnan(y)
    for at, label in enumerate(dict.fromkeys(ids)):
        rows, colour = ids == label, SERIES[at % len(SERIES)]
        chart.add(Line(chart.place(x[rows], y[rows]), colour, 2))
        chart.add(Dots(chart.place(x[rows & solved], y[rows & solved]), colour, 3.5))
        chart.key(label, colour)
    if (unproven := solved & ~columns["optimal"]).any():
        chart.add(Dots(chart.place(x[unproven], y[unproven]), palette.WHITE, 2))
        chart.key("Hollow: not proven optimal", palette.WHITE)
    if result is not None and not result.survey.has_corridors:
        own = x == len(result.rows) if "k" in columns else np.isclose(x, result.objective)
        for across, down in chart.place(x, y)[own & solved][:1].tolist():
            chart.add(Dots(path((across, down)), palette.BOTTLENECK, 6, ringed=True))
            chart.add(Text(across + 6, down - 16, "this plan", 12, palette.BOTTLENECK, halo=True))
    return chart


class _Chart(Drawing):
    def __init__(self, title: str, x_label: str, x: Array, x_ticks: Ticks, y_ticks: Ticks) -> None:
        super().__init__(title, 330, [Text(0, 14, title, 13, bold=True)])
        self._x, self._y, self._key_at = np.append(x, x_ticks[0]), y_ticks[0], LEFT + 12
        for y, label in zip(self.place(0 * self._y, self._y)[:, 1], y_ticks[1]):
            self.add(Line(path((LEFT + 14, y), (RIGHT, y)), palette.RULE, 0.8))
            self.add(Text(LEFT + 8, y, label, 11, palette.FAINT_INK, "end"))
        self.add(*axis(self.place(x_ticks[0], 0 * x_ticks[0])[:, 0], x_ticks[1], BOTTOM))
        self.add(Text(WIDTH / 2, BOTTOM + 38, x_label, 12, palette.FAINT_INK, "middle"))

    def place(self, x: Array, y: Array) -> Array:
        across = LEFT + 24 + (x - self._x.min()) / (np.ptp(self._x) or 1) * (RIGHT - LEFT - 40)
        down = BOTTOM - (y - self._y[0]) / np.ptp(self._y) * (BOTTOM - TOP)
        return np.column_stack([across + 0 * y, down])

    def key(self, label: str, colour: str) -> None:
        text = Text(self._key_at + 10, 38, label, 12, palette.FAINT_INK)
        self.add(Dots(path((self._key_at, 38)), colour, 3.5), text)
        self._key_at = text.box()[2] + 22
