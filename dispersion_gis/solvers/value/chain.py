"""The best total under the rules on two consecutive sites: exact for c = 1, else a bound.

For each rank and place, a table holds the most that a path can gain from there on. It is the
place's gain plus the best entry of the next rank among its successors, which are a range: a
running maximum where all ranges reach the end, and otherwise a maximum by doubling. The few
successors that share demand with the place are tried one by one.

A rank costs O(its range), or a logarithm more. With a free count, all ranks from the last
compulsory one on share one table, filled in one pass.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from ..arrays import Array
from .steps import MOST_CELLS, Ranges, Steps, TooLarge


class Chain:
    def __init__(self, steps: Steps, ranges: Ranges) -> None:
        self.steps, self.ranges = steps, list(ranges)
        if not steps.count.exact:
            self.ranges[-1] = (ranges[-1][0], len(steps.places) - 1)
        cells = sum(high - low + 1 for low, high in self.ranges)
        # Where the tables do not all fit, one of each batch is kept, and the rest are made again.
        self._batch = 1 if cells <= MOST_CELLS else math.isqrt(len(ranges))
        if cells // self._batch > MOST_CELLS:
            raise TooLarge
        self._running = np.empty(len(steps.places) + 1)
        low, high = self.ranges[-1]
        self._endings = steps.ending(np.arange(low, high + 1), ranges)
        final = steps.gains[low : high + 1] + self._endings if steps.count.exact else self._free()
        self._tables = {len(ranges) - 1: final}
        for rank in reversed(range(len(ranges) - 1)):
            final = self._before(rank, final)
            if not rank % self._batch:
                self._tables[rank] = final
        self._remade: dict[int, Array] = {}
        self.bound = float(final.max())

    def table(self, rank: int) -> tuple[int, Array]:
        """A rank's first place, and the most to gain from each of its places on."""
        rank = min(rank, len(self.ranges) - 1)
        if rank not in self._tables and rank not in self._remade:
            kept = min(rank - rank % self._batch + self._batch, len(self.ranges) - 1)
            self._remade = {kept: self._tables[kept]}
            for earlier in reversed(range(rank, kept)):
                self._remade[earlier] = self._before(earlier, self._remade[earlier + 1])
        return self.ranges[rank][0], (self._tables if rank in self._tables else self._remade)[rank]

    def contenders(self, target: float, most: int) -> Array | None:
        """The places of all paths that reach a total; None if that takes over ``most`` steps."""
        steps, count = self.steps, self.steps.count
        low, table = self.table(0)
        reached = {low + at: 0.0 for at in np.flatnonzero(table >= target)[: most + 1].tolist()}
        seen, rank = set(reached), 1
        while reached and (rank < count.least or not count.exact):
            low, table = self.table(rank)
            ends, reached, rank = reached, {}, rank + 1
            for here, before in ends.items():  # with the best total before each place's own gain
                steps.clock.check()
                total, start = before + steps.gains[here], max(low, int(steps.first[here]))
                entries = table[start - low : max(steps.last[here] + 1 - low, 0)]
                onward = self._onward(here, start, entries)
                good = np.flatnonzero(onward >= target - total)
                most -= 1 + len(good)
                if most < 0:
                    return None
                for at in good.tolist():
                    shared = entries[at] - onward[at]
                    reached[start + at] = max(total - shared, reached.get(start + at, -math.inf))
            seen.update(reached)
        return np.array(sorted(seen), dtype=np.intp)

    def best_path(self) -> Array:
        steps, count = self.steps, self.steps.count
        low, table = self.table(0)
        path = [low + int(table.argmax())]
        while len(path) < count.least or not count.exact:
            steps.clock.check()
            here = path[-1]
            low, table = self.table(len(path))
            start = max(low, int(steps.first[here]))
            onward = self._onward(here, start, table[start - low : steps.last[here] + 1 - low])
            may_end = len(path) >= count.least
            if may_end and self._endings[here - low] >= onward.max(initial=-np.inf):
                break
            path.append(start + int(onward.argmax()))
        return np.array(path, dtype=np.intp)

    def _onward(self, here: int, start: int, entries: Array) -> Array:
        """The entries of the places from ``start`` on, less what they share with ``here``."""
        shared = self.steps.overlaps[start - here - 1 :, here][: len(entries)]
        if len(shared):
            return np.append(entries[: len(shared)] - shared, entries[len(shared) :])
        return entries

    def _before(self, rank: int, following: Array) -> Array:
        steps = self.steps
        steps.clock.check()
        (low, high), (next_low, next_high) = self.ranges[rank : rank + 2]
        here = slice(low, high + 1)
        first, last, band = steps.first[here], steps.last[here], len(steps.overlaps)
        own = np.arange(low, high + 1) if band else first
        apart = np.maximum(first, own + band + 1) if band else first
        if last[0] >= next_high:
            running = self._running[: next_high + 2]  # the best from each place on
            np.fmax.accumulate(following[::-1], out=running[next_low:-1][::-1])
            running[apart[0] : next_low], running[-1] = running[next_low], -np.inf
            best = running.take(apart, mode="clip")
        else:
            starts, stops = np.maximum(apart, next_low), np.minimum(last, next_high) + 1
            best = range_maxima(following, starts - next_low, stops - next_low)
        for ahead in range(int((first - own).min()), band + 1) if band else ():
            if not ahead % 64:
                steps.clock.check()
            start, stop = max(low, next_low - ahead), min(high, next_high - ahead) + 1
            if start < stop:
                rows = slice(start - low, stop - low)
                entries = following[start + ahead - next_low : stop + ahead - next_low]
                entries = entries - steps.overlaps[ahead - 1, start:stop]
                reached = own[rows] + ahead
                allowed = (first[rows] <= reached) & (reached <= last[rows])
                np.maximum(best[rows], entries, out=best[rows], where=allowed)
        best += steps.gains[here]
        return best

    def _free(self) -> Array:
        """The table for any number of further sites. A queue holds the running maxima."""
        steps, low, size = self.steps, self.ranges[-1][0], len(self.steps.places)
        table, band = np.full(size, -np.inf), len(steps.overlaps)
        entries, gains, endings = table.data, steps.gains.data, self._endings.data
        first, last = steps.first.data, steps.last.data
        queue: deque[int] = deque()
        queued = size
        for here in range(size - 1, low - 1, -1):
            if not here % 1024:
                steps.clock.check()
            apart, best = max(first[here], here + band + 1), endings[here - low]
            while queued > apart:
                queued -= 1
                while queue and entries[queue[-1]] <= entries[queued]:
                    queue.pop()
                queue.append(queued)
            while queue and queue[0] > last[here]:
                queue.popleft()
            if queue and entries[queue[0]] > best:
                best = entries[queue[0]]
            if first[here] < apart:
                near = table[first[here] : min(apart, last[here] + 1)]
                best = self._onward(here, first[here], near).max(initial=best)
            entries[here] = gains[here] + best
        return table[low:]


def range_maxima(values: Array, starts: Array, stops: Array) -> Array:
    """The maximum of each ``values[start:stop]``; -inf for an empty one."""
    best = np.full(len(starts), -np.inf)
    levels = np.frexp(np.maximum(stops - starts, 0))[1]
    for level in range(1, int(levels.max()) + 1):
        width = 1 << (level - 1)  # each of ``values`` is now the maximum of this many
        rows = np.flatnonzero(levels == level)
        if len(rows):
            best[rows] = np.maximum(values[starts[rows]], values[stops[rows] - width])
        values = np.maximum(values[:-width], values[width:])
    return best
