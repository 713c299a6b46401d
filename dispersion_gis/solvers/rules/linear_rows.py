"""Linear constraints on which candidates are chosen, with NumPy alone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, expand

LIMIT_TOLERANCE = 1e-12  # the share of a limit by which a sum may pass it through rounding
EXCESS_TOLERANCE = 1e-9  # the share by which an unchanged excess may grow through rounding


@dataclass(frozen=True, eq=False)
class LinearRows:
    """For each row: ``lower <= the sum of the chosen candidates' coefficients <= upper``.

    The matrix is sparse. Each entry has a ``row``, a ``candidate`` and a ``coefficient``, and no
    two entries share both a row and a candidate. A limit that does not apply is infinite.

    >>> budget = LinearRows.from_table([[5, 3, 4]], upper=8)
    >>> budget.may_add(np.array([0])).tolist()
    [False, True, False]
    """

    candidate_count: int
    row: Array
    candidate: Array
    coefficient: Array
    lower: Array
    upper: Array

    @classmethod
    def from_table(cls, table: Any, lower: Any = -np.inf, upper: Any = np.inf) -> LinearRows:
        """Make the rows from a table that has a column for each candidate."""
        matrix = np.asarray(table, dtype=np.float64)
        row, candidate = np.nonzero(matrix)
        return cls(
            candidate_count=matrix.shape[1],
            row=row,
            candidate=candidate,
            coefficient=matrix[row, candidate],
            lower=np.full(len(matrix), lower, dtype=np.float64),
            upper=np.full(len(matrix), upper, dtype=np.float64),
        )

    @cached_property
    def loose_limits(self) -> tuple[Array, Array]:
        """The lower and the upper limits, each widened by what rounding can account for."""
        lower = self.lower - LIMIT_TOLERANCE * np.abs(self.lower)
        upper = self.upper + LIMIT_TOLERANCE * np.abs(self.upper)
        return lower, upper

    def sums(self, sites: Array) -> Array:
        """Return each row's sum for these sites."""
        _, entries = self._entries_of(sites)
        return np.bincount(self.row[entries], self.coefficient[entries], minlength=len(self.lower))

    def are_kept(self, sites: Array) -> bool:
        """Return whether these sites keep every row."""
        every_row = np.arange(len(self.lower))
        return not self._excess(self.sums(sites), every_row).any()

    def may_add(self, sites: Array) -> Array:
        """Return a mask of the other candidates that would take no row over its upper limit."""
        _, upper = self.loose_limits
        sums_after = self.sums(sites)[self.row] + self.coefficient
        goes_over = (sums_after > upper[self.row]) & (self.coefficient > 0)

        allowed = np.ones(self.candidate_count, dtype=bool)
        allowed[self.candidate[goes_over]] = False
        allowed[sites] = False
        return allowed

    def may_swap(self, sites: Array, leaving: Array, entering: Array) -> Array:
        """Return, for each swap, whether it takes no row farther outside its limits."""
        swap_out, entries_out = self._entries_of(leaving)
        swap_in, entries_in = self._entries_of(entering)
        swap = np.concatenate([swap_out, swap_in])
        row = self.row[np.concatenate([entries_out, entries_in])]
        change = np.concatenate([-self.coefficient[entries_out], self.coefficient[entries_in]])

        # Both candidates of a swap may be in one row, so add up their changes first.
        swap_and_row = swap.astype(np.int64) * len(self.lower) + row
        _, first, group = np.unique(swap_and_row, return_index=True, return_inverse=True)
        net_change = np.bincount(group, change, minlength=len(first))
        swap = swap[first]
        row = row[first]

        before = self.sums(sites)[row]
        excess_before = self._excess(before, row)
        excess_after = self._excess(before + net_change, row)
        is_worse = excess_after > excess_before * (1 + EXCESS_TOLERANCE)
        allowed = np.ones(len(leaving), dtype=bool)
        allowed[swap[is_worse]] = False
        return allowed

    def _excess(self, sums: Array, rows: Array) -> Array:
        """Return how far each sum lies outside the limits of its row; 0 if it is inside."""
        lower, upper = self.loose_limits
        return np.maximum(lower[rows] - sums, 0) + np.maximum(sums - upper[rows], 0)

    def _entries_of(self, candidates: Array) -> tuple[Array, Array]:
        """Return every entry of these candidates: the index into ``candidates``, and the entry."""
        order, starts = self._by_candidate
        owner, step = expand(starts[candidates + 1] - starts[candidates])
        return owner, order[starts[candidates][owner] + step]

    @cached_property
    def _by_candidate(self) -> tuple[Array, Array]:
        """The entries sorted by candidate, and where each candidate's start in that order."""
        order = np.argsort(self.candidate, kind="stable")
        starts = np.searchsorted(self.candidate[order], np.arange(self.candidate_count + 1))
        return order, starts
