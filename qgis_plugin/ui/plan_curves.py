"""The two curves: spread against the number of sites, and value against spread."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dispersion_gis.engine import Monitor, Options, Result, amount_text, length_text
from dispersion_gis.engine.write import Table

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview, of_the_plan
from ..core.qt import tr
from ..core.what_if import Marks
from .curve import Curve, Point
from .tasks import Worker

SWEEP_POINTS, SWEEP_SECONDS = 30, 1.0  # this curve must come quickly, proven or not


class PlanCurve(Curve):
    """Worked out only while it is in view, and again only if what it depends on changes."""

    job = ""

    def __init__(self, hint: str) -> None:
        super().__init__(hint)
        self.worker = Worker(self)
        self.worker.failed.connect(partial(self.show_points, []))
        self._loaded: LoadedLayers | None = None
        self._wanted: tuple[Options, Marks] | None = None
        self._begun: tuple[Options, Marks] | None = None

    def varied(self, options: Options) -> Options:
        raise NotImplementedError

    def points_of(self, table: Table, options: Options) -> list[Point]:
        raise NotImplementedError

    def point_of(self, result: Result) -> Point | None:
        raise NotImplementedError

    def show_survey(self, loaded: LoadedLayers | None) -> None:
        self.cancel()
        self._loaded, self._wanted, self._begun = loaded, None, None
        self.show_points([])

    def show_plan(self, preview: Preview | None) -> None:
        self.set_current(self.point_of(preview.result) if preview else None)

    def ask(self, options: Options, marks: Marks) -> None:
        self._wanted = options, Marks(marks.required, marks.excluded)
        if self.isVisible():
            self._begin()

    def cancel(self) -> None:
        if self.worker.busy:
            self._begun = None
            self.worker.cancel()
            self.show_points([], tr("Cancelled."))

    def showEvent(self, _event: Any) -> None:
        self._begin()

    def hideEvent(self, _event: Any) -> None:
        self.cancel()

    def _begin(self) -> None:
        if self._loaded is None or self._wanted is None:
            return
        if (wanted := (self.varied(self._wanted[0]), self._wanted[1])) != self._begun:
            self._begun = wanted
            self.show_points([], tr("Working…"))
            self.worker.start(partial(self._work, self._loaded, *wanted), self._take)

    def _work(self, loaded: LoadedLayers, options: Options, marks: Marks, monitor: Monitor) -> Any:
        return loaded.compare(self.job, options, monitor, marks)[0], options

    def _take(self, outcome: tuple[Table, Options]) -> None:
        self.show_points(self.points_of(*outcome), tr("No plan suits every corridor."))


class SweepCurve(PlanCurve):
    job = "sweep"

    def __init__(self) -> None:
        super().__init__(tr("Click the curve to set the number of sites."))

    def varied(self, options: Options) -> Options:
        spans = (options.k if isinstance(options.k, int) else 1) // SWEEP_POINTS + 1
        step = 1 if spans <= 3 else spans
        ks = options.sweep or tuple(range(step, spans * SWEEP_POINTS + 1, step))
        limit = min(options.time_limit, SWEEP_SECONDS)
        return replace(of_the_plan(options), k=None, sweep=ks, time_limit=limit)

    def points_of(self, table: Table, options: Options) -> list[Point]:
        """With corridors, totals add up, and the weakest sets the spread."""
        points = []
        for k in np.unique(table.columns["k"]).tolist():
            rows = table.only(table.columns["k"] == k).columns
            totals = rows.get("total_value")
            y = float(rows["objective_m"].min() if totals is None else totals.sum())
            if not math.isnan(y):
                points.append(self._point(k, y, rows["optimal"].all(), totals is not None, options))
        return points

    def point_of(self, result: Result) -> Point | None:
        k, total = result.k_on_curve, result.total_value
        y = result.objective if total is None else total
        if k is None or result.evaluated or math.isnan(y):
            return None
        return self._point(k, y, result.optimal, total is not None, result.options)

    @staticmethod
    def _point(k: int, y: float, proven: object, is_total: bool, options: Options) -> Point:
        text = amount_text(y) if is_total else options.length_text(y)
        said = tr("total {}").format(text) if is_total else _spread(y, options)
        return Point(k, y, bool(proven), str(k), text, tr("{} sites: {}").format(k, said), k)


class TradeoffCurve(PlanCurve):
    job = "tradeoff"

    def __init__(self) -> None:
        super().__init__(tr("Click or drag on the curve to trade spread for value."))

    def varied(self, options: Options) -> Options:
        return replace(of_the_plan(options), min_cost=None)

    def ask(self, options: Options, marks: Marks) -> None:
        if options.k is None:
            self.show_survey(self._loaded)
            self.show_points([], tr("A trade-off compares plans with as many sites. Set how many."))
        else:
            super().ask(options, marks)

    def points_of(self, table: Table, options: Options) -> list[Point]:
        """The plan for each share of the widest spread. With corridors, each keeps that share."""
        corridors: dict[Any, list[dict[str, Any]]] = {}
        for plan in table.records():
            plans = corridors.setdefault(plan.get("route_id"), [])  # from the widest on
            plans.append(plan)
            widest = plans[0]["objective_m"]
            plan["share"] = plan["objective_m"] / widest if widest else 1.0
        shares = sorted({plan["share"] for plans in corridors.values() for plan in plans})
        points = []
        for below, share in zip([-1.0, *shares], shares):
            keeping = ([one for one in own if one["share"] >= share] for own in corridors.values())
            best = [plans[-1] for plans in keeping]
            spread = min(plan["objective_m"] or 0 for plan in best)
            total = sum(plan["total_value"] for plan in best)
            point = self._point(spread, total, all(plan["optimal"] for plan in best), options)
            points.append(point._replace(setting=_percentage(below, share)))
        return points

    def point_of(self, result: Result) -> Point | None:
        if result.total_value is None or math.isnan(result.objective):
            return None
        proven = result.optimal or result.evaluated
        return self._point(result.objective, result.total_value, proven, result.options)

    @staticmethod
    def _point(spread: float, total: float, proven: bool, options: Options) -> Point:
        caption = tr("Total {}, {}").format(amount_text(total), _spread(spread, options))
        brief = length_text(spread, options.units, brief=True)
        return Point(spread, total, proven, brief, amount_text(total), caption, None)


def _spread(metres: float, options: Options) -> str:
    words = tr("at least {0} apart") if options.c == 1 else tr("at least {0} to the {1} nearest")
    return words.format(options.length_text(metres), options.c)


def _percentage(below: float, share: float) -> str:
    """A round one just under a plan's share, and nearer to that than to the next plan's."""
    for decimals in range(7):
        percent = math.floor(share * 10 ** (decimals + 2)) / 10**decimals
        if percent / 100 > share - (share - below) / 10:
            break
    return f"{percent}%"
