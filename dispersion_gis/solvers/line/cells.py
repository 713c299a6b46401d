"""Where each rank of a plan may still lie: runs of consecutive places, called cells.

*Places* are the candidates and the fixed sites in one sorted list, and *ranks* number all the
sites of a plan, fixed ones included. A fixed site is always a cell of its own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from .problem import HUGE, Problem

CUT_POINTS = np.linspace(0.2, 0.8, 7)  # the shares of a cell's width where a cut is considered


@dataclass(frozen=True)
class SortedPlaces:
    positions: Array
    fixed: Array  # indices of the fixed sites
    counted: Array  # False for an existing site

    @classmethod
    def of(cls, problem: Problem) -> SortedPlaces:
        slots = np.searchsorted(problem.positions, problem.fixed, side="right")
        counted = np.insert(np.ones(len(problem.positions), bool), slots, problem.fixed_counted)
        positions = np.insert(problem.positions, slots, problem.fixed)
        return cls(positions, slots + np.arange(len(slots)), counted)

    def mirrored(self, span: int) -> SortedPlaces:
        last = len(self.positions) - 1
        return SortedPlaces(
            span - self.positions[::-1], last - self.fixed[::-1], self.counted[::-1]
        )


@dataclass(frozen=True)
class Cells:
    """Cells in order of rank, then of place, and limits on the sums of blocks of sites."""

    rank: Array
    first: Array
    last: Array
    least_sums: Array  # of the block that starts at each rank
    most_sums: Array

    @classmethod
    def whole(cls, problem: Problem, places: SortedPlaces) -> Cells:
        """The widest cells: each fixed site, and each stretch of candidates between two."""
        fixed, k = places.fixed, problem.k
        stretch, taken = np.divmod(np.arange((len(fixed) + 1) * k), k)
        site, before = np.divmod(np.arange(len(fixed) * (k + 1)), k + 1)
        edges = np.concatenate([[-1], fixed, [len(places.positions)]])
        rank = np.concatenate([stretch + taken, site + before])
        first = np.maximum(np.concatenate([edges[stretch] + 1, fixed[site]]), rank)
        last = np.concatenate([edges[stretch + 1] - 1, fixed[site]])
        last = np.minimum(last, rank + len(problem.positions) - k)
        order = np.lexsort([first, rank])
        blocks = k + len(fixed) - problem.block + 1
        cells = cls(rank, first, last, np.zeros(blocks, np.int64), np.full(blocks, HUGE))
        return cells.only(order[(first <= last)[order]])

    def only(self, which: Array) -> Cells:
        return replace(self, rank=self.rank[which], first=self.first[which], last=self.last[which])

    def mirrored(self, problem: Problem) -> Cells:
        last_place = len(problem.positions) + len(problem.fixed) - 1
        total = problem.block * problem.span
        return Cells(
            rank=problem.k + len(problem.fixed) - 1 - self.rank[::-1],
            first=last_place - self.last[::-1],
            last=last_place - self.first[::-1],
            least_sums=total - self.most_sums[::-1],
            most_sums=total - self.least_sums[::-1],
        )

    def widths(self, positions: Array) -> Array:
        """Zero only for a single place."""
        return positions[self.last] - positions[self.first] + self.last - self.first

    def split(self, positions: Array, which: Array) -> Cells:
        """Cut the marked cells in two, at a wide gap near the middle, so towns stay whole."""
        which = which & (self.first < self.last)
        first, last = self.first[which, None], self.last[which, None]
        low, width = positions[first], positions[last] - positions[first]
        cuts = np.searchsorted(positions, low + (width * CUT_POINTS).astype(np.int64), side="right")
        cuts = np.clip(np.where(width > 0, cuts, (first + last + 1) // 2), first + 1, last)
        wider_half = np.maximum(positions[cuts - 1] - low, low + width - positions[cuts])
        merit = 4 * (positions[cuts] - positions[cuts - 1]) - wider_half
        cut = cuts[np.arange(len(cuts)), merit.argmax(axis=1)]

        halves = self.only(np.repeat(np.arange(len(which)), 1 + which))
        upper = np.flatnonzero(which) + np.arange(1, len(cut) + 1)
        halves.first[upper], halves.last[upper - 1] = cut, cut - 1
        return halves
