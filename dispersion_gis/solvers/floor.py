"""The best plan whose every cost reaches a floor, for any space.

With a total of value or demand, the floor is often a share of the widest spread. That takes two
searches: one for the widest spread, and one for the best total above the floor.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import Any

from . import checks
from .dispatch import solve_problem
from .errors import FloorError
from .model.problem import Problem
from .model.settings import Settings
from .rules import Count, MinCost
from .solution import Solution

DEFAULT_SHARE = "80%"

# The share of the time limit that the first of two searches may use. Chosen by trial.
TIME_SHARE_FOR_FLOOR = 2 / 3  # the search for the widest spread, if the floor is a share of that
TIME_SHARE_FOR_COMPARISON = 1 / 3  # the same search, if its result is only reported
TIME_SHARE_FOR_COUNT = 3 / 4  # the search for the best total, if that sets the number of sites


def best_plan(problem: Problem, min_cost: Any, settings: Settings) -> Solution:
    """Return the best plan that keeps the floor.

    ``min_cost`` is a distance, a share of the widest spread such as "80%", or None for the default.
    """
    if not problem.has_total:
        return solve_above(problem, min_cost or 0, settings)

    has_spacing_rule = bool(problem.min_spacing) or problem.closes_gaps
    min_cost = default_floor(min_cost, problem.k is not None, has_spacing_rule)
    if isinstance(min_cost, str):
        share = checks.share(min_cost, "min_cost")
        floor = 0.0
    else:
        share = 0.0
        floor = checks.non_negative(min_cost, "min_cost")

    is_lone_site = problem.k == 1 and not len(problem.space.existing)
    if is_lone_site:  # it has no cost to put a floor under
        return solve_problem(problem, settings)
    if problem.k is None and not isinstance(min_cost, str):
        return _total_then_widest(problem, floor, settings)
    return _widest_then_total(problem, floor, share, settings)


def default_floor(min_cost: Any, has_k: bool, has_spacing_rule: bool) -> Any:
    """Return ``min_cost``, or its default for a plan with a total.

    With k and nothing else to keep the sites apart, the best total would put them side by side.
    """
    if min_cost is not None:
        return min_cost
    if has_k and not has_spacing_rule:
        return DEFAULT_SHARE
    return 0


def solve_above(problem: Problem, floor: float, settings: Settings) -> Solution:
    """Solve the problem with a lower limit on every cost, which allows for rounding errors."""
    floor = checks.non_negative(floor, "min_cost")
    rule = MinCost(floor * (1 - settings.relative_error))
    return solve_problem(problem.with_rule(rule), settings)


def with_widest(best: Solution, floor: float, widest: Solution) -> Solution:
    """Return ``best``, the plan with the highest value or demand, with two facts added to it.

    They are ``floor``, the least spread that it had to keep, and ``widest``, the plan for spread
    alone. In both plans, ``objective`` is the spread.
    """
    if widest.objective < best.objective:  # the search for the widest ran out of time
        widest = replace(widest, indices=best.indices, costs=best.costs, objective=best.objective)
    upper_bound = max(widest.upper_bound, best.objective)
    return replace(best, floor=floor, widest=widest, upper_bound=upper_bound)


def _total_then_widest(problem: Problem, floor: float, settings: Settings) -> Solution:
    """Let the best total decide the number of sites, then find the widest spread of as many."""
    deadline = time.monotonic() + settings.seconds
    best = solve_above(problem, floor, settings.within(TIME_SHARE_FOR_COUNT * settings.seconds))
    if math.isnan(best.objective):
        return replace(best, floor=floor)

    as_many = problem.with_rule(Count(len(best.indices)))
    rest = settings.within(_seconds_until(deadline)).starting_from(best.indices)
    return with_widest(best, floor, solve_problem(as_many.for_spread(), rest))


def _widest_then_total(
    problem: Problem, floor: float, share: float, settings: Settings
) -> Solution:
    """Find the widest spread, then the best total above the floor, or above a share of it."""
    deadline = time.monotonic() + settings.seconds
    time_share = TIME_SHARE_FOR_FLOOR if share else TIME_SHARE_FOR_COMPARISON
    widest = solve_problem(problem.for_spread(), settings.within(time_share * settings.seconds))
    if share and not math.isnan(widest.objective):
        floor = share * widest.objective
    if widest.upper_bound < floor * (1 - settings.relative_error):
        raise FloorError.at(widest.upper_bound, len(widest.indices), is_reached=widest.optimal)

    as_many = problem.with_rule(Count(len(widest.indices)))
    rest = settings.within(_seconds_until(deadline)).starting_from(widest.indices)
    best = solve_above(as_many, floor, rest)

    # If the widest spread is not proven, the true floor may lie above the one that was used.
    if share and not widest.optimal:
        keeps_true_floor = best.objective >= share * widest.upper_bound
        best = replace(best, optimal=best.optimal and keeps_true_floor)
    return with_widest(best, floor, widest)


def _seconds_until(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0)
