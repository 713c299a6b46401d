"""The strip diagram of a corridor, and the curve of the objective against k."""

from __future__ import annotations

from typing import cast

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import CorridorPlan
from ..measure.distances import AlongRoute
from ..read.layers import Table
from ..wording import distance_text
from . import palette
from .plan_map import site_markers
from .shapes import WIDTH, Dots, Drawing, Line, Text, path, round_step, uprights

LEFT, RIGHT = 62.0, WIDTH - 30
MOST_NUMBERED = 45
SERIES = (palette.SITE, palette.EXISTING, palette.REPLACEMENT, palette.BOTTLENECK, palette.ROUTE)


def draw_strip(part: CorridorPlan) -> Drawing:
    """The route pulled straight: costs above it, and gaps and candidates below."""
    spacing, length, corridor = part.spacing, part.route.length, part.corridor
    title = "Cost of each site (higher is better), along the route"
    title = corridor.about(title + (", which is a loop" if part.route.loop else ""))
    drawing = Drawing(title, 205, [Text(0, 14, title, 13, bold=True)])
    road, tallest = 118.0, 62.0

    def across(chainage: Array) -> Array:
        return LEFT + chainage / length * (RIGHT - LEFT)

    chainage = cast(AlongRoute, part.eligible.distances).chainage
    x, costs = across(chainage[spacing.places]), spacing.costs[: spacing.new]
    tops = road - 12 - costs / (costs.max() or 1) * tallest
    roomy, floor = spacing.new <= MOST_NUMBERED, tops.max()
    drawing.add(Line(path((LEFT - 12, floor), (RIGHT + 12, floor)), palette.BOTTLENECK, 0.8, True))
    for chosen, colour in ((~part.bottleneck, palette.SITE), (part.bottleneck, palette.BOTTLENECK)):
        stems = uprights(x[: spacing.new][chosen], tops[chosen], road)
        drawing.add(Line(stems, colour, 4 if roomy else 1))
    costs_shown = [
        Text(x[at], tops[at] - 9, distance_text(costs[at]), 11, anchor="middle", halo=True)
        for at in np.argsort(costs)[:MOST_NUMBERED]
    ]
    drawing.add(*_uncrowded(costs_shown), Line(path((LEFT, road), (RIGHT, road)), palette.ROUTE, 3))
    drawing.add(*site_markers(part, np.column_stack([x, np.full(len(x), road)]), numbered=roomy))

    first, second, gaps = spacing.gaps
    for at in np.flatnonzero(x[second] - x[first] > 30).tolist():
        middle = (x[first[at]] + x[second[at]]) / 2
        gap = Text(middle, road + 14, distance_text(gaps[at]), 11, palette.FAINT_INK, "middle")
        if gap.box()[0] > x[first[at]] + 6:
            drawing.add(gap)
    rug = np.unique(np.rint(across(chainage[: len(part.eligible.rows)]) * 2)) / 2
    drawing.add(Line(uprights(rug, 148, 160), palette.CANDIDATE, 0.7))
    drawing.add(Text(LEFT - 14, road + 14, "gaps", 10, palette.FAINT_INK, "end"))
    drawing.add(Text(LEFT - 4, 154, "candidates", 10, palette.FAINT_INK, "end"))
    ticks = np.arange(0, length * (1 + 1e-9), round_step(length / 10))
    drawing.add(*_axis(across(ticks), [_tick_text(tick, length) for tick in ticks], 168))
    return drawing


def draw_sweep(sweep: Table, chosen: int | None = None) -> Drawing:
    """One curve for each corridor; for a single route, the smallest gap as well."""
    title = "Smallest cost (higher is better) for each number of sites"
    drawing = Drawing(title, 330, [Text(0, 14, title, 13, bold=True)])
    k, objective, gap = (sweep.columns[name] for name in ("k", "objective_m", "min_gap_m"))
    top, bottom, solved = 58.0, 280.0, ~np.isnan(objective)
    step = round_step((objective[solved].max(initial=0) or 1) / 6)
    highest = step * max(1, np.ceil(objective[solved].max(initial=0) / step))

    def place(counts: Array, metres: Array) -> Array:
        x = LEFT + 24 + (counts - k.min()) / (np.ptp(k) or 1) * (RIGHT - LEFT - 40)
        return np.column_stack([x + 0 * metres, bottom - metres / highest * (bottom - top)])

    for level in np.arange(0, highest * 1.001, step):
        y = bottom - level / highest * (bottom - top)
        drawing.add(Line(path((LEFT + 8, y), (RIGHT, y)), palette.RULE, 0.8))
        drawing.add(Text(LEFT + 2, y, _tick_text(level, highest), 11, palette.FAINT_INK, "end"))
    every = max(1, int(round_step((np.ptp(k) or 1) / 30)))
    ticks = np.arange(-(-k.min() // every) * every, k.max() + 1, every)
    drawing.add(*_axis(place(ticks, 0 * ticks)[:, 0], [str(tick) for tick in ticks], bottom))
    drawing.add(
        Text(WIDTH / 2, bottom + 38, "Number of sites (k)", 12, palette.FAINT_INK, "middle")
    )

    key: list[tuple[str, str]] = []
    ids = sweep.columns.get("route_id", np.full(len(k), "Smallest cost", dtype=object))
    if "route_id" not in sweep.columns and not np.allclose(gap[solved], objective[solved]):
        drawing.add(Line(place(k, gap), palette.CANDIDATE, 1.6, dashed=True))
        key.append(("Smallest gap", palette.CANDIDATE))
    unproven = solved & ~sweep.columns["optimal"]
    for number, label in enumerate(dict.fromkeys(ids)):
        rows, colour = ids == label, SERIES[number % len(SERIES)]
        drawing.add(Line(place(k[rows], objective[rows]), colour, 2))
        drawing.add(Dots(place(k[rows & solved], objective[rows & solved]), colour, 3.5))
        key.append((label, colour))
    drawing.add(Dots(place(k[unproven], objective[unproven]), palette.WHITE, 2))
    for x, y in place(k, objective)[(k == chosen) & solved].tolist():
        drawing.add(Dots(path((x, y)), palette.BOTTLENECK, 6, ringed=True))
        drawing.add(Text(x + 6, y - 16, "this plan", 12, palette.BOTTLENECK, halo=True))
    x = LEFT + 12
    for label, colour in key + [("Hollow: not proven optimal", palette.WHITE)] * bool(
        unproven.any()
    ):
        text = Text(x + 10, 38, label, 12, palette.FAINT_INK)
        drawing.add(Dots(path((x, 38)), colour, 3.5), text)
        x = text.box()[2] + 22
    return drawing


def _tick_text(metres: float, longest: float) -> str:
    return f"{metres / 1000:,.6g} km" if longest >= 3000 else f"{metres:,.6g} m"


def _axis(x: Array, labels: list[str], y: float) -> list[Line | Text]:
    texts = [
        Text(at, y + 15, label, 11, palette.FAINT_INK, "middle") for at, label in zip(x, labels)
    ]
    rule = np.vstack([uprights(x, y, y + 5), path((LEFT, y), (RIGHT, y))])
    return [Line(rule, palette.FAINT_INK, 0.8), *texts]


def _uncrowded(texts: list[Text]) -> list[Text]:
    """Earlier ones win."""
    kept: list[Text] = []
    for text in texts:
        left, _, right, _ = text.box()
        if all(right < other.box()[0] or other.box()[2] < left for other in kept):
            kept.append(text)
    return kept
