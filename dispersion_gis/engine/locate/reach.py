"""The region in which demand can matter: within the catchment of a candidate or an existing site.

It is measured in straight lines, which no way along the lines can beat. So the region is never too
small. It only decides where areas are cut finely, and which part of a raster is read.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array
from ..assemble.corridors import Corridor
from ..measure.grouping import label_equal_rows
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane, east_and_north, norm
from ..measures import KMH_PER_METRE_A_SECOND, Measure, Time
from ..options import Options
from .placed import Placed

# A cell is at most as wide as the catchment divided by this. A site then reaches about a thousand
# cells, and its total is right to about 1%. docs/demand.md has the measurement.
CELLS_PER_CATCHMENT = 14
CUBE_SIDE = 0.2  # of the radius
OUTLINE_CORNERS = 16
OUTLINE_MARGIN = 1.5  # covers the other sites of a cube, and the arcs between the corners


class Reach:
    """The discs around all places from which a site could serve demand."""

    def __init__(
        self,
        surface: Plane,
        corridors: list[Corridor],
        layers: Sequence[Placed],
        measure: Measure,
        options: Options,
    ) -> None:
        """``layers`` are the candidates and the existing sites."""
        self.surface = surface
        self.radius = options.catchment or 0.0  # metres, at most
        self.usual_radius = options.catchment_length  # metres, on ordinary streets
        if isinstance(measure, Time) and measure.speeds is not None:
            metres = self.radius * measure.speeds / KMH_PER_METRE_A_SECOND
            off_the_lines = metres[-1]
            self.radius = float(metres.max())
            self.usual_radius = float(min(np.median(metres), off_the_lines))
        self.cell_size = self.usual_radius / CELLS_PER_CATCHMENT
        self._corridors = corridors
        self._layers = layers
        self._follows_lines = options.way.follows_lines

    @cached_property
    def centres(self) -> Array:
        """The point of each site. The way from the lines to a site does not count."""
        centres = [np.empty((0, 3))]
        for layer in self._layers:
            for corridor, rows in zip(self._corridors, layer.along):
                if corridor.route is not None and self._follows_lines:
                    centres.append(corridor.route.at(layer.located.chainage[rows]))
                elif corridor.route is not None:
                    centres.append(layer.points[rows])
        return np.vstack(centres)

    @cached_property
    def _tree(self) -> SegmentTree:
        return SegmentTree(self.centres, self.centres)

    def touches(self, points: Array, radii: Array | float) -> Array:
        """Return whether the disc with this radius around each point has a part in the region."""
        if not len(self.centres) or not len(points):
            return np.zeros(len(points), dtype=bool)
        limits = self.radius + np.broadcast_to(radii, len(points))
        # One search answers for most points of a small cube. Only the others get their own.
        samples, cube_of_point = self._one_of_each_cube(points)
        distances = self._tree.nearest(points[samples]).distance[cube_of_point]
        to_sample = norm(points - points[samples[cube_of_point]])
        is_unsure = np.abs(distances - limits) <= to_sample
        distances[is_unsure] = self._tree.nearest(points[is_unsure]).distance
        return distances <= limits

    def _one_of_each_cube(self, points: Array) -> tuple[Array, Array]:
        """Return one of the points in each small cube, and the number of each point's cube."""
        side = max(CUBE_SIDE * self.radius, 1.0)
        cubes = label_equal_rows(np.floor(points / side))
        return np.unique(cubes, return_index=True)[1], cubes

    def outlines(self) -> Array:
        """Return the map coordinates of some polygons that together cover the region.

        The result is indexed by polygon, corner and axis.
        """
        kept, _ = self._one_of_each_cube(self.centres)
        centres = self.centres[kept]

        east, north = east_and_north(self.surface.up(centres))
        angles = np.linspace(0, 2 * np.pi, OUTLINE_CORNERS, endpoint=False)[:, None]
        directions = np.cos(angles) * east[:, None] + np.sin(angles) * north[:, None]
        corners = centres[:, None] + OUTLINE_MARGIN * self.radius * directions
        return self.surface.to_map(corners.reshape(-1, 3)).reshape(-1, OUTLINE_CORNERS, 2)
