"""Linework as a whole: stretches of line between junctions, measured one after the other.

A place on it is one number, its measure, just as a chainage is on a route. Stretches are a metre
apart in that measure, so that each of their ends has a number of its own.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ...solvers.arrays import Array, expand
from .route import Located
from .spatial_index import SegmentTree
from .surface import Plane, norm

SHORTEST = 1e-6  # metres: the link between two lines that touch counts as this much


@dataclass(frozen=True, eq=False)
class Network:
    surface: Plane
    points: Array  # in space, stretch after stretch
    firsts: Array  # the index of each stretch's first point
    junctions: Array  # the numbers of the two junctions or dead ends that each stretch joins
    bridged: Array  # for each point: whether the segment that starts there spans a gap

    loop = False

    @cached_property
    def lasts(self) -> Array:
        return np.append(self.firsts, len(self.points))[1:] - 1

    @cached_property
    def measure(self) -> Array:
        steps = np.maximum(norm(np.diff(self.points, axis=0)), SHORTEST)
        steps[self.lasts[:-1]] = 1
        return np.append(0, np.cumsum(steps))

    @cached_property
    def _starts(self) -> Array:
        """The points at which a segment starts."""
        return np.delete(np.arange(len(self.points)), self.lasts)

    @property
    def segments(self) -> tuple[Array, Array]:
        return self.points[self._starts], self.points[self._starts + 1]

    @cached_property
    def tree(self) -> SegmentTree:
        return SegmentTree(*self.segments)

    @property
    def length(self) -> float:
        return float((self.measure[self.lasts] - self.measure[self.firsts]).sum())

    @property
    def span(self) -> float:
        """How far it reaches, which says what is near to it."""
        return float(norm(np.ptp(self.points, axis=0))) if len(self.points) else 0.0

    @property
    def line(self) -> Array:
        """Its points, with a row of NaN between two stretches."""
        return np.insert(self.points, self.firsts[1:], np.nan, axis=0)

    def bridges(self) -> Array:
        """The first and the last vertex of each bridged gap, one row a gap."""
        return np.flatnonzero(np.diff(np.concatenate([[0], self.bridged, [0]]))).reshape(-1, 2)

    def at(self, measure: Array) -> Array:
        return np.column_stack([np.interp(measure, self.measure, axis) for axis in self.points.T])

    def stations(self, every: float) -> Array:
        """The measures of each junction and dead end, and of a place every so far beyond it."""
        ends = self.measure[np.column_stack([self.firsts, self.lasts])]
        once = np.unique(self.junctions, return_index=True)[1]
        inner = np.ceil((ends[:, 1] - ends[:, 0]) / every - 1e-6).astype(np.intp) - 1
        stretch, step = expand(np.maximum(inner, 0))
        return np.sort(np.append(ends.ravel()[once], ends[stretch, 0] + (step + 1.0) * every))

    def locate(self, points: Array, pulse: Callable[[float], object] | None = None) -> Located:
        """The measure stands in for the chainage. Without any line, all is NaN."""
        nowhere, zeros = np.full(len(points), np.nan), np.zeros(len(points))
        if not len(self.points):
            return Located(nowhere, nowhere, zeros, zeros)
        hits = self.tree.nearest(points, pulse)
        low, high = (self.measure[self._starts[hits.segment] + step] for step in (0, 1))
        measure = np.clip(low + hits.share * (high - low), low, high)
        return Located(measure, self.surface.distance(points, self.at(measure)), zeros, zeros)
