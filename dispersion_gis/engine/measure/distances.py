"""How far apart places are, and which are neighbours: along a route, or in a metric.

All distances here are in the plan's measure.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, NamedTuple, Protocol

import numpy as np

from ...solvers.arrays import Array
from ...solvers.line.costs import nearest_windows
from ...solvers.model.metric import Metric
from ...solvers.model.spaces import Line, MetricSpace, Space

RELATIVE_ERROR = 1e-8  # the share of a distance that rounding and chords can account for


class Pairs(NamedTuple):
    """Pairs of places. Each place is given by its index among those that were asked about."""

    first: Array
    second: Array
    distance: Array


class Distances(Protocol):
    """The distances between places, which are numbered from 0."""

    def between(self, places: Array, others: Array) -> Array:
        """Return a table with a row for each of the places, and a column for each of the others."""

    def nearest(self, places: Array, others: Array) -> Pairs:
        """Pair each of the places with the nearest of the others."""

    def neighbours(self, places: Array, c: int) -> Pairs:
        """Pair each place with the c nearest of the rest. The last two arrays have c columns."""

    def gaps(self, places: Array) -> Pairs:
        """Return the pairs among these places that are next to each other."""

    def locations(self, places: Array) -> Array:
        """Return where these places are, in the form that the solvers take."""

    def space(self, candidates: Array, existing: Array) -> Space:
        """Return the solvers' space that has these places as candidates and existing sites."""


@dataclass(frozen=True, eq=False)
class AlongRoute:
    """Distances along one route. On a loop, the shorter way round counts."""

    positions: Array  # of each place
    end: float  # the position of the route's end
    lap: float | None  # that position again on a loop, and None on an open route

    def between(self, places: Array, others: Array) -> Array:
        return self._distance(places[:, None], others)

    def nearest(self, places: Array, others: Array) -> Pairs:
        """Return, for each place, the nearest of the ``others`` and the distance to it."""
        order = np.argsort(self.positions[others], kind="stable")
        rank = np.searchsorted(self.positions[others[order]], self.positions[places])

        # The nearest is the one before or the one after. At an end this tries the other end,
        # which is right on a loop and harmless on an open route.
        before_and_after = order[np.column_stack([rank - 1, rank]) % len(order)]
        distances = self._distance(places[:, None], others[before_and_after])
        own = np.arange(len(places))
        nearer = before_and_after[own, distances.argmin(axis=1)]
        return Pairs(own, nearer, distances.min(axis=1))

    def neighbours(self, places: Array, c: int) -> Pairs:
        """Return, for each place, the c nearest of the other places and the distances to them."""
        own = np.arange(len(places))
        order = np.argsort(self.positions[places], kind="stable")
        rank_of_place = np.argsort(order)

        # A place and its c nearest are consecutive. On a loop, ranks run over three laps.
        unrolled, window_starts = nearest_windows(self.positions[places][order], c, self.lap)
        window = window_starts[rank_of_place, None] + np.arange(c + 1)
        is_other = order[window % len(order)] != own[:, None]
        ranks = window[is_other].reshape(-1, c)

        distances = np.abs(unrolled[ranks] - self.positions[places, None])
        return Pairs(own, order[ranks % len(order)], distances)

    def gaps(self, places: Array) -> Pairs:
        """Pair each place with the next one in the route's direction."""
        order = np.argsort(self.positions[places], kind="stable")
        positions = self.positions[places][order]
        if not self.lap:
            return Pairs(order[:-1], order[1:], np.diff(positions))
        first_again = positions[:1] + self.lap
        return Pairs(order, np.roll(order, -1), np.diff(positions, append=first_again))

    def locations(self, places: Array) -> Array:
        return self.positions[places]

    def space(self, candidates: Array, existing: Array) -> Space:
        return Line(self.locations(candidates), self.locations(existing), self.lap)

    def _distance(self, places: Array, others: Array) -> Array:
        distances = np.abs(self.positions[places] - self.positions[others])
        if self.lap:
            return np.minimum(distances, self.lap - distances)
        return distances


@dataclass(frozen=True, eq=False)
class ByMetric:
    """Distances over a network, or in a straight line."""

    metric: Metric
    trace: Callable[[int, Array, float], list[Array]]  # like ``paths``, for places of the metric
    ids: Array  # each place's number in the metric

    def between(self, places: Array, others: Array) -> Array:
        return self.metric.between(self.ids[places], self.ids[others])

    def nearest(self, places: Array, others: Array) -> Pairs:
        own, nearest, distances = self.closest(places, others, 1)
        return Pairs(own, nearest[:, 0], distances[:, 0])

    def neighbours(self, places: Array, c: int) -> Pairs:
        nearest, distances = self.metric.nearest(self.ids[places], self.ids[places], c)
        return Pairs(np.arange(len(places)), nearest, distances)

    def gaps(self, places: Array) -> Pairs:
        """Pair each place with its two nearest, as a place on a line is next to two others."""
        count = min(2, len(places) - 1)
        own, nearest, distances = self.neighbours(places, count)
        pairs = np.sort([own.repeat(count), nearest.ravel()], axis=0)  # the lower index first
        pairs, first_seen = np.unique(pairs, axis=1, return_index=True)
        return Pairs(pairs[0], pairs[1], distances.ravel()[first_seen])

    def locations(self, places: Array) -> Array:
        return self.ids[places]

    def space(self, candidates: Array, existing: Array) -> Space:
        return MetricSpace(self.metric, self.locations(candidates), self.locations(existing))

    def closest(self, places: Array, others: Array, count: int) -> Pairs:
        """Pair each place with the ``count`` nearest of the others. It may find itself there."""
        nearest, distances = self.metric.closest(self.ids[places], self.ids[others], count)
        return Pairs(np.arange(len(places)), nearest, distances)

    def paths(self, place: int, others: Array, farthest: float) -> list[Array]:
        """Return the way from the place to each of the others, as points in space.

        None of the others is farther away than ``farthest``, so the search can stop there.
        """
        return self.trace(self.ids[place], self.ids[others], farthest)
