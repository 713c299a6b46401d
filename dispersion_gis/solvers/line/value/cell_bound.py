"""For c ≥ 3, a bound on what a path can still gain that takes the threshold into account.

Runs of consecutive places are merged into cells. They are few enough for a table, at each rank,
with an entry for every choice of cells for the last c sites. The tables are filled backwards, by a
dynamic programme. A cell gains as much as its best place, and stands at whichever of its ends suits
a window. So every real path is matched by a path of cells that gains at least as much. With one
place to a cell, nothing is lost.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..greedy import divide_rounding_up
from .rank_ranges import rank_ranges
from .steps import PlaceRange, StepRules

MOST_ENTRIES = 20_000_000  # over all ranks: 160 MB of floats
FEWEST_CELLS = 3  # to a rank: fewer would bound nothing


class CellBound:
    """The tables for cells of ``cell_size`` places. No path has a total above ``bound``."""

    @classmethod
    def within(cls, steps: StepRules, entries_a_rank: int) -> CellBound | None:
        """Return the bound with tables of about this size; None where it would be of no use."""
        if steps.c < 3 or not steps.count.exact:
            return None
        entries_a_rank = min(entries_a_rank, MOST_ENTRIES // steps.count.least)
        cells_a_rank = int(entries_a_rank ** (1 / steps.c))
        if cells_a_rank < FEWEST_CELLS:
            return None
        ranges = rank_ranges(steps, head=[])
        if ranges is None:
            return None
        widest_range = max(places.size for places in ranges)
        return cls(steps, ranges, cell_size=divide_rounding_up(widest_range, cells_a_rank))

    def __init__(self, steps: StepRules, ranges: list[PlaceRange], cell_size: int) -> None:
        self._steps = steps
        places = np.arange(len(steps.places))
        existing = places[~steps.places.is_new()]  # each of these is a cell by itself
        starts = np.union1d(places[::cell_size], np.append(existing, existing + 1))
        self._firsts = starts[starts < len(places)]  # each cell's first and last place
        self._lasts = np.append(self._firsts[1:], len(places)) - 1
        cell_sizes = self._lasts - self._firsts + 1
        self._cell_of_place = np.repeat(np.arange(len(cell_sizes)), cell_sizes)

        by_cell_and_gain = np.lexsort([steps.gains, self._cell_of_place])
        best_places = by_cell_and_gain[self._lasts]
        second_places = by_cell_and_gain[self._lasts - 1]
        self._best_gain = steps.gains[best_places]
        self._second_gain = np.where(cell_sizes > 1, steps.gains[second_places], -np.inf)
        self._correction = self._correction_for_best_ahead(best_places)

        self._cells_of_rank = [
            np.arange(self._cell_of_place[low], self._cell_of_place[high] + 1)
            for low, high in ranges
        ]
        last_rank = len(ranges) - 1
        self._tables = [np.zeros([len(cells) for cells in self._tail_cells(last_rank)])]
        for rank in reversed(range(last_rank)):
            steps.clock.check()
            self._tables.insert(0, self._table_before(rank, self._tables[0]))
        self.bound = float((self._best_gain[self._cells_of_rank[0]] + self._tables[0]).max())

    def most_to_gain(self, tails: Array, rank: int) -> Array:
        """Return the most that each path can gain after its newest site, which has this rank."""
        entry = []
        for sites, cells in zip(tails, self._tail_cells(rank)):
            entry.append(self._cell_of_place[sites] - cells[0])
        return self._tables[rank][tuple(entry)] + self._correction[tails[-1]]

    def _correction_for_best_ahead(self, best_places: Array) -> Array:
        """Return for each place what to add to the tables' entry for a path that ends there.

        The tables give a further site in the same cell the cell's second best gain. But a real path
        that ends before the cell's best place can still take that one.
        """
        cell = self._cell_of_place
        is_before_best = np.arange(len(cell)) < best_places[cell]
        places = np.flatnonzero(is_before_best & (self._second_gain[cell] > -np.inf))
        correction = np.zeros(len(cell))
        correction[places] = self._best_gain[cell[places]] - self._second_gain[cell[places]]
        return correction

    def _tail_cells(self, rank: int) -> list[Array]:
        """Return the possible cells of each of the last c ranks, up to this one."""
        oldest_rank = max(rank + 1 - self._steps.c, 0)
        return self._cells_of_rank[oldest_rank : rank + 1]

    def _table_before(self, rank: int, next_table: Array) -> Array:
        """Return the table of this rank, given that of the next."""
        steps = self._steps
        cell = self._cells_of_rank[rank][:, None]
        next_cell = self._cells_of_rank[rank + 1]
        can_step = steps.first[self._firsts[cell]] <= self._lasts[next_cell]
        can_step &= steps.last[self._lasts[cell]] >= self._firsts[next_cell]
        gain = np.where(cell == next_cell, self._second_gain[next_cell], self._best_gain[next_cell])
        onward = next_table + np.where(can_step, gain, -np.inf)
        if rank + 1 < steps.c:  # the next site completes no window yet
            return onward.max(axis=-1)

        # Along the last axis: the best of the next cells from each one on, and then -inf for none.
        best_from = np.full((*onward.shape[:-1], len(next_cell) + 1), -np.inf)
        np.maximum.accumulate(onward[..., ::-1], axis=-1, out=best_from[..., -2::-1])
        later_tail_axes = np.indices(best_from.shape[:-1], sparse=True)
        return best_from[(*later_tail_axes, self._first_next_cell(rank))]

    def _first_next_cell(self, rank: int) -> Array:
        """Return for each tail of cells the next rank's first cell that keeps the threshold.

        The result counts from that rank's first cell, and has an axis for each rank of the tail.
        """
        steps = self._steps
        block = (steps.c + 1) // 2
        tail = np.ix_(*self._tail_cells(rank))
        lows = steps.positions[self._firsts]
        highs = steps.positions[self._lasts]
        first_block = sum(lows[cells] for cells in tail[:block])
        rest_of_last_block = sum(highs[cells] for cells in tail[1 - block :])
        least_position = steps.threshold + first_block - rest_of_last_block
        first = np.searchsorted(highs[self._cells_of_rank[rank + 1]], least_position)
        # The difference of the two blocks is a cost only if a median of the window is a new site.
        is_new = steps.places.is_new(self._firsts)
        has_new_median = is_new[tail[steps.c // 2]] | is_new[tail[block]]
        return np.where(has_new_median, first, 0)
