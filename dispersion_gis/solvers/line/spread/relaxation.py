"""The linear relaxation, in which each site may lie anywhere within an interval.

With the order of the sites given, every window's cost is linear, so the best objective is a linear
programme. Its solution, rounded to candidates, is a good plan where candidates are dense. Its dual
gives a bound. *Any* non-negative weights on the constraints give one, so the bound is valid however
accurately the programme was solved. The matrices are dense, so k sites cost O(k³).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..greedy import earliest_plan
from ..grid import HUGE, GridProblem
from ..windows import PlanWindows
from .interior_point import maximise_last_variable

MOST_SITES = 400  # beyond this the dense matrices are too slow
MARGIN = 1e-9  # of the line's length: far above the rounding error in the bound


class _Constraints(NamedTuple):
    """The rules ``rows @ sites >= limits``. A window's row also has the objective on the right."""

    rows: Array
    limits: Array
    is_window: Array  # for each row: True for a window's cost, False for a gap


def solve_relaxation(
    grid: GridProblem, windows: PlanWindows, low: Array, high: Array, spacing: int, clock: Clock
) -> tuple[Array, int]:
    """Return the best position of each site from ``low`` to ``high``, and a bound on the objective.

    ``windows`` gives the order of the free and the fixed sites. The positions are in general not
    those of candidates.
    """
    site_count = len(low)
    rows, limits, is_window = _constraints(grid, windows, spacing)
    unit = float(grid.span or 1)  # the programme measures in lengths of the line
    low = low / unit - MARGIN
    high = high / unit + MARGIN
    limits = limits / unit

    # The variables are the sites' positions, and then the objective.
    rule_rows = np.column_stack([rows, np.where(is_window, -1.0, 0.0)])
    position_rows = np.eye(site_count, site_count + 1)
    matrix = np.vstack([rule_rows, position_rows, -position_rows])
    variables, weights = maximise_last_variable(matrix, np.concatenate([limits, low, -high]), clock)
    sites = np.rint(np.clip(variables[:site_count], low, high) * unit).astype(np.int64)

    scaled_rules = _Constraints(rows, limits, is_window)
    bound = _dual_bound(scaled_rules, weights[: len(rows)], low, high) * unit
    if not 0 <= bound < HUGE:
        return sites, HUGE
    return sites, math.ceil(bound)


def _dual_bound(rules: _Constraints, weights: Array, low: Array, high: Array) -> float:
    """Return the bound on the objective that the weighted sum of the constraints gives.

    In that sum, each site is put at whichever of ``low`` and ``high`` makes it largest.
    """
    site_factors = weights @ rules.rows
    largest_sum = np.maximum(site_factors * low, site_factors * high).sum() - weights @ rules.limits
    objective_factor = max(weights[rules.is_window].sum(), MARGIN)
    return (largest_sum + MARGIN * weights.sum()) / objective_factor


def _constraints(grid: GridProblem, windows: PlanWindows, spacing: int) -> _Constraints:
    """Return a row for each centre of each window, and then one for each gap."""
    site_count = len(windows.sites)
    window_rows = _window_rows(windows)

    gap_count = site_count if grid.loop_length else site_count - 1
    before_gap = np.arange(gap_count) + grid.c  # as indices into the padded line
    padded_identity = np.eye(site_count + 2 * grid.c)
    gap_rows = padded_identity[before_gap + 1] - padded_identity[before_gap]
    is_free = windows.free[windows.padded_ranks]
    least_gaps = np.where(is_free[before_gap] | is_free[before_gap + 1], spacing, 0)

    # An entry of the padded line is a site plus whole laps. The laps move to the right-hand side.
    padded_rows = np.vstack([window_rows, gap_rows])
    limits = np.append(np.zeros(len(window_rows)), least_gaps)
    limits -= padded_rows @ (windows.padded_laps * grid.loop_length)
    rows = padded_rows @ np.eye(site_count)[windows.padded_ranks]
    return _Constraints(rows, limits, is_window=np.arange(len(rows)) < len(window_rows))


def _window_rows(windows: PlanWindows) -> Array:
    """Return the cost of each window's centres as a row of factors on the padded line."""
    c = windows.c
    first = np.arange(c, len(windows.centres))[:, None]  # each window of a loop only once
    members = first + np.arange(c + 1)
    slopes = windows.slopes(first, members - c)  # axes: window, member, centre
    rows = np.zeros((2, len(first), len(windows.padded_ranks)))  # axes: centre, window, site
    rows[:, first - c, members] = np.moveaxis(slopes, 2, 0)

    is_needed = windows.has_centre[c:].T.copy()
    # Where the first centre is the median, the second one's sum is never lower.
    first_is_median = is_needed[0] & (windows.centres[c:, 0] == first[:, 0] + c // 2)
    is_needed[1] &= ~first_is_median
    return rows[is_needed]


def round_to_candidates(
    grid: GridProblem, sites: Array, spacing: int, clock: Clock
) -> Array | None:
    """Return a plan near these positions that keeps the spacing; None if the greedy finds none."""
    positions = grid.positions
    above = np.clip(np.searchsorted(positions, sites), 1, len(positions) - 1)
    below_is_nearer = sites - positions[above - 1] < positions[above] - sites
    nearest = np.where(below_is_nearer, above - 1, above)
    # Leave a candidate for each earlier and each later site.
    ranks = np.arange(len(sites))
    nearest = np.clip(nearest, ranks, len(positions) - len(sites) + ranks)
    return earliest_plan(grid, 0, spacing, clock, first_allowed=nearest)
