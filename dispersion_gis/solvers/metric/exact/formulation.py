"""Write a table with a total or with side rules as an integer programme, and solve it.

There is a 0-1 variable for each free row. With demand, there is also a variable for each group of
points that the same rows serve. The constraints are the count, the side rules, and the cliques.

If c is 1 or there is no floor, the targets only forbid pairs of sites. A clique then holds one
site, and the programme is exact. Otherwise a clique holds up to c sites. The programme is then a
relaxation: its bound is true, but its solution may break the floor.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...clock import Clock
from ...model.metric import DISTANCES_PER_BLOCK, blocks
from ..model.plans import Targets
from ..model.table import IMPOSSIBLE, UNDECIDED, DistanceTable, TableAnswer
from .cliques import covering_cliques
from .conflict_graph import submatrix
from .dominance import undominated
from .programme import FIRST_ENTRIES, CliqueProgramme

INTEGER_EFFORT = 2  # from this effort on, an exact programme is also solved in integers
RESOLUTION_MARGIN = 0.25  # of the resolution: the wanted total is lowered by this, for rounding
NUMBERS_PER_BLOCK = 10_000_000  # in one step of comparing the points that rows serve


def solve_by_programme(
    table: DistanceTable, free: Array, targets: Targets, effort: int, clock: Clock
) -> TableAnswer:
    """Return a bound on the total, and the best plan of ``free`` rows that the programme finds.

    Effort 0 does nothing, and effort 1 solves the linear relaxation.
    """
    is_exact = table.c == 1 or targets.floor == 0
    if effort == 0 or (effort > INTEGER_EFFORT and not is_exact):
        return UNDECIDED

    if is_exact:
        conflict = table.conflicts(free, targets.safe_gap(table.c))
        kept = undominated(conflict, _may_replace(table, free, conflict, clock), clock)
        free = free[kept]
        programme = _programme(table, free, targets, submatrix(conflict, kept), clique_capacity=1)
    else:
        conflict = table.conflicts(free, table.conflict_distance(targets))
        programme = _programme(table, free, targets, conflict, clique_capacity=table.c)
        too_close = table.conflicts(free, targets.spacing)
        programme.add_cliques(covering_cliques(too_close, FIRST_ENTRIES, clock), capacity=1)

    # The total of a plan is the fixed total plus the gain of the programme.
    wanted_total = targets.total - RESOLUTION_MARGIN * targets.resolution
    fixed_total = table.total(table.required_rows)
    fixed_total += programme.fix_variables(wanted_total - fixed_total)
    wanted_gain = wanted_total - fixed_total

    rows = None
    gain_bound = programme.solve_relaxation(wanted_gain, clock)
    if gain_bound >= wanted_gain and gain_bound > -math.inf and programme.shares is not None:
        rounded = np.flatnonzero(programme.shares[: len(free)] > 0.5)
        rows = _rows_if_plan(table, free[rounded], targets)
        is_solved = rows is not None and _reaches(table, rows, fixed_total + gain_bound)
        if is_exact and effort >= INTEGER_EFFORT and not is_solved:
            chosen, new_bound = programme.solve_in_integers(wanted_gain, clock, targets.resolution)
            gain_bound = min(gain_bound, new_bound)
            if chosen is not None:
                rows = _rows_if_plan(table, free[chosen], targets)

    if gain_bound < wanted_gain or gain_bound == -math.inf:
        return IMPOSSIBLE
    return TableAnswer(rows, fixed_total + gain_bound)


def _rows_if_plan(table: DistanceTable, chosen: Array, targets: Targets) -> Array | None:
    """Return the required and the chosen rows together if they meet the targets, or else None."""
    rows = np.append(table.required_rows, chosen)
    return rows if table.plan(rows).meets(targets) else None


def _reaches(table: DistanceTable, rows: Array, total_bound: float) -> bool:
    """Return whether the total of these rows ties with the bound."""
    return table.total(rows) + table.tie_tolerance(rows) > total_bound


def _programme(
    table: DistanceTable, free: Array, targets: Targets, conflict: Array, clique_capacity: int
) -> CliqueProgramme:
    """Return the programme with its gains, and the constraints of count, demand and side rules."""
    serving, weights = _demand_groups(table, free)
    programme = CliqueProgramme(np.append(table.values[free], weights), conflict, clique_capacity)

    every_site = np.ones((1, len(free)))
    programme.add_constraints(every_site, targets.most - table.required_count)
    programme.add_constraints(-every_site, table.required_count - targets.fewest)
    if len(weights):  # a group counts only as far as the rows that serve it are chosen
        programme.add_constraints(sparse.hstack([-serving, sparse.identity(len(weights))]), 0)
    if table.side_constraints is not None:
        programme.add_constraints(*table.side_constraints.for_programme(table.required_rows, free))
    return programme


def _demand_groups(table: DistanceTable, free: Array) -> tuple[Any, Array]:
    """Group the demand points that the same free rows serve, and that no required row serves.

    Return a sparse matrix with a row for each group and a column for each free row, and the
    summed weight of each group.
    """
    if table.serves is None:
        return None, np.empty(0)
    serving = table.serves[free].T.tocsr()
    point_count = serving.shape[0]

    # A group is known by its first point.
    first_point_by_rows: dict[bytes, int] = {}
    group_of_point = np.empty(point_count, dtype=np.intp)
    for point in range(point_count):
        rows = serving.indices[serving.indptr[point] : serving.indptr[point + 1]]
        group_of_point[point] = first_point_by_rows.setdefault(rows.tobytes(), point)

    is_already_served = table.serves[: table.required_count].getnnz(axis=0) > 0
    can_be_served = serving.getnnz(axis=1) > 0
    open_weights = np.where(can_be_served & ~is_already_served, table.weights, 0)
    group_weights = np.bincount(group_of_point, open_weights, minlength=point_count)
    groups = np.flatnonzero(group_weights)
    return serving[groups], group_weights[groups]


def _may_replace(table: DistanceTable, free: Array, conflict: Array, clock: Clock) -> Array:
    """Return a matrix that says whether free row i may take the place of free row j in any plan.

    That needs a total that is no lower, and the consent of every side rule. The rules are asked
    only about rows that conflict, because no other row can dominate.
    """
    allowed = _is_worth_as_much(table, free, clock) & conflict
    if table.side_constraints is None:
        return allowed
    for block in blocks(len(free), DISTANCES_PER_BLOCK / len(free)):
        clock.check()
        better, worse = np.nonzero(allowed[block])
        better += block.start
        allowed[better, worse] = table.side_constraints.may_replace(free[better], free[worse])
    return allowed


def _is_worth_as_much(table: DistanceTable, free: Array, clock: Clock) -> Array:
    """Return a matrix that says whether free row i adds at least as much to any plan as row j.

    With demand, that is so if row i serves every point that row j serves.
    """
    if table.serves is None:
        values = table.values[free]
        return values[:, None] >= values
    serves = table.serves[free]
    point_counts = serves.getnnz(axis=1)
    parts = []
    for block in blocks(len(free), NUMBERS_PER_BLOCK / max(serves.nnz, serves.shape[1], 1)):
        clock.check()
        shared_counts = (serves @ serves[block].T.toarray()).T
        parts.append(shared_counts == point_counts)
    return np.vstack(parts)
