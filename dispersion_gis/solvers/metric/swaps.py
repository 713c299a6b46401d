"""Local search on a table. It finds good plans quickly, and proves nothing.

Every step tries one site in every other row at once, in time proportional to k·c times the rows.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .request import Rules, summed
from .table import Table

TENURE = 8  # steps for which a row that was left stays closed, on average


def repair(
    table: Table, rules: Rules, rows: Array, steps: int, rng: np.random.Generator, clock: Clock
) -> Array | None:
    """Move sites until all keep the floor and spacing: a tabu search on the summed shortfall."""
    free = table.free(rules)
    needed = max(rules.fewest, len(rows)) - table.required
    if len(free) < needed or not needed:
        return None
    rows = np.append(np.arange(table.required), rows[np.isin(rows, free)])
    closed = np.zeros(len(table), dtype=np.int64)
    for step in range(steps + needed):
        clock.check()
        if len(rows) == table.required + needed:
            near = table.near(rows)
            short = (summed(near) < table.floors(rows, rules)) | (near[:, 0] < rules.spacing)
            if not short.any():
                return rows
            at = int(rng.choice(np.flatnonzero(short)))
            if at < table.required or rng.random() < 0.3:  # move one of its neighbours
                order = np.argsort(table.distances[rows[at], rows[table.required :]])
                at = table.required + int(rng.choice(order[: table.c + 3]))
            closed[rows[at]] = step + 1 + rng.integers(2 * TENURE)
            rows = np.delete(rows, at)
        theirs, own, gaps = table.with_each(rows, free)
        shortfall = np.maximum(table.floors(rows, rules)[:, None] - theirs, 0).sum(axis=0)
        shortfall += np.maximum(rules.floor - own, 0) + 2 * np.maximum(rules.spacing - gaps, 0)
        score = np.zeros(len(table))
        score[closed > step] = 1e300
        score[rows] = np.inf
        score = score[free] + shortfall
        rows = np.append(rows, rng.choice(free[score == score.min()]))
    return None


def enrich(
    table: Table, rules: Rules, rows: Array, steps: int, rng: np.random.Generator, clock: Clock
) -> Iterator[Array]:
    """Yield plans of ever higher total: force a row in, drop what it crowds, refill greedily."""
    free, loose = table.free(rules), rules._replace(fewest=0, total=-math.inf)
    current = best = table.total(rows) if len(rows) >= rules.fewest else -math.inf
    while steps > 0 and len(free) and rules.most > table.required:
        steps -= 1
        clock.check()
        gains = table.gains(rows)
        draws = rng.choice(free, 3)
        new, trial = draws[gains[draws].argmax()], rows[table.required :]
        trial = trial[trial != new]
        trial = trial[np.argsort(table.distances[new, trial])][rng.integers(3) :]
        if table.required + len(trial) >= rules.most:
            trial = np.delete(trial, rng.integers(len(trial)))
        lead = np.append(np.arange(table.required), new)
        while len(trial) and not table.plan(np.append(lead, trial)).keeps(loose, table.required):
            trial = trial[1:]
        trial = np.append(lead, trial)
        others = np.setdiff1d(free, trial)
        while len(trial) < rules.most:
            steps -= 1
            clock.check()
            others = table.addable(trial, others, rules)
            gains = table.gains(trial)[others] * rng.uniform(0.9, 1, len(others))
            if not len(others) or (gains.max() <= 0 and len(trial) >= rules.fewest):
                break
            trial, others = (
                np.append(trial, others[gains.argmax()]),
                np.delete(others, gains.argmax()),
            )
        total = table.total(trial)
        if len(trial) < rules.fewest:
            if current == -math.inf and len(trial) >= len(rows):
                rows = trial
        elif total >= current - rng.exponential(0.03) * abs(total) / len(trial):
            rows, current = trial, total
            if total > best:
                best = total
                yield rows


def even_out(
    table: Table, rules: Rules, rows: Array, preference: Array, tolerance: float, clock: Clock
) -> Iterator[Array]:
    """Yield plans that keep the rules, each with one site moved to a better row.

    First a site moves where its cost is higher, if that lowers no other cost to below its old one.
    Then it moves to a preferred row, if its cost stays within the tolerance.
    """
    free = table.free(rules)
    for by_preference in (False, False, False, True):
        for at in range(table.required, len(rows)):
            clock.check()
            rest, costs = np.delete(rows, at), table.plan(rows).costs
            others = table.addable(rest, np.setdiff1d(free, rest), rules)
            others = others[table.total(rest) + table.gains(rest)[others] >= rules.total]
            theirs, own, _ = table.with_each(rest, others)
            spared = np.minimum(np.delete(costs, at), costs[at]) - tolerance
            kept = (theirs >= spared[:, None]).all(axis=0)
            if by_preference:
                kept &= (own >= costs[at] - tolerance) & (preference[others] < preference[rows[at]])
            else:
                kept &= own > costs[at] + tolerance
            if kept.any():
                rows = rows.copy()
                rows[at] = others[kept][
                    (preference[others] if by_preference else -own)[kept].argmin()
                ]
                yield rows
