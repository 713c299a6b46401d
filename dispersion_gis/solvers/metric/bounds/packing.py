"""Prove that too few sites fit if each must have a cost of at least t.

*One radius.* Such a site has fewer than c neighbours nearer than t / c. So among k sites, some
k / c are all that far apart, which is a question about an independent set. For c of 2 or more
this bound is loose, because it lets c sites share one spot.

*Two radii.* Take radii with narrow + (c - 1)·wide = t. A site with a neighbour nearer than
``narrow`` has fewer than c neighbours nearer than ``wide``. Call that site a *leader*, and take it
and those neighbours out of the plan. Repeat this until no such site is left. Each leader stands
for at most c sites, and is ``wide`` or more from the other leaders and from the sites that are
left. Those are ``narrow`` or more from each other. So the count is at most the weight of the best
packing of leaders, which weigh c, and other sites, which weigh 1. A linear programme bounds that.

Neither argument needs the triangle inequality. Both ignore the side rules, which only remove plans.
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ...model.metric import ROUNDING
from ..exact.conflict_graph import submatrix
from ..exact.dominance import undominated
from ..exact.independent_set import rows_apart
from ..exact.programme import CliqueProgramme
from ..exact.sweep import COUNT_MARGIN
from ..model.plans import Targets
from ..model.table import DistanceTable

HIGHEST_PACKING_EFFORT = 2  # the bound is loose, so a longer search for it is wasted
MOST_ROWS_FOR_TWO_RADII = 2000  # its conflict graph has twice as many places


def too_few_fit(
    table: DistanceTable, free: Array, targets: Targets, effort: int, clock: Clock
) -> bool:
    """Return True if it is proven that too few of the ``free`` rows fit to reach the count."""
    needed = targets.fewest - table.required_count
    if table.c == 1:  # only a quick try, as the integer programme follows
        gap = targets.conflict_distance(table.c)
        return rows_apart(table, free, gap, needed, 0, clock).size_bound < needed
    packing_effort = min(effort, HIGHEST_PACKING_EFFORT)

    def cannot_be_apart(count: int, gap: float) -> bool:
        if gap == 0:
            return False
        return rows_apart(table, free, gap, count, packing_effort, clock).size_bound < count

    if cannot_be_apart(math.ceil(needed / table.c), targets.conflict_distance(table.c)):
        return True
    if cannot_be_apart(needed, targets.spacing):
        return True
    # The linear programme is not used at effort 0, and would give the same answer after effort 1.
    if effort == 1 and targets.floor > 0 and len(free) <= MOST_ROWS_FOR_TWO_RADII:
        return _two_radii_rule_out(table, free, targets.floor, needed, clock)
    return False


def _two_radii_rule_out(
    table: DistanceTable, free: Array, floor: float, needed: int, clock: Clock
) -> bool:
    """Return True if the bound with two radii shows that fewer than ``needed`` rows fit."""
    ratio = 1 / math.sqrt(table.c)  # on a map, a leader then takes the room of c other sites
    wide = floor / (table.c - 1 + ratio) * (1 - ROUNDING)
    narrow = ratio * wide
    if rows_apart(table, free, narrow, needed, 0, clock).places is not None:
        return False  # a packing without any leader is heavy enough

    # Each row is a place of the graph twice: first as a leader, then as another site.
    within_wide = table.conflicts(free, wide)
    within_narrow = table.conflicts(free, narrow)
    conflict = np.block([[within_wide, within_wide], [within_wide, within_narrow]])
    weights = np.repeat([table.c, 1.0], len(free))
    kept = undominated(conflict, weights[:, None] >= weights, clock)
    programme = CliqueProgramme(weights[kept], submatrix(conflict, kept))
    wanted = needed - COUNT_MARGIN
    return programme.solve_relaxation(wanted, clock) < wanted
