"""Local search for a higher total, by ruin and recreate.

Each round forces one row into the plan, removes the sites that are in its way, and fills the plan
up again greedily. As in simulated annealing, the search sometimes goes on from a plan that is a
little worse. Every plan that it reports meets the targets and keeps the side rules.

Adding one site tries all rows at once, in time proportional to k · c · the number of rows.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..model.plans import Targets
from ..model.table import DistanceTable

# All of these were chosen by trial.
DRAWS = 3  # the row that is forced in is the best of so many random rows
MOST_EXTRA_REMOVALS = 2  # up to so many of the nearest sites go, even if they are not in the way
LOWEST_GAIN_FACTOR = 0.9  # the greedy step multiplies each gain by a random factor from this to 1
TEMPERATURE = 0.03  # of the mean total per site: the mean loss that is still accepted


def ruin_and_recreate(
    table: DistanceTable,
    targets: Targets,
    rows: Array,
    steps: int,
    generator: np.random.Generator,
    clock: Clock,
) -> Iterator[Array]:
    """Yield plans with ever higher totals, starting from the plan ``rows``.

    Each round takes one step, and one more for each site that it tries to add.
    """
    free = table.free_rows(targets)
    if table.side_constraints is not None:
        free = free[table.side_constraints.may_add(table.required_rows, free)]
    if not len(free) or targets.most == table.required_count:
        return

    present_total = table.total(rows)
    best_total = present_total
    while steps > 0:
        clock.check()
        drawn = generator.choice(free, DRAWS)
        forced = drawn[table.gains(rows)[drawn].argmax()]
        ruined = _ruin(table, targets, rows, forced, generator)
        trial = _recreate(table, targets, ruined, free, generator, clock)
        steps -= 1 + min(len(trial) + 1, targets.most) - len(ruined)
        if len(trial) < targets.fewest or not table.keeps_side_rules(trial):
            continue

        total = table.total(trial)
        accepted_loss = generator.exponential(TEMPERATURE) * abs(total) / len(trial)
        if total >= present_total - accepted_loss:
            rows = trial
            present_total = total
        if total > best_total:
            best_total = total
            yield trial


def _ruin(
    table: DistanceTable, targets: Targets, rows: Array, forced: int, generator: np.random.Generator
) -> Array:
    """Return the plan with the row ``forced`` added, and the free sites in its way removed."""
    staying = rows[table.required_count :]
    staying = staying[staying != forced]
    staying = staying[np.argsort(table.distances[forced, staying])]  # the nearest first
    staying = staying[generator.integers(MOST_EXTRA_REMOVALS + 1) :]
    if table.required_count + len(staying) >= targets.most:
        staying = np.delete(staying, generator.integers(len(staying)))

    kept = np.append(table.required_rows, forced)
    while len(staying) and not table.plan(np.append(kept, staying)).keeps_distances(targets):
        staying = staying[1:]

    side_constraints = table.side_constraints
    while side_constraints is not None:
        is_to_blame = side_constraints.is_to_blame(np.append(kept, staying))[len(kept) :]
        if not is_to_blame.any():
            break
        staying = np.delete(staying, generator.choice(np.flatnonzero(is_to_blame)))
    return np.append(kept, staying)


def _recreate(
    table: DistanceTable,
    targets: Targets,
    rows: Array,
    free: Array,
    generator: np.random.Generator,
    clock: Clock,
) -> Array:
    """Add the best free rows that fit, as long as they are needed or raise the total."""
    others = np.setdiff1d(free, rows)
    while len(rows) < targets.most:
        clock.check()
        others = table.addable(rows, others, targets)
        choices = others
        if table.side_constraints is not None:
            choices = table.side_constraints.best_to_add(rows, others)
        if not len(choices):
            break

        gains = table.gains(rows)[choices] * generator.uniform(LOWEST_GAIN_FACTOR, 1, len(choices))
        if gains.max() <= 0 and len(rows) >= targets.fewest and table.keeps_side_rules(rows):
            break
        best = choices[gains.argmax()]
        rows = np.append(rows, best)
        others = others[others != best]
    return rows
