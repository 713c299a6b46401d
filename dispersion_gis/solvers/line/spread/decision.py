"""The decision problem: is there a plan that keeps a given threshold and a given spacing?"""

from __future__ import annotations

from functools import cached_property

from ...clock import Clock
from ..greedy import earliest_plan
from ..grid import GridProblem
from .refinement import MOST_EFFORT, AcceptPlan, CellRefinement


class Decision:
    """Sends each question to the exact procedure for the problem's c."""

    def __init__(self, grid: GridProblem, clock: Clock) -> None:
        self._grid = grid
        self._clock = clock
        self.most_effort = MOST_EFFORT if grid.c > 2 else 0  # the greedy always decides

    @cached_property
    def _refinement(self) -> CellRefinement:
        return CellRefinement(self._grid, self._clock)

    def decide(self, threshold: int, spacing: int, effort: int, accept: AcceptPlan) -> bool | None:
        """Return whether such a plan exists, or None if this effort is too low to tell.

        Every plan that is found on the way is handed to ``accept``.
        """
        self._clock.check()
        if self._grid.c > 2 and threshold > 0:
            return self._refinement.decide(threshold, spacing, effort, accept)
        plan = earliest_plan(self._grid, threshold, spacing, self._clock)
        return plan is not None and accept(plan)
