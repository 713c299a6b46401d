"""The change in the demand served for every swap of a site and a candidate, kept up to date.

A plan has a fixed number of *slots*, each of which holds a site or is empty. Putting candidate j
in slot i changes the total by ``gains[j] - losses[i] + overlaps[i, j]``. This is Resende and
Werneck's fast swap. A move only touches the groups that the two candidates serve.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Array
from ..model.coverage import CoverageMatrix
from ..model.neighbours import columns_of

EMPTY = -1


class SwapTable:
    """A plan in slots, all empty at first. Rounding errors add up, so no proof may rest on it."""

    def __init__(self, coverage: CoverageMatrix, slot_count: int) -> None:
        self.sites = np.full(slot_count, EMPTY, dtype=np.intp)
        self.total = 0.0
        self.gains = coverage.serves @ coverage.weights  # what a candidate serves and no site does
        self.losses = np.zeros(slot_count)  # what only the site in a slot serves
        self.overlaps = np.zeros((slot_count, len(coverage)))  # the part that a candidate serves

        self._coverage = coverage
        # For each group: how many sites serve it, and the sum of their slots.
        self._site_counts = np.zeros(len(coverage.weights), dtype=np.intp)
        self._slot_sums = np.zeros(len(coverage.weights), dtype=np.intp)

    def fill(self, slot: int, site: int) -> None:
        """Put a candidate in an empty slot."""
        groups = columns_of(self._coverage.serves, site)
        counts = self._site_counts[groups]
        newly_served = groups[counts == 0]
        candidates, weights, _ = self._serving(newly_served)
        self.overlaps[slot] = np.bincount(candidates, weights, len(self.gains))
        self.losses[slot] = self._coverage.weights[newly_served].sum()
        self.gains -= self.overlaps[slot]
        self.total += self.losses[slot]

        self._credit_only_site(groups[counts == 1], -1)
        self._site_counts[groups] = counts + 1
        self._slot_sums[groups] += slot
        self.sites[slot] = site

    def empty(self, slot: int) -> None:
        """Take the site out of a slot."""
        self.gains += self.overlaps[slot]
        self.total -= self.losses[slot]
        self.overlaps[slot] = 0
        self.losses[slot] = 0

        groups = columns_of(self._coverage.serves, self.sites[slot])
        counts = self._site_counts[groups] - 1
        self._site_counts[groups] = counts
        self._slot_sums[groups] -= slot
        self._credit_only_site(groups[counts == 1], +1)
        self.sites[slot] = EMPTY

    def _credit_only_site(self, groups: Array, sign: int) -> None:
        """Add groups that one site alone serves to its loss and overlaps, or take them off."""
        slots = self._slot_sums[groups]
        candidates, weights, counts = self._serving(groups)
        cells = (slots * len(self.gains)).repeat(counts) + candidates
        np.add.at(self.overlaps.ravel(), cells, sign * weights)
        np.add.at(self.losses, slots, sign * self._coverage.weights[groups])

    def _serving(self, groups: Array) -> tuple[Array, Array, Array]:
        """Return the candidates of each group in turn, the group's weight for each, and counts."""
        served_by: Any = self._coverage.served_by
        stops = served_by.indptr[groups + 1]
        counts = stops - served_by.indptr[groups]
        shifts = (stops - counts.cumsum()).repeat(counts)
        candidates = served_by.indices[shifts + np.arange(len(shifts))]
        return candidates, self._coverage.weights[groups].repeat(counts), counts
