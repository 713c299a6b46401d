"""Convert between Shapely's geometry and the coordinates in which a plan is measured."""

from __future__ import annotations

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...engine.read.layers import Places
from ...engine.read.reprojection import Reprojection, converted, trusted_crs
from ...solvers.arrays import Array
from .frame_layer import FrameLayer
from .pyproj_crs import WGS84, PyprojCrs
from .source import Source, geo_frame


class FrameReprojection(Reprojection):
    """The engine's reprojection, and the way back to geometry in the CRS of the output.

    That is the CRS of the candidates. If they are made along the route, it is the route's.
    """

    def __init__(self, layers: Mapping[str, FrameLayer], *, planar: bool) -> None:
        super().__init__(layers, WGS84, planar=planar)
        role = "candidates" if "candidates" in layers else "route"
        self._output = trusted_crs(layers[role], planar=planar)

    @property
    def output_crs(self) -> pyproj.CRS | None:
        return None if self._output is None else self._output.native

    def measured_points(self, points: gpd.GeoSeries | gpd.GeoDataFrame) -> list[list[float]]:
        """Return points that bring their own CRS as pairs of coordinates in the measuring CRS."""
        geometry = points.geometry
        own_crs = None if geometry.crs is None else PyprojCrs(geometry.crs)
        xy = shapely.get_coordinates(geometry.array)
        return converted(xy, own_crs, self.crs).tolist()

    def in_output_crs(self, xy: Array) -> Array:
        """Return measured coordinates in the output's CRS."""
        return converted(xy, self.crs, self._output)

    def line_geometry(self, xy: Array) -> shapely.Geometry:
        """Return a measured line in the output's CRS. A row of NaN starts another part."""
        is_break = np.isnan(xy[:, 0])
        vertices = self.in_output_crs(xy[~is_break])
        part_of_vertex = np.cumsum(is_break)[~is_break]
        parts = shapely.linestrings(vertices, indices=part_of_vertex)
        if is_break.any():
            return shapely.multilinestrings(parts)
        return parts[0]

    def point_geometry(self, xy: Array) -> Array:
        """Return measured points in the output's CRS."""
        return shapely.points(self.in_output_crs(xy))

    def made_source(self, places: Places, count: int) -> Source:
        """Return the first ``count`` places as an input, as if they had been read."""
        points = self.point_geometry(places.xy[:count])
        attributes = pd.DataFrame(index=range(count))
        if places.names is not None:
            attributes["name"] = places.names[:count]
        return Source(geo_frame(attributes, points, self.output_crs))

    def shapes(self, source: Source, rows: Array | slice) -> Array:
        """Return the geometry of these rows of an input, in the output's CRS."""
        shapes = source.frame.geometry.array[rows]
        is_drawing = source.frame.crs is None or (self.planar and source.crs_is_assumed)
        if not is_drawing and self.output_crs is not None:
            shapes = shapes.to_crs(self.output_crs)
        return np.asarray(shapes)
