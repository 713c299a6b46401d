"""All that the solvers know of space: the distances from some places to others."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Callable

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..errors import InputError

BLOCK = 1_000_000  # distances computed in one step
ROUNDING = 1e-9  # the relative error that a computed distance may carry
LONGEST = 1e150  # sums and squares of greater distances could overflow
GEODESIC_ERROR = 0.01  # how far an approximate geodesic may break the triangle inequality


def as_places(values: Any) -> Array:
    return np.asarray(values, dtype=np.intp)


def blocks(count: int, size: float) -> Iterator[slice]:
    step = max(1, int(size))
    return (slice(first, first + step) for first in range(0, count, step))


class Metric(ABC):
    """Symmetric distances between places ``0..size - 1``. Picklable, and safe across threads."""

    size: int
    #: The factor by which a distance may exceed a detour through a third place.
    stretch = 1 + ROUNDING

    @abstractmethod
    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        """A row of distances for each source. Those over ``limit`` may be given as infinite."""

    def row_seconds(self, targets: int) -> float:
        """Roughly how long one row of :meth:`between` takes. Never measured, so never varying."""
        return 1e-8 * targets

    def span(self) -> float:
        """No distance is greater."""
        return 2 * self.stretch * float(self.between([0], np.arange(self.size)).max())

    def drift(self, centre: int, members: Array, distances: Array) -> Array:
        """How much farther than the centre each member, at these distances, is from anywhere."""
        return distances * self.stretch

    def nearest(self, sources: Any, among: Any, count: int) -> tuple[Array, Array]:
        """The ``count`` nearest to each source, nearest first: indices into ``among``, distances.

        A place is not its own neighbour, but one that ``among`` lists twice is two sites, zero
        apart. Rows with too few neighbours end in -1 and infinity.
        """
        sources, among = as_places(sources), as_places(among)
        indices, distances = self.closest(sources, among, count + 1)
        first = np.full(self.size, -2, dtype=np.intp)
        listed, at = np.unique(among, return_index=True)
        first[listed] = at
        own = first[sources]
        shared = min(len(sources), len(among))
        aligned = np.flatnonzero(sources[:shared] == among[:shared])
        own[aligned] = aligned
        keep = np.argsort(indices == own[:, None], axis=1, kind="stable")[:, :count]
        return np.take_along_axis(indices, keep, 1), np.take_along_axis(distances, keep, 1)

    def closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        """Like :meth:`nearest`, but a source that is in ``among`` finds itself."""
        indices = np.full((len(sources), count), -1, dtype=np.intp)
        distances = np.full((len(sources), count), np.inf)
        found = min(count, len(among))
        if found and len(sources):
            indices[:, :found], distances[:, :found] = self._closest(sources, among, found)
        return indices, distances

    def _closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        parts = [
            smallest(self.between(sources[rows], among), count)
            for rows in blocks(len(sources), BLOCK / len(among))
        ]
        return np.vstack([part[0] for part in parts]), np.vstack([part[1] for part in parts])


def smallest(rows: Array, count: int) -> tuple[Array, Array]:
    """The columns and values of each row's smallest entries, in order."""
    columns = np.sort(np.argpartition(rows, count - 1, axis=1)[:, :count], axis=1)
    order = np.argsort(np.take_along_axis(rows, columns, 1), axis=1, kind="stable")
    columns = np.take_along_axis(columns, order, 1)
    return columns, np.take_along_axis(rows, columns, 1)


