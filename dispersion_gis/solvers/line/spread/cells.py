"""Where each rank of a plan may still lie: runs of consecutive places, called cells.

Ranks here number all the sites of a plan, the fixed ones included. A fixed site is always a cell of
its own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ..grid import HUGE, GridProblem, SortedPlaces

# Both were chosen by trial.
CUT_SHARES = np.linspace(0.2, 0.8, 7)  # the shares of a cell's width at which a cut is considered
GAP_WEIGHT = 4  # how much a wide gap at a cut counts, against halves of equal width


@dataclass(frozen=True)
class RankCells:
    """The cells of all ranks, in order of rank and then of place, with limits on block sums."""

    rank: Array  # of each cell
    first: Array  # each cell's first and last place, as indices into the sorted places
    last: Array
    least_sums: Array  # for each rank: limits on the sum of the block that starts there
    most_sums: Array

    def __len__(self) -> int:
        return len(self.rank)

    @classmethod
    def coarsest(cls, grid: GridProblem, places: SortedPlaces) -> RankCells:
        """Return the widest cells: each fixed site, and each stretch of candidates between two.

        Each of them appears once for every rank that a site in it can have.
        """
        k = grid.k
        fixed = places.fixed
        # Stretch s has s fixed sites before it. A free site in it has 0..k - 1 free ones before it.
        stretch, free_before_stretch = np.divmod(np.arange((len(fixed) + 1) * k), k)
        stretch_firsts = np.append(0, fixed + 1)
        stretch_lasts = np.append(fixed - 1, len(places.positions) - 1)
        # A fixed site has 0..k free sites before it.
        site, free_before_site = np.divmod(np.arange(len(fixed) * (k + 1)), k + 1)

        rank = np.concatenate([stretch + free_before_stretch, site + free_before_site])
        first = np.concatenate([stretch_firsts[stretch], fixed[site]])
        last = np.concatenate([stretch_lasts[stretch], fixed[site]])
        # Leave a place for each earlier and each later rank.
        first = np.maximum(first, rank)
        last = np.minimum(last, rank + len(grid.positions) - k)

        block_count = grid.site_count - grid.block + 1
        least_sums = np.zeros(block_count, dtype=np.int64)
        most_sums = np.full(block_count, HUGE)
        order = np.lexsort([first, rank])
        holds_a_place = first[order] <= last[order]
        return cls(rank, first, last, least_sums, most_sums).only(order[holds_a_place])

    def only(self, which: Array) -> RankCells:
        """Return the cells that a mask or an array of indices selects."""
        return replace(self, rank=self.rank[which], first=self.first[which], last=self.last[which])

    def mirrored(self, grid: GridProblem) -> RankCells:
        """Return the same cells, with ranks and places counted from the other end of the line."""
        last_place = len(grid.positions) + len(grid.fixed) - 1
        largest_sum = grid.block * grid.span
        return RankCells(
            rank=grid.site_count - 1 - self.rank[::-1],
            first=last_place - self.last[::-1],
            last=last_place - self.first[::-1],
            least_sums=largest_sum - self.most_sums[::-1],
            most_sums=largest_sum - self.least_sums[::-1],
        )

    def widths(self, positions: Array) -> Array:
        """Return each cell's length, plus a step for each further place, so that only one is 0."""
        return positions[self.last] - positions[self.first] + self.last - self.first

    def split(self, positions: Array, marked: Array) -> RankCells:
        """Return the cells with each marked one cut in two, unless it is a single place."""
        marked = marked & (self.first < self.last)
        cuts = _cuts(positions, self.first[marked], self.last[marked])
        copies = np.where(marked, 2, 1)
        halves = self.only(np.repeat(np.arange(len(self)), copies))
        lower_halves = np.flatnonzero(marked) + np.arange(len(cuts))
        halves.last[lower_halves] = cuts - 1
        halves.first[lower_halves + 1] = cuts
        return halves


def _cuts(positions: Array, first: Array, last: Array) -> Array:
    """Return for each cell the first place of its upper half.

    A wide gap near the middle is preferred, so that a cluster of places stays in one cell.
    """
    first = first[:, None]
    last = last[:, None]
    low = positions[first]
    high = positions[last]
    # A row for each cell, and a column for each cut that is considered.
    points = low + ((high - low) * CUT_SHARES).astype(np.int64)
    cuts = np.searchsorted(positions, points, side="right")
    cuts = np.where(high > low, cuts, (first + last + 1) // 2)
    cuts = np.clip(cuts, first + 1, last)

    gap = positions[cuts] - positions[cuts - 1]
    wider_half = np.maximum(positions[cuts - 1] - low, high - positions[cuts])
    best = (GAP_WEIGHT * gap - wider_half).argmax(axis=1)
    return cuts[np.arange(len(cuts)), best]
