"""The exact decision for c ≤ 2: put every site as early as the threshold allows.

For c ≤ 2 each rule has one of two forms. Either it bars a stretch of line, because of the fixed
sites alone, or it says "this site lies at or beyond f(an earlier site)" with f non-decreasing. By
induction on the rank, the earliest choice is never behind that of any feasible plan, so the greedy
fails only if no plan exists. On a loop the first sites also follow the last ones, and the pass is
repeated until nothing moves. Positions only ever rise, and never pass those of a feasible plan.

This is the paper's Algorithm 2, with a binary search in place of the scan, and with the further
rules. One pass costs O(k log n).
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .grid import HUGE, GridProblem

RANKS_BETWEEN_CHECKS = 4096  # a few milliseconds of work


def earliest_plan(
    grid: GridProblem,
    threshold: int,
    spacing: int,
    clock: Clock,
    first_allowed: Array | None = None,
) -> Array | None:
    """Return the earliest plan that keeps the threshold and the spacing, or None if none does.

    ``first_allowed`` gives each rank a lowest index into the candidates. The fixed sites must keep
    the threshold among themselves. For c > 2 the result only keeps sites that are c ranks apart
    the threshold apart, which is not the same as their cost.
    """
    k = grid.k
    c = grid.c
    count = len(grid.positions)
    positions: Sequence[int] = grid.positions.data  # a memoryview gives plain integers quickly
    fixed = _FixedSiteRules(grid, threshold, spacing) if len(grid.fixed) else None
    indices = [0] * k if first_allowed is None else first_allowed.tolist()
    sites = [-HUGE] * (c + k)  # the c sites that precede the plan on a loop, and then the plan
    short_jump = 2 * count // k + 2  # twice the mean; a search this short stays in the CPU's cache
    while True:
        index = -1
        for rank in range(k):  # the hot loop: comparisons are faster than calls to max()
            if rank % RANKS_BETWEEN_CHECKS == 0:
                clock.check()
            previous = sites[c + rank - 1]
            least = sites[rank] + threshold  # from the site c ranks back
            if least < previous + spacing:
                least = previous + spacing
            if fixed:
                least = max(least, fixed.least_position_after(previous))

            index += 1
            if index < indices[rank]:
                index = indices[rank]
            stop = index + short_jump
            if stop >= count or positions[stop] < least:
                stop = count
            index = bisect_left(positions, least, index, stop)
            if fixed:
                index = fixed.first_unbarred(positions, index)
            if index >= count:
                return None
            indices[rank] = index
            sites[c + rank] = positions[index]

        plan = sites[c:]
        if grid.loop_length:
            preceding = _sites_before_start(plan, c, grid.loop_length)
            if preceding != sites[:c]:
                sites[:c] = preceding
                continue
        return np.array(plan, dtype=np.int64)


def _sites_before_start(plan: list[int], count: int, loop_length: int) -> list[int]:
    """Return the positions of the ``count`` sites that precede a plan's first one on a loop."""
    sites = []
    for unwrapped_rank in range(-count, 0):
        lap, rank = divmod(unwrapped_rank, len(plan))
        sites.append(plan[rank] + lap * loop_length)
    return sites


def quick_greedy_plan(grid: GridProblem, threshold: int, clock: Clock) -> Array | None:
    """Look quickly for a plan that reaches the threshold, for any c.

    A window's cost is the sum of ``block`` distances between sites ``stride`` ranks apart. So it is
    enough that each such distance reaches its share of the threshold. For c > 2, None proves
    nothing, and a plan among fixed sites still has to be scored.
    """
    share = divide_rounding_up(threshold, grid.block)
    return earliest_plan(replace(grid, c=grid.stride), share, grid.spacing, clock)


def divide_rounding_up(numerator: int, denominator: int) -> int:
    """Divide whole numbers exactly, and round up."""
    return (numerator + denominator - 1) // denominator


class _FixedSiteRules:
    """What the existing and required sites demand of the free ones at one threshold."""

    def __init__(self, grid: GridProblem, threshold: int, spacing: int) -> None:
        sites = grid.fixed
        counted = grid.fixed_counted
        if grid.loop_length:
            laps = (-2, -1, 0, 1)  # the two sites before a lone free site lie up to two laps back
            sites = np.concatenate([sites + lap * grid.loop_length for lap in laps])
            counted = np.tile(counted, len(laps))
        self._sites: list[int] = sites.tolist()
        self._counted: list[bool] = counted.tolist()
        self._window_threshold = threshold if grid.c == 2 else 0

        radius = max(spacing, threshold) if grid.c == 1 else spacing
        stretches = [(sites - radius, sites + radius)]
        if grid.c == 2:
            stretches += _barred_by_close_pairs(sites, counted, threshold)
        starts = np.concatenate([start for start, _ in stretches])
        ends = np.concatenate([end for _, end in stretches])
        order = np.argsort(starts)
        # The barred stretches are open intervals. Each end is the farthest of any so far.
        self._starts: list[int] = starts[order].tolist()
        self._ends: list[int] = np.maximum.accumulate(ends[order]).tolist()

    def first_unbarred(self, positions: Sequence[int], index: int) -> int:
        """Return the first candidate from ``index`` on that lies in no barred stretch."""
        while index < len(positions):
            stretch = bisect_left(self._starts, positions[index]) - 1
            if stretch < 0 or self._ends[stretch] <= positions[index]:
                break
            index = bisect_left(positions, self._ends[stretch], index)
        return index

    def least_position_after(self, site: int) -> int:
        """Return the least position of the free site that follows the free site at ``site``.

        This covers the windows for c = 2 that hold both of them and one fixed site.
        """
        threshold = self._window_threshold
        if not threshold:
            return -HUGE
        least = -HUGE
        following = bisect_right(self._sites, site)
        if following > 0:  # the window: fixed site, this site, next site
            least = self._sites[following - 1] + threshold
        if following == len(self._sites) or self._sites[following] - site >= threshold:
            return least

        # The window: this site, fixed site, next site.
        if self._counted[following]:
            return site + threshold
        between = self._sites[following]  # it has no cost, so those of the two free sites decide
        for_this_cost = threshold + 2 * site - between
        for_next_cost = divide_rounding_up(threshold + site + between, 2)
        return max(least, for_this_cost, for_next_cost)


def _barred_by_close_pairs(
    sites: Array, counted: Array, threshold: int
) -> list[tuple[Array, Array]]:
    """Return the starts and ends of the stretches that pairs of fixed sites bar, for c = 2.

    A pair is two consecutive fixed sites that are less than the threshold apart.
    """
    gaps = np.diff(sites)
    left = np.flatnonzero(gaps < threshold)
    right = left + 1
    # A free site's summed distance to the pair is too small around the middle of the pair.
    pair_sums = sites[left] + sites[right]
    stretches = [((pair_sums - threshold) // 2, (pair_sums + threshold + 1) // 2)]
    # A required member of the pair has its own cost, to which the free site must add the rest.
    rest = threshold - gaps[left]
    for members in (left, right):
        is_required = counted[members]
        required_sites = sites[members][is_required]
        stretches.append((required_sites - rest[is_required], required_sites + rest[is_required]))
    return stretches
