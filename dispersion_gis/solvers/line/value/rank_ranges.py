"""Find the range of places in which each rank of a path can lie, by constraint propagation.

First and last successors never fall along the line. So the limits of one rank give limits for the
next, in a pass forwards, and for the one before, in a pass backwards.

For c ≥ 2 without existing sites, block sums must also rise by the threshold every ``stride`` ranks
(see ``line/windows.py``). The last site of a block is at least its mean, and the first at most.
Both passes take O(k·(c + log n)).
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from ..grid import HUGE
from .steps import PlaceRange, StepRules

RANKS_BETWEEN_CHECKS = 4096  # a few milliseconds of work


def rank_ranges(steps: StepRules, head: list[PlaceRange]) -> list[PlaceRange] | None:
    """Return a range for each of the first ``steps.count.least`` ranks; None if one is empty.

    ``head`` confines the first ranks of a loop. It may be empty.
    """
    limits = _RankLimits(steps, head)
    if not limits.propagate_forwards():
        return None
    limits.apply_end_of_path()
    if not limits.propagate_backwards():
        return None
    return [PlaceRange(low, high) for low, high in zip(limits.lows, limits.highs)]


class _RankLimits:
    """The lowest and the highest place of each rank, as far as they are known."""

    def __init__(self, steps: StepRules, head: list[PlaceRange]) -> None:
        self._steps = steps
        self._positions = steps.positions.data  # a memoryview gives plain integers quickly
        self._first = steps.first.data
        self._last = steps.last.data
        self._block = (steps.c + 1) // 2
        self._stride = steps.c + 1 - self._block
        self._sums_must_rise = steps.c > 1 and bool(steps.places.is_new().all())

        self.lows = [0] * steps.count.least
        self.highs = [len(steps.places) - 1] * steps.count.least
        for rank, places in enumerate(head):
            self.lows[rank] = places.low
            self.highs[rank] = places.high
        self.highs[0] = min(self.highs[0], steps.places.last_start)

    def propagate_forwards(self) -> bool:
        """Narrow each rank by the earlier ones. Return False if that leaves one empty."""
        lows = self.lows
        highs = self.highs
        least_sums: dict[int, int] = {}  # of the block that ends at each rank
        for rank in range(len(lows)):
            if rank % RANKS_BETWEEN_CHECKS == 0:
                self._steps.clock.check()
            if rank > 0:
                lows[rank] = max(lows[rank], self._first[lows[rank - 1]])
                highs[rank] = min(highs[rank], self._last[highs[rank - 1]])
            least_sum = 0
            if rank - self._stride in least_sums:
                least_sum = least_sums[rank - self._stride] + self._steps.threshold
                at_the_mean = bisect_left(self._positions, least_sum // self._block)
                lows[rank] = max(lows[rank], at_the_mean)
            if lows[rank] > highs[rank]:
                return False
            block_start = rank + 1 - self._block
            if self._sums_must_rise and block_start >= 0:
                least_sums[rank] = max(least_sum, self._block_sum(lows, block_start))
        return True

    def apply_end_of_path(self) -> None:
        """Narrow the last rank, which must reach the end of the line or the start of the loop.

        On a loop with an exact count, ``highs`` gains the first c ranks once more, one lap on.
        """
        steps = self._steps
        lap = len(steps.places)
        if steps.count.exact:
            end = lap + self.lows[0] if steps.places.loop_length else lap
            self.lows[-1] = max(self.lows[-1], bisect_left(self._last, end))
        if steps.places.loop_length:
            self.highs[-1] = min(self.highs[-1], self._last_predecessor(lap + self.highs[0]))
            if steps.count.exact:
                self.highs += [lap + high for high in self.highs[: steps.c]]

    def propagate_backwards(self) -> bool:
        """Narrow each rank by the later ones. Return False if that leaves one empty."""
        lows = self.lows
        highs = self.highs
        most_sums: dict[int, int] = {}  # of the block that starts at each rank
        for rank in reversed(range(len(highs))):
            if rank % RANKS_BETWEEN_CHECKS == 0:
                self._steps.clock.check()
            if rank + 1 < len(lows):
                lows[rank] = max(lows[rank], bisect_left(self._last, lows[rank + 1]))
                highs[rank] = min(highs[rank], self._last_predecessor(highs[rank + 1]))
            most_sum = HUGE
            if rank + self._stride in most_sums:
                most_sum = most_sums[rank + self._stride] - self._steps.threshold
                at_the_mean = bisect_right(self._positions, most_sum // self._block) - 1
                highs[rank] = min(highs[rank], at_the_mean)
            if rank < len(lows) and lows[rank] > highs[rank]:
                return False
            if self._sums_must_rise and rank + self._block <= len(highs):
                most_sums[rank] = min(most_sum, self._block_sum(highs, rank))
        return True

    def _last_predecessor(self, place: int) -> int:
        """Return the last place whose first allowed successor is no later than this one."""
        return bisect_right(self._first, place) - 1

    def _block_sum(self, places: list[int], start: int) -> int:
        """Return the sum of the positions of the block of ``places`` that begins at ``start``."""
        return sum(self._positions[place] for place in places[start : start + self._block])
