"""The surface on which lengths are measured: the WGS84 ellipsoid, or a flat grid.

Both surfaces turn map coordinates into *points in space*, with x, y and z in metres. All the
geometry of the engine is done on such points. On the ellipsoid they are Earth-centred, so zones,
the date line and the poles need no special care.

Map coordinates are arrays of shape ``(n, 2)``, called ``xy``. Points have the shape ``(n, 3)``.
"""

from __future__ import annotations

from copy import copy

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..wording import length_text

# The WGS84 ellipsoid, in metres.
EQUATORIAL_RADIUS = 6378137.0
POLAR_RADIUS = EQUATORIAL_RADIUS * (1 - 1 / 298.257223563)
ECCENTRICITY_SQUARED = 1 - (POLAR_RADIUS / EQUATORIAL_RADIUS) ** 2
RADII = np.array([EQUATORIAL_RADIUS, EQUATORIAL_RADIUS, POLAR_RADIUS])

LONGEST_CHORD = 1000.0  # metres. Such a chord is one part in 10^9 shorter than its arc
NEARLY_ANTIPODAL = 12_700_000.0  # metres. A longer chord passes too near the Earth's centre
LONG_ARC = 400_000.0  # metres. From here on, Lambert's formula is more exact than a sphere
LARGEST_GRID_COORDINATE = 1e12  # far beyond any real grid
MOST_VERTICES = 10_000_000  # in one layer of lines, to limit memory


def norm(vectors: Array) -> Array:
    """Return the length of each vector. The last axis holds the coordinates."""
    return np.sqrt(dot(vectors, vectors))


def dot(first: Array, second: Array) -> Array:
    """Return the dot product of each pair of vectors. The last axis holds the coordinates."""
    return np.einsum("...i,...i->...", first, second)


def unit(vectors: Array) -> Array:
    """Return each vector scaled to length 1. A zero vector stays zero."""
    return vectors / np.maximum(norm(vectors), 1e-300)[..., None]


def east_and_north(up: Array) -> tuple[Array, Array]:
    """Return the two level unit vectors at each place whose unit vector upwards is given."""
    earth_axis = [1e-12, 0, 1]  # tilted a little, so that a pole has an east too
    east = unit(np.cross(earth_axis, up))
    return east, np.cross(up, east)


def unwrap_longitudes(corners: Array) -> None:
    """Shift longitudes by whole turns, in place, so that no polygon is split at the date line.

    ``corners`` is indexed by polygon, corner and axis.
    """
    turns_from_first = np.round((corners[..., 0] - corners[:, :1, 0]) / 360)
    corners[..., 0] -= 360 * turns_from_first


class Plane:
    """A flat grid. One unit of its map coordinates is ``unit`` metres long."""

    decimals = 1  # of the coordinates in messages
    units: str | None = None  # of the lengths in messages

    def __init__(self, unit: float = 1.0) -> None:
        self._unit = unit

    def to_space(self, xy: Array) -> Array:
        """Return the points in space that have these map coordinates."""
        return np.column_stack([xy * self._unit, np.zeros(len(xy))])

    def to_map(self, points: Array) -> Array:
        """Return the map coordinates of these points in space."""
        return points[:, :2] / self._unit

    def holds(self, xy: Array) -> Array:
        """Return whether each pair of map coordinates is a valid position. NaN is not."""
        x_is_valid = np.abs(xy[:, 0]) < LARGEST_GRID_COORDINATE
        y_is_valid = np.abs(xy[:, 1]) < LARGEST_GRID_COORDINATE
        return x_is_valid & y_is_valid

    def flattened(self, points: Array, centre: Array) -> Array:
        """Return each point as metres east and north of the centre, for drawing."""
        return (points - centre)[:, :2]

    def line_to_map(self, points: Array) -> Array:
        """Return the map coordinates of a line's points, such that it is drawn in one piece."""
        return self.to_map(points)

    def up(self, points: Array) -> Array:
        """Return the unit vector that points straight up at each point."""
        return np.broadcast_to([0.0, 0.0, 1.0], points.shape)

    def distance(self, first: Array, second: Array) -> Array:
        """Return the length of the shortest way over the surface between each pair of points."""
        return norm(first - second)

    def densify(self, points: Array, joined: Array) -> tuple[Array, Array]:
        """Split the segments that are too long to follow the surface. A flat grid has none.

        ``joined`` says, for each point but the last, whether a segment leads to the next one.
        Return the new points, and for each the index of the given point that it is, or follows.
        """
        return points, np.arange(len(points))

    def with_units(self, units: str | None) -> Plane:
        """Return a copy of the surface that writes lengths in these units."""
        surface = copy(self)
        surface.units = units
        return surface

    def length_text(self, metres: float) -> str:
        """Return a length as text, in the units that the user chose."""
        return length_text(metres, self.units)

    def place_text(self, point: Array) -> str:
        """Return a point as "x,y", which is the form that the options start and end accept."""
        x, y = self.to_map(point[None])[0]
        return f"{x:.{self.decimals}f},{y:.{self.decimals}f}"


