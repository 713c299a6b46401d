"""A grid of map coordinates that covers a disc, and the polygons that are outlined on it.

On the Earth, the polygons are cut at the date line and stop just short of a pole. All their
longitudes lie between -180 and 180, so they stay valid when they are converted to another CRS.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from .contours import Rings, positive_polygons
from .surface import Earth, Plane

SHORTEST_DEGREE = 110_574.0  # metres: a degree of latitude at the equator
CUT_MARGIN = 1e-7  # degrees, or about a centimetre, between a polygon and the date line or a pole


class DiscGrid(NamedTuple):
    """The axes of a grid. Longitudes rise past ±180° where it crosses the date line."""

    x: Array
    y: Array
    is_on_earth: bool

    @classmethod
    def around(cls, surface: Plane, centre: Array, radius: float, cells: int) -> DiscGrid:
        """Return a grid with so many cells each way, around a point in space."""
        x, y = surface.to_map(centre[None])[0]
        steps = np.linspace(-1, 1, cells + 1)
        if not isinstance(surface, Earth):
            half_side = surface.to_map(np.full((1, 3), radius))[0, 0]
            return cls(x + half_side * steps, y + half_side * steps, is_on_earth=False)

        half_height = radius / SHORTEST_DEGREE
        if abs(y) + half_height >= 90:  # the disc holds a pole
            longitudes = 180 * steps
        else:
            sine = math.sin(math.radians(half_height)) / math.cos(math.radians(y))
            longitudes = x + math.degrees(math.asin(sine)) * steps
        latitudes = np.linspace(max(y - half_height, -90), min(y + half_height, 90), cells + 1)
        return cls(_with_cuts(longitudes, 180), _with_cuts(latitudes, 90), is_on_earth=True)

    @property
    def xy(self) -> Array:
        """The map coordinates of the nodes, row after row."""
        x, y = np.meshgrid(self.x, self.y)
        return np.column_stack([x.ravel(), y.ravel()])

    def polygons(self, values: Array) -> list[Rings]:
        """Return the polygons in which the values are positive. There is one for each of ``xy``."""
        table = values.reshape(len(self.y), len(self.x)).copy()
        is_outside = np.ones(table.shape, dtype=bool)
        is_outside[1:-1, 1:-1] = False
        if self.is_on_earth:
            is_outside[:, np.abs(self.x) == 180] = True
        table[is_outside] = -np.abs(table[is_outside])

        polygons = positive_polygons(self.x, self.y, table)
        if self.is_on_earth:
            for rings in polygons:
                turns = np.rint(rings[0][0, 0] / 360)
                for ring in rings:
                    ring[:, 0] -= 360 * turns
        return polygons


def _with_cuts(axis: Array, limit: float) -> Array:
    """Return the axis with a node at ``limit`` and at ``-limit``, and one close by on each side.

    No node is added beyond the ends of the axis.
    """
    cuts = np.add.outer([-limit, limit], [-CUT_MARGIN, 0, CUT_MARGIN]).ravel()
    is_clear_of_cuts = np.abs(np.abs(axis) - limit) > 2 * CUT_MARGIN
    return np.union1d(axis[is_clear_of_cuts], cuts[(axis[0] <= cuts) & (cuts <= axis[-1])])
