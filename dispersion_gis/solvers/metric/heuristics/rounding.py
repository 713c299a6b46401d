"""Round the shares of a relaxation to a first plan for demand, greedily and at random."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..model.coverage import CoverageMatrix
from ..model.neighbours import columns_of
from .swap_table import SwapTable

# Both were chosen by trial.
LEAST_SHARE = 1e-3  # is added to every share, so that any candidate can be chosen
LOWEST_DRAW = 0.3  # each share is then multiplied by a random factor from this to 1


def rounded_plan(
    coverage: CoverageMatrix,
    conflict: Any,
    shares: Array,
    count: int,
    generator: np.random.Generator,
    clock: Clock,
) -> Array:
    """Return ``count`` candidates, each in turn the best by its share and by the demand it adds.

    A candidate that conflicts with an earlier one is taken only if there is no other.
    """
    odds = np.sqrt((shares + LEAST_SHARE) * generator.uniform(LOWEST_DRAW, 1, len(shares)))
    table = SwapTable(coverage, count)
    is_in_conflict = np.zeros(len(coverage), dtype=bool)
    for slot in range(count):
        clock.check()
        merits = np.where(is_in_conflict, -1, np.maximum(table.gains, 0) * odds)
        merits[table.sites[:slot]] = -np.inf
        site = int(merits.argmax())
        table.fill(slot, site)
        is_in_conflict[columns_of(conflict, site)] = True
    return table.sites
