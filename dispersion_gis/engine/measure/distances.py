"""The one seam for distance: how far apart places are, and which are neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable, NamedTuple, Protocol

import numpy as np

from ...solvers.arrays import Array
from ...solvers.line.costs import nearest_windows

if TYPE_CHECKING:
    from ...solvers.metric import Metric

NOISE = 1e-8  # the share of a distance that rounding and chords can account for


class Pairs(NamedTuple):
    """Of places, each given by its index among those that were asked about."""

    first: Array
    second: Array
    distance: Array


class Distances(Protocol):
    """Between places, which are numbered from 0."""

    def between(self, places: Array, others: Array) -> Array:
        """A row for each of the places, and a column for each of the others."""

    def nearest(self, places: Array, others: Array) -> Pairs:
        """Each of the places, with the nearest of the others."""

    def neighbours(self, places: Array, c: int) -> Pairs:
        """A row for each of these places, with the c nearest of the rest."""

    def gaps(self, places: Array) -> Pairs:
        """The pairs among these places that are next to each other."""


@dataclass(frozen=True, eq=False)
class AlongRoute:
    chainage: Array
    length: float
    lap: float | None  # the length again, on a loop

    def between(self, places: Array, others: Array) -> Array:
        return self._apart(places[:, None], others)

    def nearest(self, places: Array, others: Array) -> Pairs:
        order, own = np.argsort(self.chainage[others], kind="stable"), np.arange(len(places))
        after = np.searchsorted(self.chainage[others[order]], self.chainage[places])
        either = order[(after[:, None] - np.array([1, 0])) % len(order)]
        apart = self._apart(places[:, None], others[either])
        return Pairs(own, either[own, apart.argmin(axis=1)], apart.min(axis=1))

    def neighbours(self, places: Array, c: int) -> Pairs:
        order, own = np.argsort(self.chainage[places], kind="stable"), np.arange(len(places))
        unrolled, starts = nearest_windows(self.chainage[places][order], c, self.lap)
        ranks = starts[np.argsort(order), None] + np.arange(c + 1)
        ranks = ranks[order[ranks % len(order)] != own[:, None]].reshape(-1, c)
        apart = np.abs(unrolled[ranks] - self.chainage[places, None])
        return Pairs(own, order[ranks % len(order)], apart)

    def gaps(self, places: Array) -> Pairs:
        """Each in the route's direction."""
        order = np.argsort(self.chainage[places], kind="stable")
        line = self.chainage[places][order]
        gaps = np.diff(line, append=line[:1] + self.lap) if self.lap else np.diff(line)
        return Pairs(order[: len(gaps)], np.roll(order, -1)[: len(gaps)], gaps)

    def _apart(self, places: Array, others: Array) -> Array:
        apart = np.abs(self.chainage[places] - self.chainage[others])
        return np.minimum(apart, self.lap - apart) if self.lap else apart


@dataclass(frozen=True, eq=False)
class ByMetric:
    """Over a network, or in a straight line."""

    metric: Metric
    trace: Callable[[int, Array, float], list[Array]]  # the ways between places of the metric
    ids: Array  # each place's number in the metric

    def between(self, places: Array, others: Array) -> Array:
        return self.metric.between(self.ids[places], self.ids[others])

    def nearest(self, places: Array, others: Array) -> Pairs:
        _, nearest, apart = self.closest(places, others, 1)
        return Pairs(np.arange(len(places)), nearest[:, 0], apart[:, 0])

    def neighbours(self, places: Array, c: int) -> Pairs:
        found = self.metric.nearest(self.ids[places], self.ids[places], c)
        return Pairs(np.arange(len(places)), *found)

    def gaps(self, places: Array) -> Pairs:
        """As on a line, a place is next to two others: here, its two nearest."""
        own, nearest, apart = self.neighbours(places, min(2, len(places) - 1))
        pairs = np.sort([own.repeat(nearest.shape[1]), nearest.ravel()], axis=0)
        pairs, once = np.unique(pairs, axis=1, return_index=True)
        return Pairs(pairs[0], pairs[1], apart.ravel()[once])

    def closest(self, places: Array, others: Array, count: int) -> Pairs:
        """A row for each of the places. One that is among the others finds itself."""
        found = self.metric.closest(self.ids[places], self.ids[others], count)
        return Pairs(np.arange(len(places)), *found)

    def paths(self, place: int, others: Array, farthest: float) -> list[Array]:
        """Points in space, from the place to each of the others."""
        return self.trace(self.ids[place], self.ids[others], farthest)
