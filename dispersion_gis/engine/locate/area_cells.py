"""Cut areas of demand into cells, so that each area counts by the share that a site reaches.

An area is halved again and again. A part that no site can reach is not halved further, so a whole
county beside a short road gives few cells. Each cell then stands at its centroid, with its exact
share of the area.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from ...solvers.arrays import Array
from ..measure.polygons import Polygons
from ..measure.surface import Plane, norm
from ..progress import Monitor
from ..read.areas import Areas

STAGE = "Cutting areas into cells"
MOST_CELLS = 1_500_000  # that the cutting may add, to limit time and memory
LARGEST_PART = 500_000.0  # metres. The scale of a map is about even within this
SCALE_MARGIN = 1.2  # for what it still varies
SLIVER = 1e-9  # a cell that fills less of its bounding box is only a rounding error
STEP = 1e-4  # of an area's size: the step by which the scale of its CRS is measured

# The cuts run at this angle to the axes of the map. Streets and rasters often follow those axes,
# and a whole row of cells would then lie on the edge of a catchment, all in or all out.
ANGLE = math.radians(30)
TURN = np.array([[math.cos(ANGLE), math.sin(ANGLE)], [-math.sin(ANGLE), math.cos(ANGLE)]])


class Region(Protocol):
    """Where the cells are to be small. A plan takes the ``Reach`` of its sites."""

    surface: Plane
    cell_size: float  # metres

    def touches(self, points: Array, radii: Array | float) -> Array:
        """Return whether the disc with this radius around each point has a part in the region."""


class Cells(NamedTuple):
    """The cells of the areas that were cut."""

    xy: Array  # in the measuring CRS
    rows: Array  # of the layer
    shares: Array  # of the row's area. They add up to 1 for each row
    size: float  # no cell or area in the region is wider than this, in metres


class AreaFrames:
    """For each area, a plane in which its coordinates are about metres, and are turned by ANGLE.

    The change from the layer's CRS is linear, so straight edges stay straight.
    """

    def __init__(self, areas: Areas, surface: Plane) -> None:
        self._measured = areas.measured
        self._surface = surface
        polygons = areas.polygons
        self._origins = polygons.middles
        self._steps = STEP * polygons.sides.max(axis=1)
        _, along_x, along_y = self._in_space(self._origins, self._steps)
        self._scales = np.column_stack([norm(along_x), norm(along_y)])  # metres in one unit

        own = polygons.polygon
        xy = ((polygons.xy - self._origins[own]) * self._scales[own]) @ TURN
        is_usable = self._scales.min(axis=1) > 0  # false for NaN too
        is_usable[own[~np.isfinite(xy).all(axis=1)]] = False
        numbered = replace(polygons, xy=xy, labels=np.arange(len(polygons)))
        self.polygons = numbered.only(is_usable)  # their labels are indices into the areas

    def measured(self, xy: Array, area: Array) -> Array:
        """Return points of these areas' planes in the measuring CRS."""
        return self._measured(self._in_layer(xy, area))

    def on_ground(self, xy: Array, area: Array) -> tuple[Array, Array, Array]:
        """Return the points in space, and how much a length and an area there are enlarged.

        All three are NaN for a point that has no place on the surface.
        """
        points, along_x, along_y = self._in_space(self._in_layer(xy, area), self._steps[area])
        along_x /= self._scales[area, :1]
        along_y /= self._scales[area, 1:]
        length_scales = np.maximum(norm(along_x), norm(along_y))
        return points, length_scales, norm(np.cross(along_x, along_y))

    def _in_layer(self, xy: Array, area: Array) -> Array:
        return self._origins[area] + (xy @ TURN.T) / self._scales[area]

    def _in_space(self, xy: Array, steps: Array) -> tuple[Array, Array, Array]:
        """Return points of the layer's CRS in space, and the vectors of one unit of x and of y."""
        steps = np.where(steps > 0, steps, np.nan)[:, None]
        points = []
        for direction in ([0, 0], [1, 0], [0, 1]):
            measured = self._measured(xy + np.nan_to_num(steps) * direction)
            is_on_surface = self._surface.holds(measured)[:, None]
            points.append(self._surface.to_space(np.where(is_on_surface, measured, np.nan)))
        return points[0], (points[1] - points[0]) / steps, (points[2] - points[0]) / steps


def cut_into_cells(areas: Areas, region: Region, monitor: Monitor) -> Cells:
    """Cut the areas that touch the region, and that are larger than its cells."""
    frames = AreaFrames(areas, region.surface)
    parts = frames.polygons
    is_cut = np.zeros(len(areas.polygons), dtype=bool)
    outside = []
    added = 0

    sizes = _falling_sizes(parts, region.cell_size)
    reached_size = sizes[0]
    for done, size in enumerate(sizes[1:]):
        monitor.pulse(STAGE, done / len(sizes))
        is_long = parts.sides.max(axis=1) > size
        is_far = np.zeros(len(parts), dtype=bool)
        if size < LARGEST_PART:
            is_far[is_long] = _is_outside(parts.only(is_long), frames, region)
        outside.append(parts.only(is_far))
        parts = parts.only(~is_far)

        halved_axes = (parts.sides > size).sum(axis=1)
        added += int((2**halved_axes - 1).sum())
        if added > MOST_CELLS:
            break
        if size < LARGEST_PART:
            is_cut[parts.labels[halved_axes > 0]] = True
        parts = parts.halved(0, size).halved(1, size)
        reached_size = size

    parts = Polygons.joined([parts, *outside])
    xy, area, shares = _centroids_and_shares(parts.only(is_cut[parts.labels]), frames)
    return Cells(xy, areas.polygons.labels[area], shares, reached_size)


def widths_of(areas: Areas, surface: Plane) -> Array:
    """Return about how many metres each area is across."""
    return AreaFrames(areas, surface).polygons.sides.max(axis=1)


def _falling_sizes(parts: Polygons, smallest: float) -> list[float]:
    """Return sizes that halve from one that no part exceeds, down to the smallest."""
    largest = float(parts.sides.max(initial=0))
    sizes = [smallest]
    while 0 < sizes[0] < largest:
        sizes.insert(0, 2 * sizes[0])
    return sizes


def _is_outside(parts: Polygons, frames: AreaFrames, region: Region) -> Array:
    """Return whether each part surely lies outside the region."""
    points, length_scales, _ = frames.on_ground(parts.middles, parts.labels)
    radii = SCALE_MARGIN * length_scales * norm(parts.sides) / 2
    is_known = np.isfinite(radii)
    is_far = np.zeros(len(parts), dtype=bool)
    is_far[is_known] = ~region.touches(points[is_known], radii[is_known])
    return is_far


def _centroids_and_shares(parts: Polygons, frames: AreaFrames) -> tuple[Array, Array, Array]:
    """Return each part's centroid in the measuring CRS, its area's index, and its share of that."""
    signed_areas, centroids = parts.areas_and_centroids()
    in_plane = np.abs(signed_areas)  # a ring that crosses itself has parts that run the other way
    _, _, area_scales = frames.on_ground(centroids, parts.labels)
    on_ground = in_plane * area_scales

    counts = (in_plane > SLIVER * parts.sides.max(axis=1) ** 2) & (on_ground > 0)
    area = parts.labels[counts]
    shares = on_ground[counts] / np.bincount(area, on_ground[counts])[area]
    return frames.measured(centroids[counts], area), area, shares
