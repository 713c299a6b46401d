"""Straight-line distances between points, in the plane or over the Earth's surface."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, Callable

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...arrays import Array
from ...errors import InputError
from ...model.metric import (
    DISTANCES_PER_BLOCK,
    ROUNDING,
    SECONDS_PER_DISTANCE,
    Metric,
    NearPairs,
    as_places,
    blocks,
    no_neighbours,
    smallest_in_rows,
)

GEODESIC_ERROR = 0.01  # the share by which an approximate geodesic may exceed a detour
SECONDS_PER_GEODESIC = 1e-7  # a rough time to compute one distance over the surface
LEAF_SIZE = 64  # of the k-d tree in a search for near pairs; chosen by trial
PAIRS_PER_BLOCK = 200_000  # of near places; measuring them takes a few hundredths of a second


class PointMetric(Metric):
    """Straight lines between points in two or three dimensions.

    With ``surface_distance``, the points are Earth-centred and that function gives the geodesic
    between them. It must broadcast over leading axes, and never be shorter than the chord.
    """

    def __init__(
        self, points: Any, surface_distance: Callable[[Array, Array], Array] | None = None
    ) -> None:
        self._points = np.array(points, dtype=np.float64)
        has_right_shape = self._points.ndim == 2 and self._points.shape[1] in (2, 3)
        if not (has_right_shape and np.isfinite(self._points).all()):
            raise InputError(
                "points must have two or three finite coordinates for each place.",
                "Correct the coordinates, or leave out the places that have none.",
            )
        self.size = len(self._points)
        self._surface_distance = surface_distance
        if surface_distance is not None:
            self.stretch = 1 + GEODESIC_ERROR

    def row_seconds(self, targets: int) -> float:
        if self._surface_distance is None:
            return SECONDS_PER_DISTANCE * targets
        return SECONDS_PER_GEODESIC * targets

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        """Return the distance from each source to each target: straight, or over the surface."""
        starts = self._points[as_places(sources)]
        ends = self._points[as_places(targets)]
        if self._surface_distance is None:
            return cdist(starts, ends)
        distances = np.empty((len(starts), len(ends)))
        for block in blocks(len(starts), DISTANCES_PER_BLOCK / max(1, len(ends))):
            distances[block] = self._surface_distance(starts[block, None], ends[None])
        return distances

    def within(self, sources: Array, targets: Array, limit: float) -> Iterator[NearPairs]:
        """Find the near pairs with a k-d tree. No geodesic is shorter than its chord."""
        starts = self._points[sources]
        ends = self._points[targets]
        tree = cKDTree(ends, LEAF_SIZE, balanced_tree=False)  # quicker to build
        longest_chord = limit * self.stretch

        # In a random order, each block tells how many pairs the next one will have.
        order = np.random.default_rng(0).permutation(len(sources))
        first = 0
        count = 1
        while first < len(sources):
            searched = order[first : first + count]
            block_tree = cKDTree(starts[searched], leafsize=1)  # the sources may lie far apart
            found = block_tree.sparse_distance_matrix(tree, longest_chord, output_type="ndarray")
            rows = searched[found["i"]]
            columns = found["j"]
            distances = self._lengths(starts.take(rows, axis=0), ends.take(columns, axis=0))
            is_near = distances <= limit
            yield NearPairs(searched, rows[is_near], columns[is_near], distances[is_near])

            first += count
            fitting_count = count * PAIRS_PER_BLOCK // max(1, len(found))
            count = max(1, min(2 * count, fitting_count))

    def _closest(self, sources: Array, among: Array, count: int) -> tuple[Array, Array]:
        """Find the closest places with a k-d tree.

        The tree orders places by chord, which may differ from their order by geodesic. So more
        places are fetched than are needed. A source is finished once the longest chord that was
        fetched exceeds the distances that are kept, because no geodesic is shorter than its chord.
        """
        tree = cKDTree(self._points[among])
        indices, distances = no_neighbours(len(sources), count)
        unfinished = np.arange(len(sources))
        fetch_count = count
        while len(unfinished):
            fetch_count = min(2 * fetch_count, len(among))
            still_unfinished = []
            for block in blocks(len(unfinished), DISTANCES_PER_BLOCK / fetch_count):
                batch = unfinished[block]
                points = self._points[sources[batch]]
                chords, fetched = tree.query(points, np.arange(1, fetch_count + 1))
                lengths = self._lengths(points[:, None], self._points[among[fetched]])
                columns, distances[batch] = smallest_in_rows(lengths, count)
                indices[batch] = np.take_along_axis(fetched, columns, 1)
                may_miss_one = chords[:, -1] < distances[batch, -1] * (1 + ROUNDING)
                still_unfinished.append(batch[may_miss_one])
            if fetch_count == len(among):
                break
            unfinished = np.concatenate(still_unfinished)
        return indices, distances

    def _lengths(self, starts: Array, ends: Array) -> Array:
        """Return the distance from each start to its end. The last axis holds the coordinates."""
        if self._surface_distance is not None:
            return self._surface_distance(starts, ends)
        return np.sqrt(np.square(starts - ends).sum(axis=-1))
