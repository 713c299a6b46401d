"""A CRS that the numbers in a table may be in, and where the plan lies in that CRS.

The *guide* shows where the plan lies. It is a set of points along the route. If there is no route,
it is a sample of another layer. The limits in this module were chosen by trial.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Earth, Plane, norm
from .crs_checks import far_limit

GUIDE_POINTS = 4000
# If the guide's coordinates are all larger than this, no place near it has one below 1,000.
LARGE_COORDINATE = 20_000

# The smallest values of ``TableGrid.close_offset``.
CLOSE_ON_MAP = 1000.0  # metres
CLOSE_ON_DRAWING = 1e-9  # a drawing has no known scale, so this only keeps the value above zero
NO_ROUTE_FACTOR = 10  # other places show the plan's area less exactly than a route does


def outline(xy: Array, piece: Array) -> Array:
    """Return points at even steps along lines. If the lines have no length, return a sample.

    ``piece`` has the number of the line that each vertex belongs to.
    """
    is_finite = np.isfinite(xy).all(axis=1)
    xy = xy[is_finite]
    piece = piece[is_finite]

    steps = np.diff(xy, axis=0)
    is_within_line = np.diff(piece) == 0
    step_lengths = np.where(is_within_line, np.hypot(steps[:, 0], steps[:, 1]), 0)
    if not step_lengths.any():
        return xy[:: len(xy) // GUIDE_POINTS + 1]

    vertex_chainages = np.append(0, np.cumsum(step_lengths))
    point_chainages = np.linspace(0, vertex_chainages[-1], GUIDE_POINTS)
    x = np.interp(point_chainages, vertex_chainages, xy[:, 0])
    y = np.interp(point_chainages, vertex_chainages, xy[:, 1])
    return np.column_stack([x, y])


@dataclass(eq=False)
class TableGrid:
    """A CRS that a table's numbers may be in, with the guide in that CRS."""

    surface: Plane
    guide: Array | None  # None if nothing shows where the plan lies
    crs: Any = None  # the front's own object, or None if no CRS is known
    guess: str = ""  # the name of the CRS, if nobody has said that the table is in it
    is_route: bool = True  # the guide comes from the route, and not from other places
    north_first: bool = False  # this CRS calls the northing X

    def __post_init__(self) -> None:
        """Drop the guide's impossible points. If they are half or more, drop the whole guide."""
        if self.guide is None:
            return
        possible = self.guide[self.surface.holds(self.guide)]
        is_mostly_possible = len(possible) > len(self.guide) / 2
        self.guide = possible if is_mostly_possible else None

    @property
    def in_degrees(self) -> bool:
        return isinstance(self.surface, Earth)

    @cached_property
    def is_large(self) -> bool:
        """Whether a coordinate below 1,000 can be ruled out on this grid."""
        if self.in_degrees:
            return False
        if self.guide is None:
            return self.crs is not None
        return bool(np.abs(self.guide).min() > LARGE_COORDINATE)

    @cached_property
    def close_offset(self) -> float:
        """The distance from the guide, in metres, within which a place counts as close to it."""
        guide_span = float(norm(np.ptp(self._guide_in_space, axis=0)))
        is_on_map = self.in_degrees or self.crs is not None
        smallest = CLOSE_ON_MAP if is_on_map else CLOSE_ON_DRAWING
        if self.is_route:
            return max(far_limit(guide_span), smallest)
        return max(guide_span / 2, NO_ROUTE_FACTOR * smallest)

    def offsets(self, points: Array) -> Array:
        """Return the distance from each point to the guide. The points come from ``to_space``."""
        return self._guide_index.nearest(points).distance

    def distance_outside_guide(self, values: Array, axis: int) -> float:
        """Return the median distance by which coordinates lie outside the range of the guide.

        ``axis`` is 0 for x and 1 for y. The result is in the unit of the CRS, and 0 with no guide.
        """
        if self.guide is None:
            return 0.0
        is_longitude = self.in_degrees and axis == 0
        if is_longitude:
            values = (values + 180) % 360 - 180  # 350 degrees is the same as -10
        lowest = self.guide[:, axis].min()
        highest = self.guide[:, axis].max()
        distances = np.abs(values - np.clip(values, lowest, highest))
        return float(np.nanmedian(distances))

    @cached_property
    def _guide_in_space(self) -> Array:
        return self.surface.to_space(np.asarray(self.guide))

    @cached_property
    def _guide_index(self) -> SegmentTree:
        return SegmentTree(self._guide_in_space, self._guide_in_space)
