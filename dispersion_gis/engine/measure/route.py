"""A route: one line with a direction, along which places are located."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ...solvers.arrays import Array
from ..measures import Measure
from .measured_lines import BRIDGE, FEATURE_TYPE, Located, MeasuredLines
from .spatial_index import Hits, SegmentTree
from .surface import Plane, dot, norm, unit

ON_THE_LINE = 0.001  # metres: a place with a smaller offset has no side
# A corner's second segment counts a little less, so that the nearest one decides at a U-turn.
SECOND_SEGMENT_WEIGHT = 1 - 1e-4

# A place may belong to another pass of the route if that is at most this much farther away.
# These three were chosen by trial.
SECOND_PASS_MARGIN = 25.0  # metres
LENGTH_PER_MARGIN = 400  # a short route's margin is its length divided by this
RADII_TO_ANOTHER_PASS = 8  # a point so many search radii along the route is on another pass


@dataclass(frozen=True, eq=False)
class Route(MeasuredLines):
    """One line. Segment ``i`` runs from point ``i`` to point ``i + 1``.

    A loop repeats its first point at the end.
    """

    surface: Plane
    points: Array
    features: Array
    positions: Array | None = None
    loop: bool = False
    branches: float = 0.0  # metres of branches left out; 0 if the user chose both ends

    @classmethod
    def through(cls, surface: Plane, points: Array, features: Array | None = None) -> Route:
        """Return the route through these points, without repeats and with long segments split.

        ``features`` has one value for each segment. By default they all belong to row 0.
        """
        if features is None:
            features = np.zeros(len(points) - 1, FEATURE_TYPE)
        has_length = np.diff(points, axis=0).any(axis=1)
        points = points[np.append(True, has_length)]
        features = features[has_length]
        points, origin = surface.densify(points, np.ones(len(features), bool))
        return cls(surface, points, features[origin[:-1]])

    @cached_property
    def chainage(self) -> Array:
        """The length of the route up to each point."""
        return np.append(0, np.cumsum(norm(np.diff(self.points, axis=0))))

    @property
    def bridged(self) -> Array:
        """For each segment, whether it bridges a gap."""
        return self.features == BRIDGE

    @cached_property
    def tree(self) -> SegmentTree:
        """The spatial index of the segments."""
        return SegmentTree(self.points[:-1], self.points[1:], in_order=True)

    @property
    def segment_count(self) -> int:
        return len(self.features)

    @property
    def length(self) -> float:
        """The length in metres, including bridged gaps."""
        return float(self.chainage[-1])

    @property
    def span(self) -> float:
        """The size against which an offset counts as large or small. Here it is the length."""
        return self.length

    @property
    def line(self) -> Array:
        """The points to draw."""
        return self.points

    @property
    def segments(self) -> tuple[Array, Array]:
        """The start and the end point of each segment."""
        return self.points[:-1], self.points[1:]

    @property
    def end_gap(self) -> float:
        """The straight distance between the two ends, in metres."""
        return float(norm(self.points[-1] - self.points[0]))

    def feature_at(self, chainage: Array) -> Array:
        return self.features[np.searchsorted(self.chainage[:-1], chainage, side="right") - 1]

    def weighted(self, measure: Measure) -> Route:
        """Return the route with its positions counted in this measure.

        Do this last. The methods that reverse, close or turn a route drop its positions.
        """
        weights = self._weights(measure, np.diff(self.chainage), self.features)
        if weights is None:
            return self
        return replace(self, positions=np.append(0, np.cumsum(weights)))

    @property
    def total_weight(self) -> float:
        """The position of the route's end, which is the summed weight of all its segments."""
        if self.positions is None:
            return self.length
        return float(self.positions[-1])

    def chainage_at(self, position: Array) -> Array:
        """Return the chainage at each position. This is the inverse of ``position_at``.

        On a loop, a position past the end gives a chainage past the end, as ``part`` accepts it.
        """
        if self.positions is None:
            return position
        if not self.loop:
            return np.interp(position, self.positions, self.chainage)
        laps, within_lap = np.divmod(position, self.total_weight)
        return laps * self.length + np.interp(within_lap, self.positions, self.chainage)

    def reversed(self) -> Route:
        """Return the same line, measured from its other end."""
        return replace(self, points=self.points[::-1], features=self.features[::-1], positions=None)

    def closed(self, *, bridged: bool = False) -> Route:
        """Return the loop made by joining the end to the start.

        The new segment is a bridged gap if ``bridged`` is set. Otherwise it extends the last one.
        """
        points = np.vstack([self.points, self.points[:1]])
        features = np.append(self.features, self.features[-1])
        if bridged:
            features[-1] = BRIDGE
        return replace(Route.through(self.surface, points, features), loop=True)

    def starting_at(self, chainage: float) -> Route:
        """Return the same closed line, with its start and end moved to this chainage."""
        next_point = int(np.searchsorted(self.chainage, chainage, side="right"))
        next_point = min(next_point, self.segment_count)
        start = self.at(np.array([chainage]))
        points = np.vstack([start, self.points[next_point:], self.points[1:next_point], start])
        # The segment that holds the new start is cut in two, so it comes both first and last.
        features = np.concatenate([self.features[next_point - 1 :], self.features[:next_point]])
        return replace(Route.through(self.surface, points, features), loop=self.loop)

    def stations(self, every: float) -> Array:
        """Return chainages at this interval from the start. An open route adds that of its end."""
        # The small deduction keeps a rounding error from adding a station right at the end.
        count = max(np.ceil(self.length / every - 1e-6), 1)
        chainages = np.arange(count) * every
        if self.loop:
            return chainages
        return np.append(chainages, self.length)

    def part(self, start: float, stop: float) -> Array:
        """Return the points between two chainages. On a loop, ``stop`` may lie past the end."""
        if self.loop and stop > self.length:
            before_end = self.part(start, self.length)
            after_start = self.part(0, stop - self.length)
            return np.vstack([before_end, after_start[1:]])
        first, last = np.searchsorted(self.chainage, [start, stop])
        return self.at(np.concatenate([[start], self.chainage[first:last], [stop]]))

    def chainage_of(self, hits: Hits) -> Array:
        """Return the chainage of each place that a search of ``tree`` has found."""
        start = self.chainage[hits.segment]
        return start + hits.share * (self.chainage[hits.segment + 1] - start)

    def locate(self, points: Array, pulse: Callable[[float], object] | None = None) -> Located:
        """Return the chainage, offset and side of each point, from its nearest place on the route.

        ``pulse`` is called with the share of the work that is done.
        """
        hits = self.tree.nearest(points, pulse)
        vectors = np.diff(self.points, axis=0)
        nearest = self.points[hits.segment] + hits.share[:, None] * vectors[hits.segment]
        offset = self.surface.distance(points, nearest)
        away = points - nearest
        directions = unit(vectors)

        # Where the nearest place is a vertex, this is the vertex's other segment.
        adjacent = hits.segment + (hits.share == 1) - (hits.share == 0)
        side = self._sides(away, directions, hits.segment, adjacent)
        side[offset < ON_THE_LINE] = 0

        chainage = self.chainage_of(hits)
        beyond = np.zeros(len(points))
        if self.loop:
            chainage[chainage >= self.length] = 0
        else:
            at_end = (adjacent < 0) | (adjacent >= self.segment_count)
            beyond[at_end] = np.abs(dot(away[at_end], directions[hits.segment[at_end]]))
        return Located(np.minimum(chainage, self.length), offset, side, beyond)

    def _sides(self, away: Array, directions: Array, segment: Array, adjacent: Array) -> Array:
        """Return 1 for each vector in ``away`` that points to the left of the route, or else -1.

        Each vector starts on a ``segment``. At a corner, the ``adjacent`` segment counts too,
        because one segment alone gives the wrong side at a sharp corner.
        """
        if self.loop:
            adjacent = adjacent % self.segment_count
        else:
            adjacent = np.clip(adjacent, 0, self.segment_count - 1)
        left_of_segment = np.cross(self.surface.up(self.points[:-1]), directions)
        left = left_of_segment[segment] + left_of_segment[adjacent] * SECOND_SEGMENT_WEIGHT
        return np.where(dot(away, left) < 0, -1, 1).astype(np.int8)

    def second_pass(self, points: Array, located: Located) -> Array:
        """Return the chainage at which the route passes each point a second time, or NaN.

        A second pass counts if it is about as near as the first, which ``located`` describes.
        """
        radius = located.offset + min(SECOND_PASS_MARGIN, self.length / LENGTH_PER_MARGIN)
        second_chainage = np.full(len(points), np.nan)
        for hits in self.tree.within(points, radius):
            chainage = self.chainage_of(hits)
            along_route = np.abs(chainage - located.chainage[hits.point])
            if self.loop:
                along_route = np.minimum(along_route, self.length - along_route)
            is_other_pass = along_route > RADII_TO_ANOTHER_PASS * radius[hits.point]
            second_chainage[hits.point[is_other_pass]] = chainage[is_other_pass]
        return second_chainage
