"""Find the most free sites that reach a threshold, by bisection on their number.

Taking a site away never lowers a cost. So if k sites reach the threshold, then fewer do too.
"""

from __future__ import annotations

from dataclasses import replace

from ...arrays import Array
from ...clock import Clock
from ..bisection import Bracket, close_bracket
from ..bounds import objective_bound
from ..greedy import sufficient_plan
from ..grid import GridProblem
from ..windows import objective
from .decision import Decision


def count_bracket(grid: GridProblem, threshold: int) -> Bracket:
    """Return a first bracket on the number of free sites, for :func:`fit_most` to close."""
    most = len(grid.positions)
    if grid.spacing:
        most = min(most, grid.span // grid.spacing + 1)
    if threshold:
        # Block sums lie in 0..block × span, and rise by the threshold every ``stride`` ranks.
        most_rises = grid.block * grid.span // threshold
        most = min(most, grid.stride * (most_rises + 2))
    return Bracket(grid.empty_plan, len, most)


def fit_most(grid: GridProblem, threshold: int, count: Bracket, clock: Clock) -> None:
    """Close the bracket ``count`` on the most free sites that reach the threshold."""

    def accept(plan: Array) -> bool:
        if objective(grid, plan) < threshold:
            return False
        count.offer(plan)
        return True

    def do_they_fit(k: int, effort: int) -> bool | None:
        sized = replace(grid, k=k)
        sites_have_costs = sized.site_count > grid.c
        needed = threshold if sites_have_costs else 0
        if needed > objective_bound(sized):
            return False
        if sized.site_count == 1:  # a lone site has no gap, even on a loop
            return accept(grid.positions[:1])
        if grid.c > 2 and needed:
            plan = sufficient_plan(sized, needed, clock)
            if plan is not None and accept(plan):
                return True
        return Decision(sized, clock).decide(needed, grid.spacing, effort, accept)

    close_bracket(count, do_they_fit, Decision(grid, clock).most_effort)
