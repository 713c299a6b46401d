"""Between the layers' own coordinates and those that the workflow measures in."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from ...engine.assemble.linework import check_vertex_count
from ...engine.measure.surface import Earth, Plane
from ...engine.options import Options
from ...engine.read.amounts import Amounts
from ...engine.read.columns import find_column, name_column
from ...engine.read.layers import NOT_A_PLACE, Lines, Places, with_columns
from ...engine.transition import Caution
from ...engine.wording import counted, listed
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from .file_options import Request
from .source import Source, geo_frame
from .values import amounts_of, amounts_of_given_sites

WGS84 = pyproj.CRS("EPSG:4326")
POINT, MULTIPOINT = 0, 4  # Shapely's type ids; from MULTIPOINT on, a geometry has parts


class FrameReprojection:
    """WGS84 longitude and latitude; or, with ``planar``, the candidates' grid."""

    def __init__(self, sources: Mapping[str, Source], *, planar: bool) -> None:
        self._planar, self.surface = planar, Plane() if planar else Earth()
        self._crs: pyproj.CRS | None = WGS84
        own = [self._crs_of(sources[role]) for role in ("candidates", "route") if role in sources]
        if planar:
            self._crs = own[0] or own[-1]
            if self._crs is not None and self._crs.is_geographic:
                raise InputError(
                    "planar measures on the candidates' grid, but their coordinates are degrees. "
                    "Leave planar out, or project the candidates."
                )
            if self._crs is not None:
                self.surface = Plane(self._crs.axis_info[0].unit_conversion_factor)
        self.output_crs, self._sources = own[0], sources

    def lines(self, source: Source, request: Request, options: Options) -> Lines:
        geometry = np.asarray(source.frame.geometry.array)
        drawn = geometry[shapely.get_dimensions(geometry) == 1]
        check_vertex_count(int(shapely.get_num_coordinates(drawn).sum(dtype=np.int64)))
        parts, feature = single_parts(geometry)
        dimensions = shapely.get_dimensions(parts)
        wanted = dimensions == (1 if (dimensions == 1).any() else 2)
        if not wanted.any():
            holds = "points, not lines" if len(parts) else "no geometry"
            remedy = "Give the lines of a road or river."
            if len(parts) and self._candidates_are_lines():
                remedy = "The candidates hold lines, so the two are swapped: the route comes first."
            raise InputError(f"The route holds {holds}. {remedy}")
        parts, feature = parts[wanted], feature[wanted]
        if dimensions[wanted][0] == 2:
            parts = shapely.get_exterior_ring(parts)
        rows, feature = np.unique(feature, return_inverse=True)
        if len(rows) < len(source.frame):
            unused = counted(len(source.frame) - len(rows), "row")
            source.notes.append(f"Not used, having no line: {unused} of the route layer.")
        xy, piece = shapely.get_coordinates(parts, return_index=True)
        columns = {
            name: source.values(find_column(name, source.columns, option, "the route"))[
                rows
            ].tolist()
            for option, name in options.route_columns().items()
        }
        if options.by is not None:
            _warn_of_shared_lines(source, options.by)
        return Lines(self._converted(xy, source, request), piece, feature, columns)

    def places(self, source: Source, request: Request, options: Options) -> Places:
        geometry = np.array(source.frame.geometry.array)
        kinds = shapely.get_type_id(geometry)
        other = np.flatnonzero(kinds > POINT)
        lines = other[shapely.get_dimensions(geometry[other]) == 1]
        if len(lines) and len(lines) == np.count_nonzero(kinds >= POINT):
            raise InputError(
                f"The layer of {request.noun} holds lines, not points or areas. Give a layer "
                "of places."
            )
        geometry[lines] = None
        geometry[other] = shapely.point_on_surface(geometry[other])
        found, rows = shapely.get_coordinates(geometry, return_index=True)
        xy = np.full((len(geometry), 2), np.nan)
        xy[rows] = self._converted(found, source, request)
        name_field = options.name_field
        if request.role != "candidates" and name_field not in source.columns:
            name_field = None
        column = name_column(source.columns, name_field, source.values)
        reasons = {**dict.fromkeys(lines.tolist(), NOT_A_PLACE), **source.reasons}
        names = None if column is None else source.values(column).tolist()
        amounts = self._amounts(source, request, options)
        swapped = partial(_swapped, self._crs, self._crs_of(source))
        return Places(xy, names, reasons, amounts, source.read_from, swapped)

    def stops(self, given: Any) -> Any:
        """A GeoSeries or GeoDataFrame brings its own CRS to ``start``, ``end`` or ``via``."""
        points = given.geometry
        if points.crs is not None and self._crs is not None:
            points = points.to_crs(self._crs)
        return shapely.get_coordinates(points.array).tolist()

    def line_geometry(self, xy: Array) -> shapely.Geometry:
        """In the candidates' CRS."""
        breaks = np.isnan(xy[:, 0])
        points = transformed(xy[~breaks], self._crs, self.output_crs)
        lines = shapely.linestrings(points, indices=np.cumsum(breaks)[~breaks])
        return shapely.multilinestrings(lines) if breaks.any() else lines[0]

    def made_source(self, places: Places, count: int) -> Source:
        """The first of these places as a layer, as if it had been read."""
        points = shapely.points(transformed(places.xy[:count], self._crs, self.output_crs))
        names = {} if places.names is None else {"name": places.names[:count]}
        return Source(geo_frame(pd.DataFrame(names, index=range(count)), points, self.output_crs))

    def shapes(self, source: Source, rows: Array | slice) -> Array:
        """The geometry of these rows, in the candidates' CRS."""
        shapes = source.frame.geometry.array[rows]
        if self._crs_of(source) is not None and self.output_crs is not None:
            shapes = shapes.to_crs(self.output_crs)
        return np.asarray(shapes)

    def _amounts(self, source: Source, request: Request, options: Options) -> Amounts | None:
        """Return the layer's values or demand. Sites to evaluate may do without their own."""
        named = options.amount_column(request.role)
        if named is None:
            return None
        option, text = named
        if request.role == "sites":
            return amounts_of_given_sites(source, self._sources["candidates"], text)
        amounts = amounts_of(source, text, option, request.noun)
        return amounts.checked(option, text, request.noun)

    def _candidates_are_lines(self) -> bool:
        other = self._sources.get("candidates")
        return other is not None and 1 in shapely.get_dimensions(other.frame.geometry.array)

    def _crs_of(self, source: Source) -> pyproj.CRS | None:
        return None if self._planar and source.crs_is_assumed else source.frame.crs

    def _converted(self, xy: Array, source: Source, request: Request) -> Array:
        crs = self._crs_of(source)
        what = with_columns(request.noun, source.read_from)
        if not self._planar and len(xy):
            if crs is None or crs.geodetic_crs is None or "Undefined" in crs.name:
                in_degrees = np.abs(xy[0]).max() <= 180
                raise InputError(
                    f"There is no CRS for {what}, so {xy[0, 0]:.10g}, {xy[0, 1]:.10g} "
                    f"could be anywhere. Set {request.option('crs')}, such as "
                    f"{'EPSG:4326 for longitude and latitude' if in_degrees else 'EPSG:25832'}, or "
                    "set planar to measure on a local grid."
                )
            if source.crs_is_assumed:
                source.notes.append(
                    f"The coordinates of {what} were read as WGS84 longitude and latitude. "
                    f"If they are not, set {request.option('crs')}."
                )
        try:
            return transformed(xy, crs, self._crs)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"The CRS of {request.noun} cannot be converted to that of the other layers. Give "
                f"its true CRS with {request.option('crs')}."
            ) from None


