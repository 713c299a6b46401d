"""The public entry points: check the arguments, pick the method, report in the caller's terms."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable

import numpy as np

from . import audit, checks, paper
from .arrays import Array
from .clock import Clock, Progress
from .errors import CancelledError, InputError, SpacingError
from .labels import aligned, labels_of
from .line.auto import TIE, Outcome, optimise
from .line.decision import count_bracket, fit_most
from .line.greedy import earliest_plan
from .line.problem import Problem
from .line.request import Request
from .line.resolution import check_resolution
from .line.windows import objective
from .solution import Solution

METHODS = ("auto", *paper.METHODS)
WRAP_UP_SECONDS_A_SITE = 2e-6  # kept back from the limit to score and report the final plan


@dataclass(frozen=True, eq=False)
class Capacity:
    """How many sites fit: ``count`` do, at ``indices``, and no more than ``upper_bound`` can."""

    count: int
    upper_bound: int
    indices: Array

    @property
    def optimal(self) -> bool:
        return self.count == self.upper_bound


def solve(
    positions: Any,
    k: int,
    c: int = 1,
    *,
    min_spacing: float = 0,
    existing: Any = (),
    loop_length: float | None = None,
    method: str = "auto",
    time_limit: float | None = 30,
    require: Any = (),
    preference: Any = None,
    tolerance: float = 0,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Solution:
    """Choose ``k`` positions so that the smallest cost is as high as possible.

    A site's cost is the sum of the distances to its ``c`` nearest neighbours in the plan.

    Parameters
    ----------
    positions
        The candidates, as distances along the line. Any order; repeats are allowed.
    k, c
        The number of new sites, and of neighbours in a cost.
    min_spacing
        The least distance from a new site to any other site.
    existing
        Positions of sites that count as neighbours, but whose own costs are not in the objective.
    loop_length
        The length of a closed line, where distance is the shorter way round.
    method
        ``"auto"``, or the paper's ``"p2s-dp"``, ``"matrix-search"``, ``"pcs-dp"`` or
        ``"exhaustive"``, which solve the bare problem and break no ties.
    time_limit
        Seconds, or None. At the limit ``"auto"`` returns its best plan and a proven bound.
    require
        Indices of positions that must be chosen. They count towards ``k``.
    preference
        A number for each position. The lower wins where all else ties.
    tolerance
        The positions' own error. Objectives this close count as equal, so that noise cannot
        outvote the widest smallest gap.
    progress
        Called with a :class:`Progress`, at most about ten times a second.
    cancelled
        Polled often. Once it returns True, ``"auto"`` returns as at the time limit.

    Examples
    --------
    >>> solve([0, 4, 5, 9, 10], k=3).indices.tolist()
    [0, 2, 4]
    >>> best = solve([3, 6, 26, 34, 39], k=4, c=3)
    >>> best.objective, best.optimal
    (64.0, True)
    """
    clock = Clock(checks.seconds(time_limit), progress, cancelled)
    request = Request(positions, c, min_spacing, existing, loop_length, require)
    preference = aligned(preference, labels_of(positions), "preference", "positions")
    return find_widest(request, k, clock, method, preference, tolerance)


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


def most_sites(
    positions: Any,
    min_cost: float,
    c: int = 1,
    *,
    min_spacing: float = 0,
    existing: Any = (),
    loop_length: float | None = None,
    time_limit: float | None = 30,
    require: Any = (),
    cancelled: Callable[[], bool] | None = None,
) -> Capacity:
    """Find the most new sites that all have a cost of ``min_cost`` or more.

    The other arguments are those of :func:`solve`. The count is 0 if no plan with enough sites to
    have costs (c + 1, existing ones included) reaches ``min_cost``.

    Examples
    --------
    >>> most_sites([0, 4, 5, 9, 10], min_cost=5).count
    3
    >>> most_sites([0, 4, 5, 9, 10], min_cost=11).count
    0
    """
    clock = Clock(checks.seconds(time_limit), cancelled=cancelled)
    request = Request(positions, c, min_spacing, existing, loop_length, require)
    return find_most(request, min_cost, clock)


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
