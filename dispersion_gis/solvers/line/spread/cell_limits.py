"""What the threshold and the spacing imply for a state of the programme in ``cell_dp``.

A state knows each of its recent sites only to within an interval: from its lower limit to the end
of its cell. Every rule here is applied at the most favourable point of those intervals, so it never
excludes a real plan.

Places and cells are *padded*. First come c dummies far before the line, so that the first ranks
can be treated like the rest. On a loop a second lap follows the first.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..greedy import divide_rounding_up
from ..grid import HUGE, GridProblem, SortedPlaces
from ..windows import own_weight
from .cells import RankCells


class States(NamedTuple):
    """The states of one layer. Each array has a column for each state, the oldest row first."""

    head: Array  # on a loop, the cells of the first c ranks
    tail: Array  # the cells of the last c - 1 ranks
    sites: Array  # lower limits on the last c sites, as indices of padded places
    sums: Array  # lower limits on the last ``stride`` block sums

    def only(self, columns: Array) -> States:
        """Return the states with these indices."""
        return States._make(part.take(columns, axis=1) for part in self)


class NextSite(NamedTuple):
    """Where the next site may lie. Each array has an entry for each state."""

    site: Array  # its earliest padded place
    block_sum: Array  # the least sum of the block that ends with it
    first_cell: Array  # it may lie in the padded cells from this one
    stop_cell: Array  # up to, but not including, this one
    is_possible: Array


class PaddedPlaces:
    """The padded places of a problem, in one direction along the line."""

    def __init__(self, grid: GridProblem, places: SortedPlaces) -> None:
        c = grid.c
        self.grid = grid
        self.per_lap = len(places.positions)
        positions = [np.arange(-c, 0, dtype=np.int64) * (grid.span + 1)]
        counted = [np.zeros(c, dtype=bool)]
        fixed = []
        for lap in range(2 if grid.loop_length else 1):
            positions.append(places.positions + lap * grid.loop_length)
            counted.append(places.counted)
            fixed.append(places.fixed + c + lap * self.per_lap)
        self.positions = np.concatenate(positions)
        self.counted = np.concatenate(counted)
        self.fixed_in_first_lap = fixed[0]
        self.free = np.arange(len(self.positions)) >= c
        self.free[np.concatenate(fixed)] = False
        self._fixed_then_end = np.concatenate([*fixed, [len(self.positions)]])

    def next_fixed(self, places: Array) -> Array:
        """Return the first fixed site after each place; the number of places if there is none."""
        return self._fixed_then_end[self._fixed_then_end.searchsorted(places, side="right")]


class CellLimits:
    """The rules of one pass: its cells, its threshold and its spacing."""

    def __init__(
        self, places: PaddedPlaces, cells: RankCells, threshold: int, spacing: int
    ) -> None:
        grid = places.grid
        c = grid.c
        self.grid = grid
        self.places = places
        self._threshold = threshold
        self._spacing = spacing
        self._has_fixed_sites = len(grid.fixed) > 0

        # The padded cells: one for each dummy, the given ones, and a loop's first ranks once more.
        dummies = np.arange(c)
        repeated = cells.only(cells.rank < (c if grid.loop_length else 0))
        second_lap = c + places.per_lap
        self.cell_first = np.concatenate([dummies, cells.first + c, repeated.first + second_lap])
        self._cell_last = np.concatenate([dummies, cells.last + c, repeated.last + second_lap])
        self._cell_end_position = places.positions[self._cell_last]
        self._cells_per_lap = len(cells)
        ranks = np.concatenate([dummies - c, cells.rank, repeated.rank + grid.site_count])
        every_rank = np.arange(grid.site_count + c + 1)
        self._first_cell_of_rank = np.searchsorted(ranks, every_rank).tolist()
        # For each rank, the highest sum of the block that ends there.
        self._most_sums = [HUGE] * (grid.block - 1) + cells.most_sums.tolist() + [HUGE] * c

    def start_state(self) -> States:
        """Return the one state before the first rank. Its sites are the dummies."""
        dummies = np.arange(self.grid.c)[:, None]
        no_limits = np.full((self.grid.stride, 1), -HUGE)
        return States(head=dummies[:0], tail=dummies[1:], sites=dummies, sums=no_limits)

    def next_site(self, states: States, rank: int) -> NextSite:
        """Return where the site of this rank may lie, after each state of the rank before."""
        site_count = self.grid.site_count
        positions = self.places.positions
        low = positions[states.sites]
        block_sum = self._least_block_sum(states, rank)
        earliest = self._earliest_place(states, low, block_sum, rank)

        highest_position = self._most_sums[rank] - low[1 - self.grid.block :].sum(axis=0)
        latest = positions.searchsorted(highest_position, side="right") - 1
        if self._has_fixed_sites:  # no fixed site may be skipped, or be left over at the end
            latest = np.minimum(latest, self.places.next_fixed(states.sites[-1]))
            if rank == site_count - 1:
                earliest = np.maximum(earliest, self.places.fixed_in_first_lap[-1])

        start, stop = self._first_cell_of_rank[rank : rank + 2]
        first_cell = start + self._cell_last[start:stop].searchsorted(earliest)
        stop_cell = start + self.cell_first[start:stop].searchsorted(latest, side="right")
        if rank >= site_count:  # a loop has to return to the cells in which it began
            same_cell = states.head[rank - site_count] + self._cells_per_lap
            first_cell = np.maximum(first_cell, same_cell)
            stop_cell = np.minimum(stop_cell, same_cell + 1)
        is_possible = (first_cell < stop_cell) & (earliest <= latest)
        return NextSite(earliest, block_sum, first_cell, stop_cell, is_possible)

    def _least_block_sum(self, states: States, rank: int) -> Array:
        """Return the least sum of the block that ends at this rank; -HUGE where it has no limit."""
        c = self.grid.c
        if rank < c:
            return np.full(states.sums.shape[1], -HUGE)
        block_sum = states.sums[0] + self._threshold
        if not self._has_fixed_sites:
            return block_sum
        # A window's cost is a difference of block sums only if a median of it is counted.
        counted = self.places.counted
        has_counted_median = counted[states.sites[c // 2]] | counted[states.sites[(c + 1) // 2]]
        return np.where(has_counted_median, block_sum, -HUGE)

    def _earliest_place(self, states: States, low: Array, block_sum: Array, rank: int) -> Array:
        """Return the earliest padded place for the next site.

        ``low`` holds the lowest positions of the states' last c sites, and ``block_sum`` the least
        sum of the block that the next site ends.
        """
        block = self.grid.block
        high = self._cell_end_position[states.tail]
        # The next site supplies what the rest of its block cannot, and is the largest of the block.
        least = np.maximum(block_sum - high[1 - block :].sum(axis=0), block_sum // block)
        if self._has_fixed_sites:
            return self._earliest_among_fixed_sites(states, low, high, least, rank)
        return self._first_spaced_place(states, low, least)

    def _first_spaced_place(self, states: States, low: Array, least: Array) -> Array:
        """Return the first place from position ``least`` on that keeps the spacing to the last."""
        place = self.places.positions.searchsorted(np.maximum(least, low[-1] + self._spacing))
        return np.maximum(place, states.sites[-1] + 1)

    def _earliest_among_fixed_sites(
        self, states: States, low: Array, high: Array, least: Array, rank: int
    ) -> Array:
        """Return the earliest padded place from position ``least`` on, where some sites are fixed.

        ``low`` and ``high`` hold the limits on the positions of the last c and c - 1 sites. The
        next site may be a fixed one, for which fewer rules hold: it may stand close to another
        fixed site, and an existing site has no cost of its own.
        """
        places = self.places
        follows_free_site = places.free[states.sites[-1]]
        least = np.maximum(least, np.where(follows_free_site, low[-1] + self._spacing, -HUGE))
        least_if_counted = least
        if rank >= self.grid.c:
            least = np.maximum(least, self._least_for_earlier_members(states, low, high))
            for_own_cost = divide_rounding_up(self._threshold + low.sum(axis=0), self.grid.c)
            least_if_counted = np.maximum(least, for_own_cost)
        earliest_free = self._first_spaced_place(states, low, least_if_counted)

        fixed = places.next_fixed(states.sites[-1])
        least_fixed = np.where(places.counted.take(fixed, mode="clip"), least_if_counted, least)
        fixed_fits = places.positions.take(fixed, mode="clip") >= least_fixed
        return np.where(fixed_fits & (fixed < earliest_free), fixed, earliest_free)

    def _least_for_earlier_members(self, states: States, low: Array, high: Array) -> Array:
        """Return the least position of the next site that gives the last c sites their threshold.

        Each counted one of them needs that summed distance within the window that the next site
        completes. ``low`` and ``high`` limit the positions of the last c and c - 1 sites.
        """
        c = self.grid.c
        high = np.concatenate([low[:1], high])  # the oldest site is only ever subtracted
        later_members = high.sum(axis=0) - high.cumsum(axis=0)
        earlier_members = low.cumsum(axis=0) - low
        weight = own_weight(np.arange(c)[:, None], c)
        own_term = weight * np.where(weight > 0, high, low)
        sums_without_next_site = later_members - earlier_members + own_term
        is_counted = self.places.counted[states.sites]
        return np.where(is_counted, self._threshold - sums_without_next_site, -HUGE).max(axis=0)

    def tighten(self, states: States) -> None:
        """Raise the lower limits of new states, in place, by what their newest cell implies."""
        block = self.grid.block
        sites = states.sites
        sums = states.sums
        np.maximum(sites[-1], self.cell_first[states.tail[-1]], out=sites[-1])
        low = self.places.positions[sites]
        high = self._cell_end_position[states.tail]

        # A block exceeds the one before it by its own last site less the other's first site.
        rise = 0 if self._has_fixed_sites else block * self._spacing
        if block < len(high):
            rise = np.maximum(rise, low[-1] - high[-1 - block])
        np.maximum(sums[-1], low[-block:].sum(axis=0), out=sums[-1])
        np.maximum(sums[-1], sums[-2] + rise, out=sums[-1])
        # By the same rule, a high block sum raises the limits on the earlier ones.
        for back in range(1, len(sums)):
            largest_rise = high[-back] - low[-back - block]
            np.maximum(sums[-back - 1], sums[-back] - largest_rise, out=sums[-back - 1])

    def are_possible(self, states: States, rank: int) -> Array:
        """Return whether each state's cells can reach the least sum of its newest block."""
        highest_positions = self._cell_end_position[states.tail[-self.grid.block :]]
        return states.sums[-1] <= np.minimum(highest_positions.sum(axis=0), self._most_sums[rank])
