"""Load one input, which may be a path, a frame or a geometry, and apply its CRS and filter."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...engine.read.cell_codes import cell_width
from ...engine.read.layers import check_size
from ...engine.read.osm_ways import check_lines_remain
from ...engine.read.raster import RASTER_SUFFIXES
from ...engine.read.reading_order import may_be_empty
from ...engine.read.titles import titled_columns
from ...solvers.errors import InputError
from . import gtfs_lines, limits, osm_rows, sheets
from .containers import Contents
from .file_options import ReadingRequest, option_name
from .filters import matching
from .layer_choice import read_chosen
from .pyproj_crs import stated_crs_of
from .reading_errors import as_input_errors
from .source import Source, geo_frame


def load(given: Any, request: ReadingRequest, naming_texts: Sequence[str]) -> Source:
    """Return the rows of an input that pass its filter. There may be none.

    ``naming_texts`` are the options that name attributes. They may name OpenStreetMap tags.
    """
    stated_crs = stated_crs_of(request)
    if isinstance(given, (str, os.PathLike)):
        source = _from_file(Path(given).expanduser(), request)
    else:
        source = _from_object(given, request)
    check_size(len(source.frame), request.noun)
    limits.check_attributes(len(source.columns), request)
    if stated_crs is not None:
        source.frame = source.frame.set_crs(stated_crs, allow_override=True)
    osm_rows.add_named_tags(source, [request.where or "", *naming_texts])
    if request.where is not None and len(source.frame):
        _apply_filter(source, request.where, request)
    gtfs_lines.keep_each_line_once(source)
    if source.is_osm:
        if request.role == "route":
            osm_rows.keep_route_rows(source, request)
        osm_rows.add_common_tags(source)
    return source


def _apply_filter(source: Source, where: str, request: ReadingRequest) -> None:
    """Remove the rows that do not match the filter."""
    rows = matching(source, where, option_name(request.role, "where"))
    if not len(rows) and not may_be_empty(request.role):
        raise InputError(
            f"None of the {len(source.frame):,} rows of {request.noun} matches {where!r}.",
            "Loosen the filter.",
        )
    has_reason = np.isin(rows, list(source.reasons))
    new_rows = np.flatnonzero(has_reason).tolist()
    source.reasons = {new_row: source.reasons[rows[new_row]] for new_row in new_rows}
    source.frame = source.frame.iloc[rows]
    if source.line_numbers is not None:
        source.line_numbers = source.line_numbers[rows]


def _from_object(given: Any, request: ReadingRequest) -> Source:
    """Return a geometry, a GeoSeries or a frame as an input. The caller's object is not changed."""
    if isinstance(given, shapely.Geometry):
        given = gpd.GeoSeries([given])
    if isinstance(given, gpd.GeoSeries):
        no_attributes = pd.DataFrame(index=given.index)
        return Source(geo_frame(no_attributes, given.array, given.crs))
    if isinstance(given, gpd.GeoDataFrame) and given.active_geometry_name in given.columns:
        return Source(given.copy())
    if isinstance(given, pd.DataFrame):
        return sheets.with_geometry(_with_index_of_codes(given), request, "the DataFrame")
    raise InputError(
        f"Give {request.noun} as a GeoDataFrame, a GeoSeries or a path, not as "
        f"{type(given).__name__}."
    )


def _with_index_of_codes(given: pd.DataFrame) -> pd.DataFrame:
    """Return the table. If only its index says where the rows lie, that becomes a column too."""
    table = pd.DataFrame(given)
    name = table.index.name or "cell"
    has_codes = len(table) > 0 and cell_width(table.index[0]) is not None
    if not has_codes or name in table.columns or titled_columns(list(table.columns)):
        return table
    return table.assign(**{str(name): table.index})


def _from_file(path: Path, request: ReadingRequest) -> Source:
    """Read the right layers of a file or folder."""
    what = f"{path} ({request.noun})"
    if path.suffix.lower() in RASTER_SUFFIXES:
        raise InputError(f"The file {what} is a raster.", "Only the demand may be a raster.")
    with warnings.catch_warnings(record=True) as caught, Contents(request) as contents:
        warnings.simplefilter("always")
        with as_input_errors(what):
            if not path.exists():
                raise InputError(f"The file {what} does not exist.", "Check the path.")
            if path.is_file() and not path.stat().st_size:
                raise InputError(f"The file {what} is empty.", "Save it again.")
            source = read_chosen(path, contents.layers(path), request)
    source.path = path.absolute()

    is_rightly_empty = may_be_empty(request.role) and not len(source.frame)
    if source.frame.geometry.isna().all() and not is_rightly_empty:
        if request.role == "route":
            check_lines_remain(source.notes, has_lines=False)
        from_gdal = [str(one.message) for one in caught if one.category is RuntimeWarning]
        raise _no_geometry_error(source, what, from_gdal)
    return source


def _no_geometry_error(source: Source, what: str, gdal_warnings: list[str]) -> InputError:
    """Return the error for a file that gave no geometry, with any hint at the reason.

    GDAL raises no error for features or shapes that it cannot read. At most it warns.
    """
    hints = []
    if gdal_warnings:
        hints.append(f"GDAL says: {gdal_warnings[0].rstrip('.')}.")
    for note in source.notes:
        hints.append(f"{note.cause} {note.remedy}".rstrip())

    if len(source.frame):
        fact = f"The geometry of {what} could not be read from any of its rows."
    elif hints:
        fact = f"No rows could be read from {what}."
    else:
        return InputError(f"The layer of {what} is empty.", "Give one that has features.")
    return InputError(
        " ".join([fact, *hints]),
        "If it shows in another program, export it from there as GeoPackage.",
    )
