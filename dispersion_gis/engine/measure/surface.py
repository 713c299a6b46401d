"""Where distances are measured: on the WGS84 ellipsoid, or on a flat grid.

Both put points into three-dimensional space, where all the geometry is done. Earth-centred
coordinates have no zones, date line or poles. Map coordinates are ``(n, 2)`` arrays and points in
space ``(n, 3)``.
"""

from __future__ import annotations

from copy import copy

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..wording import length_text

EQUATORIAL_RADIUS = 6378137.0
POLAR_RADIUS = EQUATORIAL_RADIUS * (1 - 1 / 298.257223563)
ECCENTRICITY_SQUARED = 1 - (POLAR_RADIUS / EQUATORIAL_RADIUS) ** 2
LONGEST_CHORD = 1000.0  # metres; such a chord is one part in 10^9 shorter than its arc
NEARLY_ANTIPODAL = 12_700_000.0
LONG_ARC = 400_000.0  # metres: from here on, Lambert's formula is the more exact
RADII = np.array([EQUATORIAL_RADIUS, EQUATORIAL_RADIUS, POLAR_RADIUS])
MOST_VERTICES = 10_000_000


def norm(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(norm(vectors), 1e-300)[..., None]


class Plane:
    """Map coordinates lie on a flat grid, whose unit is so many metres."""

    decimals = 1
    units: str | None = None  # in which messages give distances

    def __init__(self, unit: float = 1.0) -> None:
        self._unit = unit

    def to_space(self, xy: Array) -> Array:
        return np.column_stack([xy * self._unit, np.zeros(len(xy))])

    def to_map(self, points: Array) -> Array:
        return points[:, :2] / self._unit

    def holds(self, xy: Array) -> Array:
        """Which map coordinates are a place at all."""
        return (np.abs(xy[:, 0]) < 1e12) & (np.abs(xy[:, 1]) < 1e12)

    def flattened(self, points: Array, centre: Array) -> Array:
        """Metres east and north of the centre, for drawing."""
        return (points - centre)[:, :2]

    def line_to_map(self, points: Array) -> Array:
        return self.to_map(points)

    def up(self, points: Array) -> Array:
        return np.broadcast_to([0.0, 0.0, 1.0], points.shape)

    def distance(self, first: Array, second: Array) -> Array:
        return norm(first - second)

    def densify(self, points: Array, joined: Array) -> tuple[Array, Array]:
        """Split the segments that are too long to be straight in space.

        ``joined`` marks the consecutive points that form a segment. Returns the points, and for
        each the index of the given point that it is, or follows.
        """
        return points, np.arange(len(points))

    def speaking(self, units: str | None) -> Plane:
        same = copy(self)
        same.units = units
        return same

    def length_text(self, metres: float) -> str:
        return length_text(metres, self.units)

    def place_text(self, point: Array) -> str:
        """In the form that ``start`` and ``end`` accept."""
        x, y = self.to_map(point[None])[0]
        return f"{x:.{self.decimals}f},{y:.{self.decimals}f}"


class Earth(Plane):
    """Map coordinates are WGS84 longitude and latitude."""

    decimals = 5

    def to_space(self, xy: Array) -> Array:
        longitude, latitude = np.radians(xy[:, 0]), np.radians(xy[:, 1])
        sine = np.sin(latitude)
        normal = EQUATORIAL_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * sine**2)
        ring = normal * np.cos(latitude)
        height = normal * (1 - ECCENTRICITY_SQUARED) * sine
        return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), height])

    def to_map(self, points: Array) -> Array:
        """Bowring's formula: the foot of the ellipsoid's normal through each point."""
        x, y, z = points.T
        ring, a, b = np.hypot(x, y), EQUATORIAL_RADIUS, POLAR_RADIUS
        reduced = np.arctan2(z * a, ring * b)
        latitude = np.arctan2(
            z + (a * a - b * b) / b * np.sin(reduced) ** 3,
            ring - (a * a - b * b) / a * np.cos(reduced) ** 3,
        )
        return np.degrees(np.column_stack([np.arctan2(y, x), latitude]))

    def holds(self, xy: Array) -> Array:
        return (np.abs(xy[:, 0]) <= 360) & (np.abs(xy[:, 1]) <= 90)

    def flattened(self, points: Array, centre: Array) -> Array:
        """An azimuthal equidistant view."""
        up = unit(centre)
        east = unit(np.cross([1e-12, 0, 1], up))
        across = np.column_stack([points @ east, points @ np.cross(up, east)])
        angle = np.arctan2(norm(across), points @ up)
        return unit(across) * (angle * norm(points))[:, None]

    def line_to_map(self, points: Array) -> Array:
        """Longitudes run on past ±180°, so that a line over the date line draws in one piece."""
        xy = self.to_map(points)
        real = np.flatnonzero(~np.isnan(xy[:, 0]))  # a row of NaN parts two lines
        xy[real[1:], 0] -= 360 * np.cumsum(np.rint(np.diff(xy[real, 0]) / 360))
        return xy

    def up(self, points: Array) -> Array:
        return unit(points * [1, 1, 1 / (1 - ECCENTRICITY_SQUARED)])

    def distance(self, first: Array, second: Array) -> Array:
        """The geodesic: over a short chord, the arc on the sphere that fits the ellipsoid there."""
        first, second = self._lifted(first), self._lifted(second)
        sine = (first[..., 2] + second[..., 2]) / (2 * POLAR_RADIUS)
        diameter = 2 * POLAR_RADIUS / (1 - ECCENTRICITY_SQUARED * sine**2)
        arc = diameter * np.arcsin(np.minimum(norm(first - second) / diameter, 1))
        is_long = arc > LONG_ARC
        return np.where(is_long, _lambert(first, second), arc) if is_long.any() else arc

    def densify(self, points: Array, joined: Array) -> tuple[Array, Array]:
        """Halve repeatedly. The geodesic runs very nearly straight above a chord's middle."""
        origin = np.arange(len(points))
        while True:
            chords = np.where(joined, norm(np.diff(points, axis=0)), 0)
            long = np.flatnonzero(chords > LONGEST_CHORD)
            if not len(long):
                return points, origin
            if chords.max() > NEARLY_ANTIPODAL or chords.sum() > MOST_VERTICES * LONGEST_CHORD / 2:
                raise InputError(
                    "The route has a segment that spans half the globe, or is millions of "
                    "kilometres long. Check its CRS, and add vertices to very long segments."
                )
            middles = self.to_space(self.to_map((points[long] + points[long + 1]) / 2))
            points = np.insert(points, long + 1, middles, axis=0)
            origin, joined = (
                np.insert(origin, long + 1, origin[long]),
                np.insert(joined, long, True),
            )

    @staticmethod
    def _lifted(points: Array) -> Array:
        """From a chord, which sags by up to 2 cm, to the surface."""
        return points / norm(points / RADII)[..., None]


def _lambert(first: Array, second: Array) -> Array:
    """Lambert's formula for long lines, good to two parts in a million but near the antipode."""
    middle, across = (first + second) / RADII, (first - second) / RADII
    angle = 2 * np.arctan2(norm(across), norm(middle))
    shortening = (angle - np.sin(angle)) * unit(middle)[..., 2] ** 2
    shortening += (angle + np.sin(angle)) * unit(across)[..., 2] ** 2
    return EQUATORIAL_RADIUS * angle - (EQUATORIAL_RADIUS - POLAR_RADIUS) / 2 * shortening
