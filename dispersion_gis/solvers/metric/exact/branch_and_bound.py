"""Branch and bound from the definitions, for any c, any total and any side rules.

A node of the search holds the rows that are chosen, and the rows that are still *open*. It has two
branches: one chooses an open row, and the other closes that row. Four facts cut the search short:

- Adding a site never raises a cost. So a row that cannot join the chosen rows now never can.
- Adding a site never raises the gain of another row. So the best open gains bound the total.
- A clique of conflicting rows holds one site. So too few cliques cannot make up the count.
- A side constraint may be beyond repair, whichever open rows are added.

The time is exponential, so it suits only small cases. The caller limits the number of steps.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ...model.metric import ROUNDING
from ..model.plans import Targets, highest_sum
from ..model.table import IMPOSSIBLE, DistanceTable, TableAnswer
from .cliques import left_after_cliques
from .conflict_graph import as_bit_sets, full_bit_set, members, most_conflicts_first, submatrix

MOST_ROWS_FOR_CLIQUES = 400  # with more open rows, finding cliques takes longer than it saves


class _Node(NamedTuple):
    chosen: Array
    open_rows: Array
    is_new_plan: bool  # false if the node's parent had the same chosen rows


def branch_and_bound(
    table: DistanceTable, targets: Targets, steps: int, clock: Clock, *, maximise: bool
) -> TableAnswer:
    """Search for a plan that meets the targets; with ``maximise``, for the one of highest total.

    The answer has a bound only if the search ran to its end within the ``steps``.
    """
    table = _with_far_neighbours(table, targets)
    incumbent = None
    wanted_total = targets.total
    stack = [_Node(table.required_rows, table.free_rows(targets), is_new_plan=True)]
    while stack:
        chosen, open_rows, is_new_plan = stack.pop()
        total = table.total(chosen)
        is_good_enough = len(chosen) >= targets.fewest and total >= wanted_total
        if is_new_plan and is_good_enough and table.keeps_side_rules(chosen):
            if not maximise:
                return TableAnswer(chosen)
            incumbent = chosen
            wanted_total = total + table.tie_tolerance(chosen)

        fewest_more = targets.fewest - len(chosen)
        most_more = targets.most - len(chosen)
        possible = table.still_possible(chosen, open_rows, targets)
        if most_more == 0 or possible is None or len(possible) < max(1, fewest_more):
            continue
        gains = table.gains(chosen)[possible]
        if total + highest_sum(gains, fewest_more, most_more) < wanted_total:
            continue

        steps -= 1
        if steps < 0:
            return TableAnswer(incumbent)
        clock.check()
        row = _row_to_branch_on(table, targets, chosen, possible, gains)
        if row is None:
            continue
        rest = possible[possible != row]
        with_row = np.append(chosen, row)
        stack.append(_Node(chosen, rest, is_new_plan=False))
        stack.append(_Node(with_row, table.addable(with_row, rest, targets), is_new_plan=True))

    if incumbent is None:
        return IMPOSSIBLE
    return TableAnswer(incumbent, table.total(incumbent))


def _with_far_neighbours(table: DistanceTable, targets: Targets) -> DistanceTable:
    """Return the table with each missing neighbour put as far away as any real one can be.

    A site's cost is the summed distance to its c nearest neighbours. With fewer neighbours it is
    infinite, which rules nothing out. This gives the site the highest cost that it can have in the
    end. That is only valid if each site has c neighbours in every plan that meets the targets.
    Otherwise the table is returned as it is.
    """
    is_real = np.isfinite(table.to_existing)
    existing_neighbours = int(is_real[0].sum())
    if targets.fewest <= 1 or targets.fewest - 1 + existing_neighbours < table.c:
        return table
    farthest_existing = np.where(is_real, table.to_existing, 0).max(axis=1)
    farthest = np.maximum(table.distances.max(axis=1), farthest_existing)
    return replace(table, to_existing=np.where(is_real, table.to_existing, farthest[:, None]))


def _row_to_branch_on(
    table: DistanceTable, targets: Targets, chosen: Array, open_rows: Array, gains: Array
) -> int | None:
    """Return the open row to try next, or None if too few open rows fit together.

    Any open row would be correct. The best guess is one that a side rule needs, or else the one
    with the highest of the ``gains``, or else one that the count needs.
    """
    needed_for_count = _one_is_needed(table, targets, chosen, open_rows)
    if not len(needed_for_count):
        return None
    if table.side_constraints is not None:
        excess_change = table.side_constraints.excess_change(chosen)[open_rows]
        if excess_change.min() < 0:
            return int(open_rows[excess_change.argmin()])
    if table.has_total:
        return int(open_rows[gains.argmax()])
    return int(needed_for_count[-1])


def _one_is_needed(
    table: DistanceTable, targets: Targets, chosen: Array, open_rows: Array
) -> Array:
    """Return open rows of which at least one is in any plan that still needs more sites.

    An open row's c - 1 nearest neighbours so far give a part of its floor. Any further site must be
    far enough away to give the rest. That makes a conflict graph. If n more sites are needed, one
    of them lies outside any n - 1 of its cliques.
    """
    needed = targets.fewest - len(chosen)
    if needed < 2 or len(open_rows) > MOST_ROWS_FOR_CLIQUES:
        return open_rows
    to_chosen = table.distances[open_rows[:, None], chosen]
    to_neighbours = np.sort(np.hstack([to_chosen, table.to_existing[open_rows]]), axis=1)
    rest_of_floor = targets.floor * (1 - ROUNDING) - to_neighbours[:, : table.c - 1].sum(axis=1)
    least_distances = np.maximum(rest_of_floor, targets.spacing)
    conflict = table.distances[open_rows[:, None], open_rows] < least_distances
    conflict |= conflict.T

    order = most_conflicts_first(conflict)
    neighbours = as_bit_sets(submatrix(conflict, order))
    outside = left_after_cliques(neighbours, full_bit_set(len(open_rows)), needed - 1)
    return open_rows[order[list(members(outside))]]
