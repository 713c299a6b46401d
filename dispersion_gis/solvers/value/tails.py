"""The best total for c ≥ 2: grow all paths by a site at a time, and keep those that may win.

Every cost is a sum within a window of c + 1 consecutive sites, so a path's future depends only on
its *tail*, its last c sites. The oldest of them does no more than fix the first place that may come
next. A path is dropped if the chain or the cells say that it cannot reach the total needed, or
if another path of its length is worth as much and leaves as much room.

If more paths remain than the width allows, the least promising go too, and the most that any of
them could have reached is the bound. A rank costs O(paths × successors), and a sort.
"""

from __future__ import annotations

import sys
from typing import NamedTuple

import numpy as np

from ..arrays import Array, run_starts
from ..line.problem import HUGE
from .cell_bound import CellBound
from .chain import Chain

MOST_HISTORY = 50_000_000  # paths over all ranks
RIVAL_JUMPS = 30
MOST_PAIRS = 4_000_000  # in the table that compares tails for c = 2


class Paths(NamedTuple):
    tails: Array  # one row for each of the last c sites, and one column for each path
    totals: Array
    parents: Array  # each path's index among those one site shorter
    first: Array  # the first place that may come next

    def where(self, kept: Array) -> Paths:
        return Paths(*(part.take(kept, axis=-1) for part in self))


