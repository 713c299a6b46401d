"""The tab "Trade-off": the highest total for each spread."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

from dispersion_gis.engine import Monitor, Options, Result, amount_text
from dispersion_gis.engine.write import Table

from ..core.loaded_layers import LoadedLayers
from ..core.preview import for_sites_only
from ..core.qt import tr
from ..core.what_if import Marks
from .curve import CurvePoint
from .plan_curve import CurveRequest, PlanCurve, spread_words

MOST_DECIMALS = 6  # of a percentage
ROUNDING_ALLOWED = 0.1  # of the difference between the shares of two neighbouring plans
BELOW_ALL_SHARES = -1.0  # stands for the share below that of the first plan


class _FrontPlan(NamedTuple):
    """A plan on the Pareto front of one corridor."""

    share: float  # its spread, divided by the widest spread on that corridor
    spread: float
    total: float
    is_proven: bool


class TradeoffCurve(PlanCurve):
    """Its x is the spread, and its y is the total. A click sets the spread to keep."""

    def __init__(self) -> None:
        super().__init__(tr("Click or drag on the curve to trade spread for value."))

    def curve_options(self, options: Options) -> Options:
        return replace(for_sites_only(options), min_cost=None)

    def set_request(self, options: Options, marks: Marks) -> None:
        if options.k is None:
            self.clear(tr("A trade-off needs a fixed number of sites. Set that number."))
        else:
            super().set_request(options, marks)

    def search(self, loaded: LoadedLayers, request: CurveRequest, monitor: Monitor) -> Table:
        plans, _messages = loaded.compare("tradeoff", request.options, monitor, request.marks)
        return plans

    def points_of(self, plans: Table, options: Options) -> list[CurvePoint]:
        """Return a point for each share of the widest spread at which the best plan changes.

        With corridors, each one keeps that share of its own widest spread.
        """
        fronts = _fronts(plans, options)
        shares = sorted({plan.share for front in fronts for plan in front})
        points = []
        share_below = BELOW_ALL_SHARES
        for share in shares:
            best_plans = [_best_that_keeps(share, front) for front in fronts]
            point = _point(
                spread=min(plan.spread for plan in best_plans),
                total=sum(plan.total for plan in best_plans),
                is_proven=all(plan.is_proven for plan in best_plans),
                options=options,
            )
            points.append(point._replace(setting=_short_percentage(share, share_below)))
            share_below = share
        return points

    def point_of(self, result: Result) -> CurvePoint | None:
        if result.total_value is None or math.isnan(result.objective):
            return None
        is_proven = result.optimal or result.evaluated  # given sites need no proof
        return _point(result.objective, result.total_value, result.options, is_proven=is_proven)


def _fronts(plans: Table, options: Options) -> list[list[_FrontPlan]]:
    """Return each corridor's plans in the table's order: from widest spread to highest total."""
    records_by_corridor: dict[Any, list[dict[str, Any]]] = defaultdict(list)
    for record in plans.records():
        records_by_corridor[record.get("route_id")].append(record)

    spread_field = options.measured_by.field("objective")
    fronts = []
    for records in records_by_corridor.values():
        widest = records[0][spread_field]
        front = []
        for record in records:
            spread = record[spread_field] or 0  # None if the sites are too few to have a spread
            share = spread / widest if widest else 1.0
            front.append(_FrontPlan(share, spread, record["total_value"], record["optimal"]))
        fronts.append(front)
    return fronts


def _best_that_keeps(share: float, front: list[_FrontPlan]) -> _FrontPlan:
    """Return the plan with the highest total among those that keep this share of the spread."""
    wide_enough = [plan for plan in front if plan.share >= share]
    return wide_enough[-1]  # the totals rise along a front


def _point(spread: float, total: float, options: Options, *, is_proven: bool) -> CurvePoint:
    x_text = options.measured_by.text(spread, brief=True)
    y_text = amount_text(total)
    caption = tr("Total {}, {}").format(y_text, spread_words(spread, options))
    return CurvePoint(spread, total, is_proven, x_text, y_text, caption)


def _short_percentage(share: float, share_below: float) -> str:
    """Return a setting such as "83.0%" that gives the plan with this share, and not the one below.

    The share is rounded down, to the fewest decimals that leave it close to its true value.
    """
    lowest_allowed = share - ROUNDING_ALLOWED * (share - share_below)
    for decimals in range(MOST_DECIMALS + 1):
        scale = 10**decimals
        percentage = math.floor(share * (100 * scale)) / scale
        if percentage / 100 > lowest_allowed:
            break
    return f"{percentage}%"
