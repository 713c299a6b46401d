"""The Pareto front of spread against total, by the epsilon-constraint method.

The best total never rises with the floor. So the plan found at one floor is the best for every
floor from there up to its own objective, and only the floors in between are left to try. The
widest untried interval is halved first, so the plans cover the whole front if time runs out.
"""

from __future__ import annotations

import math
import sys
import time
from typing import Callable, NamedTuple

from .dispatch import solve_problem
from .floor import solve_above, with_widest
from .model.problem import Problem
from .model.settings import Settings
from .precision import EPSILON
from .rules import Count
from .solution import TIE, Solution

MOST_PLANS = 50
SMALLEST_RISE = 1e-9  # of an objective: the next floor lies at least this far above it
ROUNDING_MARGIN = 4  # a difference counts once it is this many times the rounding error


class _Interval(NamedTuple):
    """Floors that are still to be tried: those above ``low``, up to ``high``."""

    low: float
    high: float
    plan_above: Solution  # the best plan at the floor ``high``
    try_lowest: bool  # halving found nothing new, so the next floor is just above ``low``


def pareto_front(
    problem: Problem, settings: Settings, pulse: Callable[[float], object]
) -> tuple[list[Solution], bool]:
    """Return the plans from the widest spread to the best total, and whether that list is whole.

    Each search has the time limit. Once the two ends are found, no search starts after one more
    such limit. ``pulse`` is told the share of the work that is done.
    """
    widest = solve_problem(problem.for_spread(), settings)
    problem = problem.with_rule(Count(len(widest.indices)))
    settings = settings.starting_from(widest.indices)

    def best_at(floor: float) -> Solution:
        return with_widest(solve_above(problem, floor, settings), floor, widest)

    lowest = best_at(0)
    if math.isnan(widest.objective):
        return [lowest], True
    highest = best_at(widest.objective)

    plans = [lowest, highest]
    untried = [_Interval(lowest.objective, widest.objective, highest, try_lowest=False)]
    rise = max(ROUNDING_MARGIN * settings.relative_error, SMALLEST_RISE)
    deadline = time.monotonic() + settings.seconds
    while untried and len(_undominated(plans)) < MOST_PLANS and time.monotonic() < deadline:
        pulse(min(len(plans) / MOST_PLANS, 1))
        untried.sort(key=lambda interval: interval.high - interval.low)
        interval = untried.pop()
        floor = max(interval.low * (1 + rise), sys.float_info.min)
        if floor >= interval.high:
            continue
        if not interval.try_lowest:
            floor = max(floor, (interval.low + interval.high) / 2)
        plan = best_at(floor)
        plans.append(plan)
        untried += _left_to_try(interval, floor, plan, rise)

    pulse(1)
    front = _undominated(plans)
    return front, not untried or len(front) >= MOST_PLANS


def _left_to_try(interval: _Interval, floor: float, plan: Solution, rise: float) -> list[_Interval]:
    """Return what remains of an interval once ``plan`` is known to be the best at ``floor``."""
    low, high, plan_above, _ = interval
    if plan.objective <= low:  # the solver cannot tell this floor from the one below
        return [_Interval(floor + rise * high, high, plan_above, try_lowest=True)]
    if not _has_higher_total(plan, plan_above):
        return [_Interval(low, floor, plan, try_lowest=True)]
    return [
        _Interval(low, floor, plan, try_lowest=False),
        _Interval(plan.objective, high, plan_above, try_lowest=False),
    ]


def _undominated(plans: list[Solution]) -> list[Solution]:
    """Return the plans that no other beats in both spread and total, the widest first."""
    front: list[Solution] = []
    for plan in sorted(plans, key=lambda plan: (-plan.objective, not plan.optimal)):
        if front and not _has_higher_total(plan, front[-1]):
            continue
        front = [wider for wider in front if wider.objective > plan.objective]
        front.append(plan)
    return front


def _has_higher_total(plan: Solution, wider: Solution) -> bool:
    """Return whether a plan's total is higher than that of a wider plan, beyond rounding."""
    total = plan.total_value or 0
    wider_total = wider.total_value or 0
    # Once its ties are settled, a plan is the widest with its total. A wider one then has less.
    share = ROUNDING_MARGIN * EPSILON if plan.ties_settled else TIE
    return total > wider_total + share * abs(wider_total)
