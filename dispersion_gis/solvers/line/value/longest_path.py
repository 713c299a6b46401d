"""The best total under the rules on single steps: exact for c = 1, and otherwise a bound.

This is the dynamic programme for a longest path. For each rank and place, a table holds the most
that a path can gain from there on. That is the place's own gain, plus the best entry of the next
rank among its successors. The successors are a range, so this is a range maximum. The few
successors that share demand with the place are tried one by one.

A rank costs O(its range of places), or a logarithm more with ``max_spacing``. With a free count,
the last compulsory rank and all later ones share one table, which is filled in one pass.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from ...arrays import Array
from .steps import MOST_TABLE_ENTRIES, PlaceRange, StepRules, TableTooLarge

# Each of these is a small fraction of a second of work.
DISTANCES_BETWEEN_CHECKS = 64
PLACES_BETWEEN_CHECKS = 1024


class LongestPathTables:
    """The tables of all ranks. No path within ``ranges`` has a total above ``bound``.

    Where the tables do not all fit in memory, only about the square root of their number is kept.
    The others are made again from these checkpoints when they are asked for.
    """

    def __init__(self, steps: StepRules, ranges: list[PlaceRange]) -> None:
        self.steps = steps
        self.ranges = list(ranges)
        self._last_rank = len(ranges) - 1
        if not steps.count.exact:
            self.ranges[-1] = PlaceRange(ranges[-1].low, len(steps.places) - 1)
        entries = sum(places.size for places in self.ranges)
        self._checkpoint_interval = 1 if entries <= MOST_TABLE_ENTRIES else math.isqrt(len(ranges))
        if entries // self._checkpoint_interval > MOST_TABLE_ENTRIES:
            raise TableTooLarge
        self._scratch = np.empty(len(steps.places) + 1)

        low, high = self.ranges[-1]
        self._gain_of_ending = steps.gain_of_ending(np.arange(low, high + 1), ranges[0])
        if steps.count.exact:
            table = steps.gains[low : high + 1] + self._gain_of_ending
        else:
            table = self._table_for_any_count()
        self._checkpoints = {self._last_rank: table}
        for rank in reversed(range(self._last_rank)):
            table = self._table_before(rank, table)
            if rank % self._checkpoint_interval == 0:
                self._checkpoints[rank] = table
        self._remade: dict[int, Array] = {}
        self.bound = float(table.max())

    def table(self, rank: int) -> tuple[int, Array]:
        """Return a rank's first place, and the most to gain from each of its places on."""
        rank = min(rank, self._last_rank)
        low = self.ranges[rank].low
        if rank in self._checkpoints:
            return low, self._checkpoints[rank]
        if rank not in self._remade:
            interval = self._checkpoint_interval
            next_checkpoint = min((rank // interval + 1) * interval, self._last_rank)
            self._remade = {next_checkpoint: self._checkpoints[next_checkpoint]}
            for earlier in reversed(range(rank, next_checkpoint)):
                self._remade[earlier] = self._table_before(earlier, self._remade[earlier + 1])
        return low, self._remade[rank]

    def best_path(self) -> Array:
        """Return a path whose total is ``bound``. For c ≥ 2 or on a loop it may break a rule."""
        count = self.steps.count
        low, table = self.table(0)
        path = [low + int(table.argmax())]
        while len(path) < count.least or not count.exact:
            self.steps.clock.check()
            first, onward = self._onward_gains(path[-1], rank=len(path))
            if len(path) >= count.least:
                gain_of_ending = self._gain_of_ending[path[-1] - self.ranges[-1].low]
                if gain_of_ending >= onward.max(initial=-np.inf):
                    break
            path.append(first + int(onward.argmax()))
        return np.array(path, dtype=np.intp)

    def places_on_paths_reaching(self, target: float, most_steps: int) -> Array | None:
        """Return the places of all paths with a total of ``target`` or more.

        Returns None if following these paths takes more than ``most_steps`` steps.
        """
        steps = self.steps
        low, table = self.table(0)
        starts = low + np.flatnonzero(table >= target)[: most_steps + 1]
        # The places of the current rank, each with the best total before its own gain.
        totals_before = dict.fromkeys(starts.tolist(), 0.0)
        found = set(totals_before)
        rank = 1
        while totals_before and (rank < steps.count.least or not steps.count.exact):
            next_totals: dict[int, float] = {}
            for here, total_before in totals_before.items():
                steps.clock.check()
                total = total_before + steps.gains[here]
                first, onward = self._onward_gains(here, rank)
                successors = first + np.flatnonzero(onward >= target - total)
                most_steps -= 1 + len(successors)
                if most_steps < 0:
                    return None
                shared = steps.shared_demand(np.full(len(successors), here), successors)
                for there, net_total in zip(successors.tolist(), (total - shared).tolist()):
                    next_totals[there] = max(net_total, next_totals.get(there, -math.inf))
            totals_before = next_totals
            found.update(next_totals)
            rank += 1
        return np.array(sorted(found), dtype=np.intp)

    def _onward_gains(self, here: int, rank: int) -> tuple[int, Array]:
        """Return a place's first successor of this rank, and the most to gain by each successor."""
        low, table = self.table(rank)
        first = max(low, int(self.steps.first[here]))
        stop = max(low, int(self.steps.last[here]) + 1)
        return first, self._less_shared_demand(here, first, table[first - low : stop - low])

    def _less_shared_demand(self, here: int, first: int, entries: Array) -> Array:
        """Return the entries of the places from ``first`` on, less what each shares with here."""
        shared = self.steps.overlaps[first - here - 1 :, here][: len(entries)]
        if not len(shared):
            return entries
        return np.append(entries[: len(shared)] - shared, entries[len(shared) :])

    def _table_before(self, rank: int, next_table: Array) -> Array:
        """Return the table of this rank, given that of the next."""
        self.steps.clock.check()
        low, high = self.ranges[rank]
        table = self._best_distant_successor(rank, next_table)
        if len(self.steps.overlaps):
            self._try_near_successors(rank, next_table, table)
        table += self.steps.gains[low : high + 1]
        return table

    def _best_distant_successor(self, rank: int, next_table: Array) -> Array:
        """Return for each place of a rank the best entry of a successor too far to share demand."""
        steps = self.steps
        low, high = self.ranges[rank]
        next_low, next_high = self.ranges[rank + 1]
        first = steps.first[low : high + 1]
        last = steps.last[low : high + 1]
        if len(steps.overlaps):
            first = np.maximum(first, np.arange(low, high + 1) + len(steps.overlaps) + 1)
        if last[0] < next_high:
            starts = np.maximum(first, next_low) - next_low
            stops = np.minimum(last, next_high) + 1 - next_low
            return range_maxima(next_table, starts, stops)

        # Every range of successors runs to the end of the next table, so a running maximum will do.
        best_from = self._scratch[: next_high + 2]  # indexed by place
        np.fmax.accumulate(next_table[::-1], out=best_from[next_low:-1][::-1])
        best_from[first[0] : next_low] = best_from[next_low]
        best_from[-1] = -np.inf
        return best_from.take(first, mode="clip")

    def _try_near_successors(self, rank: int, next_table: Array, best: Array) -> None:
        """Try the steps that share demand. Raise ``best``, an entry for each place of the rank."""
        steps = self.steps
        low, high = self.ranges[rank]
        next_low, next_high = self.ranges[rank + 1]
        places = np.arange(low, high + 1)
        shortest_step = steps.first[low : high + 1] - places
        longest_step = steps.last[low : high + 1] - places
        for distance in range(int(shortest_step.min()), len(steps.overlaps) + 1):
            if distance % DISTANCES_BETWEEN_CHECKS == 0:
                steps.clock.check()
            # The places from which a step of this distance lands in the next rank's range.
            start = max(low, next_low - distance)
            stop = min(high, next_high - distance) + 1
            if start >= stop:
                continue
            rows = slice(start - low, stop - low)
            next_rows = slice(start + distance - next_low, stop + distance - next_low)
            onward = next_table[next_rows] - steps.overlaps[distance - 1, start:stop]
            is_allowed = (shortest_step[rows] <= distance) & (distance <= longest_step[rows])
            np.maximum(best[rows], onward, out=best[rows], where=is_allowed)

    def _table_for_any_count(self) -> Array:
        """Return the table of the last compulsory rank, where any number of sites may follow.

        It is filled from the end of the line. The range of successors then only slides backwards,
        so a monotonic queue gives its maximum.
        """
        steps = self.steps
        low = self.ranges[-1].low
        table = np.full(len(steps.places), -np.inf)
        sharing_distance = len(steps.overlaps)
        entries = table.data  # a memoryview gives plain numbers quickly
        gains = steps.gains.data
        gain_of_ending = self._gain_of_ending.data
        first = steps.first.data
        last = steps.last.data
        queue: deque[int] = deque()  # successors, with falling places and falling entries
        last_queued = len(table)
        for here in reversed(range(low, len(table))):
            if here % PLACES_BETWEEN_CHECKS == 0:
                steps.clock.check()
            first_distant = max(first[here], here + sharing_distance + 1)
            while last_queued > first_distant:
                last_queued -= 1
                while queue and entries[queue[-1]] <= entries[last_queued]:
                    queue.pop()
                queue.append(last_queued)
            while queue and queue[0] > last[here]:
                queue.popleft()

            best = gain_of_ending[here - low]
            if queue and entries[queue[0]] > best:
                best = entries[queue[0]]
            if first[here] < first_distant:
                near = table[first[here] : min(first_distant, last[here] + 1)]
                best = self._less_shared_demand(here, first[here], near).max(initial=best)
            entries[here] = gains[here] + best
        return table[low:]


def range_maxima(values: Array, starts: Array, stops: Array) -> Array:
    """Return the maximum of each ``values[start:stop]``; -inf for an empty range.

    This is a sparse table, built one level at a time. Two stretches whose width is a power of two
    cover each range.
    """
    best = np.full(len(starts), -np.inf)
    _, bit_lengths = np.frexp(np.maximum(stops - starts, 0))
    for bit_length in range(1, int(bit_lengths.max()) + 1):
        width = 2 ** (bit_length - 1)  # each of ``values`` is now the maximum of this many
        rows = np.flatnonzero(bit_lengths == bit_length)
        if len(rows):
            best[rows] = np.maximum(values[starts[rows]], values[stops[rows] - width])
        values = np.maximum(values[:-width], values[width:])
    return best
