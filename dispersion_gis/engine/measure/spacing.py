"""How a set of new and existing sites is spaced: their costs, neighbours and gaps."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from .distances import Distances


class Spacing:
    """Arrays list the new sites first, then the existing ones."""

    def __init__(self, distances: Distances, new: Array, existing: Array, c: int) -> None:
        self.new, self.places = len(new), np.concatenate([new, existing])
        _, self.neighbours, apart = distances.neighbours(self.places, c)
        self.costs, self.nearest_gap = apart.sum(axis=1), apart.min(axis=1)
        self.min_gap = float(self.nearest_gap[: self.new].min())
        self.gaps = distances.gaps(self.places)
