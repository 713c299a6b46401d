"""Find the most free sites that reach a threshold, by bisection on their number.

Taking a site away never lowers a cost. So if k sites reach the threshold, then fewer do too.
"""

from __future__ import annotations

from dataclasses import replace

from ...arrays import Array
from ...clock import Clock
from ..bisection import Bracket, maximise_by_bisection
from ..bounds import objective_bound
from ..greedy import quick_greedy_plan
from ..grid import GridProblem
from ..windows import objective
from .decision import Decision


def count_bracket(grid: GridProblem, threshold: int) -> Bracket:
    """Return the start for :func:`fit_most`: no free site yet, and a bound on their number."""
    most = len(grid.positions)
    if grid.spacing:
        most = min(most, grid.span // grid.spacing + 1)
    if threshold:
        # Block sums lie in 0..block × span, and rise by the threshold every ``stride`` ranks.
        most_rises = grid.block * grid.span // threshold
        most = min(most, grid.stride * (most_rises + 2))
    return Bracket(grid.empty_plan, len, most)


def fit_most(grid: GridProblem, threshold: int, count: Bracket, clock: Clock) -> None:
    """Find the most free sites that can be placed with an objective of at least ``threshold``.

    A site is free if it is neither existing nor required. ``count`` holds the largest plan so far
    and an upper bound on its size, and both are improved in place.
    """

    def accept(plan: Array) -> bool:
        if objective(grid, plan) < threshold:
            return False
        count.offer(plan)
        return True

    def do_they_fit(k: int, effort: int) -> bool | None:
        """Return whether k sites fit, or None if this effort is too low to decide."""
        sized = replace(grid, k=k)
        each_has_c_neighbours = sized.site_count > grid.c
        needed = threshold if each_has_c_neighbours else 0  # otherwise there is no objective
        if needed > objective_bound(sized):
            return False
        if sized.site_count == 1:  # a lone site has no gap, even on a loop
            return accept(grid.positions[:1])
        if grid.c > 2 and needed:  # the exact decision is then slow, so a greedy plan comes first
            plan = quick_greedy_plan(sized, needed, clock)
            if plan is not None and accept(plan):
                return True
        return Decision(sized, clock).decide(needed, grid.spacing, effort, accept)

    maximise_by_bisection(count, do_they_fit, Decision(grid, clock).most_effort)
