"""How a set of new and existing sites is spaced: their costs, neighbours and gaps."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array
from .distances import Distances, Pairs


class Spacing:
    """The distances within a plan. A figure that needs more sites than there are is NaN.

    The plan's *members* are its new sites, followed by the existing ones. Each array has an entry
    or a row for each member.
    """

    def __init__(self, distances: Distances, new: Array, existing: Array, c: int) -> None:
        self._distances = distances
        self.new = len(new)  # how many of the members are new
        self.places = np.concatenate([new, existing])
        count = len(self.places)

        # Each member's c nearest members, and how far apart they are.
        self.neighbours = np.empty((count, 0), np.intp)
        self.apart = np.empty((count, 0))
        if count > 1:
            _, self.neighbours, self.apart = distances.neighbours(self.places, min(c, count - 1))

        self.costs = self.apart.sum(axis=1) if count > c else np.full(count, math.nan)
        self.nearest_gap = np.fmin.reduce(self.apart, axis=1, initial=math.nan)
        self.objective = least(self.costs[: self.new])
        self.min_gap = least(self.nearest_gap[: self.new])

    @cached_property
    def gaps(self) -> Pairs:
        """The pairs of members that are next to each other."""
        if len(self.places) < 2:
            return Pairs(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
        return self._distances.gaps(self.places)


def least(values: Array | list[float]) -> float:
    """Return the smallest value that is not NaN, or NaN if there is none."""
    return float(np.fmin.reduce(np.asarray(values, dtype=float), initial=math.nan))
