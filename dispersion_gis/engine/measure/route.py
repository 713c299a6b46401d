"""One measured line, and where points lie along it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from .spatial_index import Hits, SegmentTree
from .surface import Plane, dot, norm, unit

ON_THE_LINE = 0.001  # metres
SECOND_PASS = 25.0  # metres: another pass that is at most this much farther is as plausible


class Located(NamedTuple):
    chainage: Array
    offset: Array
    side: Array  # 1 to the left of the direction of travel, -1 to the right, 0 on the line
    beyond: Array  # how far past an end of the route

    def only(self, which: Array) -> Located:
        return Located(*(column[which] for column in self))


@dataclass(frozen=True, eq=False)
class Route:
    surface: Plane
    points: Array  # in space; a loop repeats its first point at the end
    bridged: Array  # for each segment: whether it spans a gap in the linework
    loop: bool = False
    branches: float = 0.0  # the length of the linework that leaves it, unless the user chose so

    @classmethod
    def through(cls, surface: Plane, points: Array, bridged: Array | None = None) -> Route:
        """The route through these points, less repeats, with long segments split."""
        bridged = np.zeros(len(points) - 1, bool) if bridged is None else bridged
        moves = np.diff(points, axis=0).any(axis=1)
        points, bridged = points[np.append(True, moves)], bridged[moves]
        points, origin = surface.densify(points, np.ones(len(bridged), bool))
        return cls(surface, points, bridged[origin[:-1]])

    @cached_property
    def chainage(self) -> Array:
        return np.append(0, np.cumsum(norm(np.diff(self.points, axis=0))))

    @cached_property
    def tree(self) -> SegmentTree:
        return SegmentTree(self.points[:-1], self.points[1:], in_order=True)

    @property
    def length(self) -> float:
        return float(self.chainage[-1])

    @property
    def span(self) -> float:
        """How far it reaches, which says what is near to it."""
        return self.length

    @property
    def line(self) -> Array:
        return self.points

    @property
    def measure(self) -> Array:
        return self.chainage

    @property
    def segments(self) -> tuple[Array, Array]:
        return self.points[:-1], self.points[1:]

    @property
    def opening(self) -> float:
        """The distance between the two ends."""
        return float(norm(self.points[-1] - self.points[0]))

    def reversed(self) -> Route:
        return replace(self, points=self.points[::-1], bridged=self.bridged[::-1])

    def closed(self, *, bridged: bool = False) -> Route:
        points = np.vstack([self.points, self.points[:1]])
        return replace(
            Route.through(self.surface, points, np.append(self.bridged, bridged)), loop=True
        )

    def starting_at(self, chainage: float) -> Route:
        """The same closed line, measured from another place."""
        at = min(int(np.searchsorted(self.chainage, chainage, side="right")), len(self.bridged))
        start = self.at(np.array([chainage]))
        points = np.vstack([start, self.points[at:], self.points[1:at], start])
        bridged = np.concatenate([self.bridged[at - 1 :], self.bridged[:at]])
        return replace(Route.through(self.surface, points, bridged), loop=self.loop)

    def at(self, chainage: Array) -> Array:
        return np.column_stack([np.interp(chainage, self.chainage, axis) for axis in self.points.T])

    def stations(self, every: float) -> Array:
        """A chainage every so far from the start, and that of the end."""
        steps = np.arange(max(np.ceil(self.length / every - 1e-6), 1)) * every
        return steps if self.loop else np.append(steps, self.length)

    def part(self, start: float, stop: float) -> Array:
        """The points between two chainages. On a loop, it may run on past the route's start."""
        if stop > self.length and self.loop:
            return np.vstack([self.part(start, self.length), self.part(0, stop - self.length)[1:]])
        first, last = np.searchsorted(self.chainage, [start, stop])
        return self.at(np.concatenate([[start], self.chainage[first:last], [stop]]))

    def chainage_of(self, hits: Hits) -> Array:
        start = self.chainage[hits.segment]
        return start + hits.share * (self.chainage[hits.segment + 1] - start)

    def bridges(self) -> Array:
        """The first and the last vertex of each bridged gap, one row a gap."""
        edges = np.diff(np.concatenate([[0], self.bridged, [0]]))
        return np.flatnonzero(edges).reshape(-1, 2)

    def locate(self, points: Array, pulse: Callable[[float], object] | None = None) -> Located:
        hits = self.tree.nearest(points, pulse)
        segment, share, last = hits.segment, hits.share, len(self.bridged) - 1
        vectors = np.diff(self.points, axis=0)
        foot = self.points[segment] + share[:, None] * vectors[segment]
        offset = self.surface.distance(points, foot)
        away = points - foot

        # At a corner the side is judged against both of its segments.
        directions = unit(vectors)
        left = np.cross(self.surface.up(self.points[:-1]), directions)
        other = segment + (share == 1) - (share == 0)
        is_end = (other < 0) | (other > last)
        other = other % (last + 1) if self.loop else np.clip(other, 0, last)
        leftward = left[segment] + left[other] * (1 - 1e-4)  # at a U-turn, the nearest one wins
        side = np.where(dot(away, leftward) < 0, -1, 1).astype(np.int8)
        side[offset < ON_THE_LINE] = 0

        chainage, beyond = self.chainage_of(hits), np.zeros(len(points))
        if self.loop:
            chainage[chainage >= self.length] = 0
        else:
            beyond[is_end] = np.abs(dot(away[is_end], directions[segment[is_end]]))
        return Located(np.minimum(chainage, self.length), offset, side, beyond)

    def second_pass(self, points: Array, located: Located) -> Array:
        """The chainage of another pass of the route that is as near to each point, or NaN."""
        reach = located.offset + min(SECOND_PASS, self.length / 400)
        other = np.full(len(points), np.nan)
        for hits in self.tree.within(points, reach):
            chainage = self.chainage_of(hits)
            apart = np.abs(chainage - located.chainage[hits.point])
            if self.loop:
                apart = np.minimum(apart, self.length - apart)
            elsewhere = apart > 8 * reach[hits.point]
            other[hits.point[elsewhere]] = chainage[elsewhere]
        return other