class Earth(Plane):
    """The WGS84 ellipsoid. Map coordinates are longitude and latitude in degrees."""

    decimals = 5  # about a metre

    def to_space(self, xy: Array) -> Array:
        """Return the Earth-centred points that have these longitudes and latitudes."""
        longitude = np.radians(xy[:, 0])
        latitude = np.radians(xy[:, 1])
        sine = np.sin(latitude)
        prime_vertical_radius = EQUATORIAL_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * sine**2)
        from_axis = prime_vertical_radius * np.cos(latitude)
        z = prime_vertical_radius * (1 - ECCENTRICITY_SQUARED) * sine
        return np.column_stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), z])

    def to_map(self, points: Array) -> Array:
        """Return the longitude and latitude of each point, by Bowring's formula."""
        x, y, z = points.T
        a = EQUATORIAL_RADIUS
        b = POLAR_RADIUS
        from_axis = np.hypot(x, y)
        reduced_latitude = np.arctan2(z * a, from_axis * b)
        latitude = np.arctan2(
            z + (a * a - b * b) / b * np.sin(reduced_latitude) ** 3,
            from_axis - (a * a - b * b) / a * np.cos(reduced_latitude) ** 3,
        )
        return np.degrees(np.column_stack([np.arctan2(y, x), latitude]))

    def holds(self, xy: Array) -> Array:
        """Return whether each row is a longitude and a latitude. Longitudes may run to ±360°."""
        return (np.abs(xy[:, 0]) <= 360) & (np.abs(xy[:, 1]) <= 90)

    def flattened(self, points: Array, centre: Array) -> Array:
        """Return each point as metres east and north, in an azimuthal equidistant projection."""
        up = unit(centre)
        east, north = east_and_north(up)
        seen_from_above = np.column_stack([points @ east, points @ north])
        angle_from_centre = np.arctan2(norm(seen_from_above), points @ up)
        arc_from_centre = angle_from_centre * norm(points)
        return unit(seen_from_above) * arc_from_centre[:, None]

    def line_to_map(self, points: Array) -> Array:
        """Return the longitudes and latitudes of a line. A row of NaN separates two lines.

        Longitudes continue past ±180°, so that a line over the date line is drawn in one piece.
        """
        xy = self.to_map(points)
        rows = np.flatnonzero(~np.isnan(xy[:, 0]))
        date_line_crossings = np.rint(np.diff(xy[rows, 0]) / 360)  # 1, -1 or 0 for each segment
        xy[rows[1:], 0] -= 360 * np.cumsum(date_line_crossings)
        return xy

    def up(self, points: Array) -> Array:
        """Return the unit normal of the ellipsoid at each point."""
        return unit(points * [1, 1, 1 / (1 - ECCENTRICITY_SQUARED)])

    def distance(self, first: Array, second: Array) -> Array:
        """Return the length of the geodesic between each pair of points.

        A short one is an arc on the sphere that fits the ellipsoid at that latitude. A long one
        comes from Lambert's formula.
        """
        first = _onto_ellipsoid(first)
        second = _onto_ellipsoid(second)
        sine_of_latitude = (first[..., 2] + second[..., 2]) / (2 * POLAR_RADIUS)
        diameter = 2 * POLAR_RADIUS / (1 - ECCENTRICITY_SQUARED * sine_of_latitude**2)
        arc = diameter * np.arcsin(np.minimum(norm(first - second) / diameter, 1))
        is_long = arc > LONG_ARC
        if not is_long.any():
            return arc
        return np.where(is_long, _lambert_distance(first, second), arc)

    def densify(self, points: Array, joined: Array) -> tuple[Array, Array]:
        """Halve the segments until none is longer than ``LONGEST_CHORD``.

        The new vertex lies on the surface above the middle of the chord, which is very nearly on
        the geodesic. The arguments and the result are those of ``Plane.densify``.
        """
        origin = np.arange(len(points))
        while True:
            chords = np.where(joined, norm(np.diff(points, axis=0)), 0)
            long = np.flatnonzero(chords > LONGEST_CHORD)
            if not len(long):
                return points, origin
            needs_too_many_vertices = chords.sum() > MOST_VERTICES * LONGEST_CHORD / 2
            if chords.max() > NEARLY_ANTIPODAL or needs_too_many_vertices:
                raise InputError(
                    "The route has a segment that spans half the globe, or is millions of "
                    "kilometres long.",
                    "Check its CRS, and add vertices to very long segments.",
                )
            middles = self.to_space(self.to_map((points[long] + points[long + 1]) / 2))
            points = np.insert(points, long + 1, middles, axis=0)
            origin = np.insert(origin, long + 1, origin[long])
            joined = np.insert(joined, long, True)


def _onto_ellipsoid(points: Array) -> Array:
    """Return the points moved to the surface. One on a chord lies up to 2 cm below it."""
    return points / norm(points / RADII)[..., None]


def _lambert_distance(first: Array, second: Array) -> Array:
    """Return the length of each geodesic by Lambert's formula for long lines.

    It takes the arc on a sphere, and subtracts a correction for the Earth's flattening. The error
    is two parts in a million, or more for points on nearly opposite sides of the Earth.
    """
    # Dividing by the radii turns the ellipsoid into the unit sphere.
    towards_middle = (first + second) / RADII
    chord = (first - second) / RADII
    angle = 2 * np.arctan2(norm(chord), norm(towards_middle))
    correction = (angle - np.sin(angle)) * unit(towards_middle)[..., 2] ** 2
    correction += (angle + np.sin(angle)) * unit(chord)[..., 2] ** 2
    return EQUATORIAL_RADIUS * angle - (EQUATORIAL_RADIUS - POLAR_RADIUS) / 2 * correction
