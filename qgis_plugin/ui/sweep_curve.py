"""The tab "How many?": the spread, or the total, for each number of sites."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dispersion_gis.engine import Monitor, Options, Result, amount_text
from dispersion_gis.engine.write import Table

from ..core.loaded_layers import LoadedLayers
from ..core.preview import for_sites_only
from ..core.qt import tr
from .curve import CurvePoint
from .plan_curve import CurveRequest, PlanCurve, spread_words

# The curve must come quickly, whether its plans are proven or not.
SECONDS_PER_POINT = 1.0
USUAL_POINTS = 30
MOST_POINTS = 90


class SweepCurve(PlanCurve):
    """Its x is the number of sites. Its y is the total if plans have one, or else the spread."""

    def __init__(self) -> None:
        super().__init__(tr("Click the curve to set the number of sites."))

    def curve_options(self, options: Options) -> Options:
        """Return the options for a quick search at each number of sites on the curve."""
        k = options.k if isinstance(options.k, int) else 1
        return replace(
            for_sites_only(options),
            k=None,
            sweep=options.sweep or _counts_around(k),
            time_limit=min(options.time_limit, SECONDS_PER_POINT),
        )

    def search(self, loaded: LoadedLayers, request: CurveRequest, monitor: Monitor) -> Table:
        plans, _messages = loaded.compare("sweep", request.options, monitor, request.marks)
        return plans

    def points_of(self, plans: Table, options: Options) -> list[CurvePoint]:
        """Return a point for each k. Corridors add up their totals, and the least spread counts."""
        points = []
        for k in np.unique(plans.columns["k"]).tolist():
            columns = plans.only(plans.columns["k"] == k).columns  # a row for each corridor
            spread = float(columns[options.measured_by.field("objective")].min())
            total = float(columns["total_value"].sum()) if "total_value" in columns else None
            point = _point(k, spread, total, options, is_proven=bool(columns["optimal"].all()))
            if point is not None:
                points.append(point)
        return points

    def point_of(self, result: Result) -> CurvePoint | None:
        """Return the point for the current plan. Sites that the user gave have none."""
        k = result.k_on_curve
        if k is None or result.evaluated:
            return None
        total = result.total_value
        return _point(k, result.objective, total, result.options, is_proven=result.optimal)


def _counts_around(k: int) -> tuple[int, ...]:
    """Return the numbers of sites for a curve that goes past k.

    The curve ends at the next multiple of USUAL_POINTS, so a small change of k does not change
    it. A long curve skips numbers at even steps.
    """
    last = (k // USUAL_POINTS + 1) * USUAL_POINTS
    step = 1 if last <= MOST_POINTS else last // USUAL_POINTS
    return tuple(range(step, last + 1, step))


def _point(
    k: int, spread: float, total: float | None, options: Options, *, is_proven: bool
) -> CurvePoint | None:
    """Return the point for a plan of k sites, or None if the plan has no figure to show."""
    y = spread if total is None else total
    if math.isnan(y):
        return None
    if total is None:
        y_text = options.measured_by.text(spread)
        outcome = spread_words(spread, options)
    else:
        y_text = amount_text(total)
        outcome = tr("total {}").format(y_text)
    caption = tr("{} sites: {}").format(k, outcome)
    return CurvePoint(k, y, is_proven, x_text=str(k), y_text=y_text, caption=caption, setting=k)
