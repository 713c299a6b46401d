"""Whatever the user passed as an input, as a Source."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...engine.read.layers import check_size
from ...solvers.errors import DispersionError, InputError
from . import delimited, limits, sheets, vector, workbook
from .file_options import Request
from .filters import matching
from .source import Source, geo_frame


def load(given: Any, request: Request) -> Source:
    if isinstance(given, (str, os.PathLike)):
        source = _read(Path(given).expanduser(), request)
    else:
        source = _adopt(given, request)
    check_size(len(source.frame), request.noun)
    limits.check_attributes(len(source.frame.columns) - 1, request)
    if request.crs is not None:
        try:
            source.frame = source.frame.set_crs(request.crs, allow_override=True)
        except pyproj.exceptions.CRSError:
            raise InputError(
                f"{request.option('crs')} is {request.crs!r}, which is no known CRS. Give a code "
                "such as EPSG:25832."
            ) from None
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
    if not len(source.frame):
        source.notes.append("There are no existing sites: their layer is empty, or none matches.")
    return source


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
    suffix = path.suffix.lower()
    try:
        if not path.exists():
            raise InputError(f"The file {path} ({request.noun}) does not exist. Check the path.")
        size = path.stat().st_size
        if path.is_file() and not size:
            raise InputError(f"The file {path} ({request.noun}) is empty. Save it again.")
        if suffix != ".gpkg":
            limits.check_bytes(size, path)
        if suffix in workbook.SUFFIXES or (suffix in delimited.SUFFIXES and workbook.is_one(path)):
            source = workbook.read(path, request)
        elif suffix in delimited.SUFFIXES:
            source = delimited.read(path, request)
        elif suffix in (".parquet", ".geoparquet"):
            source = _adopt(vector.read_parquet(path, request), request)
        else:
            source = vector.read(path, request)
    except (DispersionError, MemoryError):
        raise
    except Exception as error:  # each format's library has errors of its own
        cause = str(error).split("; It might help")[0].rstrip(".")
        raise InputError(
            f"Cannot read {path} ({request.noun}): {cause}. Check that the file is whole, or save "
            "it as GeoPackage, CSV or Excel."
        ) from error
    source.path = path.absolute()
    return source
