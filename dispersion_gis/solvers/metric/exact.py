"""Decide whether a table has a plan that keeps some rules, as far as an effort allows.

Effort 0 is a short search in Python. Effort 1 adds the linear programme, and each further one
searches wider, until the integer programme runs to its end. Effort is counted in steps, so an
answer that comes in time does not depend on the machine.

For c = 1 the floor is a spacing, and the conflicts are the whole problem. For larger c they are
only a relaxation (see ``packing``), in which a clique holds up to c sites.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ..arrays import Array
from .branching import branch
from .conflicts import among, covering_cliques, undominated
from .metrics import blocks
from .packing import apart, too_crowded
from .programme import FIRST_ENTRIES, Programme, highs_resolves
from .request import Rules
from .stage_clock import StageClock
from .table import IMPOSSIBLE, Answer, Table

BRANCHING_STEPS = 100


def decide(
    table: Table, rules: Rules, effort: int, clock: StageClock, *, best: bool = False
) -> Answer:
    """Rows that keep the rules, or a bound. With ``best``, look for the highest total."""
    required, free = np.arange(table.required), table.free(rules)
    if not table.plan(required).keeps(rules._replace(fewest=0, total=-math.inf), table.required):
        return IMPOSSIBLE
    if table.required + len(free) < rules.fewest:
        return IMPOSSIBLE
    if not len(free) or rules.most == table.required:
        return branch(table, rules, 1, clock, best=best)
    if table.c == 1 and table.cover is None and not np.ptp(table.value[free]):
        answer = _equal_values(table, free, rules, effort, clock)
    else:
        steps = BRANCHING_STEPS * 4 ** (effort if _needs_branching(table, free, rules) else 0)
        answer = branch(table, rules, steps, clock, best=best)
        if answer.bound == math.inf and (best or answer.rows is None):
            other = (_highest_total if table.has_total else _any_plan)(
                table, free, rules, effort, clock
            )
            answer = other if other.rows is not None else Answer(answer.rows, other.bound)
    if answer.rows is None or table.plan(answer.rows).keeps(rules, table.required):
        return answer
    return Answer(None, answer.bound)


def _needs_branching(table: Table, free: Array, rules: Rules) -> bool:
    """Return whether the integer programme may be unable to settle the question."""
    if table.c > 1:
        return True
    if rules.total == -math.inf:
        return False
    gains = np.append(table.value[free], table.weights)
    return not highs_resolves(gains, rules.resolution)


def _equal_values(
    table: Table, free: Array, rules: Rules, effort: int, clock: StageClock
) -> Answer:
    """With c = 1 and all sites worth the same, only the count matters."""
    required, each = np.arange(table.required), float(table.value[free[0]])
    fixed, count, room = (
        table.total(required),
        rules.fewest - table.required,
        rules.most - table.required,
    )
    if each > 0 and rules.total > fixed:
        needed = min((rules.total - fixed) / each, room + 1)
        count = max(count, math.ceil(needed))
    if count > room or (each <= 0 and fixed + each * count < rules.total):
        return IMPOSSIBLE
    found, most = apart(table, free, table.crowding(rules), count, effort, clock)
    if most < count:
        return IMPOSSIBLE
    most = min(most, room) if each > 0 else count
    rows = None if found is None else np.append(required, found[:most])
    return Answer(rows, fixed + each * most)


def _any_plan(table: Table, free: Array, rules: Rules, effort: int, clock: StageClock) -> Answer:
    return IMPOSSIBLE if too_crowded(table, free, rules, effort, clock) else Answer()


def _highest_total(
    table: Table, free: Array, rules: Rules, effort: int, clock: StageClock
) -> Answer:
    if effort == 0 or (table.c > 1 and effort > 2):
        return Answer()
    conflict = table.conflicts(free, table.crowding(rules))
    if table.c == 1:
        kept = undominated(conflict, _no_better(table, free, clock), clock)
        free, conflict = free[kept], among(conflict, kept)
    serving, weights = _demand_groups(table, free)
    programme = Programme(np.append(table.value[free], weights), conflict, table.c)
    counts = [rules.most - table.required, table.required - rules.fewest]
    programme.limit(np.outer([1, -1], np.ones(len(free))), counts)
    if len(weights):  # a point is served no more than its sites are chosen
        programme.limit(sparse.hstack([-serving, sparse.identity(len(weights))]), 0)
    if table.c > 1:
        spaced = covering_cliques(table.conflicts(free, rules.spacing), FIRST_ENTRIES, clock)
        programme.limit_cliques(spaced, 1)

    required = np.arange(table.required)
    fixed = table.total(required)
    least = rules.total - rules.resolution / 4
    fixed += programme.fix_variables(least - fixed)
    wanted = least - fixed
    bound, chosen = programme.relax(wanted, clock), None
    if bound >= wanted and programme.shares is not None:
        chosen = np.flatnonzero(programme.shares[: len(free)] > 0.5)
        plan = table.plan(np.append(required, free[chosen]))
        meets_bound = plan.total + table.rounding(plan.sites) > fixed + bound
        solved = meets_bound and plan.keeps(rules, table.required)
        if table.c == 1 and effort > 1 and not solved:
            chosen, tighter = programme.solve(wanted, clock, rules.resolution)
            bound = min(bound, tighter)
    if bound < wanted or bound == -math.inf:
        return IMPOSSIBLE
    return Answer(None if chosen is None else np.append(required, free[chosen]), fixed + bound)


def _no_better(table: Table, free: Array, clock: StageClock) -> Array:
    """Whether the column's row is worth no more than the row's, in any plan."""
    if table.cover is None:
        return table.value[free, None] >= table.value[free]
    cover = table.cover[free]
    sizes, parts = cover.getnnz(axis=1), []
    for part in blocks(len(free), 1e7 / max(cover.nnz, cover.shape[1], 1)):
        clock.check()
        parts.append(sizes == (cover @ cover[part].T.toarray()).T)
    return np.vstack(parts)


def _demand_groups(table: Table, free: Array) -> tuple[sparse.csr_matrix, Array]:
    """The points that only free rows serve, merged where the same ones do: by whom, and weights."""
    if table.cover is None:
        return None, np.empty(0)
    serving = table.cover[free].T.tocsr()
    groups: dict[bytes, int] = {}
    first = [
        groups.setdefault(serving.indices[start:end].tobytes(), point)
        for point, (start, end) in enumerate(zip(serving.indptr, serving.indptr[1:]))
    ]
    open_ = (table.cover[: table.required].getnnz(axis=0) == 0) & (np.diff(serving.indptr) > 0)
    weights = np.bincount(np.array(first, dtype=np.intp), table.weights * open_, len(first))
    kept = np.flatnonzero(weights)
    return serving[kept], weights[kept]
