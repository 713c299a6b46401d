"""Answer one question for all the candidates: is there a plan that meets these targets?

If every candidate is in the table, the table's answer is final. Otherwise the optimistic table of
the clustering is asked. If it has no plan, there is none. If its plan also meets the targets with
the real distances of the centres, that is a plan. If not, the cells that it chose are split, and
the question is asked again.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .decision import EFFORT_GROWTH, decide
from .heuristics.tabu_search import tabu_search
from .model.clustering import Clustering
from .model.plans import MetricPlan, Targets
from .model.table import UNDECIDED, TableAnswer

# All of these were chosen by trial. Splits and steps are for effort 0, and grow with the effort.
SPLITTING_ROUNDS = 16
TABU_STEPS = 20
TABU_STEPS_PER_SITE = 4
OPTIMISTIC_TABU_GROWTH = 2  # less than for the other steps, as this search runs in every round
FEWEST_ROWS_FOR_TABU = 20  # a smaller table is decided exactly in the same time
# After a question that was left open, the clustering grows by both of these.
EXTRA_CELLS = 10
EXTRA_CELL_SHARE = 0.05


class Verdict(NamedTuple):
    """What is known about the plans that meet some targets."""

    plan: MetricPlan | None  # one of them, if any was found
    total_bound: float  # none of them has a higher total

    @property
    def is_impossible(self) -> bool:
        """Whether it is proven that no plan meets the targets."""
        return self.plan is None and self.total_bound == -math.inf


class PlanFinder:
    """Looks for plans among all the members of a clustering, and splits its cells as needed."""

    def __init__(self, clustering: Clustering, clock: Clock) -> None:
        self.clustering = clustering
        self.generator = np.random.default_rng(0)
        self._clock = clock

    def by_local_search(
        self, targets: Targets, start: MetricPlan, effort: int
    ) -> MetricPlan | None:
        """Return a plan that meets the targets, if a tabu search from ``start`` finds one.

        The search is skipped if the targets include a total, or if an exact method is quicker.
        """
        table = self.clustering.actual_table()
        is_independent_set = table.c == 1 and table.side_constraints is None
        exact_is_quicker = len(table) < FEWEST_ROWS_FOR_TABU or (is_independent_set and effort > 0)
        if exact_is_quicker or targets.total > -math.inf:
            return None
        start_rows = self.clustering.rows_of(start.sites)
        steps = _tabu_steps(targets) * EFFORT_GROWTH**effort
        rows = tabu_search(table, targets, start_rows, steps, self.generator, self._clock)
        return None if rows is None else self.clustering.plan(rows)

    def by_exact_search(
        self, targets: Targets, start: MetricPlan, effort: int, *, maximise: bool = False
    ) -> Verdict:
        """Find a plan that meets the targets, or prove that there is none, if the effort suffices.

        With ``maximise``, look for the plan with the highest total.
        """
        clustering = self.clustering
        answer = UNDECIDED
        if not clustering.is_complete:
            answer = self._by_splitting_cells(targets, start, effort, maximise)
        if answer.rows is None and not answer.is_impossible:
            if effort > 0:
                extra_cells = EXTRA_CELLS + int(EXTRA_CELL_SHARE * len(clustering))
                clustering.grow(len(clustering) + extra_cells, self._clock)
            among_centres = self._among_centres(targets, effort, maximise)
            answer = TableAnswer(
                among_centres.rows, min(answer.total_bound, among_centres.total_bound)
            )
        plan = None if answer.rows is None else clustering.plan(answer.rows)
        return Verdict(plan, answer.total_bound)

    def _among_centres(self, targets: Targets, effort: int, maximise: bool) -> TableAnswer:
        """Decide the actual table. Its bound counts only if every member is a centre."""
        table = self.clustering.actual_table()
        if self.clustering.is_complete:
            return decide(table, targets, effort, self._clock, maximise=maximise)

        # For an independent set, splitting cells is the quicker way to a plan at a low effort.
        instance = self.clustering.instance
        is_independent_set = (
            instance.c == 1 and not instance.has_total and instance.side_constraints is None
        )
        if is_independent_set and effort <= 1:
            return UNDECIDED
        return TableAnswer(decide(table, targets, effort, self._clock, maximise=maximise).rows)

    def _by_splitting_cells(
        self, targets: Targets, start: MetricPlan, effort: int, maximise: bool
    ) -> TableAnswer:
        """Ask the optimistic table, and split the cells of its plan until that plan is real.

        The optimistic table stands for all real plans only if no cell can hold two sites. So cells
        that might are split first. Without a least gap between sites, or with demand, the table
        proves nothing.
        """
        clustering = self.clustering
        instance = clustering.instance
        least_gap = targets.safe_gap(1) if instance.c == 1 else targets.spacing
        if least_gap == 0 or clustering.coverage is not None:
            return UNDECIDED

        total_bound = math.inf
        last_rows = clustering.rows_of(start.sites)
        for _ in range(SPLITTING_ROUNDS * EFFORT_GROWTH**effort):
            to_split = clustering.cells_with_room_for_two(least_gap)
            if not len(to_split):
                rows, new_bound = self._optimistic_answer(targets, last_rows, effort, maximise)
                total_bound = min(total_bound, new_bound)
                if rows is None:
                    break
                plan = clustering.plan(rows)
                if plan.meets(targets):
                    return TableAnswer(rows, total_bound)
                if not plan.keeps_side_rules:  # splitting cells would not mend that
                    break
                to_split = rows
                last_rows = rows
            if not clustering.split(to_split, self._clock):
                break
        return TableAnswer(None, total_bound)

    def _optimistic_answer(
        self, targets: Targets, start: Array, effort: int, maximise: bool
    ) -> TableAnswer:
        """Decide the optimistic table. Without a total, try a tabu search from ``start`` first."""
        table = self.clustering.optimistic_table()
        if not table.has_total:
            steps = _tabu_steps(targets) * OPTIMISTIC_TABU_GROWTH**effort
            rows = tabu_search(table, targets, start, steps, self.generator, self._clock)
            if rows is not None:
                return TableAnswer(rows)
        return decide(table, targets, effort, self._clock, maximise=maximise)


def _tabu_steps(targets: Targets) -> int:
    return TABU_STEPS + TABU_STEPS_PER_SITE * targets.fewest
