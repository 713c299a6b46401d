"""A corridor's new and existing sites in one row, with their gaps, costs and neighbours."""

from __future__ import annotations

import numpy as np

from ..solvers.arrays import Array
from ..solvers.costs import nearest_windows, site_costs
from .question import Question


class Lineup:
    """Arrays list the new sites first, then the existing ones, each in order along the route."""

    def __init__(self, question: Question, indices: Array, c: int) -> None:
        self.new, self._c, self._lap = len(indices), c, question.lap
        self.chainage = np.concatenate([question.positions[indices], question.existing])
        self.costs = site_costs(self.chainage, c, loop_length=self._lap)
        self._order = np.argsort(self.chainage, kind="stable")
        self._rank = np.argsort(self._order)
        line = self.chainage[self._order]
        gaps = np.diff(line, append=line[0] + (self._lap or np.nan))
        self.gap_next, self.gap_prev = gaps[self._rank], np.roll(gaps, 1)[self._rank]
        self.next = np.roll(self._order, -1)[self._rank]
        self.mean_gap = float(np.nanmean(gaps))
        self.nearest_gap = np.fmin(self.gap_prev, self.gap_next)
        self.min_gap = float(self.nearest_gap[: self.new].min())

    def costs_before(self) -> Array:
        """Of the existing sites among themselves; NaN if they are too few to have costs."""
        old = self.chainage[self.new :]
        if len(old) <= self._c:
            return np.full(len(old), np.nan)
        return site_costs(old, self._c, loop_length=self._lap)

    def neighbours(self) -> Array:
        """For each new site, a row of the c sites that make up its cost, in order."""
        _, starts = nearest_windows(self.chainage[self._order], self._c, self._lap)
        ranks = starts[self._rank[: self.new], None] + np.arange(self._c + 1)
        members = self._order[ranks % len(self._order)]
        return members[members != np.arange(self.new)[:, None]].reshape(self.new, self._c)
