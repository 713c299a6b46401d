"""The candidates and the fixed sites in one sorted list, with what each adds to the total.

A plan is a *path*: the rising indices of all its sites, the existing and required ones included.
No step of a path may pass a fixed site or leave a gap in the coverage, so each place has a last
allowed successor. With n places, index n is the end of an open line. On a loop, index n + i is
place i one lap on.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...precision import Precision
from ..costs import sorted_site_costs
from ..grid import HUGE, GridProblem, SortedPlaces
from ..runs import best_of_each_run
from ..windows import smallest_gap_beside
from .catchments import Catchments

EXISTING = -1  # in ``ValuedPlaces.source``


@dataclass(frozen=True)
class SiteCount:
    """How many sites a path must have, the fixed ones included: ``least``, or else more too."""

    least: int
    exact: bool

    def allows(self, path: Array) -> bool:
        """Return whether the path has an allowed number of sites."""
        if self.exact:
            return len(path) == self.least
        return len(path) >= self.least


@dataclass(frozen=True)
class ValuedPlaces:
    """The sorted places, their gains, and the rules that do not depend on the threshold."""

    positions: Array  # in grid steps
    source: Array  # the caller's index of each place, or EXISTING
    fixed: Array  # the indices of the existing and the required sites
    gains: Array  # each place's value, or the demand that it would serve alone
    catchments: Catchments | None  # only where the total is of demand
    last_successor: Array  # for each place, the last one that may follow it
    last_start: int  # the last place that may be a path's first
    c: int
    spacing: int
    loop_length: int
    precision: Precision

    def __len__(self) -> int:
        return len(self.positions)

    @classmethod
    def of(cls, grid: GridProblem) -> ValuedPlaces:
        """Return a problem's places, with no gains yet. The problem must have a preference."""
        merged = SortedPlaces.of(grid)
        count = len(merged.positions)
        fixed = merged.fixed
        fixed_source = np.full(len(fixed), EXISTING, dtype=np.intp)
        fixed_source[grid.fixed_counted] = grid.required
        candidates_before = fixed - np.arange(len(fixed))

        # A step may go as far as the next fixed site. After the last one, it may go to the end.
        if not grid.loop_length:
            end = count
        elif len(fixed):
            end = count + fixed[0]
        else:
            end = 2 * count - 1
        stops = np.append(fixed, end)
        places_before_each_stop = np.diff(np.concatenate([[0], fixed, [count]]))
        return cls(
            positions=merged.positions,
            source=np.insert(np.asarray(grid.source), candidates_before, fixed_source),
            fixed=fixed,
            gains=np.zeros(count),
            catchments=None,
            last_successor=np.repeat(stops, places_before_each_stop),
            last_start=int(stops[0]),
            c=grid.c,
            spacing=grid.spacing,
            loop_length=grid.loop_length,
            precision=Precision(np.zeros(0)),
        )

    def is_new(self, path: Array | slice = slice(None)) -> Array:
        """Return False for each existing site, and True for each other place, of a path or all."""
        return self.source[path] != EXISTING

    def from_caller_order(self, numbers: Array) -> Array:
        """Turn a number for each candidate into one for each place. An existing site gets 0."""
        return np.append(numbers, 0)[self.source]  # EXISTING indexes the appended entry

    def path_of(self, indices: Array) -> Array:
        """Return the path of the candidates with these caller's indices and the existing sites."""
        is_chosen = np.zeros(len(self) + 1, dtype=bool)
        is_chosen[indices] = True
        is_chosen[EXISTING] = True
        return np.flatnonzero(is_chosen[self.source])

    def total(self, path: Array) -> float:
        """Return the value of a path's new sites, or the demand that they serve."""
        if self.catchments is None:
            return math.fsum(self.terms(path).tolist())
        return float(self.terms(path).sum())

    def terms(self, path: Array) -> Array:
        """Return the numbers that add up to a path's total."""
        if self.catchments is None:
            return self.gains[path[self.is_new(path)]]
        return self.catchments.weights[self.catchments.are_served(path, len(self))]

    def tie_margin(self, path: Array) -> float:
        """Return how far another total may lie from this path's and still tie with it."""
        return self.precision.tie(self.terms(path), len(path))

    def gains_beside(self, path: Array) -> Array:
        """Return what each place would add to a path's total."""
        if self.catchments is None:
            return self.gains
        return self.catchments.unserved_by(path, len(self)).gains(len(self))

    def objective(self, path: Array) -> int:
        """Return the smallest cost of a path's new sites; HUGE if none has a cost."""
        if len(path) <= self.c:
            return HUGE
        costs = sorted_site_costs(self.positions[path], self.c, self.loop_length or None)
        return int(costs[self.is_new(path)].min(initial=HUGE))

    def allows(self, path: Array, threshold: int) -> bool:
        """Return whether a path keeps the threshold and every other rule but the count."""
        if not len(path):
            return not self.loop_length and self.last_start >= len(self)
        after_last = len(self) + path[0] if self.loop_length else len(self)
        successors = np.append(path[1:], after_last)
        steps_are_allowed = (path < successors) & (successors <= self.last_successor[path])
        if path[0] > self.last_start or not steps_are_allowed.all():
            return False
        if len(path) > 1:  # a lone site has no gap, even on a loop
            gap = smallest_gap_beside(self.positions[path], self.is_new(path), self.loop_length)
            if gap < self.spacing:
                return False
        return self.objective(path) >= threshold

    def path_of_longest_steps(self) -> Array:
        """Return the path that always steps as far as is allowed.

        No allowed path has fewer sites. This one may break the spacing or the threshold.
        """
        last_successor = self.last_successor.data
        path = []
        here = self.last_start
        while here < len(self):
            path.append(here)
            here = last_successor[here]
        return np.array(path, dtype=np.intp)

    def only(self, kept: Array) -> ValuedPlaces:
        """Return the same problem on a sorted subset of the places, which holds the fixed ones."""
        count = len(self)
        unrolled = np.append(kept, kept + count if self.loop_length else count)
        catchments = None if self.catchments is None else self.catchments.among(kept, count)
        return replace(
            self,
            positions=self.positions[kept],
            source=self.source[kept],
            fixed=np.searchsorted(kept, self.fixed),
            gains=self.gains[kept],
            catchments=catchments,
            last_successor=np.searchsorted(unrolled, self.last_successor[kept], side="right") - 1,
            last_start=int(np.searchsorted(unrolled, self.last_start, side="right")) - 1,
        )

    def shortlist(self, size: int) -> Array:
        """Return about ``size`` places with high gains from all along the line, and the fixed ones.

        The line is cut into bins, and the best place of each bin is taken. Half of the bins hold
        equal numbers of places, and half have equal lengths.
        """
        count = len(self)
        places_a_bin = 2 * count // size + 1
        bin_length = (self.positions[-1] - self.positions[0]) // (size // 2) + 1
        by_number = best_of_each_run(np.arange(count) // places_a_bin, self.gains)
        by_length = best_of_each_run(self.positions // bin_length, self.gains)
        return np.unique(np.concatenate([self.fixed, by_number, by_length]))
