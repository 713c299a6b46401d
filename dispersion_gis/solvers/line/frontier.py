"""One pass of the layered frontier over cells: the decision for c ≥ 3, relaxed.

Layer r holds the ways to place ranks 0..r. A *state* is the cells of its last c - 1 ranks. It
carries *floors*: lower limits on its last c sites, and on the block sums that later windows will
subtract. Smaller floors are never worse, so all the ways into a state merge into their minimum.
A window is granted the best ends of its cells. Every real plan thus keeps a path through the
layers, and an empty layer proves the threshold out of reach.

When every cell is one place, the floors are the true values, merging keeps the earliest first
site, and the pass is exact. It then has O(k·n^(c-1)) states. On a loop a state also remembers the
cells of the first c ranks, and c further layers must land on those again, one lap on.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, expand
from ..clock import Clock
from .cells import Cells, SortedPlaces
from .problem import HUGE, Problem

LAYER_ENTRIES = 12_000_000  # numbers in one layer's table: bounds memory and the wait for Cancel


class TooManyStates(Exception):
    """The pass would exceed its allowance."""


@dataclass(frozen=True)
class Passage:
    cells: Cells  # those on some path, trimmed to their floors
    path: Array  # one path: an index into ``cells`` for each rank
    states: int


class _States(NamedTuple):  # one column a state
    head: Array  # cells of the first ranks of a loop
    tail: Array  # cells of the last c - 1 ranks
    sites: Array  # floors of the last c sites, as places
    sums: Array  # floors of the last ``stride`` block sums


class _Layer(NamedTuple):
    """Old states that differ only in their oldest cell form a group, and share successors."""

    old_group: Array
    old_first_cell: Array  # an old state leads to its group's new states from this cell on
    old_lead: Array  # the floor of the oldest site that its successors remember
    group: Array
    cell: Array
    site: Array
    block_sum: Array


class Frontier:
    """Passes over the places in one direction."""

    def __init__(self, problem: Problem, places: SortedPlaces) -> None:
        self.problem, self.places = problem, places
        c, self._lap = problem.c, len(places.positions)
        laps = 2 if problem.loop else 1
        # c places far before the start let the first ranks be treated like the rest.
        lead_in = np.arange(-c, 0, dtype=np.int64) * (problem.span + 1)
        self._positions = np.concatenate(
            [lead_in, *(places.positions + lap * problem.loop for lap in range(laps))]
        )
        self._counted = np.concatenate([np.zeros(c, bool), *[places.counted] * laps])
        fixed = [places.fixed + c + lap * self._lap for lap in range(laps)]
        self._next_fixed = np.concatenate([*fixed, [len(self._positions)]])
        self._free = np.arange(len(self._positions)) >= c
        self._free[self._next_fixed[:-1]] = False
        self._ranks = problem.k + len(problem.fixed)

    def run(
        self, cells: Cells, threshold: int, spacing: int, allowance: int, clock: Clock
    ) -> Passage | None:
        """Returns None if no plan within the cells reaches the threshold and the spacing."""
        c, ranks = self.problem.c, self._ranks
        self._threshold, self._spacing = threshold, spacing
        self._lay_out(cells)
        lead_in = np.arange(c)[:, None]
        states = _States(
            lead_in[:0], lead_in[1:], lead_in, np.full((self.problem.stride, 1), -HUGE)
        )
        layers, total = [], 0
        for rank in range(ranks + (c if self.problem.loop else 0)):
            clock.check()
            step = self._advance(states, rank, allowance - total)
            if step is None:
                return None
            states, layer = step
            layers.append(layer)
            total += len(layer.cell)
        return self._look_back(cells, layers, total, clock)

    def _lay_out(self, cells: Cells) -> None:
        """Number the cells: the lead-in, the given ones, and a loop's first ranks once more."""
        c, lead_in = self.problem.c, np.arange(self.problem.c)
        again = cells.rank < (c if self.problem.loop else 0)
        rank = np.concatenate([lead_in - c, cells.rank, cells.rank[again] + self._ranks])
        self._first, self._last = (
            np.concatenate([lead_in, ends + c, ends[again] + c + self._lap])
            for ends in (cells.first, cells.last)
        )
        self._top = self._positions[self._last]
        self._rank_start = np.searchsorted(rank, np.arange(self._ranks + c + 1)).tolist()
        self._lap_of_cells = len(cells.rank)
        self._most_sums = [HUGE] * (self.problem.block - 1) + cells.most_sums.tolist() + [HUGE] * c

    def _advance(self, old: _States, rank: int, allowance: int) -> tuple[_States, _Layer] | None:
        c, block = self.problem.c, self.problem.block
        low = self._positions[old.sites]
        site, block_sum = self._floors(old, low, rank)

        start, stop = self._rank_start[rank : rank + 2]
        latest = self._most_sums[rank] - low[1 - block :].sum(axis=0)
        latest = self._positions.searchsorted(latest, side="right") - 1
        if len(self.places.fixed):  # no fixed site may be skipped
            latest = np.minimum(latest, self._fixed_after(old.sites[-1]))
            if rank == self._ranks - 1:
                site = np.maximum(site, self.places.fixed[-1] + c)
        first_cell = self._last[start:stop].searchsorted(site) + start
        end_cell = self._first[start:stop].searchsorted(latest, side="right") + start
        if rank >= self._ranks:
            again = old.head[rank - self._ranks] + self._lap_of_cells
            first_cell, end_cell = np.maximum(first_cell, again), np.minimum(end_cell, again + 1)
        going = np.flatnonzero((first_cell < end_cell) & (site <= latest))
        if not len(going):
            return None

        keys = np.concatenate([old.head, old.tail[1:]]).take(going, axis=1)
        floors = np.concatenate([old.sites[1:], site[None], old.sums[1:], block_sum[None]])
        member, group_of = _groups(keys)
        group, cell, merged = _merge(
            group_of, first_cell[going], end_cell[going], floors.take(going, axis=1), allowance
        )
        keys = np.concatenate([keys.take(member[group], axis=1), cell[None]])
        head, tail = keys[: len(old.head)], keys[len(old.head) :]
        if self.problem.loop and rank < c:
            head = np.concatenate([head, cell[None]])
        new = _States(head, tail, merged[:c], merged[c:])
        alive = np.flatnonzero(self._tighten(new, rank))
        if not len(alive):
            return None
        if len(alive) < len(cell):
            new = _States(*(part.take(alive, axis=1) for part in new))

        old_group = np.full(len(site), -1)
        old_group[going] = group_of
        record = (old_group, first_cell, old.sites[1], group[alive], new.tail[-1], new.sites[-1])
        return new, _Layer._make([*(part.astype(np.int32) for part in record), new.sums[-1].copy()])

    def _floors(self, old: _States, low: Array, rank: int) -> tuple[Array, Array]:
        """For each state, the earliest place for the next site and the least sum of its block."""
        c, block = self.problem.c, self.problem.block
        block_sum = old.sums[0] + self._threshold if rank >= c else np.full(low.shape[1], -HUGE)
        if len(self.places.fixed):  # the window form holds only where a median site is counted
            median = self._counted[old.sites[c // 2]] | self._counted[old.sites[(c + 1) // 2]]
            block_sum = np.where(median, block_sum, -HUGE)
        high = self._top[old.tail]
        least = np.maximum(block_sum - high[1 - block :].sum(axis=0), block_sum // block)
        spaced = low[-1] + self._spacing
        if not len(self.places.fixed):
            site = self._positions.searchsorted(np.maximum(least, spaced))
            return np.maximum(site, old.sites[-1] + 1), block_sum

        least = own = np.maximum(least, np.where(self._free[old.sites[-1]], spaced, -HUGE))
        if rank >= c:
            counted = self._counted[old.sites]
            high = np.concatenate([low[:1], high])
            weight = 2 * np.arange(c)[:, None] - c
            sums = high.sum(axis=0) - high.cumsum(axis=0) - low.cumsum(axis=0) + low
            sums += weight * np.where(weight > 0, high, low)  # now each judge's sum, less the site
            least = np.maximum(least, np.where(counted, self._threshold - sums, -HUGE).max(axis=0))
            own = np.maximum(least, -((-self._threshold - low.sum(axis=0)) // c))
        site = np.maximum(self._positions.searchsorted(np.maximum(own, spaced)), old.sites[-1] + 1)
        # A fixed site may stand close to another one, and an existing one has no cost of its own.
        fixed = self._fixed_after(old.sites[-1])
        least = np.where(self._counted.take(fixed, mode="clip"), own, least)
        exempt = (fixed < site) & (self._positions.take(fixed, mode="clip") >= least)
        return np.where(exempt, fixed, site), block_sum

    def _fixed_after(self, sites: Array) -> Array:
        return self._next_fixed[self._next_fixed.searchsorted(sites, side="right")]

    def _tighten(self, new: _States, rank: int) -> Array:
        """Raise the floors by what the new cell implies. Returns which states remain possible."""
        block, sites, sums = self.problem.block, new.sites, new.sums
        np.maximum(sites[-1], self._first[new.tail[-1]], out=sites[-1])
        low, high = self._positions[sites], self._top[new.tail]
        # Neighbouring blocks differ by one site at each end.
        rise = 0 if len(self.places.fixed) else block * self._spacing
        if block < len(high):
            rise = np.maximum(rise, low[-1] - high[-1 - block])
        np.maximum(sums[-1], np.maximum(low[-block:].sum(axis=0), sums[-2] + rise), out=sums[-1])
        for back in range(1, len(sums)):
            implied = sums[-back] - high[-back] + low[-back - block]
            np.maximum(sums[-back - 1], implied, out=sums[-back - 1])
        return sums[-1] <= np.minimum(high[-block:].sum(axis=0), self._most_sums[rank])

    def _look_back(self, cells: Cells, layers: list[_Layer], total: int, clock: Clock) -> Passage:
        """Keep what lies on a path to the last layer, and trace the earliest such path."""
        c, block = self.problem.c, self.problem.block
        first: Array = np.full(len(self._first), len(self._positions), dtype=np.int32)
        least_sums, path = cells.least_sums.copy(), np.empty(len(layers), dtype=np.intp)
        alive = np.ones(len(layers[-1].cell), dtype=bool)
        state = int(layers[-1].block_sum.argmin())
        for rank, layer in reversed(list(enumerate(layers))):
            clock.check()
            cell = layer.cell[alive]
            np.minimum.at(first, cell, layer.site[alive])
            if 0 <= rank - block + 1 < len(least_sums):
                least_sums[rank - block + 1] = layer.block_sum[alive].min()
            last_cell = np.full(layer.old_group.max() + 2, -1, dtype=np.int32)
            np.maximum.at(last_cell, layer.group[alive], cell)
            alive = layer.old_first_cell <= last_cell[layer.old_group]

            path[rank] = layer.cell[state]
            ways = (layer.old_group == layer.group[state]) & (layer.old_first_cell <= path[rank])
            ways = np.flatnonzero(ways)
            state = int(ways[layer.old_lead[ways].argmin()])
        first = first[c : c + len(cells.rank)].astype(np.intp) - c
        kept = first <= cells.last
        survivors = replace(cells, first=first, least_sums=least_sums).only(kept)
        return Passage(survivors, (np.cumsum(kept) - 1)[path[: self._ranks] - c], total)


def _groups(keys: Array) -> tuple[Array, Array]:
    """Group equal columns. Returns one member of each group, and each column's group."""
    keys = keys - keys.min(axis=1, keepdims=True)
    code, size = np.zeros(keys.shape[1], dtype=np.int64), 1
    for row, radix in zip(keys, (keys.max(axis=1) + 1).tolist()):
        if size * radix >= HUGE:
            code, size = np.unique(code, return_inverse=True)[1], len(code)
        code, size = code * radix + row, size * radix
    if size > 8 * len(code) + 1024:
        code, size = np.unique(code, return_inverse=True)[1], len(code)
    member = np.full(size, -1)
    member[code] = np.arange(len(code))
    return member[member >= 0], (np.cumsum(member >= 0) - 1)[code]


def _merge(
    group: Array, first_cell: Array, end_cell: Array, floors: Array, allowance: int
) -> tuple[Array, Array, Array]:
    """List each group's next cells, with the least floors of the states that may enter each."""
    groups = int(group.max()) + 1
    start, stop = np.full(groups, HUGE), np.zeros(groups, dtype=np.int64)
    np.minimum.at(start, group, first_cell)
    np.maximum.at(stop, group, end_cell)
    counts = stop - start
    depth = int(counts.max())
    if counts.sum() > allowance or depth * groups * len(floors) > LAYER_ENTRIES:
        raise TooManyStates
    table = np.full((len(floors), depth * groups), HUGE)
    entry = (first_cell - start[group]) * groups + group
    for row, values in zip(table, floors):
        np.minimum.at(row, entry, values)
    by_cell = table.reshape(len(floors), depth, groups)
    np.minimum.accumulate(by_cell, axis=1, out=by_cell)
    new_group, step = expand(counts)
    return new_group, start[new_group] + step, table.take(step * groups + new_group, axis=1)
