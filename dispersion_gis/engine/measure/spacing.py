"""How a set of new and existing sites is spaced: their costs, neighbours and gaps."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array
from .distances import Distances, Pairs


class Spacing:
    """Arrays list the new sites first, then the existing ones. What too few sites lack is NaN."""

    def __init__(self, distances: Distances, new: Array, existing: Array, c: int) -> None:
        self.new, self.places = len(new), np.concatenate([new, existing])
        self._distances, count = distances, len(self.places)
        self.neighbours, self.apart = np.empty((count, 0), np.intp), np.empty((count, 0))
        if count > 1:
            _, self.neighbours, self.apart = distances.neighbours(self.places, min(c, count - 1))
        self.costs = self.apart.sum(axis=1) + (0 if count > c else math.nan)
        self.nearest_gap = np.fmin.reduce(self.apart, axis=1, initial=math.nan)
        self.objective = least(self.costs[: self.new])
        self.min_gap = least(self.nearest_gap[: self.new])

    @cached_property
    def gaps(self) -> Pairs:
        if len(self.places) < 2:
            return Pairs(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
        return self._distances.gaps(self.places)


def least(values: Array | list[float]) -> float:
    """The smallest that is a number, or NaN."""
    return float(np.fmin.reduce(np.asarray(values, dtype=float), initial=math.nan))
