"""Settle a plan's aims one after another: any plan, the total, then the objective.

The invariant: ``plan`` keeps ``rules``, no plan that does has a total above ``total_bound``, and
none with as high a total has an objective above ``bound``. What one stage reaches becomes a rule
for the next. Each stage improves the plan, asks for proof that nothing better exists, and failing
that tries both with more effort. So the search can stop at any moment.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..errors import CancelledError, InfeasibleError
from .ascent import Ascent
from .balls import Balls
from .branching import most_gain
from .cells import Cells
from .greedy import Traversal
from .metrics import ROUNDING
from .repulsion import repel
from .request import Plan, Request, Rules, summed
from .shortfall import UnderFloorError, no_room, out_of_time
from .stage_clock import StageClock
from .swaps import enrich
from .trials import Trials

EFFORTS = 12  # more than any search that is getting anywhere has time for
ENRICHING_STEPS = 100
GRACE_SECONDS = 0.5  # for a first plan, however short the limit
MOST_TO_REPEL = 1000
WHOLE_STEP = 0.5  # totals of whole numbers that differ at all differ by more than this
WHOLE_MARGIN = 0.01  # the rounding that a bound may carry and still be rounded down
CELLS_A_SITE = 250  # with fewer, balls give the better bound


class Search:
    def __init__(self, request: Request, rules: Rules, clock: StageClock) -> None:
        self.request, self.rules, self.clock = request, rules, clock
        self.required = len(request.required)
        self.plan = self.fixed = request.plan(request.required)
        if self.plan.gap < rules.spacing:
            raise InfeasibleError(
                "A required site is closer than min_spacing to another required or existing "
                "site. Lower min_spacing, or do not require that site."
            )
        if self.plan.objective < rules.floor:
            raise UnderFloorError
        outside = request.metric.closest(request.places, request.existing, request.c)[1]
        allowed = (outside[:, 0] >= rules.spacing) & (summed(outside) >= rules.floor)
        allowed[request.required] = False
        self.eligible = np.flatnonzero(allowed)
        self.cells = Cells(request, self.eligible, outside)
        self.trials = Trials(self.cells, clock)
        self.traversal = Traversal(request, self.eligible, rules)
        self.highest_cost = request.c * request.metric.span() * (1 + ROUNDING)
        alone = float(np.sort(summed(outside))[-rules.fewest])
        self.bound = min(self.plan.objective, self.highest_cost, alone)
        self.total_bound, self.most = math.inf, rules.most
        self._ascent: Ascent | None = None
        self.tabulated = False

    @property
    def has_plan(self) -> bool:
        return len(self.plan.sites) >= self.rules.fewest

    @property
    def total_proven(self) -> bool:
        return self.total_bound < self.plan.total + self.request.rounding(self.plan)

    def standing(self) -> tuple[float, float]:
        """The objective and its bound. NaN for a lone site."""
        if not self.has_plan:
            return 0.0, self.bound
        state = self._ascent or self
        objective = state.plan.objective
        return (objective, max(objective, state.bound)) if objective < math.inf else (math.nan,) * 2

    def offer(self, plan: Plan | None) -> bool:
        """Take a plan if it is better. Until one has enough sites, more sites are better."""

        def merit(plan: Plan) -> tuple[float, ...]:
            return min(len(plan.sites), self.rules.fewest), plan.total, plan.objective

        if plan is None or not plan.keeps(self.rules._replace(fewest=0), self.required):
            return False
        better = merit(plan) > merit(self.plan)
        self.plan = plan if better else self.plan
        return better

    def begin(self) -> None:
        """Greedy plans, and the bounds that come with them."""
        request, rules, clock = self.request, self.rules, self.clock
        needed = (rules.spacing or rules.floor) and not self.has_plan  # random sites would not do
        with clock.stage(0.8, GRACE_SECONDS if needed else 0):
            self.traversal.spread(clock)
        with clock.keeping_back():  # the audit will score a plan too
            self.offer(request.plan(self.traversal.sites()))
        self.bound = min(self.bound, self.traversal.objective_bound(rules.fewest))
        self.most = min(rules.most, self.traversal.count_bound())
        self.total_bound = self.fixed.total + most_gain(
            request.value[self.eligible], rules.fewest - self.required, self.most - self.required
        )
        if request.demand is not None:
            self.total_bound = math.fsum(request.demand.weights)
        if np.ptp(request.value):
            with clock.stage(0.3):
                clock.check()
                richest = Traversal(request, self.eligible, rules)
                richest.collect(clock)
                self.offer(request.plan(richest.sites()))

    def spread_everywhere(self) -> None:
        """Improve plan and bound on all candidates at once, where only the objective counts."""
        request, clock, c = self.request, self.clock, self.request.c
        count, places = self.rules.fewest - self.required, request.places[self.eligible]
        if not (self.has_plan and count and 0 < self.plan.gap < math.inf) or self._whole_in_time():
            return
        cells_will_do = c == 1 and self._affordable() >= CELLS_A_SITE * count
        away, best = self.traversal.from_fixed, None
        if count <= MOST_TO_REPEL:
            sites = np.searchsorted(self.eligible, self.plan.sites[self.required :])
            moves = (30 if cells_will_do else 100) * count
            with clock.stage(0.1 if cells_will_do else 0.3):
                for best in repel(request.metric, places, away, sites, self.plan.gap, moves, clock):  # noqa: B007
                    pass
            self.offer(None if best is None else request.plan(self.eligible[best]))
        if request.metric.stretch < math.inf and not cells_will_do:
            # Of the sites, one in c are a c-th of the objective apart: see `packing`.
            away = away if c == 1 else np.full(len(places), np.inf)
            balls = Balls(request.metric, places, away, -(-count // c))
            widest = min(self.bound / c, 1.4 * self.plan.objective / c**0.5)
            with clock.stage(0.4):
                balls.gather(widest, clock)
            with clock.stage(0.7 if c == 1 else 0.2):
                for spacing in balls.rule_out(widest, clock):
                    self.bound = min(self.bound, c * spacing)

    def _affordable(self) -> float:
        """How many cells there is time for."""
        seconds = self.request.metric.row_seconds(len(self.cells.members))
        return min(self.cells.capacity, 0.5 * self.clock.limit / seconds)

    def _whole_in_time(self) -> bool:
        return len(self.cells.members) <= self._affordable()

    def tabulate(self) -> None:
        """Make the cells: whole if time allows, and at least enough to hold the plan."""
        cells, clock = self.cells, self.clock
        if not 0 < max(len(self.plan.sites), self.rules.fewest) <= cells.capacity:
            return
        with clock.stage(0.8):
            cells.include(self.request.required, clock)
            cells.include(self.plan.sites, clock)
            self.tabulated = len(cells) == len(self.plan.sites) > 0
            if self._whole_in_time():
                cells.include(cells.members, clock)
            else:
                cells.grow(int(min(self._affordable() / 2, 200 + 10 * len(cells))), clock)
        self.tabulated |= cells.whole

    def find_any(self) -> None:
        """Raise an error unless there is a plan."""
        rules, bound = self.rules, self.most
        with self.clock.stage(0.95):
            if self.tabulated and bound >= rules.fewest and self._fit(rules, EFFORTS):
                bound = rules.fewest - 1
            while self.tabulated and not rules.floor and len(self.plan.sites) < bound < rules.most:
                count = len(self.plan.sites) + 1  # only to tell how many do fit
                if self._fit(rules._replace(fewest=count, most=count), 2):
                    bound = count - 1
                elif len(self.plan.sites) < count:
                    break
        if self.has_plan:
            return
        if bound < rules.fewest:
            raise no_room(rules, len(self.plan.sites), is_most=len(self.plan.sites) == bound)
        if self.clock.was_cancelled:
            raise CancelledError("Cancelled before any plan was found.")
        raise out_of_time(rules, len(self.plan.sites))

    def _fit(self, rules: Rules, efforts: int) -> bool:
        """Look for a plan with enough sites. True if it is proven that there is none."""
        for effort in range(efforts):
            if len(self.plan.sites) >= rules.fewest:
                break
            if not self.offer(self.trials.guess(rules, self.plan, effort)):
                verdict = self.trials.settle(rules, self.plan, effort)
                if not self.offer(verdict.plan) and verdict.impossible:
                    return True
        return False

    def raise_total(self) -> None:
        request, cells, effort = self.request, self.cells, 0
        worth = request.value if request.demand is None else request.demand.weights
        whole_numbers = not (worth % 1).any()

        def resolution() -> float:
            """Return the least gain that counts. It changes with the incumbent."""
            rounding = request.rounding(self.plan)
            return WHOLE_STEP if whole_numbers and rounding < WHOLE_MARGIN else rounding

        with self.clock.stage(0.9):
            while self.tabulated and effort < EFFORTS and not self.total_proven:
                table, rows = cells.actual(), cells.rows(self.plan.sites)
                steps = min(ENRICHING_STEPS, 2 * len(table)) * 4**effort
                for richer in enrich(
                    table, self.rules, rows, steps, self.trials.random, self.clock
                ):
                    self.offer(cells.plan(richer))
                while not self.total_proven:
                    step = resolution()
                    rules = self.rules._replace(total=self.plan.total + step, resolution=step)
                    verdict = self.trials.settle(rules, self.plan, effort, best=True)
                    improved = self.offer(verdict.plan)
                    bound = min(self.total_bound, max(verdict.bound, self.plan.total))
                    if resolution() == WHOLE_STEP:
                        bound = float(math.floor(bound + WHOLE_MARGIN))
                    self.total_bound = bound
                    if not improved:
                        break
                effort += 1
        if request.has_total:
            least = self.plan.total - request.rounding(self.plan)
            self.rules = self.rules._replace(total=least, resolution=resolution())

    def fix_count(self) -> None:
        """Where the total was the count, go on as if that count had been given."""
        count = len(self.plan.sites)
        self.request = replace(self.request, value=np.zeros(len(self.request.places)))
        self.cells.revalue(self.request)
        self.rules = self.rules._replace(fewest=count, most=count, total=-math.inf)
        self.plan = self.plan._replace(total=0)
        self.bound = min(self.bound, self.traversal.objective_bound(count))

    def raise_objective(self) -> None:
        def rules_at(level: float) -> Rules:
            level = max(level, self.rules.floor)
            return self.rules._replace(floor=level, required_floor=level)

        ascent = Ascent(self.trials, lambda plan: plan.objective, rules_at, self.plan, self.bound)
        self._ascent = ascent
        with self.clock.stage(0.96):
            ascent.run(EFFORTS if self.tabulated else 0)
        self.plan, self.bound, self._ascent = ascent.plan, ascent.bound, None
