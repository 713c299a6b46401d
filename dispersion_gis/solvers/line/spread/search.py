"""The method "auto": the best objective, then the widest smallest gap, then even gaps.

The first two stages bisect over the decision problem. Each stage starts from a feasible plan and
only ever improves it, so the search can stop at any moment with a plan and a proven bound.

For c ≤ 2 a stage takes about 50 decisions of O(k log n) each. For c ≥ 3 see ``refinement``.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..bisection import Bracket, maximise_by_bisection
from ..bounds import gap_bound, objective_bound
from ..grid import GridProblem
from ..windows import PlanWindows, objective, smallest_gap
from . import enumeration
from .decision import Decision
from .evening import even_out, pull_towards_equal_gaps
from .heuristics import offer_heuristic_plans

# The share of the time limit at which each stage stops. The last one may use all the rest.
SHORTCUTS_END = 0.4
OBJECTIVE_END = 0.9
GAP_END = 0.96

TIE_DIVISOR = 10**12  # objectives that agree to one part in this many differ by rounding alone
GAP_EFFORT_IF_UNPROVEN = 1  # ties matter little beside an objective that may not be the best


@dataclass(frozen=True)
class SpreadOutcome:
    """A plan, a bound on the objective in grid steps, and what is proven."""

    plan: Array
    bound: int
    optimal: bool
    ties_settled: bool


def lowest_tie(objective: int, tolerance: int) -> int:
    """Return the lowest objective that counts as equal to this one, given the positions' errors."""
    return objective - max(objective // TIE_DIVISOR, tolerance)


def optimise(
    grid: GridProblem, feasible: Array, clock: Clock, tolerance: int = 0, min_cost: int = 0
) -> SpreadOutcome:
    """Improve a plan that keeps the spacing, until it is the best or the time is up.

    Objectives that differ by no more than ``tolerance`` grid steps count as equal. But breaking
    such a tie never takes the objective below ``min_cost``, which is in grid steps too.
    """
    best = Bracket(feasible, partial(objective, grid), objective_bound(grid))
    if grid.k in (0, len(grid.positions)):  # there is only one plan
        return SpreadOutcome(feasible, best.value, optimal=True, ties_settled=True)
    clock.standing = lambda: (best.value / grid.scale, best.bound / grid.scale)
    decision = Decision(grid, clock)

    _raise_objective(grid, decision, best, clock)
    threshold = max(lowest_tie(best.value, tolerance), min(min_cost, best.value))
    widest = _widen_smallest_gap(grid, decision, best, threshold, clock)

    windows = PlanWindows(grid, widest.plan)
    is_even = False
    with clock.until(1):
        if grid.c <= 2:
            pulled = pull_towards_equal_gaps(grid, widest.plan, threshold, widest.value, clock)
            windows = PlanWindows(grid, pulled)
        even_out(grid, windows, threshold, clock)
        is_even = True
    plan = windows.sites[windows.free]
    if grid.loop_length:  # a site may have moved across the point where the loop is cut open
        plan = np.sort(plan % grid.loop_length)
    clock.report()
    optimal = windows.objective() >= lowest_tie(best.bound, tolerance)
    return SpreadOutcome(plan, best.bound, optimal, ties_settled=widest.closed and is_even)


def _raise_objective(grid: GridProblem, decision: Decision, best: Bracket, clock: Clock) -> None:
    """Improve the plan and the bound in ``best`` until they meet, or this stage's time ends."""

    def reaches(threshold: int, effort: int) -> bool | None:
        def accept(plan: Array) -> bool:
            return best.offer(plan) >= threshold

        return decision.decide(threshold, grid.spacing, effort, accept)

    if grid.c > 2:
        with clock.until(SHORTCUTS_END):
            if enumeration.applies(grid):
                enumeration.settle_objective(grid, best, clock)
            if not best.closed:
                offer_heuristic_plans(grid, best, clock)
    with clock.until(OBJECTIVE_END):
        maximise_by_bisection(best, reaches, decision.most_effort)


def _widen_smallest_gap(
    grid: GridProblem, decision: Decision, best: Bracket, threshold: int, clock: Clock
) -> Bracket:
    """Return the plan with the widest smallest gap at this threshold, and a bound on that gap.

    Every plan that is found is also offered to ``best``, the bracket on the objective.
    """

    def gap_if_threshold_is_kept(plan: Array) -> int:
        if best.offer(plan) < threshold:
            return -1
        return smallest_gap(grid, plan)

    widest = Bracket(best.plan, gap_if_threshold_is_kept, gap_bound(grid, best.bound))

    def reaches(gap: int, effort: int) -> bool | None:
        def accept(plan: Array) -> bool:
            return widest.offer(plan) >= gap

        return decision.decide(threshold, gap, effort, accept)

    with clock.until(GAP_END):
        if best.closed and enumeration.applies(grid):
            enumeration.settle_gap(grid, threshold, widest, clock)
        most_effort = decision.most_effort if best.closed else GAP_EFFORT_IF_UNPROVEN
        maximise_by_bisection(widest, reaches, most_effort)
    return widest
