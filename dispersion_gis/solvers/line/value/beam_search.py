"""The best total for c ≥ 2: extend all paths by one site at a time, and keep those that may win.

Every cost is a sum within a window of c + 1 consecutive sites, so a path's future depends only on
its *tail*, its last c sites. The oldest of them only fixes the first place that may come next.
Paths that share the rest of their tail form a *group*. A path is dropped

- if a bound (``longest_path`` or ``cell_bound``) shows that it cannot reach the total needed, or
- if it is dominated: another of its group has as high a total, and may go on as early.

If more paths remain than the beam is wide, those with the lowest bounds go too. The highest of
their bounds is kept, so the search is exact whenever its result reaches that. A rank costs
O(paths × successors), and a sort.
"""

from __future__ import annotations

import sys
from typing import NamedTuple

import numpy as np

from ...arrays import Array, run_starts
from ..grid import HUGE
from .cell_bound import CellBound
from .longest_path import LongestPathTables
from .tail_rules import TailRules

MOST_HISTORY = 50_000_000  # paths over all ranks, at 8 bytes each
LEAST_RANKS_AHEAD = 50  # the history keeps room for this many more ranks, as a count may be free
LEAST_BATCH = 100_000  # of new paths between two prunings; chosen by trial


class _Paths(NamedTuple):
    """Paths of one length. The last axis of each array runs over them."""

    tails: Array  # a row for each of the last c sites
    totals: Array
    parents: Array  # each path's index among the paths that are one site shorter
    first_successors: Array

    def only(self, indices: Array) -> _Paths:
        """Return the paths with these indices."""
        return _Paths._make(part.take(indices, axis=-1) for part in self)


class _Extensions(NamedTuple):
    """Ways to add one site to a path, before they are pruned."""

    parents: Array  # the index of the path
    sites: Array  # the place that is added
    totals: Array  # the total with it