def _warn_of_shared_lines(route: Source, by: str) -> None:
    """Add a warning if a corridor lacks a line because another corridor has the same one."""
    if route.repeated_lines is None:
        return
    column = find_column(by, route.columns, "by", "the route")
    owners = route.values(column)
    repeats = route.repeated_lines[column].dropna()
    missing = sorted({str(name) for row, name in repeats.items() if name != owners[row]})
    if missing:
        names = listed(missing, len(missing))
        note = (
            f"Where corridors share a line, only the first gets it. These lack one: {names}. "
            "Choose one with route_where to plan it on its own."
        )
        route.notes.append(Caution(note))


def transformed(xy: Array, source: pyproj.CRS | None, target: pyproj.CRS | None) -> Array:
    if source is None or target is None or source.equals(target, ignore_axis_order=True):
        return xy
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    if len(xy) == 1:  # older pyproj warns of arrays with one element
        return np.array([transformer.transform(*xy[0].tolist())])
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))


def _swapped(measuring: pyproj.CRS | None, own: pyproj.CRS | None, xy: Array) -> Array:
    return transformed(transformed(xy, measuring, own)[:, ::-1], own, measuring)


def single_parts(geometry: Array) -> tuple[Array, Array]:
    """The parts that are not empty, however deeply nested, and the row that each comes from."""
    rows = np.arange(len(geometry))
    while True:
        geometry, parent = shapely.get_parts(geometry, return_index=True)
        rows = rows[parent]
        if not (shapely.get_type_id(geometry) >= MULTIPOINT).any():
            real = ~shapely.is_empty(geometry)
            return geometry[real], rows[real]