class Growth:
    """After :meth:`run`: the best ``path`` with its ``total``, and a bound on what was ``cut``."""

    def __init__(self, chain: Chain, cells: CellBound | None, needed: float, width: int) -> None:
        self._chain, self._cells, self._steps, self._width = chain, cells, chain.steps, width
        self._needed = max(needed, -sys.float_info.max)  # so that a dead end never reaches it
        self.path: Array | None = None
        self.total = self.cut = -np.inf
        steps = chain.steps
        self._new = np.resize(steps.places.source >= 0, len(steps.row) + 1)

    def run(self) -> None:
        steps, count = self._steps, self._steps.count
        low, table = self._chain.table(0)
        sites = low + np.flatnonzero(table >= self._needed)
        paths = self._sift(sites[None], steps.gains[sites], sites, 0)
        history: list[tuple[Array, Array]] = []
        room = MOST_HISTORY
        while len(paths.totals):
            history.append((paths.tails[-1].astype(np.int32), paths.parents.astype(np.int32)))
            if len(history) >= count.least:
                self._finish(paths, history)
                if count.exact:
                    return
            room -= len(paths.totals)
            self._width = min(self._width, max(1, room // max(count.least - len(history), 50)))
            paths = self._grow(paths, len(history))

    def _grow(self, paths: Paths, rank: int) -> Paths:
        steps, c, ends = self._steps, self._steps.c, paths.tails[-1]
        low, table = self._chain.table(rank)
        hope = np.maximum.accumulate(table[::-1])[::-1]
        stops = low + np.searchsorted(-hope, paths.totals - self._needed, side="right")
        stops = np.minimum(stops, steps.last[ends] + 1)
        sites = np.maximum(paths.first, low)
        if len(paths.tails) == c:  # from where the next of its group may go on, that one is better
            same = (paths.tails[1:, 1:] == paths.tails[1:, :-1]).all(axis=0)
            stops[:-1] = np.where(same, np.minimum(stops[:-1], paths.first[1:]), stops[:-1])
            if c == 2:
                sites = np.maximum(sites, self._beaten_until(paths) + 1)

        parents, waiting = np.arange(len(ends)), 0
        found: list[tuple[Array, Array, Array]] = []  # parents, new sites and totals
        while True:
            steps.clock.check()
            going = sites < stops[parents]
            parents, sites = parents[going], sites[going]
            shared = steps.overlap(ends[parents], sites)
            totals = paths.totals[parents] - shared
            good = np.flatnonzero(totals + table[sites - low] >= self._needed)
            found.append((parents[good], sites[good], totals[good] + steps.gains[sites[good]]))
            waiting += len(good)
            if waiting > max(self._width, 100_000) or not len(parents):
                older, newest, totals = (np.concatenate(part) for part in zip(*found))
                tails = np.vstack([paths.tails[1 - c :].take(older, axis=1), newest])
                grown = self._sift(tails, totals, older, rank)
                if not len(parents):
                    return grown
                found, waiting = [(grown.parents, grown.tails[-1], grown.totals)], 0
            # For c = 2, a place is no use after an earlier one that adds as much.
            sites = np.where(shared > 0, sites + 1, steps.better[sites]) if c == 2 else sites + 1

    def _sift(self, tails: Array, totals: Array, parents: Array, rank: int) -> Paths:
        """Keep the paths that no other beats, in groups that share all but the oldest site."""
        steps = self._steps
        if self._cells is not None:
            kept = np.flatnonzero(totals + self._cells.after(tails, rank) >= self._needed)
            tails, totals, parents = tails.take(kept, axis=1), totals[kept], parents[kept]
        paths = Paths(tails, totals, parents, self._first_after(tails))
        stops = steps.last[tails[-1]]
        if rank + 1 < steps.count.least:
            stops = np.minimum(stops, self._chain.ranges[rank + 1][1])
        paths = paths.where(np.flatnonzero(paths.first <= stops))
        if len(tails) == steps.c and len(paths.totals):
            paths = self._best_of_groups(paths)
            if steps.c == 2:
                paths = paths.where(self._unbeaten(paths))
        if len(paths.totals) > self._width:
            steps.clock.check()
            low, table = self._chain.table(rank)
            ends = paths.tails[-1]
            most = paths.totals - steps.gains[ends] + table[ends - low]
            if self._cells is not None:
                most = np.minimum(most, paths.totals + self._cells.after(paths.tails, rank))
            order = np.lexsort([paths.first, -most])
            self.cut = max(self.cut, float(most[order[self._width]]))
            paths = paths.where(np.sort(order[: self._width]))
        return paths

    def _best_of_groups(self, paths: Paths) -> Paths:
        """Within a group, a path that may go on only later must be worth more."""
        base = len(self._steps.row) + 1
        groups = np.zeros(len(paths.totals), dtype=np.int64)
        for sites in paths.tails[:0:-1]:
            groups = groups * base + sites
            if int(groups.max()) * base > HUGE // max(base, len(groups)):
                groups = _ranked(groups)
        keys = groups * base + paths.first
        order = np.argsort(keys, kind="stable")
        self._steps.clock.check()
        records = groups[order] * len(order) + _ranked(paths.totals)[order]
        order = order[run_starts(np.maximum.accumulate(records))]
        return paths.where(order[np.append(np.diff(keys[order]) != 0, True)])

    def _beaten_until(self, paths: Paths) -> Array:
        """For c = 2, the last successor of some earlier path that is as good, or else -1."""
        rivals = np.arange(len(paths.totals)) - 1
        seeking = np.arange(1, len(rivals))
        last = np.append(self._steps.last[paths.tails[-1]], -1)
        if last[0] == last[-2]:  # the beaten ones have gone already
            return np.full(len(rivals), -1)
        for _ in range(RIVAL_JUMPS):
            rival = rivals[seeking]
            worse = paths.totals[rival] < paths.totals[seeking]
            seeking = seeking[(rival >= 0) & (worse | (paths.first[rival] > paths.first[seeking]))]
            if not len(seeking):
                break
            rivals[seeking] = rivals[rivals[seeking]]
        rivals[seeking] = -1
        return last[rivals]

    def _unbeaten(self, paths: Paths) -> Array:
        """For c = 2 an earlier end leaves more room too, if it has the same last successor."""
        worth = _ranked(paths.totals)
        ends, rows = np.unique(paths.tails[-1], return_inverse=True)
        firsts, columns = np.unique(paths.first, return_inverse=True)
        if len(ends) * len(firsts) > min(MOST_PAIRS, 200 * len(worth)):
            return np.arange(len(worth))
        score = self._steps.last[paths.tails[-1]].astype(np.int64) * (worth.max() + 1) + worth
        table = np.full((len(ends) + 1, len(firsts)), -1, dtype=np.int64)
        table[rows + 1, columns] = score
        table = np.maximum.accumulate(np.maximum.accumulate(table, axis=0), axis=1)
        return np.flatnonzero(score > table[rows, columns])

    def _first_after(self, tails: Array) -> Array:
        """The first place that completes each tail to a window whose new sites reach the floor."""
        steps, c = self._steps, self._steps.c
        if len(tails) < c:
            return steps.first[tails[-1]]
        sites = steps.row[tails]
        whole, before = sites.sum(axis=0), 0
        least = np.full(len(whole), -HUGE, dtype=np.int64)
        for member, site in enumerate(sites):
            within = whole - 2 * before + (2 * member - c) * site
            needed = np.where(self._new[tails[member]], steps.floor - within + site, -HUGE)
            least, before = np.maximum(least, needed), before + site
        first = np.searchsorted(steps.row, np.maximum(least, -(-(steps.floor + whole) // c)))
        if steps.next_fixed is not None:  # an existing site has no cost of its own
            fixed = steps.next_fixed[tails[-1]]
            fits = ~self._new[fixed] & (steps.row.take(fixed, mode="clip") >= least)
            first = np.where(fits, np.minimum(first, fixed), first)
        return np.maximum(first, steps.first[tails[-1]])

    def _finish(self, paths: Paths, history: list[tuple[Array, Array]]) -> None:
        totals = paths.totals + self._steps.ending(paths.tails[-1], self._chain.ranges)
        if self._steps.places.loop:
            totals[~self._closes(paths)] = -np.inf
        index = int(totals.argmax())
        if totals[index] > self.total and totals[index] >= self._needed:
            self.total = self._needed = float(totals[index])
            path = []
            for ends, parents in reversed(history):
                path.append(ends[index])
                index = parents[index]
            self.path = np.array(path[::-1], dtype=np.intp)

    def _closes(self, paths: Paths) -> Array:
        """Whether the windows from each tail into the head can reach the floor."""
        steps, c, size = self._steps, self._steps.c, len(self._steps.places)
        head = self._chain.ranges[:c]
        lows = [*steps.row[paths.tails[1:]], *(steps.row[size + low] for low, _ in head)]
        highs = [*lows[: c - 1], *(steps.row[size + high] for _, high in head)]
        new = [*self._new[paths.tails[1:]], *(self._new[a : b + 1].all() for a, b in head)]
        closes = paths.first <= size + head[0][1]
        for start in range(c - 1):
            for member in range(start, start + c + 1):
                steps.clock.check()
                # The sum is linear in the member's own position.
                pull = 2 * (member - start) - c
                cost = pull * (highs[member] if pull > 0 else lows[member])
                cost = cost + sum(highs[member + 1 : start + c + 1]) - sum(lows[start:member])
                closes &= ~new[member] | (cost >= steps.floor)
        return closes


def _ranked(values: Array) -> Array:
    return np.unique(values, return_inverse=True)[1].astype(np.int64)
