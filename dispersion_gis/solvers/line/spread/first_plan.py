"""Find a plan that keeps the spacing, for the search to start from."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ...errors import CancelledError, SpacingError
from ..greedy import earliest_plan
from ..grid import GridProblem
from ..windows import objective
from .capacity import count_bracket, fit_most


def first_plan(grid: GridProblem, known: list[Array], min_spacing: float, clock: Clock) -> Array:
    """Return a simple plan, or a known one that is better. The known ones keep the spacing.

    ``min_spacing`` is in the caller's units. It is only quoted in the error if no plan keeps it.
    """
    plans = [plan for plan in known if len(plan) == grid.k]
    if not plans:
        return _simple_plan(grid, min_spacing, clock)
    with suppress(CancelledError):
        plans.append(_simple_plan(grid, min_spacing, clock))
    return max(plans, key=partial(objective, grid))


def _simple_plan(grid: GridProblem, min_spacing: float, clock: Clock) -> Array:
    """Return any plan that keeps the spacing, or raise a SpacingError.

    There is no answer at all without such a plan, so the time limit does not apply.
    """
    if not grid.spacing or not grid.k:
        ranks = np.arange(grid.k, dtype=np.int64)
        evenly_by_index = ranks * (len(grid.positions) - 1) // max(grid.k - 1, 1)
        return grid.positions[evenly_by_index]
    with clock.until(math.inf):
        plan = earliest_plan(grid, 0, grid.spacing, clock)
        if plan is None:
            raise _spacing_error(grid, min_spacing, clock)
        return plan
    raise CancelledError("Cancelled before any plan was found.")


def _spacing_error(grid: GridProblem, min_spacing: float, clock: Clock) -> SpacingError:
    """Return the error that says how many sites fit, for a problem whose k sites do not."""
    free_sites = count_bracket(grid, 0)
    free_sites.bound = min(free_sites.bound, grid.k - 1)
    fit_most(grid, 0, free_sites, clock)
    fitting = free_sites.value + len(grid.required)
    wanted = grid.k + len(grid.required)
    error = SpacingError(
        f"At {min_spacing:g} apart at most {fitting} sites fit, not {wanted}.",
        "Lower [[k]] or [[min_spacing]].",
    )
    error.most = fitting
    return error
