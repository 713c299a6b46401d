"""Many polygons in the plane at once: their areas and centroids, and cutting them in half.

The cut is Sutherland and Hodgman's clipping. It may leave edges of no width along the cut line.
These change neither an area nor a centroid.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array, expand, run_starts


@dataclass(frozen=True, eq=False)
class Polygons:
    """Polygons as one array of vertices. A polygon may have several parts, and holes.

    Outer rings run anticlockwise, and holes clockwise. ``ring`` and ``polygon`` never fall.
    """

    xy: Array
    ring: Array  # for each vertex, the number of its ring
    polygon: Array  # for each vertex, the index of its polygon. No index is skipped
    labels: Array  # for each polygon, the caller's number. The parts of a polygon keep it

    @classmethod
    def from_rings(cls, xy: Array, ring: Array, labels: Array, is_hole: Array) -> Polygons:
        """Return the polygons of rings that may run either way.

        ``labels`` and ``is_hole`` have a value for each ring. The rings of one polygon follow each
        other, and have the same label.
        """
        each_ring = cls(xy, ring, _renumbered(ring), labels[ring[run_starts(ring)]])
        signed_areas, _ = each_ring.areas_and_centroids()
        is_clockwise = signed_areas[each_ring.polygon] < 0
        must_turn = is_clockwise != is_hole[ring]

        order = np.arange(len(xy))
        first_plus_last = 2 * each_ring.firsts + np.bincount(each_ring.polygon) - 1
        order[must_turn] = first_plus_last[each_ring.polygon[must_turn]] - order[must_turn]
        label_of_vertex = labels[ring]
        own_labels = label_of_vertex[run_starts(label_of_vertex)]
        return cls(xy[order], ring, _renumbered(label_of_vertex), own_labels)

    @classmethod
    def joined(cls, groups: Sequence[Polygons]) -> Polygons:
        """Return the polygons of all the groups, one group after the other."""
        rings = []
        polygons = []
        rings_before = 0
        polygons_before = 0
        for group in groups:
            own_rings = _renumbered(group.ring)
            rings.append(own_rings + rings_before)
            polygons.append(group.polygon + polygons_before)
            rings_before += int(own_rings.max(initial=-1)) + 1
            polygons_before += len(group)
        return cls(
            np.vstack([group.xy for group in groups]),
            np.concatenate(rings),
            np.concatenate(polygons),
            np.concatenate([group.labels for group in groups]),
        )

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def firsts(self) -> Array:
        """The index of each polygon's first vertex."""
        return run_starts(self.polygon)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The lower and the upper corner of each polygon's bounding box."""
        if not len(self):
            return self.xy, self.xy
        return np.minimum.reduceat(self.xy, self.firsts), np.maximum.reduceat(self.xy, self.firsts)

    @property
    def middles(self) -> Array:
        """The middle of each polygon's bounding box."""
        lower, upper = self.bounds
        return (lower + upper) / 2

    @property
    def sides(self) -> Array:
        """The width and the height of each polygon's bounding box."""
        lower, upper = self.bounds
        return upper - lower

    @cached_property
    def _following(self) -> Array:
        """For each vertex, the index of the next one on its ring."""
        following = np.arange(1, len(self.xy) + 1)
        firsts = run_starts(self.ring)
        lasts = np.append(firsts, len(self.xy))[1:] - 1
        following[lasts] = firsts
        return following

    def only(self, is_kept: Array) -> Polygons:
        """Return the polygons that a mask selects."""
        vertices = is_kept[self.polygon]
        polygon = _renumbered(self.polygon[vertices])
        return Polygons(self.xy[vertices], self.ring[vertices], polygon, self.labels[is_kept])

    def areas_and_centroids(self) -> tuple[Array, Array]:
        """Return the signed area and the centroid of each polygon, by the shoelace formula."""
        lower, upper = self.bounds
        start = self.xy - lower[self.polygon]  # small numbers lose less to rounding
        end = start[self._following]
        cross = start[:, 0] * end[:, 1] - end[:, 0] * start[:, 1]
        areas = self._sums(cross) / 2
        moments = [self._sums((start[:, axis] + end[:, axis]) * cross) / 6 for axis in (0, 1)]
        divisor = np.where(areas == 0, np.inf, areas)
        centroids = lower + np.column_stack(moments) / divisor[:, None]
        return areas, np.clip(centroids, lower, upper)

    def containing(self, point: Array) -> Array:
        """Return the indices of the polygons that hold this point, by its winding number."""
        lower, upper = self.bounds
        boxed = np.flatnonzero(((lower <= point) & (point <= upper)).all(axis=1))
        stops = np.append(self.firsts, len(self.xy))[1:]
        which, step = expand(stops[boxed] - self.firsts[boxed])
        vertex = self.firsts[boxed][which] + step
        start = self.xy[vertex] - point
        end = self.xy[self._following[vertex]] - point
        cross = start[:, 0] * end[:, 1] - end[:, 0] * start[:, 1]
        angles = np.arctan2(cross, (start * end).sum(axis=1))
        turns = np.bincount(which, angles, minlength=len(boxed)) / (2 * np.pi)
        return boxed[np.abs(turns) > 0.75]

    def halved(self, axis: int, longest: float) -> Polygons:
        """Cut in half each polygon that is longer than ``longest`` on this axis."""
        is_long = self.sides[:, axis] > longest
        long = self.only(is_long)
        past_middle = long.xy[:, axis] - long.middles[long.polygon, axis]
        halves = [long._clipped(past_middle), long._clipped(-past_middle)]
        return Polygons.joined([self.only(~is_long), *halves])

    def _sums(self, values: Array) -> Array:
        """Return the sum of the vertices' values for each polygon."""
        return np.bincount(self.polygon, values, minlength=len(self))

    def _clipped(self, beyond: Array) -> Polygons:
        """Return the part of each polygon that lies on one side of a line through it.

        ``beyond`` is the signed distance of each vertex from the line. Positive ones are cut off.
        """
        following = self._following
        is_kept = beyond <= 0
        edge_crosses = beyond * beyond[following] < 0

        # Each vertex gives itself if it is kept, and then the place where its edge crosses.
        vertex, step = expand(is_kept.astype(np.intp) + edge_crosses)
        is_crossing = (step == 1) | ~is_kept[vertex]
        start = vertex[is_crossing]
        end = following[start]
        share = beyond[start] / (beyond[start] - beyond[end])
        xy = self.xy[vertex]
        xy[is_crossing] += share[:, None] * (self.xy[end] - self.xy[start])
        return Polygons(xy, self.ring[vertex], self.polygon[vertex], self.labels)


def _renumbered(numbers: Array) -> Array:
    """Return 0 for the first run of equal numbers, 1 for the next, and so on."""
    is_new = np.zeros(len(numbers), dtype=bool)
    is_new[1:] = numbers[1:] != numbers[:-1]
    return np.cumsum(is_new, dtype=np.intp)
