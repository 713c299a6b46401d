"""Read GeoParquet, and plain Parquet whose columns hold coordinates or well-known binary."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet

from ...engine.read.layers import check_size
from . import limits, sheets, wkb_columns
from .arrow_tables import to_pandas
from .file_options import ReadingRequest
from .source import Source

SUFFIXES = (".parquet", ".geoparquet")


def read(path: Path, request: ReadingRequest) -> Source:
    """Read a Parquet file, after checking its size from its metadata."""
    metadata = pyarrow.parquet.read_metadata(path)
    schema = metadata.schema.to_arrow_schema()
    is_geoparquet = b"geo" in (metadata.metadata or {})
    check_size(metadata.num_rows, str(path))
    limits.check_attributes(_count_attributes(schema, is_geoparquet), request)
    if is_geoparquet:
        return Source(_read_geoparquet(path, schema))
    table = to_pandas(pyarrow.parquet.read_table(path))
    wkb_column = wkb_columns.geometry_column(table, request, path.name)
    if wkb_column is not None:
        stated_crs = _crs_of_column(metadata, wkb_column)
        return wkb_columns.with_geometry(table, wkb_column, stated_crs, request, path.name)
    return sheets.with_geometry(table, request, path.name)


def _crs_of_column(metadata: pyarrow.parquet.FileMetaData, name: str) -> Any:
    """Return the CRS that Parquet's own type for geometry gives a column, or None."""
    for column in metadata.schema:
        if column.path == name:
            crs = json.loads(column.logical_type.to_json()).get("crs")
            if isinstance(crs, str):
                return crs.removeprefix("srid:") or None
            return crs
    return None


def _count_attributes(schema: pa.Schema, is_geoparquet: bool) -> int:
    """Return the number of columns, without the geometry and a stored pandas index."""
    index_columns = (schema.pandas_metadata or {}).get("index_columns", [])
    count = len([name for name in schema.names if name not in index_columns])
    if is_geoparquet or "geometry" in schema.names:
        count -= 1
    return count


def _read_geoparquet(path: Path, schema: pa.Schema) -> gpd.GeoDataFrame:
    """Read GeoParquet. Integers with nulls are read again, because GeoPandas makes them floats."""
    frame = gpd.read_parquet(path)
    floats = frame.select_dtypes(float).columns
    integers = [field.name for field in schema if pa.types.is_integer(field.type)]
    became_floats = [name for name in integers if name in floats]
    exact = to_pandas(pyarrow.parquet.read_table(path, columns=became_floats))
    for name in became_floats:
        frame[name] = exact[name].array
    return frame
