"""Find what the objective becomes when a nearby candidate replaces one site of a plan.

Between a site's neighbours the order of the plan holds, so the windows that contain the site change
linearly and the others not at all. A swap therefore costs O(c), whatever the size of the plan.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .grid import HUGE, GridProblem
from .windows import PlanWindows, neighbours


class Swaps(NamedTuple):
    """Possible replacements, one in each row of these arrays, in the caller's units."""

    site: Array  # the caller's index of the site that is removed
    candidate: Array  # the caller's index of the candidate that is added
    shift: Array  # from the site to the candidate, along the line
    objective: Array  # of the plan after the swap


def nearby_swaps(grid: GridProblem, count: int) -> Swaps:
    """Try the ``count`` candidates on either side of each site, where they keep the spacing.

    The plan is the problem's required sites, and the problem must have a preference.
    """
    windows = PlanWindows(grid, grid.empty_plan)
    ranks = np.flatnonzero(windows.counted)
    site, candidate, position = _nearby_candidates(grid, windows.sites[ranks], count)

    before, after = neighbours(windows.sites, ranks[site], grid.loop_length)
    smaller_gap = np.minimum(position - before, after - position)
    fitting = np.flatnonzero(smaller_gap >= grid.spacing)
    # On a small loop a candidate can be reached in both directions. Keep each pair once.
    pair_keys = site[fitting] * len(grid.as_given) + candidate[fitting]
    _, first_of_pair = np.unique(pair_keys, return_index=True)
    kept = fitting[first_of_pair]
    site = site[kept]
    shift = position[kept] - windows.sites[ranks[site]]

    costs, slopes = windows.costs_and_slopes(ranks)
    least_changed_cost = (costs[site] + slopes[site] * shift[:, None]).min(axis=1)
    least_other_cost = _least_cost_without(windows, ranks)[site]
    return Swaps(
        site=grid.required[site],
        candidate=np.asarray(grid.source)[candidate[kept]],
        shift=shift / grid.scale,
        objective=np.minimum(least_changed_cost, least_other_cost) / grid.scale,
    )


def _nearby_candidates(grid: GridProblem, sites: Array, count: int) -> tuple[Array, Array, Array]:
    """Pair each site with the ``count`` candidates on either side of it.

    Returns for each pair the index of the site, the index of the candidate, and the candidate's
    position. On a loop that position may lie in the lap before or after.
    """
    if not len(grid.positions):
        nothing = np.empty(0, dtype=np.int64)
        return nothing, nothing, nothing
    next_candidate = np.searchsorted(grid.positions, sites)
    unwrapped = (next_candidate[:, None] + np.arange(-count, count)).ravel()
    lap, candidate = np.divmod(unwrapped, len(grid.positions))
    site = np.repeat(np.arange(len(sites), dtype=np.int64), 2 * count)
    position = grid.positions[candidate] + lap * grid.loop_length
    if grid.loop_length:
        return site, candidate, position
    on_line = lap == 0
    return site[on_line], candidate[on_line], position[on_line]


def _least_cost_without(windows: PlanWindows, ranks: Array) -> Array:
    """Return for each rank the least cost of the windows that do not hold it."""
    site_count = len(windows.sites)
    window_costs = windows.costs(np.arange(site_count)).min(axis=1)
    # A site is in c + 1 windows, so it is missing from one of the c + 2 that cost least.
    lowest = np.argsort(window_costs)[: windows.c + 2]
    holds_rank = (lowest - ranks[:, None]) % site_count <= windows.c
    return np.where(holds_rank, HUGE, window_costs[lowest]).min(axis=1)
