"""Read GeoParquet, and plain Parquet whose columns hold coordinates."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet

from ...engine.read.layers import check_size
from . import limits, sheets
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
    return sheets.with_geometry(table, request, path.name)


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
