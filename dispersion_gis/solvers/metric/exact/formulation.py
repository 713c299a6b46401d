"""Write a table with a total or with side rules as an integer programme, and solve it.

There is a 0-1 variable for each free row. With demand, there is also a variable for each group of
points that the same rows serve. The constraints are the count, the side rules, and the cliques.

If no plan can hold two of a group's rows, the group needs no variable: its weight is simply added
to the value of each of those rows. A spacing of over twice the catchment makes all groups so.

If c is 1 or there is no floor, the targets only forbid pairs of sites. A clique then holds one
site, and the programme is exact. Otherwise a clique holds up to c sites. The programme is then a
relaxation: its bound is true, but its solution may break the floor.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...clock import Clock
from ...model.metric import DISTANCES_PER_BLOCK, blocks
from ..model.coverage import CoverageMatrix
from ..model.plans import Targets
from ..model.table import IMPOSSIBLE, UNDECIDED, DistanceTable, TableAnswer
from .cliques import covering_cliques
from .conflict_graph import as_bit_sets, members, submatrix
from .dominance import undominated
from .programme import FIRST_ENTRIES, CliqueProgramme

INTEGER_EFFORT = 2  # from this effort on, an exact programme is also solved in integers
RESOLUTION_MARGIN = 0.25  # of the resolution: the wanted total is lowered by this, for rounding
ROWS_PER_BLOCK = 50  # in one step of comparing the groups that rows serve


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
        values, coverage = _values_and_groups(table, free, conflict, clock)
        may_replace = _is_worth_as_much(values, coverage, clock) & conflict
        kept = undominated(conflict, _with_consent(table, free, may_replace, clock), clock)
        free = free[kept]
        if coverage is not None:
            coverage = coverage.restricted_to(kept)
        programme = _programme(values[kept], coverage, submatrix(conflict, kept), 1)
        _add_count_and_side_rules(programme, table, free, targets)
    else:
        values, coverage = _values_and_groups(table, free, np.eye(len(free), dtype=bool), clock)
        conflict = table.conflicts(free, targets.conflict_distance(table.c))
        programme = _programme(values, coverage, conflict, table.c)
        _add_count_and_side_rules(programme, table, free, targets)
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
    values: Array, coverage: CoverageMatrix | None, conflict: Array, clique_capacity: int
) -> CliqueProgramme:
    """Return the programme with its gains, and the constraints of the demand."""
    if coverage is None or not len(coverage.weights):
        return CliqueProgramme(values, conflict, clique_capacity)
    programme = CliqueProgramme(np.append(values, coverage.weights), conflict, clique_capacity)
    # A group counts only as far as the rows that serve it are chosen.
    group_variables = sparse.identity(len(coverage.weights))
    programme.add_constraints(sparse.hstack([-coverage.served_by, group_variables]), 0)
    return programme


def _add_count_and_side_rules(
    programme: CliqueProgramme, table: DistanceTable, free: Array, targets: Targets
) -> None:
    """Add the constraints on how many of the free rows are chosen, and those of the side rules."""
    every_site = np.ones((1, len(free)))
    programme.add_constraints(every_site, targets.most - table.required_count)
    programme.add_constraints(-every_site, table.required_count - targets.fewest)
    if table.side_constraints is not None:
        programme.add_constraints(*table.side_constraints.for_programme(table.required_rows, free))


def _values_and_groups(
    table: DistanceTable, free: Array, conflict: Array, clock: Clock
) -> tuple[Array, CoverageMatrix | None]:
    """Return the value of each free row, and the groups of demand that need a variable.

    No plan may hold two rows that ``conflict`` joins.
    """
    if table.coverage is None:
        return table.values[free], None
    coverage = table.coverage.restricted_to(free, beside=table.required_rows)
    neighbours = as_bit_sets(conflict)
    is_clique = np.zeros(len(coverage.weights), dtype=bool)
    for group, rows in enumerate(as_bit_sets(coverage.served_by.astype(bool))):
        clock.check()
        is_clique[group] = all(neighbours[row] & rows == rows for row in members(rows))

    values = coverage.serves @ np.where(is_clique, coverage.weights, 0)
    others = np.flatnonzero(~is_clique)
    return values, CoverageMatrix(coverage.serves[:, others], coverage.weights[others])


def _is_worth_as_much(values: Array, coverage: CoverageMatrix | None, clock: Clock) -> Array:
    """Return a matrix that says whether free row i adds at least as much to any plan as row j.

    That is so if row i has no less value, and serves every group that row j serves.
    """
    is_worth_as_much = values[:, None] >= values
    if coverage is None:
        return is_worth_as_much
    group_counts = coverage.serves.getnnz(axis=1)
    for block in blocks(len(values), ROWS_PER_BLOCK):
        clock.check()
        shared_counts = (coverage.serves[block] @ coverage.served_by).toarray()
        is_worth_as_much[block] &= shared_counts == group_counts
    return is_worth_as_much


def _with_consent(table: DistanceTable, free: Array, allowed: Array, clock: Clock) -> Array:
    """Clear each pair (i, j) in which a side rule does not let free row i replace free row j."""
    if table.side_constraints is None:
        return allowed
    for block in blocks(len(free), DISTANCES_PER_BLOCK / len(free)):
        clock.check()
        better, worse = np.nonzero(allowed[block])
        better += block.start
        allowed[better, worse] = table.side_constraints.may_replace(free[better], free[worse])
    return allowed
