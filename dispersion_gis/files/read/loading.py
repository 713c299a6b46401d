"""Whatever the user passed as an input, as a Source."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...engine.read.layers import check_size
from ...solvers.errors import InputError
from . import limits, sheets
from .containers import Contents, reported
from .file_options import Request
from .filters import matching
from .layer_choice import read_chosen
from .source import Source, geo_frame


def load(given: Any, request: Request) -> Source:
    try:
        crs = None if request.crs is None else pyproj.CRS(request.crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{request.option('crs')} is {request.crs!r}, which is no known CRS. Give a code such "
            "as EPSG:25832."
        ) from None
    if isinstance(given, (str, os.PathLike)):
        source = _read(Path(given).expanduser(), request)
    else:
        source = _adopt(given, request)
    check_size(len(source.frame), request.noun)
    limits.check_attributes(len(source.frame.columns) - 1, request)
    if crs is not None:
        source.frame = source.frame.set_crs(crs, allow_override=True)
    if not len(source.frame) and request.role != "existing":
        raise InputError(f"The layer of {request.noun} is empty. Give one that has features.")
    if request.where is not None:
        rows = matching(source, request.where, request.option("where"))
        if not len(rows) and request.role != "existing":
            raise InputError(
                f"None of the {len(source.frame):,} rows of {request.noun} matches "
                f"{request.where!r}. Loosen the filter."
            )
        troubled = np.flatnonzero(np.isin(rows, list(source.reasons))).tolist()
        source.reasons = {at: source.reasons[rows[at]] for at in troubled}
        source.frame = source.frame.iloc[rows]
        if source.line_numbers is not None:
            source.line_numbers = source.line_numbers[rows]
    _keep_each_line_once(source)
    if not len(source.frame):
        source.notes.append("There are no existing sites: their layer is empty, or none matches.")
    return source


def _keep_each_line_once(source: Source) -> None:
    """Remove the rows that repeat a line, as where several routes of a GTFS feed share a shape."""
    if source.line_numbers is None:
        return
    kept_row = pd.factorize(source.line_numbers)[0]
    is_repeat = pd.Series(kept_row).duplicated().to_numpy()
    source.repeated_lines = source.attributes.set_axis(kept_row)[is_repeat]
    source.frame = source.frame[~is_repeat]
    source.line_numbers = None


def _adopt(given: Any, request: Request) -> Source:
    if isinstance(given, shapely.Geometry):
        given = gpd.GeoSeries([given])
    if isinstance(given, gpd.GeoSeries):
        return Source(geo_frame(pd.DataFrame(index=given.index), given.array, given.crs))
    if isinstance(given, gpd.GeoDataFrame) and given.active_geometry_name in given.columns:
        return Source(given.copy())
    if isinstance(given, pd.DataFrame):
        return sheets.with_geometry(pd.DataFrame(given), request, "the DataFrame")
    raise InputError(
        f"Give {request.noun} as a GeoDataFrame, a GeoSeries or a path, not as "
        f"{type(given).__name__}."
    )


def _read(path: Path, request: Request) -> Source:
    with warnings.catch_warnings(record=True) as heard, Contents(request) as contents:
        warnings.simplefilter("always")
        with reported(f"{path} ({request.noun})"):
            if not path.exists():
                raise InputError(
                    f"The file {path} ({request.noun}) does not exist. Check the path."
                )
            if path.is_file() and not path.stat().st_size:
                raise InputError(f"The file {path} ({request.noun}) is empty. Save it again.")
            source = read_chosen(path, contents.layers(path), request)
    source.path = path.absolute()
    if request.role != "existing" or len(source.frame):
        from_gdal = [str(one.message) for one in heard if one.category is RuntimeWarning]
        _check_geometry(source, f"{path} ({request.noun})", from_gdal)
    return source


def _check_geometry(source: Source, what: str, from_gdal: list[str]) -> None:
    """GDAL gives no error for features or shapes that it cannot make out."""
    if source.frame.geometry.isna().all():
        said = "".join(f" GDAL says: {one.rstrip('.')}." for one in from_gdal[:1])
        said += "".join(f" {note}" for note in source.notes)
        fact = f"The geometry of {what} could not be read from any of its rows."
        if not (len(source.frame) or said):
            raise InputError(f"The layer of {what} is empty. Give one that has features.")
        if not len(source.frame):
            fact = f"No rows could be read from {what}."
        raise InputError(
            f"{fact}{said} If it shows in another program, export it from there as GeoPackage."
        )
