"""The interface of a metric: the distances from some places to others. It needs only NumPy.

The metrics themselves are in ``solvers.metric.spaces``.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array

DISTANCES_PER_BLOCK = 1_000_000  # computed in one step, so that a temporary array takes 8 MB
ROUNDING = 1e-9  # the relative error that a computed distance may carry
SECONDS_PER_DISTANCE = 1e-8  # a rough time to look up or compute one simple distance
SECONDS_PER_BLOCK = 0.02  # of a search for near pairs, so that it can soon be stopped
NOT_LISTED = -2  # differs from every index, and from the -1 that marks a missing neighbour


class NearPairs(NamedTuple):
    """Pairs of a source and a target, as indices into the places that were asked about."""

    searched: Array  # the sources whose pairs are all listed here, even if they have none
    sources: Array
    targets: Array
    distances: Array


def as_places(values: Any) -> Array:
    return np.asarray(values, dtype=np.intp)


def blocks(count: int, size: float) -> Iterator[slice]:
    """Split ``range(count)`` into slices of ``size`` items, and of at least one item."""
    step = max(1, int(size))
    for first in range(0, count, step):
        yield slice(first, first + step)


def no_neighbours(sources: int, count: int) -> tuple[Array, Array]:
    """Return the indices (-1) and distances (infinite) that mean that no neighbour was found."""
    indices = np.full((sources, count), -1, dtype=np.intp)
    distances = np.full((sources, count), np.inf)
    return indices, distances


def smallest_in_rows(rows: Array, count: int) -> tuple[Array, Array]:
    """Return the columns and the values of each row's ``count`` smallest entries, in order."""
    columns = np.argpartition(rows, count - 1, axis=1)[:, :count]
    columns = np.sort(columns, axis=1)  # so that equal entries stay in the order of their columns
    order = np.argsort(np.take_along_axis(rows, columns, 1), axis=1, kind="stable")
    columns = np.take_along_axis(columns, order, 1)
    return columns, np.take_along_axis(rows, columns, 1)


class Metric(ABC):
    """Symmetric distances between places, which are numbered from 0 to ``size - 1``.

    A metric can be pickled, and several threads may use it at once.
    """

    size: int
    #: The factor by which a distance may exceed a detour through a third place. It is 1 where the
    #: triangle inequality holds exactly, and infinite where it need not hold at all.
    stretch = 1 + ROUNDING

    @property
    def obeys_triangle_inequality(self) -> bool:
        """Whether the triangle inequality holds, up to the factor ``stretch``."""
        return self.stretch < math.inf

    def with_triangle_inequality(self) -> Metric | None:
        """Return a metric that obeys the triangle inequality and is nowhere smaller, if known."""
        return self if self.obeys_triangle_inequality else None

    @abstractmethod
    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        """Return a row of distances for each source. Those over ``limit`` may be infinite."""

    def within(self, sources: Array, targets: Array, limit: float) -> Iterator[NearPairs]:
        """Yield the pairs that are at most ``limit`` apart, for a few sources at a time.

        This version compares all the distances. A subclass may have a quicker way.
        """
        numbers = np.arange(len(sources))
        seconds_each = self.row_seconds(max(1, len(targets)))
        for block in blocks(len(sources), SECONDS_PER_BLOCK / seconds_each):
            distances = self.between(sources[block], targets, limit)
            rows, columns = np.nonzero(distances <= limit)
            yield NearPairs(numbers[block], rows + block.start, columns, distances[rows, columns])

    def row_seconds(self, targets: int) -> float:
        """Estimate how long :meth:`between` takes for one source and this many targets.

        The time is never measured, so choices that depend on it are the same on every machine.
        """
        return SECONDS_PER_DISTANCE * targets

    def diameter_bound(self) -> float:
        """Return a number that no distance exceeds."""
        from_first_place = self.between([0], np.arange(self.size))
        return 2 * self.stretch * float(from_first_place.max())

    def excess_over_centre(self, centre: int, members: Array, distances: Array) -> Array:
        """Return the most by which each member can be farther from any place than the centre is.

        ``distances`` holds the distance from the centre to each member.
        """
        return distances * self.stretch

    def nearest(self, sources: Any, among: Any, count: int) -> tuple[Array, Array]:
        """Return the ``count`` nearest neighbours of each source, without the source itself.

        The result is as for :meth:`closest`. A place that ``among`` lists twice is two sites at
        distance zero, and only one of them is the source itself.
        """
        sources = as_places(sources)
        among = as_places(among)
        indices, distances = self.closest(sources, among, count + 1)
        is_itself = indices == self._own_indices(sources, among)[:, None]
        # The stable sort moves the source itself to the last column, which is then cut off.
        columns = np.argsort(is_itself, axis=1, kind="stable")[:, :count]
        return np.take_along_axis(indices, columns, 1), np.take_along_axis(distances, columns, 1)

    def _own_indices(self, sources: Array, among: Array) -> Array:
        """Return the index at which ``among`` lists each source, or ``NOT_LISTED``.

        Where a place is listed twice, the source's own position is preferred, then the first.
        """
        index_of_place = np.full(self.size, NOT_LISTED, dtype=np.intp)
        listed_places, first_indices = np.unique(among, return_index=True)
        index_of_place[listed_places] = first_indices
        own_indices = index_of_place[sources]
        shared = min(len(sources), len(among))
        same_position = np.flatnonzero(sources[:shared] == among[:shared])
        own_indices[same_position] = same_position
        return own_indices

    def closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        """Return the ``count`` places of ``among`` that are closest to each source.

        The result is their indices into ``among`` and their distances, with a row for each source
        and the closest first. A source that is in ``among`` finds itself. If ``among`` is too
        short, the rows end in -1 and infinity.
        """
        indices, distances = no_neighbours(len(sources), count)
        found = min(count, len(among))
        if found and len(sources):
            indices[:, :found], distances[:, :found] = self._closest(sources, among, found)
        return indices, distances

    def distance_to_closest(self, sources: Array, among: Array) -> Array:
        """Return each source's distance to the closest of ``among``; infinite if that is empty."""
        _, distances = self.closest(sources, among, 1)
        return distances[:, 0]

    def _closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        """Do the work of :meth:`closest` where ``among`` has at least ``count`` places.

        This version compares all the distances. A subclass may have a quicker way.
        """
        indices, distances = no_neighbours(len(sources), count)
        for block in blocks(len(sources), DISTANCES_PER_BLOCK / len(among)):
            rows = self.between(sources[block], among)
            indices[block], distances[block] = smallest_in_rows(rows, count)
        return indices, distances
