"""The decision problem: is there a plan with given least costs and gaps, and for how many sites?"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from ..arrays import Array
from ..clock import Clock
from .bounds import objective_bound
from .greedy import earliest_plan
from .problem import Problem
from .refinement import MOST_EFFORT, Accept, Refiner
from .search import Bracket, close
from .windows import objective


class Decision:
    """Sends each question to the exact procedure for the problem's c."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self.most_effort = MOST_EFFORT if problem.c > 2 else 0

    @cached_property
    def _refiner(self) -> Refiner:
        return Refiner(self._problem, self._clock)

    def decide(self, threshold: int, spacing: int, effort: int, accept: Accept) -> bool | None:
        self._clock.check()
        if self._problem.c > 2 and threshold > 0:
            return self._refiner.decide(threshold, spacing, effort, accept)
        plan = earliest_plan(self._problem, threshold, spacing, self._clock)
        return plan is not None and accept(plan)


def count_bracket(problem: Problem, threshold: int) -> Bracket:
    """A bracket on the number of free sites, to be closed by :func:`fit_most`."""
    most = len(problem.positions)
    if problem.spacing:
        most = min(most, problem.span // problem.spacing + 1)
    if threshold:
        most = min(most, problem.stride * (problem.block * problem.span // threshold + 2))
    return Bracket(problem.positions[:0], len, most)


def fit_most(problem: Problem, threshold: int, most: Bracket, clock: Clock) -> None:
    """Find the most free sites that reach the threshold. Taking a site away never hurts."""

    def accept(plan: Array) -> bool:
        return objective(problem, plan) >= threshold and most.offer(plan) > 0

    def fit(k: int, effort: int) -> bool | None:
        sized = replace(problem, k=k)
        demand = threshold if k + len(problem.fixed) > problem.c else 0  # too few to have a cost
        if demand > objective_bound(sized):
            return False
        if k == 1 and not len(problem.fixed):  # a lone site has no gap, even on a loop
            return accept(problem.positions[:1])
        if problem.c > 2 and demand:
            # Sites ``stride`` ranks apart by a block's share of the threshold are enough.
            groups = replace(sized, c=problem.stride)
            plan = earliest_plan(groups, -(-demand // problem.block), problem.spacing, clock)
            if plan is not None and accept(plan):
                return True
        return Decision(sized, clock).decide(demand, problem.spacing, effort, accept)

    close(most, fit, Decision(problem, clock).most_effort)
