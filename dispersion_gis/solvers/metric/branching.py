"""Branch and bound from the definition, for any c and any total. Exact, but only for small cases.

Adding a site never raises a cost, so a row that cannot join some sites cannot join more of them,
and each branch passes on only the rows still open. Nor does it raise another row's gain, so the
best open gains bound a branch's total. Time is exponential, and the caller limits the steps.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .conflicts import among, as_sets, beyond_cliques, members
from .metrics import ROUNDING
from .request import Rules
from .table import Answer, Table

MOST_FOR_CLIQUES = 400  # open rows; with more, finding their cliques costs more than it saves


def branch(table: Table, rules: Rules, steps: int, clock: Clock, *, best: bool) -> Answer:
    """Find rows that keep the rules: with ``best``, those with the highest total."""
    found, wanted = None, rules.total
    if rules.fewest > 1:
        table = _padded(table)
    stack = [(np.arange(table.required), table.free(rules), True)]
    while stack:
        rows, others, fresh = stack.pop()
        total = table.total(rows)
        if fresh and len(rows) >= rules.fewest and total >= wanted:
            found, wanted = rows, total + table.rounding(rows)
            if not best:
                return Answer(found)
        if len(rows) == rules.most or len(others) < max(1, rules.fewest - len(rows)):
            continue
        gains = table.gains(rows)[others]
        if total + most_gain(gains, rules.fewest - len(rows), rules.most - len(rows)) < wanted:
            continue
        steps -= 1
        if steps < 0:
            return Answer(found)
        clock.check()
        options = _one_needed(table, rows, others, rules)
        if not len(options):
            continue
        at = int(gains.argmax() if table.has_total else options[-1])
        more, rest = np.append(rows, others[at]), np.delete(others, at)
        stack += [(rows, rest, False), (more, table.addable(more, rest, rules), True)]
    return Answer(found, -math.inf if found is None else table.total(found))


def _padded(table: Table) -> Table:
    """Until a site has c neighbours, count the missing ones as far away as any can be."""
    known = np.isfinite(table.outside)
    farthest = np.maximum(
        table.distances.max(axis=1), np.where(known, table.outside, 0).max(axis=1)
    )
    return replace(table, outside=np.where(known, table.outside, farthest[:, None]))


def _one_needed(table: Table, rows: Array, others: Array, rules: Rules) -> Array:
    """Positions in ``others``, at least one of which is in any plan that goes on from these rows.

    What a row's nearest c - 1 leave of the floor, it must keep from any further site. That makes
    conflicts, and a clique of them holds one site.
    """
    needed = rules.fewest - len(rows)
    if needed < 2 or len(others) > MOST_FOR_CLIQUES:
        return np.arange(len(others))
    near = np.sort(
        np.hstack([table.distances[others[:, None], rows], table.outside[others]]), axis=1
    )
    kept = rules.floor * (1 - ROUNDING) - near[:, : table.c - 1].sum(axis=1)
    conflict = table.distances[others[:, None], others] < np.maximum(kept, rules.spacing)
    conflict |= conflict.T
    order = np.argsort(-conflict.sum(axis=1), kind="stable")
    left = beyond_cliques(as_sets(among(conflict, order)), (1 << len(others)) - 1, needed - 1)
    return order[list(members(left))]


def most_gain(gains: Array, fewest: int, most: int) -> float:
    """The highest sum of between ``fewest`` and ``most`` of the gains."""
    top = np.sort(gains)[::-1][:most]
    return float(top[: max(fewest, int((top > 0).sum()))].sum())
