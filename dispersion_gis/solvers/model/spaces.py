"""Where the candidates and the existing sites are: on a line, or in any metric.

A *location* is a position along the line, or the number of a place of the metric. A *site* is an
index into ``candidates``. The audit and the rules measure with these classes. The solvers do not,
so a mistake in a solver's own arithmetic cannot hide.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array
from .metric import ROUNDING, Metric

# The line's solvers round positions to a grid of about 10**15 steps, and fewer for a large c.
# These shares of the line's length cover a few such steps.
GRID_ERROR = 1e-13
GRID_ERROR_PER_C_SQUARED = 1e-16
FLOAT_ERROR = 1e-15  # a few units in the last place of a float


class Space(ABC):
    """The locations of the candidates and the existing sites, and the distances between them."""

    candidates: Array
    existing: Array

    @property
    def size(self) -> int:
        """The number of candidates."""
        return len(self.candidates)

    @abstractmethod
    def checked_locations(self, values: Any, name: str) -> Array:
        """Return a caller's locations as an array, or raise an InputError."""

    @abstractmethod
    def costs_and_gaps(self, sites: Array, c: int) -> tuple[Array, Array]:
        """Return each site's cost, and the distance to its nearest neighbour.

        The other sites and the existing sites are the neighbours. If they are too few, the
        result is infinite.
        """

    @abstractmethod
    def distances_to_nearest(self, locations: Array, targets: Array) -> Array:
        """Return the distance from each location to the nearest target; infinite if none."""

    @abstractmethod
    def slack(self, distance: Any, c: int) -> Any:
        """Return how far rounding may have moved a distance of this size, or each of an array."""


class Line(Space):
    """Positions along an open line, or along a loop, where distance is the shorter way round."""

    def __init__(self, positions: Any, existing: Any = (), loop_length: Any = None) -> None:
        self.candidates = checks.finite_positions(positions, "positions")
        self.existing = checks.finite_positions(existing, "existing")
        self.loop_length = checks.loop_length(loop_length, self.candidates, self.existing)

    def checked_locations(self, values: Any, name: str) -> Array:
        return checks.finite_positions(values, name)

    def costs_and_gaps(self, sites: Array, c: int) -> tuple[Array, Array]:
        """Return each site's summed distance to its c nearest sites, and that to the nearest."""
        own = self.candidates[sites]
        everyone = np.concatenate([own, self.existing])
        neighbour_count = min(c, len(everyone) - 1)
        line = self.unrolled(everyone)

        # Walk outwards from each site, and take the nearer of the next sites on its two sides.
        rank = np.searchsorted(line, own)
        left = rank - 1
        right = rank + 1
        costs = np.zeros(len(own))
        gaps = np.full(len(own), np.inf)
        for _ in range(neighbour_count):
            to_left = own - line[left]
            to_right = line[right] - own
            goes_left = to_left <= to_right
            distances = np.where(goes_left, to_left, to_right)
            costs += distances
            gaps = np.minimum(gaps, distances)
            left -= goes_left
            right += ~goes_left

        if neighbour_count < c:
            costs[:] = np.inf
        return costs, gaps

    def distances_to_nearest(self, locations: Array, targets: Array) -> Array:
        """Return the distance from each location to the nearest target. Both are positions."""
        if self.loop_length is not None:
            locations = locations % self.loop_length
        line = self.unrolled(targets)
        after = np.searchsorted(line, locations)
        return np.minimum(locations - line[after - 1], line[after] - locations)

    def slack(self, distance: Any, c: int) -> Any:
        first, last = self._ends
        grid_share = max(GRID_ERROR, GRID_ERROR_PER_C_SQUARED * (c + 1) ** 2)
        largest = max(abs(first), abs(last))
        return grid_share * (last - first) + FLOAT_ERROR * (largest + np.abs(distance))

    def unrolled(self, positions: Array) -> Array:
        """Return the positions in order, between minus and plus infinity.

        On a loop, each position also stands a lap earlier and a lap later.
        """
        if self.loop_length is not None:
            lap = self.loop_length
            positions = np.concatenate([positions - lap, positions, positions + lap])
        return np.concatenate([[-np.inf], np.sort(positions), [np.inf]])

    @cached_property
    def _ends(self) -> tuple[float, float]:
        """Return the first and the last position of the line."""
        if self.loop_length is not None:
            return 0.0, self.loop_length
        parts = [part for part in (self.candidates, self.existing) if len(part)]
        first = min((float(part.min()) for part in parts), default=0.0)
        last = max((float(part.max()) for part in parts), default=0.0)
        return first, last


class MetricSpace(Space):
    """Some places of a metric: a network, the plane, or a matrix."""

    def __init__(self, metric: Metric, candidates: Any, existing: Any = ()) -> None:
        self.metric = metric
        self.candidates = self.checked_locations(candidates, "candidates")
        self.existing = self.checked_locations(existing, "existing")

    def checked_locations(self, values: Any, name: str) -> Array:
        return checks.indices(values, self.metric.size, name, "places")

    def costs_and_gaps(self, sites: Array, c: int) -> tuple[Array, Array]:
        own = self.candidates[sites]
        _, distances = self.metric.nearest(own, np.append(own, self.existing), c)
        return distances.sum(axis=1), distances[:, 0]

    def distances_to_nearest(self, locations: Array, targets: Array) -> Array:
        _, distances = self.metric.closest(locations, targets, 1)
        return distances[:, 0]

    def slack(self, distance: Any, c: int) -> Any:
        return ROUNDING * np.abs(distance)
