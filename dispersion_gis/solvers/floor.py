"""Value against spread, for any family of solvers: the best total under a floor, and the trade-off.

The best total never rises with the floor. So the plan found at one floor is the best for every
floor from there up to its own objective, and only the floors in between are left to try.
"""

from __future__ import annotations

import math
import sys
import time
from dataclasses import replace
from typing import Any, Callable, Protocol

from . import checks
from .arrays import Array
from .errors import FloorError
from .precision import EPSILON
from .solution import TIE, Solution

DEFAULT_SHARE = "80%"
MOST_PLANS = 50
SMALLEST_RISE = 1e-9  # of an objective: the next floor lies at least this far above it


class Solver(Protocol):
    """The candidates, their worth and the rules, ready for any k and floor."""

    @property
    def existing(self) -> Any: ...

    @property
    def noise(self) -> float:
        """The share by which a distance may fall short of a floor."""

    def widest(self, k: int | None, floor: float, seconds: float) -> Solution:
        """Without k: the most sites that keep the floor, or the fewest that close every gap."""

    def richest(self, k: int | None, floor: float, start: Array | None, seconds: float) -> Solution:
        """The best total. ``start`` is a plan that keeps the floor."""


def default_floor(k: int | None, min_cost: Any, *spacings: float | None) -> Any:
    """With k and nothing else to keep the sites apart, value alone would bunch them."""
    if min_cost is not None:
        return min_cost
    return DEFAULT_SHARE if k is not None and not any(spacings) else 0


def best_under_floor(solver: Solver, k: int | None, min_cost: Any, seconds: float) -> Solution:
    """``min_cost`` is a distance, or a share of the widest spread such as "80%"."""
    share = checks.share(min_cost, "min_cost") if isinstance(min_cost, str) else None
    floor = 0 if share is not None else checks.non_negative(min_cost, "min_cost")
    deadline = time.monotonic() + seconds
    if k == 1 and not len(solver.existing):  # a lone site has no cost to put a floor under
        return solver.richest(k, 0, None, seconds)
    if k is None and share is None:
        best = replace(solver.richest(None, floor, None, seconds * 3 / 4), floor=floor)
        if math.isnan(best.objective):
            return best
        return _beside(best, solver.widest(len(best.indices), 0, _left(deadline)))

    widest = solver.widest(k, 0, seconds * (2 / 3 if share else 1 / 3))
    if share and not math.isnan(widest.objective):
        floor = share * widest.objective
    if widest.upper_bound < floor * (1 - solver.noise):
        raise FloorError.at(widest.upper_bound, len(widest.indices), is_reached=widest.optimal)
    start = None if widest.objective < floor * (1 - solver.noise) else widest.indices
    best = replace(solver.richest(len(widest.indices), floor, start, _left(deadline)), floor=floor)
    if share and not widest.optimal:  # the true floor may lie above the one that was used
        keeps = best.objective >= share * widest.upper_bound
        best = replace(best, optimal=best.optimal and keeps)
    return _beside(best, widest)


def tradeoff(
    solver: Solver, k: int | None, seconds: float, pulse: Callable[[float], object]
) -> tuple[list[Solution], bool]:
    """Plans from the widest to the richest, none dominated, and whether there was time for all.

    Each solve has the time limit, and none between the two ends starts once that has passed.
    """
    widest = solver.widest(k, 0, seconds)
    count = len(widest.indices)

    def solve_at(floor: float) -> Solution:
        best = solver.richest(count, floor, widest.indices, seconds)
        return _beside(replace(best, floor=floor), widest)

    if math.isnan(widest.objective):
        return [solve_at(0)], True
    plans, deadline = [solve_at(0), solve_at(widest.objective)], time.monotonic() + seconds
    # Stretches of floors to try: above one plan's objective, up to the next plan's floor.
    untried = [(plans[0].objective, widest.objective, plans[1], False)]
    rise = max(4 * solver.noise, SMALLEST_RISE)
    while untried and len(_undominated(plans)) < MOST_PLANS and time.monotonic() < deadline:
        pulse(min(len(plans) / MOST_PLANS, 1))
        untried.sort(key=lambda stretch: stretch[1] - stretch[0])
        low, high, above, was_halved = untried.pop()
        least = max(low * (1 + rise), sys.float_info.min)
        if least >= high:
            continue
        floor = least if was_halved else max((low + high) / 2, least)
        plans.append(plan := solve_at(floor))
        if plan.objective <= low:  # the solver cannot tell this floor from the one below
            untried.append((floor + rise * high, high, above, True))
            continue
        is_new = _is_richer(plan, above)
        untried.append((low, floor, plan, not is_new))
        if is_new:
            untried.append((plan.objective, high, above, False))
    pulse(1)
    kept = _undominated(plans)
    return kept, not untried or len(kept) >= MOST_PLANS


def _undominated(plans: list[Solution]) -> list[Solution]:
    kept: list[Solution] = []
    for plan in sorted(plans, key=lambda plan: (-plan.objective, not plan.optimal)):
        if not kept or _is_richer(plan, kept[-1]):
            kept = [*(one for one in kept if one.objective > plan.objective), plan]
    return kept


def _is_richer(plan: Solution, other: Solution) -> bool:
    total, other_total = plan.total_value or 0, other.total_value or 0
    # Once its ties are settled, a plan is the widest with its total. A wider one is then poorer.
    share = 4 * EPSILON if plan.ties_settled else TIE
    return total > other_total + share * abs(other_total)


def _beside(best: Solution, widest: Solution) -> Solution:
    if widest.objective < best.objective:  # its search ran out of time
        widest = replace(widest, indices=best.indices, costs=best.costs, objective=best.objective)
    return replace(best, widest=widest, upper_bound=max(widest.upper_bound, best.objective))


def _left(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0)
