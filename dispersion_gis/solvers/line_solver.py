"""TRANSITION: the line's solvers behind a Problem."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Callable

import numpy as np

from . import checks, paper
from . import old_audit as audit
from .arrays import Array
from .clock import Clock, Progress
from .demand import Demand
from .errors import CancelledError, FloorError, InputError, OutOfTimeError, SpacingError
from .line.auto import TIE, Outcome, optimise
from .line.costs import site_costs
from .line.decision import count_bracket, fit_most
from .line.greedy import earliest_plan
from .line.problem import Problem
from .line.request import Request
from .line.resolution import check_resolution
from .line.windows import objective
from .model.settings import Settings
from .rules import MaxSpacing
from .solution import Capacity, Solution
from .value import most_valuable

METHODS = ("auto", *paper.METHODS)
WRAP_UP_SECONDS_A_SITE = 2e-6  # kept back from the limit to score and report the final plan


def solve_on_line(problem: Any, settings: Settings) -> Solution:
    solver = _solver(problem, settings)
    if problem.has_total:
        return solver.richest(problem.k, problem.min_cost, None, settings.seconds)
    return solver.widest(problem.k, problem.min_cost, settings.seconds)


def most_on_line(problem: Any, settings: Settings) -> Capacity:
    clock = Clock(settings.seconds, cancelled=settings.cancelled)
    return find_most(_solver(problem, settings)._request(), problem.min_cost, clock)


def _solver(problem: Any, settings: Settings) -> LineSolver:
    line, gaps = problem.space, problem.rule(MaxSpacing)
    return LineSolver(
        line.candidates, problem.c, problem.min_spacing, line.existing, line.loop_length,
        problem.required, getattr(problem.goal, "values", None),
        getattr(problem.goal, "demand", None), gaps and gaps.limit, gaps and (gaps.start, gaps.end),
        settings.method, problem.preference, settings.tolerance, 0, settings.progress,
        settings.cancelled, settings.known,
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class LineSolver:
    positions: Any
    c: int = 1
    min_spacing: float = 0
    existing: Any = ()
    loop_length: float | None = None
    require: Any = ()
    value: Any = None
    demand: Demand | None = None
    max_spacing: float | None = None
    extent: tuple[float, float] | None = None
    method: str = "auto"
    preference: Any = None
    tolerance: float = 0
    noise: float = 1e-12
    progress: Callable[[Progress], object] | None = None
    cancelled: Callable[[], bool] | None = None
    known: tuple[Array, ...] = ()  # plans found earlier; no answer is worse than a valid one
    _found: dict[int, Array] = field(default_factory=dict)  # the last plan of each count

    def widest(self, k: int | None, floor: float, seconds: float) -> Solution:
        if self.max_spacing is not None:
            start = None if k is None else self._found.get(k)
            return replace(self, value=None, demand=None).richest(k, floor, start, seconds)
        if k is None:
            return self._most(floor, seconds)
        clock = Clock(checks.seconds(seconds), self.progress, self.cancelled)
        known = [*self.known, *self._found.values()]
        return find_widest(
            self._request(), k, clock, self.method, self.preference, self.tolerance, known
        )

    def richest(self, k: int | None, floor: float, start: Array | None, seconds: float) -> Solution:
        best = most_valuable(
            self.positions,
            k,
            value=self.value,
            demand=self.demand,
            min_cost=floor * (1 - self.noise),
            max_spacing=self.max_spacing,
            extent=self.extent,
            known=self.known if start is None else (start, *self.known),
            **self._rules(seconds),
            **self._ties(),
        )
        self._found[len(best.indices)] = best.indices
        return best

    def _request(self) -> Request:
        return Request(
            self.positions, self.c, self.min_spacing, self.existing, self.loop_length, self.require
        )

    def _rules(self, seconds: float) -> dict[str, Any]:
        names = ("c", "min_spacing", "existing", "loop_length", "require", "cancelled")
        return {"time_limit": seconds, **{name: getattr(self, name) for name in names}}

    def _ties(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("preference", "tolerance", "progress")}

    def _most(self, floor: float, seconds: float) -> Solution:
        clock = Clock(checks.seconds(seconds), cancelled=self.cancelled)
        min_cost = floor * (1 - self.noise)
        fit = find_most(self._request(), min_cost, clock, self.tolerance, self.known)
        if not fit.count:
            return self._smallest_plan(min_cost, fit.upper_bound, clock)
        self._found[fit.count] = fit.indices
        best = self.widest(fit.count, 0, seconds)
        sites = self.positions[fit.indices]
        costs = site_costs(sites, self.c, existing=self.existing, loop_length=self.loop_length)
        if not best.optimal and best.objective < costs.min():  # time ran out below what fitted
            best = replace(best, indices=fit.indices, costs=costs, objective=float(costs.min()))
        best = replace(best, optimal=best.optimal and fit.optimal, count_bound=fit.upper_bound)
        audit.check_count(len(best.indices), fit.upper_bound, best.optimal)
        return best

    def _smallest_plan(self, min_cost: float, count_bound: int, clock: Clock) -> Solution:
        """Try the fewest sites that have costs, where the search for the most found no plan."""
        fewest = max(self.c + 1 - len(self.existing), len(self.require), 1)
        widest = self.widest(fewest, 0, clock.limit)
        if not count_bound or widest.upper_bound < min_cost:
            raise FloorError.at(widest.upper_bound, fewest, is_reached=widest.optimal)
        if widest.objective >= min_cost:
            return replace(widest, optimal=False, count_bound=count_bound)
        if clock.was_cancelled:
            raise CancelledError("Cancelled before any plan was found.")
        raise OutOfTimeError(
            "Time ran out before a plan that keeps min_cost was found or ruled out. Raise "
            "time_limit, or lower min_cost."
        )


def find_widest(
    request: Request,
    k: int,
    clock: Clock,
    method: str,
    preference: Any,
    tolerance: float,
    known: Iterable[Any] = (),
) -> Solution:
    """Do the work of :func:`solve`. The method "auto" starts from the best ``known`` plan."""
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Use one of: {', '.join(METHODS)}.")
    k = checks.whole_number(k, "k")
    checks.enough_sites(k, request.c, len(request.positions), len(request.existing))
    request.check_room(k)
    problem = request.problem(k, preference)
    noise = 0
    if method == "auto":
        clock.limit -= WRAP_UP_SECONDS_A_SITE * (k + len(request.existing))
        noise = problem.to_grid(checks.non_negative(tolerance, "tolerance"))
        incumbent = _first_incumbent(problem, request, known, clock)
        outcome = optimise(problem, incumbent, clock, noise)
    else:
        plan = paper.run(method, problem, clock)
        outcome = Outcome(plan, objective(problem, plan), optimal=True, ties_settled=False)

    indices = request.audited(problem, problem.caller_indices(outcome.plan), k)
    costs = request.costs(indices)
    value = float(costs.min())
    check_resolution(problem, request.positions, request.existing, value, noise / problem.scale)
    claimed = outcome.bound - max(outcome.bound // TIE, noise) if outcome.optimal else 0
    limits = claimed / problem.scale, outcome.bound / problem.scale
    audit.check_objective(value, *limits, request.c * request.slack(problem))
    bound = value if outcome.optimal else max(value, outcome.bound / problem.scale)
    return Solution(indices, costs, value, bound, outcome.optimal, method, outcome.ties_settled)


def find_most(
    request: Request, min_cost: float, clock: Clock, tolerance: float = 0, known: Iterable[Any] = ()
) -> Capacity:
    """Do the work of :func:`most_sites`, starting from the largest ``known`` plan."""
    problem = request.problem(len(request.positions))
    threshold = problem.to_grid(checks.non_negative(min_cost, "min_cost"))
    most, nothing = count_bracket(problem, threshold), request.required[:0]
    if objective(problem, most.plan) < threshold:
        return Capacity(0, 0, nothing)
    for plan in request.known_plans(problem, known):
        if objective(problem, plan) >= threshold:
            most.offer(plan)
    with clock.until(1):
        fit_most(problem, threshold, most, clock)
    count, bound = (
        total if total + len(request.existing) > request.c else 0
        for total in (most.value + len(request.required), most.bound + len(request.required))
    )
    indices = (
        request.audited(problem, problem.caller_indices(most.plan), count) if count else nothing
    )
    audit.check_count(count, bound, optimal=False)
    check_resolution(problem, request.positions, request.existing, min_cost, tolerance)
    if count:
        least = float(request.costs(indices).min())
        audit.check_objective(least, min_cost, math.inf, request.c * request.slack(problem))
    return Capacity(count, bound, indices)


def _first_incumbent(
    problem: Problem, request: Request, known: Iterable[Any], clock: Clock
) -> Array:
    """Return the plan that the search starts from: a simple one, or a known one that is better."""
    plans = [plan for plan in request.known_plans(problem, known) if len(plan) == problem.k]
    if not plans:
        return _feasible_plan(problem, request, clock)
    with suppress(CancelledError):
        plans.append(_feasible_plan(problem, request, clock))
    return max(plans, key=partial(objective, problem))


def _feasible_plan(problem: Problem, request: Request, clock: Clock) -> Array:
    """Any plan that keeps the spacing. There is no answer without one, so no limit applies."""
    if not (problem.spacing and problem.k):
        ranks = np.arange(problem.k, dtype=np.int64)
        slots = ranks * (len(problem.positions) - 1) // max(problem.k - 1, 1)
        return problem.positions[slots]
    with clock.until(math.inf):
        plan = earliest_plan(problem, 0, problem.spacing, clock)
        if plan is not None:
            return plan
        most = count_bracket(problem, 0)
        most.bound = min(most.bound, problem.k - 1)
        fit_most(problem, 0, most, clock)
        fitting = most.value + len(problem.required)
        error = SpacingError(
            f"At {request.spacing:g} apart at most {fitting} sites fit, not "
            f"{problem.k + len(problem.required)}. Lower k or min_spacing."
        )
        error.most = fitting
        raise error
    raise CancelledError("Cancelled before any plan was found.")
