"""The exact decision for c ≤ 2: put every site as early as the threshold allows.

For c ≤ 2 each rule has one of two forms. Either it bars a stretch of line, because of the fixed
sites alone, or it says "this site lies at or beyond f(an earlier site)" with f non-decreasing. By
induction on the rank, the earliest choice is never behind that of any feasible plan, so the greedy
fails only if no plan exists. On a loop the first sites also follow the last ones, and the pass is
repeated until nothing moves. Positions only ever rise, and never pass those of a feasible plan.

One pass costs O(k log n). With c > 2 the same pass keeps sites c ranks apart by the threshold,
which serves the other solvers as a heuristic.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .problem import HUGE, Problem

STEPS_BETWEEN_CHECKS = 4096


def earliest_plan(
    problem: Problem, threshold: int, spacing: int, clock: Clock, floors: Array | None = None
) -> Array | None:
    """The earliest plan with these least costs and gaps, or None if there is none.

    ``floors`` gives each rank a first allowed index. The fixed sites must meet the threshold
    among themselves; the spacing holds only beside free sites.
    """
    k, c, count = problem.k, problem.c, len(problem.positions)
    positions: Sequence[int] = problem.positions.data
    fixed = _FixedSites(problem, threshold, spacing) if len(problem.fixed) else None
    slots = [0] * k if floors is None else floors.tolist()
    sites = [-HUGE] * (k + c)  # the plan, after the c sites that precede it on a loop
    nearby = 2 * count // k + 2  # most jumps are shorter, and a short search stays in the cache
    while True:
        slot = -1
        for rank in range(k):  # the hot loop: comparisons are faster than calls to max()
            if not rank % STEPS_BETWEEN_CHECKS:
                clock.check()
            previous = sites[rank + c - 1]
            least = sites[rank] + threshold
            if least < previous + spacing:
                least = previous + spacing
            if fixed:
                least = max(least, fixed.least_after(previous))
            slot = slots[rank] if slots[rank] > slot else slot + 1
            stop = slot + nearby
            if stop >= count or positions[stop] < least:
                stop = count
            slot = bisect_left(positions, least, slot, stop)
            if fixed:
                slot = fixed.first_open(positions, slot)
            if slot >= count:
                return None
            slots[rank], sites[rank + c] = slot, positions[slot]
        if problem.loop:
            lap_before = [sites[c + rank % k] + rank // k * problem.loop for rank in range(-c, 0)]
            if lap_before != sites[:c]:
                sites[:c] = lap_before
                continue
        return np.array(sites[c:], dtype=np.int64)


class _FixedSites:
    """What the existing and required sites demand of the free ones at one threshold."""

    def __init__(self, problem: Problem, threshold: int, spacing: int) -> None:
        sites, counted = problem.fixed, problem.fixed_counted
        if problem.loop:
            sites = np.concatenate([sites + lap * problem.loop for lap in (-2, -1, 0, 1)])
            counted = np.tile(counted, 4)
        self._threshold = threshold if problem.c == 2 else 0
        self._sites: list[int] = sites.tolist()
        self._counted: list[bool] = counted.tolist()

        # Barred stretches are open intervals.
        radius = max(spacing, threshold if problem.c == 1 else 0)
        starts, ends = [sites - radius], [sites + radius]
        if problem.c == 2:
            close = np.flatnonzero(np.diff(sites) < threshold)
            both = sites[close] + sites[close + 1]
            starts.append((both - threshold) // 2)
            ends.append((both + threshold + 1) // 2)
            lacking = threshold - np.diff(sites)[close]
            for member in (close, close + 1):  # a required site of a close pair has its own cost
                starts.append((sites[member] - lacking)[counted[member]])
                ends.append((sites[member] + lacking)[counted[member]])
        order = np.argsort(np.concatenate(starts))
        self._starts: list[int] = np.concatenate(starts)[order].tolist()
        self._ends: list[int] = np.maximum.accumulate(np.concatenate(ends)[order]).tolist()

    def first_open(self, positions: Sequence[int], slot: int) -> int:
        """The first candidate from ``slot`` on that is in no barred stretch."""
        while slot < len(positions):
            stretch = bisect_left(self._starts, positions[slot]) - 1
            if stretch < 0 or self._ends[stretch] <= positions[slot]:
                break
            slot = bisect_left(positions, self._ends[stretch], slot)
        return slot

    def least_after(self, site: int) -> int:
        """For c = 2: where the next free site may be, given a fixed site as the third of them."""
        threshold, least = self._threshold, -HUGE
        following = bisect_right(self._sites, site)
        if following:
            least = self._sites[following - 1] + threshold
        if following < len(self._sites) and self._sites[following] - site < threshold:
            between = self._sites[following]
            if self._counted[following]:
                return site + threshold
            least = max(
                least, threshold + 2 * site - between, (threshold + site + between + 1) // 2
            )
        return least if threshold else -HUGE
