"""Plans that were found earlier, from which a search can start.

Such a plan may be stale, because the candidates or the rules have changed. That is no error: the
plan is left out. This module checks the indices. Each solver then checks its own rules, and takes
the best plan that keeps them as its first incumbent.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .arrays import Array


def usable_plans(known: Iterable[Any], candidates: int, required: Array) -> list[Array]:
    """Return the plans that list different candidates, the required ones among them."""
    plans = []
    for given in known:
        indices = np.asarray(given)
        if indices.ndim != 1:
            continue
        if len(indices) and indices.dtype.kind not in "iu":
            continue
        plan = np.unique(indices).astype(np.intp)
        has_repeats = len(plan) < len(indices)
        in_range = ((plan >= 0) & (plan < candidates)).all()
        has_required = np.isin(required, plan).all()
        if in_range and has_required and not has_repeats:
            plans.append(plan)
    return plans