class BeamSearch:
    """One search for a path with a total of ``needed`` or more, within the tables' ranges."""

    def __init__(
        self, tables: LongestPathTables, cells: CellBound | None, needed: float, width: int
    ) -> None:
        self._tables = tables
        self._cells = cells
        self._steps = tables.steps
        self._tail_rules = TailRules(tables.steps)
        self._width = width
        self._needed = max(needed, -sys.float_info.max)  # finite, so a dead end never reaches it
        self._history: list[tuple[Array, Array]] = []  # for each rank: last sites, and parents
        self._best_path: Array | None = None
        self._best_total = -np.inf
        self._bound_of_dropped = -np.inf  # of the paths for which the beam was too narrow

    def run(self) -> tuple[Array | None, float]:
        """Return the best path that reaches the total needed, or None; and a bound on all such."""
        count = self._steps.count
        low, table = self._tables.table(0)
        starts = low + np.flatnonzero(table >= self._needed)
        paths = self._prune(starts[None], self._steps.gains[starts], parents=starts, rank=0)
        history_room = MOST_HISTORY
        while len(paths.totals):
            self._history.append((paths.tails[-1].astype(np.int32), paths.parents.astype(np.int32)))
            length = len(self._history)
            if length >= count.least:
                self._keep_best_complete(paths)
                if count.exact:
                    break
            history_room -= len(paths.totals)
            ranks_ahead = max(count.least - length, LEAST_RANKS_AHEAD)
            self._width = min(self._width, max(1, history_room // ranks_ahead))
            paths = self._extend(paths, rank=length)
        return self._best_path, max(self._best_total, self._bound_of_dropped)

    def _extend(self, paths: _Paths, rank: int) -> _Paths:
        """Add the site of this rank to the paths in every useful way, and prune the results.

        All the paths try their first successor together, then their second, and so on.
        """
        steps = self._steps
        low, table = self._tables.table(rank)
        stops = self._successor_stops(paths, rank)
        parents = np.arange(len(paths.totals))
        sites = np.maximum(paths.first_successors, low)
        batch: list[_Extensions] = []
        batch_size = 0
        while True:
            steps.clock.check()
            in_range = sites < stops[parents]
            parents = parents[in_range]
            sites = sites[in_range]
            shared = steps.shared_demand(paths.tails[-1][parents], sites)
            totals_before = paths.totals[parents] - shared
            useful = np.flatnonzero(totals_before + table[sites - low] >= self._needed)
            totals = totals_before[useful] + steps.gains[sites[useful]]
            batch.append(_Extensions(parents[useful], sites[useful], totals))
            batch_size += len(useful)

            if not len(parents):
                return self._prune_extensions(paths, batch, rank)
            if batch_size > max(self._width, LEAST_BATCH):  # prune now, to bound the memory
                kept = self._prune_extensions(paths, batch, rank)
                batch = [_Extensions(kept.parents, kept.tails[-1], kept.totals)]
                batch_size = 0
            if steps.c == 2:  # a place is of no use after an earlier one that adds as much
                sites = np.where(shared > 0, sites + 1, steps.next_better[sites])
            else:
                sites = sites + 1

    def _successor_stops(self, paths: _Paths, rank: int) -> Array:
        """Return for each path the first place that is too late to be worth adding at this rank."""
        low, table = self._tables.table(rank)
        best_from = np.maximum.accumulate(table[::-1])[::-1]  # never rises along the places
        places_that_suffice = np.searchsorted(-best_from, paths.totals - self._needed, side="right")
        return np.minimum(low + places_that_suffice, self._steps.last[paths.tails[-1]] + 1)

    def _prune_extensions(self, paths: _Paths, batch: list[_Extensions], rank: int) -> _Paths:
        """Turn extensions of the paths into paths that end at this rank, and prune those."""
        parents = np.concatenate([part.parents for part in batch])
        sites = np.concatenate([part.sites for part in batch])
        totals = np.concatenate([part.totals for part in batch])
        older_sites = paths.tails[1 - self._steps.c :].take(parents, axis=1)
        return self._prune(np.vstack([older_sites, sites]), totals, parents, rank)

    def _prune(self, tails: Array, totals: Array, parents: Array, rank: int) -> _Paths:
        """Return those of the paths that end at this rank which may still win and fit the beam."""
        steps = self._steps
        if self._cells is not None:
            useful = np.flatnonzero(totals + self._cells.most_to_gain(tails, rank) >= self._needed)
            tails = tails.take(useful, axis=1)
            totals = totals[useful]
            parents = parents[useful]
        paths = _Paths(tails, totals, parents, self._tail_rules.first_successor(tails))

        last_successors = steps.last[tails[-1]]
        if rank + 1 < steps.count.least:
            last_successors = np.minimum(last_successors, self._tables.ranges[rank + 1].high)
        paths = paths.only(np.flatnonzero(paths.first_successors <= last_successors))
        if len(tails) == steps.c and len(paths.totals):
            paths = self._pareto_fronts(paths)
        if len(paths.totals) > self._width:
            paths = self._cut_to_width(paths, rank)
        return paths

    def _pareto_fronts(self, paths: _Paths) -> _Paths:
        """Return the paths that no other of their group dominates, by group and first successor."""
        base = len(self._steps.positions) + 1  # above every index of a place
        groups = _group_numbers(paths.tails, base)
        keys = groups * base + paths.first_successors
        order = np.argsort(keys, kind="stable")
        self._steps.clock.check()
        # In this order, a path must have a higher total than all before it in its group. These
        # scores rise with the group and then with the total, so one running maximum finds them.
        scores = groups[order] * len(order) + _dense_ranks(paths.totals)[order]
        order = order[run_starts(np.maximum.accumulate(scores))]
        # Of several that are left with the same first successor, the last is the best.
        is_last_of_key = np.append(np.diff(keys[order]) != 0, True)
        return paths.only(order[is_last_of_key])

    def _cut_to_width(self, paths: _Paths, rank: int) -> _Paths:
        """Return the paths with the highest bounds, and note the highest bound that is dropped."""
        self._steps.clock.check()
        low, table = self._tables.table(rank)
        ends = paths.tails[-1]
        bounds = paths.totals - self._steps.gains[ends] + table[ends - low]
        if self._cells is not None:
            bounds = np.minimum(bounds, paths.totals + self._cells.most_to_gain(paths.tails, rank))
        best_first = np.lexsort([paths.first_successors, -bounds])
        highest_dropped = float(bounds[best_first[self._width]])
        self._bound_of_dropped = max(self._bound_of_dropped, highest_dropped)
        return paths.only(np.sort(best_first[: self._width]))

    def _keep_best_complete(self, paths: _Paths) -> None:
        """Of the paths that may end where they are, keep the best, if it is the best so far."""
        ranges = self._tables.ranges
        totals = paths.totals + self._steps.gain_of_ending(paths.tails[-1], ranges[0])
        if self._steps.places.loop_length:
            head = ranges[: self._steps.c]
            can_close = self._tail_rules.can_close_loop(paths.tails, paths.first_successors, head)
            totals[~can_close] = -np.inf
        index = int(totals.argmax())
        if totals[index] <= self._best_total or totals[index] < self._needed:
            return
        self._best_total = float(totals[index])
        self._needed = self._best_total
        backwards = []
        for last_sites, parents in reversed(self._history):
            backwards.append(last_sites[index])
            index = parents[index]
        self._best_path = np.array(backwards[::-1], dtype=np.intp)


def _group_numbers(tails: Array, base: int) -> Array:
    """Number the tails so that those which differ only in their oldest site get the same number.

    The sites are read as digits in this base, newest first. The numbers are kept small enough to be
    multiplied by ``base``, or by the number of tails, within 64 bits.
    """
    groups = np.zeros(tails.shape[1], dtype=np.int64)
    largest_factor = max(base, len(groups))
    for sites in reversed(tails[1:]):
        groups = groups * base + sites
        if int(groups.max()) * base > HUGE // largest_factor:
            groups = _dense_ranks(groups)
    return groups


def _dense_ranks(values: Array) -> Array:
    """Replace each value with the number of different values below it."""
    _, ranks = np.unique(values, return_inverse=True)
    return ranks.astype(np.int64)
