"""Find the positions in a table's columns, and make geometry of them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from ...engine.read.coordinates import could_be_degrees, unreadable
from ...engine.read.positions import PositionFinder
from ...engine.read.readings import CellsByColumn
from ...engine.read.sheet import TablePositions, table_positions
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from .file_options import ReadingRequest
from .pyproj_crs import WGS84, PyprojCrs
from .source import Source, geo_frame

WGS84_PREFIX = re.compile(r"^SRID=4326;", re.IGNORECASE)  # which PostGIS puts before WKT
HINT_FOR_SITES = "To score candidates by name or id, give those in place of a file."


def find_positions(
    titles: list[Any], columns: CellsByColumn, request: ReadingRequest, name: str
) -> TablePositions:
    """Return the position of each row. ``name`` is what messages call the table."""
    stated_crs = None if request.crs is None else PyprojCrs(pyproj.CRS(request.crs))
    finder = PositionFinder(
        titles,
        columns,
        name,
        request.guide.grids(stated_crs),
        request.x_field,
        request.y_field,
        request.option("crs"),
    )
    try:
        return table_positions(finder)
    except InputError as error:
        if request.role != "sites":
            raise
        # The file may be a mere list of names.
        remedy = f"{error.message.remedy} {HINT_FOR_SITES}".lstrip()
        raise type(error)(error.message.cause, remedy) from None


def located(
    table: pd.DataFrame, columns: CellsByColumn, found: TablePositions, request: ReadingRequest
) -> Source:
    """Return the table with geometry at the positions found. ``columns`` are its raw cells."""
    reasons = dict(found.reasons)
    if found.cells is not None:
        geometry = shapely.polygons(np.nan_to_num(found.cells.corners))
    elif found.is_wkt:
        x_axis = found.reading.x
        geometry = _from_wkt(columns[x_axis.column], reasons)
        is_latitude_first = x_axis.half == 1
        if is_latitude_first:
            geometry = shapely.transform(geometry, np.fliplr)
        if str(table.columns[x_axis.column]) == "geometry" and not reasons:
            table = table.drop(columns="geometry")  # the geometry takes its place
    else:
        geometry = shapely.points(np.nan_to_num(found.xy))
    geometry[list(reasons)] = None

    grid = found.reading.grid
    crs = None
    crs_is_assumed = False
    if found.cells is not None:
        crs = _crs_of_codes(found.cells.epsg)
    elif grid.guess:  # the numbers fit the route in the route's own CRS
        crs = grid.crs.native
    elif could_be_degrees(found.xy):
        crs = WGS84.native
        crs_is_assumed = found.is_assumed and request.crs is None
    return Source(
        geo_frame(table, geometry, crs),
        notes=list(found.notes),
        reasons=reasons,
        crs_is_assumed=crs_is_assumed,
        read_from=found.read_from,
    )


def source_with_crs(
    table: pd.DataFrame, geometry: Array, stated_crs: Any, request: ReadingRequest
) -> Source:
    """Return attributes and their geometry as an input. ``stated_crs`` is the file's, or None.

    If no CRS is given, small numbers are taken as degrees of WGS84.
    """
    if request.crs is not None:
        stated_crs = request.crs
    corners = shapely.bounds(geometry)[:, :2]
    if stated_crs is not None or not could_be_degrees(corners):
        return Source(geo_frame(table, geometry, stated_crs))
    return Source(geo_frame(table, geometry, WGS84.native), crs_is_assumed=True)


def _crs_of_codes(epsg: int) -> pyproj.CRS | None:
    """Return the CRS that cell codes name. An unknown one is None, and is reported later."""
    try:
        return pyproj.CRS.from_epsg(epsg)
    except pyproj.exceptions.CRSError:
        return None


def _from_wkt(cells: Sequence[Any], reasons: dict[int, str]) -> Array:
    """Return the geometry in cells of well-known text. A row that fails is added to ``reasons``."""
    geometry = np.full(len(cells), None, dtype=object)
    for row, cell in enumerate(cells):
        if isinstance(cell, shapely.Geometry):
            geometry[row] = cell
            continue
        text = cell.strip() if isinstance(cell, str) else ""
        try:
            geometry[row] = shapely.from_wkt(WGS84_PREFIX.sub("", text))
        except (shapely.errors.GEOSException, NotImplementedError):
            reasons.setdefault(row, unreadable(cell))
    if len(reasons) == len(cells):
        raise InputError(
            f"No row has WKT that can be read (the first: {reasons[0]}).",
            "Write it as POINT (16.37 48.21), with no CRS in the cell.",
        )
    return geometry
