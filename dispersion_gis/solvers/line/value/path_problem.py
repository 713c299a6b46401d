"""A Problem in the form that the search for a path needs, and the searches that start from it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ...model.goals import ServedDemand, TotalValue
from ...model.problem import Problem
from ...rules import MaxSpacing
from ..conversion import line_of, to_grid
from ..greedy import quick_greedy_plan
from ..grid import HUGE, GridProblem
from .branch_and_bound import BranchAndBound
from .coverage import with_coverage
from .gains import with_demand, with_values
from .places import SiteCount, ValuedPlaces


@dataclass(frozen=True)
class PathProblem:
    """The places with their gains and rules, and the threshold, all on one grid."""

    grid: GridProblem  # its k means nothing
    places: ValuedPlaces
    threshold: int
    preference: Array  # in the caller's order

    @classmethod
    def of(cls, problem: Problem) -> PathProblem:
        """Convert a problem on a line."""
        preference = problem.preference
        if preference is None:
            preference = np.zeros(problem.space.size)
        grid = to_grid(problem, problem.space.size, preference)
        places = _with_max_spacing(ValuedPlaces.of(grid), problem, grid)
        places = _with_goal(places, problem, grid)
        # A cost is a sum of c distances, each of which rounding may have shortened.
        threshold = problem.min_cost * grid.scale - problem.c * grid.rounding
        out_of_reach = problem.c * grid.span + 1
        return cls(grid, places, max(0, round(min(threshold, out_of_reach))), preference)

    def new_search(
        self, count: SiteCount, known: list[Array], clock: Clock, *, report: bool = False
    ) -> BranchAndBound:
        """Return a search that has not run yet, but holds the best known path or a greedy one."""
        fixed = self.places.fixed
        search = BranchAndBound(self.places, self.threshold, count, clock, report=report)
        for path in [*known, fixed]:
            search.offer(path)
        if count.exact and count.least == len(fixed):  # no other path is possible
            search.bound = search.total
        if search.path is None and not search.closed:
            search.offer(self._greedy_path(count.least))
        return search

    def _greedy_path(self, site_count: int) -> Array:
        """Return a path of this many sites from the greedy, or else the fixed sites alone.

        It ignores the gains and the coverage. It is quick, so the time limit does not apply.
        """
        free_sites = site_count - len(self.places.fixed)
        if not free_sites:
            return self.places.fixed
        threshold = self.threshold if site_count > self.grid.c else 0
        plan = quick_greedy_plan(replace(self.grid, k=free_sites), threshold, Clock(math.inf))
        if plan is None:
            return self.places.fixed
        return self.places.path_of(self.grid.caller_indices(plan))


def _with_max_spacing(places: ValuedPlaces, problem: Problem, grid: GridProblem) -> ValuedPlaces:
    """Add the problem's rule MaxSpacing to the places, if it has one."""
    rule = problem.rule(MaxSpacing)
    if rule is None:
        return places
    reach = round(min(rule.limit / 2 * grid.scale, HUGE // 4))  # so that sums fit in 64 bits
    start, end = grid.positions_in_steps(np.array([rule.start, rule.end]))
    return with_coverage(places, reach + grid.rounding, start, end)


def _with_goal(places: ValuedPlaces, problem: Problem, grid: GridProblem) -> ValuedPlaces:
    """Give the places the gains of the problem's goal. For the goal Spread they stay 0."""
    goal = problem.goal
    if isinstance(goal, TotalValue):
        count_is_fixed = problem.k is not None or problem.closes_gaps
        return with_values(places, goal.values, count_is_fixed=count_is_fixed)
    if isinstance(goal, ServedDemand):
        return with_demand(places, goal.demand, grid, line_of(problem).loop_length)
    return places
