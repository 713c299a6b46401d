"""Decide whether a table has a plan that meets some targets, by the methods that suit it.

The *effort* says how hard to try. Effort 0 is a short search in Python. Effort 1 adds the linear
programme. Each further effort searches longer, until an exact method runs to its end. Effort is
counted in steps, not in seconds, so an answer that comes in time does not depend on the machine.

- With c = 1, equal values and no side rules, a plan is an independent set of the conflict graph.
- Otherwise branch and bound goes first. If it does not finish, the packing bounds and the integer
  programme follow.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .bounds.packing import too_few_fit
from .exact.branch_and_bound import branch_and_bound
from .exact.formulation import INTEGER_EFFORT, solve_by_programme
from .exact.independent_set import rows_apart
from .exact.programme import highs_resolves
from .model.plans import Targets
from .model.table import IMPOSSIBLE, UNDECIDED, DistanceTable, TableAnswer

# Both were chosen by trial.
BRANCHING_STEPS = 100  # at effort 0
EFFORT_GROWTH = 4  # each effort allows this many times the steps of the one before


def decide(
    table: DistanceTable, targets: Targets, effort: int, clock: Clock, *, maximise: bool = False
) -> TableAnswer:
    """Return a plan that meets the targets if one is found, and a bound on the total of any.

    With ``maximise``, go on to look for the plan with the highest total.
    """
    required = table.required_rows
    if not table.plan(required).keeps_distances(targets):
        return IMPOSSIBLE
    free = table.still_possible(required, table.free_rows(targets), targets)
    if free is None or len(required) + len(free) < targets.fewest:
        return IMPOSSIBLE
    if not len(free) or targets.most == len(required):  # only the required rows are left to try
        return branch_and_bound(table, targets, 1, clock, maximise=maximise)
    if _only_the_count_matters(table, free):
        return _by_independent_set(table, free, targets, effort, clock)

    steps = _branching_steps(table, free, targets, effort)
    branched = branch_and_bound(table, targets, steps, clock, maximise=maximise)
    ran_to_its_end = branched.total_bound < math.inf
    has_enough = branched.rows is not None and not maximise
    if ran_to_its_end or has_enough:
        return branched

    relaxed = _by_relaxations(table, free, targets, effort, clock)
    if relaxed.rows is None:
        return TableAnswer(branched.rows, relaxed.total_bound)
    return relaxed


def _only_the_count_matters(table: DistanceTable, free: Array) -> bool:
    """Return whether any free rows that do not conflict are as good as any others."""
    if table.c > 1 or table.coverage is not None or table.side_constraints is not None:
        return False
    return bool(np.ptp(table.values[free]) == 0)


def _branching_steps(table: DistanceTable, free: Array, targets: Targets, effort: int) -> int:
    """Return the steps for branch and bound. They grow only where the programme may not suffice."""
    if table.c > 1:
        return BRANCHING_STEPS * EFFORT_GROWTH**effort
    gains = table.values[free] if table.coverage is None else table.gains(free[:0])
    if targets.total > -math.inf and not highs_resolves(gains, targets.resolution):
        return BRANCHING_STEPS * EFFORT_GROWTH**effort
    if table.side_constraints is not None and effort > INTEGER_EFFORT:
        # HiGHS has had its turn. Within its tolerance, its solution may have broken a side rule.
        return BRANCHING_STEPS * EFFORT_GROWTH**effort
    return BRANCHING_STEPS


def _by_relaxations(
    table: DistanceTable, free: Array, targets: Targets, effort: int, clock: Clock
) -> TableAnswer:
    """Try the packing bounds if there is no total, and the programme for a total or side rules."""
    if not table.has_total and too_few_fit(table, free, targets, effort, clock):
        return IMPOSSIBLE
    if table.has_total or table.side_constraints is not None:
        return solve_by_programme(table, free, targets, effort, clock)
    return UNDECIDED


def _by_independent_set(
    table: DistanceTable, free: Array, targets: Targets, effort: int, clock: Clock
) -> TableAnswer:
    """Decide the case of c = 1 in which all free rows have the same value."""
    value = float(table.values[free[0]])
    fixed_total = table.total(table.required_rows)
    room = targets.most - table.required_count

    # The number of free sites that the count and the total need.
    needed = targets.fewest - table.required_count
    if value > 0 and targets.total > fixed_total:
        needed_for_total = min((targets.total - fixed_total) / value, room + 1)
        needed = max(needed, math.ceil(needed_for_total))
    is_total_too_low = value <= 0 and fixed_total + value * needed < targets.total
    if needed > room or is_total_too_low:
        return IMPOSSIBLE

    gap = targets.conflict_distance(table.c)
    found, size_bound = rows_apart(table, free, gap, needed, effort, clock)
    if size_bound < needed:
        return IMPOSSIBLE
    best_count = min(size_bound, room) if value > 0 else needed
    total_bound = fixed_total + value * best_count
    if found is not None:
        rows = np.append(table.required_rows, found[:best_count])
        if table.plan(rows).meets(targets):
            return TableAnswer(rows, total_bound)
    return TableAnswer(None, total_bound)