class MatrixMetric(Metric):
    """Any symmetric matrix, such as drive times. It need not obey the triangle inequality.

    The diagonal counts as zero. Infinity is refused, since a site that cannot be reached would
    have no cost. Where the two directions differ only by rounding, the shorter counts.
    """

    stretch = math.inf

    def __init__(self, distances: Any) -> None:
        try:
            matrix = np.asarray(distances, dtype=np.float64)
            if np.ma.is_masked(distances):
                matrix = np.where(distances.mask, np.nan, matrix)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"distances must be a square table of numbers ({error}).") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
            raise InputError(
                "distances must be square, with a row and a column for each place, but its shape "
                f"is {matrix.shape}."
            )
        self.size, self._matrix = len(matrix), matrix
        for faulty, remedy in (
            (np.isnan, "Fill it in, or leave that place out."),
            (lambda cells: cells < 0, "A distance must be zero or more."),
            (
                lambda cells: cells > LONGEST,
                "For a pair with no connection give a large number, such as ten times the longest "
                "distance, or leave a place out.",
            ),
        ):
            for rows in blocks(self.size, BLOCK / self.size):
                for row, column in np.argwhere(faulty(matrix[rows]))[:1]:
                    raise InputError(f"{self._cell(rows.start + row, column)}. {remedy}")
        for rows in blocks(self.size, BLOCK / self.size):
            there, back = matrix[rows], matrix[:, rows].T
            for row, column in np.argwhere(np.abs(there - back) > ROUNDING * there)[:1]:
                raise InputError(
                    f"distances must be symmetric, but {self._cell(rows.start + row, column)} and "
                    f"{self._cell(column, rows.start + row)}. Give the mean or the shorter of the "
                    "two directions, such as (distances + distances.T) / 2."
                )
        self._matrix = np.minimum(matrix, matrix.T)
        np.fill_diagonal(self._matrix, 0)

    def _cell(self, row: int, column: int) -> str:
        value = self._matrix[row, column]
        return f"distances[{row}, {column}] is {'NaN' if np.isnan(value) else f'{value:.12g}'}"

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        return self._matrix[np.ix_(as_places(sources), as_places(targets))]

    def span(self) -> float:
        return float(self._matrix.max())

    def drift(self, centre: int, members: Array, distances: Array) -> Array:
        excess = np.zeros(len(members))
        for rows in blocks(len(members), BLOCK / self.size):
            excess[rows] = (self._matrix[members[rows]] - self._matrix[centre]).max(axis=1)
        return excess * (1 + ROUNDING)


class PointMetric(Metric):
    """Straight lines between points in two or three dimensions.

    With ``surface_distance``, the geodesic between Earth-centred points. It must broadcast over
    leading axes, and be no shorter than the chord.
    """

    def __init__(
        self, points: Any, surface_distance: Callable[[Array, Array], Array] | None = None
    ) -> None:
        self._points = np.array(points, dtype=np.float64)
        if self._points.shape[1:] not in ((2,), (3,)) or not np.isfinite(self._points).all():
            raise InputError("points must have two or three finite coordinates for each place.")
        self.size, self._surface_distance = len(self._points), surface_distance
        if surface_distance is not None:
            self.stretch = 1 + GEODESIC_ERROR

    def row_seconds(self, targets: int) -> float:
        return (1e-8 if self._surface_distance is None else 1e-7) * targets

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        first, second = self._points[as_places(sources)], self._points[as_places(targets)]
        if self._surface_distance is None:
            return cdist(first, second)
        distances = np.empty((len(first), len(second)))
        for rows in blocks(len(first), BLOCK / max(1, len(second))):
            distances[rows] = self._surface_distance(first[rows, None], second[None])
        return distances

    def _closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        """Take the nearest by chord, and more of them until the next chord is too long to count."""
        tree = cKDTree(self._points[among])
        indices = np.empty((len(sources), count), dtype=np.intp)
        distances = np.empty((len(sources), count))
        waiting, width = np.arange(len(sources)), count
        while len(waiting):
            width, unsure = min(2 * width, len(among)), []
            for rows in blocks(len(waiting), BLOCK / width):
                at = waiting[rows]
                points = self._points[sources[at]]
                chords, near = tree.query(points, np.arange(1, width + 1))
                lengths = self._lengths(points[:, None], self._points[among[near]])
                columns, distances[at] = smallest(lengths, count)
                indices[at] = np.take_along_axis(near, columns, 1)
                unsure.append(at[chords[:, -1] < distances[at, -1] * (1 + ROUNDING)])
            waiting = np.concatenate(unsure) if width < len(among) else waiting[:0]
        return indices, distances

    def _lengths(self, first: Array, second: Array) -> Array:
        if self._surface_distance is not None:
            return self._surface_distance(first, second)
        return np.sqrt(np.square(first - second).sum(axis=-1))
