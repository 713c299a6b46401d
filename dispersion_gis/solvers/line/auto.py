"""The default method: the best objective, then the widest smallest gap, then even slack.

Each stage starts from a feasible plan and only ever improves it, so it can stop at any moment.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Array
from ..clock import Clock
from . import descent, relaxation
from .bounds import gap_bound, objective_bound
from .decision import Decision
from .evening import even_out
from .greedy import earliest_plan
from .problem import Problem
from .refinement import snap
from .search import Bracket, close
from .windows import Layout, objective, smallest_gap

# The share of the time limit at which each stage stops.
HEURISTICS_END, OBJECTIVE_END, GAP_END, EVENING_END = 0.4, 0.9, 0.96, 1.0
TIE = 10**12  # objectives that agree to one part in this many differ by rounding alone


@dataclass(frozen=True)
class Outcome:
    plan: Array
    bound: int
    optimal: bool
    ties_settled: bool


def optimise(problem: Problem, feasible: Array, clock: Clock, noise: int = 0) -> Outcome:
    best = Bracket(feasible, partial(objective, problem), objective_bound(problem))
    if problem.k in (0, len(problem.positions)):
        return Outcome(feasible, best.value, optimal=True, ties_settled=True)
    clock.standing = lambda: (best.value / problem.scale, best.bound / problem.scale)
    decision = Decision(problem, clock)

    def reach_cost(threshold: int, effort: int) -> bool | None:
        return decision.decide(
            threshold, problem.spacing, effort, lambda plan: best.offer(plan) >= threshold
        )

    if problem.c > 2:
        with clock.until(HEURISTICS_END):
            if descent.applies(problem):
                descent.settle_objective(problem, best, clock)
            if not best.closed:
                _start_well(problem, best, clock)
    with clock.until(OBJECTIVE_END):
        close(best, reach_cost, decision.most_effort)

    kept = max(0, best.value - max(best.value // TIE, noise))
    widest = Bracket(
        best.plan,
        lambda plan: smallest_gap(problem, plan) if best.offer(plan) >= kept else -1,
        gap_bound(problem, best.bound),
    )

    def reach_gap(gap: int, effort: int) -> bool | None:
        return decision.decide(kept, gap, effort, lambda plan: widest.offer(plan) >= gap)

    with clock.until(GAP_END):
        if best.closed and descent.applies(problem):
            descent.settle_gap(problem, kept, widest, clock)
        close(widest, reach_gap, decision.most_effort if best.closed else 1)

    layout, evened = Layout(problem, widest.plan), False
    with clock.until(EVENING_END):
        if problem.c <= 2:
            layout = Layout(problem, _spread(problem, widest, kept, clock))
        even_out(problem, layout, kept, clock)
        evened = True
    plan = layout.sites[layout.free]
    plan = np.sort(plan % problem.loop) if problem.loop else plan
    clock.report()
    optimal = layout.objective() >= best.bound - max(best.bound // TIE, noise)
    return Outcome(plan, best.bound, optimal, ties_settled=widest.closed and evened)


def _start_well(problem: Problem, best: Bracket, clock: Clock) -> None:
    """For c ≥ 3: offer evenly spaced sites, evenly spaced groups, and the linear programme's."""
    for ranks_apart in (1, 2 if len(problem.fixed) else problem.stride):
        simpler, low, high = replace(problem, c=ranks_apart), 0, problem.span + 1
        while high - low > max(1, high // 2000):
            middle = (low + high) // 2
            plan = earliest_plan(simpler, middle, problem.spacing, clock)
            if plan is None:
                high = middle
            else:
                low = middle
                best.offer(plan)
    if not len(problem.fixed) and problem.k <= relaxation.MOST_SITES:
        spare = len(problem.positions) - problem.k
        first, last = problem.positions[: problem.k], problem.positions[spare:]
        layout = Layout(problem, best.plan)
        sites, bound = relaxation.slide(problem, layout, first, last, problem.spacing, clock)
        best.bound = min(best.bound, bound)
        plan = snap(problem, sites, problem.spacing, clock)
        if plan is not None:
            best.offer(plan)


def _spread(problem: Problem, widest: Bracket, threshold: int, clock: Clock) -> Array:
    """Pull a greedy plan towards equal gaps. Single moves pass slack along only slowly."""
    plan, positions = widest.plan, problem.positions
    reach = problem.loop * (1 - 1 / problem.k) if problem.loop else positions[-1] - plan[0]
    lag = np.maximum(plan[0] + np.linspace(0, reach, problem.k) - plan, 0)
    for share in (1, 1 / 2, 1 / 4):
        targets = plan + (share * lag).astype(np.int64)
        floors = np.searchsorted(positions, targets, side="right") - 1
        floors = np.minimum(floors, len(positions) - problem.k + np.arange(problem.k))
        spread = earliest_plan(problem, threshold, widest.value, clock, floors)
        if spread is not None:
            return spread
    return plan
