"""For c ≥ 3, a bound that knows the floor: the most that a path can still gain after its tail.

Runs of consecutive places are merged into cells, few enough for a table of every c cells at each
rank. A cell gains as much as its best place, and stands at whichever of its ends suits a window, so
every real path is matched by one that is worth as much. With a place to a cell, nothing is lost.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .steps import Ranges, Steps

MOST_ENTRIES = 20_000_000  # over all ranks
FEWEST_CELLS = 3  # to a rank: fewer would bound nothing


class CellBound:
    @classmethod
    def within(cls, steps: Steps, entries: int) -> CellBound | None:
        """With about so many entries to a rank, where that is of any use."""
        cells = int(min(entries, MOST_ENTRIES / max(steps.count.least, 1)) ** (1 / steps.c))
        if steps.c < 3 or not steps.count.exact or cells < FEWEST_CELLS:
            return None
        ranges = steps.ranges([])
        if ranges is None:
            return None
        return cls(steps, ranges, -(-max(high - low + 1 for low, high in ranges) // cells))

    def __init__(self, steps: Steps, ranges: Ranges, size: int) -> None:
        self._steps, own = steps, np.arange(len(steps.places))
        old = own[steps.places.source < 0]  # an existing site is a cell by itself
        starts = np.union1d(own[::size], np.append(old, old + 1))
        self._starts = starts[starts < len(own)]
        self._ends = np.append(self._starts[1:], len(own)) - 1
        self._cell = np.repeat(np.arange(len(self._ends)), self._ends - self._starts + 1)
        order = np.lexsort([steps.gains, self._cell])
        self._best = steps.gains[order[self._ends]]
        self._second = np.where(
            self._ends > self._starts, steps.gains[order[self._ends - 1]], -np.inf
        )
        # A further site in one cell is taken to be the second best. The best may still be ahead.
        ahead = (own < order[self._ends][self._cell]) & (self._second > -np.inf)[self._cell]
        self._bonus = np.zeros(len(own))
        self._bonus[ahead] = self._best[self._cell[ahead]] - self._second[self._cell[ahead]]

        self._cells = [np.arange(self._cell[low], self._cell[high] + 1) for low, high in ranges]
        self._tables = [np.zeros([len(cells) for cells in self._tail(len(ranges) - 1)])]
        for rank in reversed(range(len(ranges) - 1)):
            steps.clock.check()
            self._tables.insert(0, self._before(rank, self._tables[0]))
        self.bound = float((self._best[self._cells[0]] + self._tables[0]).max())

    def after(self, tails: Array, rank: int) -> Array:
        """For paths whose newest site has this rank."""
        at = (self._cell[sites] - cells[0] for sites, cells in zip(tails, self._tail(rank)))
        return self._tables[rank][tuple(at)] + self._bonus[tails[-1]]

    def _tail(self, rank: int) -> list[Array]:
        return self._cells[max(rank + 1 - self._steps.c, 0) : rank + 1]

    def _before(self, rank: int, following: Array) -> Array:
        steps, c = self._steps, self._steps.c
        here, there = self._cells[rank][:, None], self._cells[rank + 1]
        allowed = steps.first[self._starts[here]] <= self._ends[there]
        allowed &= steps.last[self._ends[here]] >= self._starts[there]
        gains = np.where(here == there, self._second[there], self._best[there])
        onward = following + np.where(allowed, gains, -np.inf)
        if rank + 1 < c:
            return onward.max(axis=-1)

        best = np.full((*onward.shape[:-1], len(there) + 1), -np.inf)
        np.maximum.accumulate(onward[..., ::-1], axis=-1, out=best[..., -2::-1])
        tail, block = np.ix_(*self._tail(rank)), (c + 1) // 2
        lows, highs = steps.row[self._starts], steps.row[self._ends]
        needed = steps.floor + sum(lows[one] for one in tail[:block])
        needed = needed - sum(highs[one] for one in tail[c + 1 - block :])
        is_new = steps.places.source[self._starts] >= 0  # else a median has no cost of its own
        first = np.searchsorted(highs[there], needed) * (is_new[tail[c // 2]] | is_new[tail[block]])
        return best[(*np.indices(best.shape[:-1], sparse=True), first)]
