"""An input that was read into a GeoDataFrame, in the form that the engine asks for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from ...engine.assemble.linework import check_vertex_count
from ...engine.read.amounts import Amounts
from ...engine.read.columns import find_column
from ...engine.read.input_layer import AreaRings, CoordinateSystem, LinePieces, PlacePoints
from ...engine.read.loose_names import matching_titles
from ...engine.read.osm_tags import OsmTags
from ...solvers.arrays import Array, run_starts
from . import values
from .file_layer import AREAS, LINES
from .file_options import ReadingRequest
from .pyproj_crs import PyprojCrs
from .source import Source, plain_values


class FrameLayer:
    """Implements the engine's ``InputLayer``, which says what each member means."""

    def __init__(self, source: Source, request: ReadingRequest) -> None:
        self.source = source
        self.noun = request.noun
        self.subject = f"The layer of {request.noun}"
        self.columns: Sequence[Any] = source.columns
        self._tags = None
        if request.role == "route":  # the engine may ask for any tag of a road
            self._tags = OsmTags(source.columns, source.values)
            self.columns = self._tags.columns
        self.crs: CoordinateSystem | None = None
        if source.frame.crs is not None:
            self.crs = PyprojCrs(source.frame.crs)
        self.crs_is_assumed = source.crs_is_assumed
        self.crs_remedy = f"Give the true CRS with {request.option('crs')}."
        self.read_from = source.read_from
        self.reasons: Mapping[int, str] = source.reasons
        self.notes = source.notes

    def __len__(self) -> int:
        return len(self.source.frame)

    def values(self, column: Any) -> list[Any]:
        if self._tags is not None:
            return self._tags.values(column)
        return self.source.values(column).tolist()

    def first_row(self) -> list[Any]:
        return [plain_values(self.source.column(name).iloc[:1])[0] for name in self.source.columns]

    def line_pieces(self) -> LinePieces:
        """Return the layer's lines. If it has none, return the outer rings of its areas."""
        geometry = np.asarray(self.source.frame.geometry.array)
        _check_size_of_lines(geometry)
        parts, rows = _single_parts(geometry)
        dimensions = shapely.get_dimensions(parts)
        if LINES in dimensions:
            is_used = dimensions == LINES
            lines = parts[is_used]
        else:
            is_used = dimensions == AREAS
            lines = shapely.get_exterior_ring(parts[is_used])
        xyz, piece = shapely.get_coordinates(lines, include_z=True, return_index=True)
        return LinePieces(xyz[:, :2], piece, rows[is_used], z=xyz[:, 2])

    def place_points(self, step: int = 1) -> PlacePoints:
        """Return a point on the geometry of each row, or of every ``step``-th row."""
        geometry = np.array(self.source.frame.geometry.array[::step])  # a copy, changed below
        is_line = shapely.get_dimensions(geometry) == LINES
        geometry[is_line] = None
        needs_point = shapely.get_type_id(geometry) > shapely.GeometryType.POINT
        geometry[needs_point] = shapely.point_on_surface(geometry[needs_point])

        points, rows = shapely.get_coordinates(geometry, return_index=True)
        xy = np.full((len(geometry), 2), np.nan)
        xy[rows] = points
        return PlacePoints(xy, line_rows=np.flatnonzero(is_line).tolist())

    def area_rings(self) -> AreaRings:
        """Return the outer rings and the holes of the rows that are areas."""
        geometry = np.asarray(self.source.frame.geometry.array)
        area_rows = np.flatnonzero(shapely.get_dimensions(geometry) == AREAS)
        parts, rows = _single_parts(geometry[area_rows])
        rings, part_of_ring = shapely.get_rings(parts, return_index=True)
        is_hole = np.ones(len(rings), dtype=bool)
        is_hole[run_starts(part_of_ring)] = False
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        return AreaRings(xy, ring, area_rows[rows[part_of_ring]], is_hole)

    def attribute_named(self, text: str, option: str) -> Any:
        if not matching_titles(text, self.columns):
            return None
        return find_column(text, self.columns, option, self.noun)

    def attribute_amounts(self, column: Any) -> Amounts:
        return values.of_attribute(self.source, column)

    def expression_amounts(self, text: str, option: str) -> Amounts:
        return values.of_expression(self.source, text, option, self.noun)


def _check_size_of_lines(geometry: Array) -> None:
    """Refuse lines with too many vertices, before any of them is copied."""
    lines = geometry[shapely.get_dimensions(geometry) == LINES]
    vertices = shapely.get_num_coordinates(lines).sum(dtype=np.int64)
    check_vertex_count(int(vertices))


def _single_parts(geometry: Array) -> tuple[Array, Array]:
    """Return the parts that are not empty, however deeply nested, and the row of each."""
    parts, rows = shapely.get_parts(geometry, return_index=True)
    # From MULTIPOINT on, every type of geometry has parts of its own.
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, parents = shapely.get_parts(parts, return_index=True)
        rows = rows[parents]
    is_filled = ~shapely.is_empty(parts)
    return parts[is_filled], rows[is_filled]
