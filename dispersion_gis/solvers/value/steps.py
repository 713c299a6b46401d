"""What one floor demands of a path's steps, and where it confines each rank.

The spacing, and for c = 1 the floor, give each place a first allowed successor and bar the places
too near a fixed site. First and last successors never fall along the row, so the earliest and the
latest path bound every rank.

A loop is cut open. The *head* gives a range for each of a path's first c sites, and the way back
to them is judged by the kindest place in each range: a relaxation, exact for ranges of one place.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..clock import Clock
from ..line.problem import HUGE
from .places import Places

MOST_CELLS = 50_000_000  # in a table of floats
Ranges = list[tuple[int, int]]  # the first and the last place of each rank


class TooLarge(Exception):
    """A table would not fit in memory. Never reaches the caller."""


class Count(NamedTuple):
    """How many sites a path has, the fixed ones included."""

    least: int
    exact: bool

    def allows(self, path: Array) -> bool:
        return len(path) == self.least if self.exact else len(path) >= self.least


class Steps:
    def __init__(self, places: Places, floor: int, count: Count, clock: Clock) -> None:
        self.places, self.count, self.clock = places, count, clock
        self.floor = floor if count.least > places.c else 0
        self.c = places.c if self.floor > 0 else 1  # how many earlier sites a step depends on
        size, row = len(places), places.positions
        self.row = np.append(row, row + places.loop) if places.loop else row
        self.last = places.last
        gap = max(places.spacing, self.floor if self.c == 1 else 0)
        own = np.arange(size)
        self.first = np.maximum(np.searchsorted(self.row, row + gap), own + 1)
        if places.loop:  # a lone site has no gap
            self.first = np.minimum(self.first, own + size)

        self.gains, self.next_fixed = places.gains, None
        if len(places.fixed):
            fixed = places.fixed
            after = np.searchsorted(fixed, own, side="right")
            self.next_fixed = np.append(fixed, fixed[0] + size if places.loop else size)[after]
            self.first = np.minimum(self.first, self.next_fixed)
            sites, lap = row[fixed], places.loop or HUGE
            sites = np.concatenate([sites[-1:] - lap, sites, sites[:1] + lap])
            barred = np.minimum(row - sites[after], sites[after + 1] - row) < gap
            barred[fixed] = False
            self.gains = np.where(barred, -np.inf, places.gains)

    @cached_property
    def overlaps(self) -> Array:
        """As :meth:`Catchments.overlaps`, but right only for the steps that are allowed."""
        shared, size = self.places.catchments, len(self.places)
        if shared is None:
            return np.empty((0, size))
        shared = shared.where(shared.stops > self.first[shared.starts])
        if int((shared.stops - shared.starts).max(initial=0)) * size > MOST_CELLS:
            raise TooLarge
        return shared.overlaps(size, self.clock)

    @cached_property
    def better(self) -> Array:
        """For each place, the next that gains more or has a later last successor."""
        size, gains, last = len(self.places), self.gains.data, self.last.data
        table = np.arange(1, size + 1)
        better = table.data
        for here in reversed(range(size)):
            if not here % 16384:
                self.clock.check()
            there = here + 1
            while there < size and gains[there] <= gains[here] and last[there] == last[here]:
                there = better[there]
            better[here] = there
        return table

    def overlap(self, before: Array, after: Array | int) -> Array:
        """The demand that both ends of each step serve."""
        shared = np.zeros(len(before))
        if len(self.overlaps):
            ahead = after - before - 1
            near = np.flatnonzero(ahead < len(self.overlaps))
            shared[near] = self.overlaps[ahead[near], before[near]]
        return shared

    def ending(self, ends: Array, head: Ranges) -> Array:
        """What it adds to end a path at each of these places; -inf where that is not allowed."""
        size = len(self.places)
        if not self.places.loop:
            return np.where(self.last[ends] >= size, 0.0, -np.inf)
        low, high = head[0]
        allowed = (self.last[ends] >= size + low) & (self.first[ends] <= size + high)
        return np.where(allowed, -self.overlap(ends, size + high), -np.inf)

    def ranges(self, head: Ranges) -> Ranges | None:
        """Where each of the first ``count.least`` ranks can lie; None if one lies nowhere."""
        places, ranks, c = self.places, self.count.least, self.c
        size, row, first, last = len(places), self.row.data, self.first.data, self.last.data
        # A window's median costs the sum of its last block of sites less that of its first.
        block = (c + 1) // 2
        stride, rising = c + 1 - block, c > 1 and places.source.min() >= 0
        lows, highs = [0] * ranks, [size - 1] * ranks
        for rank, (low, high) in enumerate(head):
            lows[rank], highs[rank] = low, high
        highs[0] = min(highs[0], places.last_opening)
        sums: dict[int, int] = {}  # the least sum of the block that ends at each rank
        for rank in range(ranks):
            if not rank % 4096:
                self.clock.check()
            if rank:
                lows[rank] = max(lows[rank], first[lows[rank - 1]])
                highs[rank] = min(highs[rank], last[highs[rank - 1]])
            least = sums[rank - stride] + self.floor if rank - stride in sums else 0
            if least:
                lows[rank] = max(lows[rank], bisect_left(row, least // block))
            if lows[rank] > highs[rank]:
                return None
            if rising and rank + 1 >= block:
                sums[rank] = max(least, sum(row[low] for low in lows[rank + 1 - block : rank + 1]))

        if self.count.exact:
            lows[-1] = max(lows[-1], bisect_left(last, size + (lows[0] if places.loop else 0)))
        if places.loop:
            highs[-1] = min(highs[-1], bisect_right(first, size + highs[0]) - 1)
        if places.loop and self.count.exact:
            highs += [size + high for high in highs[:c]]
        sums = {}  # the greatest sum of the block that starts at each rank
        for rank in reversed(range(len(highs))):
            if not rank % 4096:
                self.clock.check()
            if rank + 1 < ranks:
                lows[rank] = max(lows[rank], bisect_left(last, lows[rank + 1]))
                highs[rank] = min(highs[rank], bisect_right(first, highs[rank + 1]) - 1)
            most = sums[rank + stride] - self.floor if rank + stride in sums else HUGE
            if most < HUGE:
                highs[rank] = min(highs[rank], bisect_right(row, most // block) - 1)
            if rank < ranks and lows[rank] > highs[rank]:
                return None
            if rising and rank + block <= len(highs):
                sums[rank] = min(most, sum(row[high] for high in highs[rank : rank + block]))
        return list(zip(lows, highs))
