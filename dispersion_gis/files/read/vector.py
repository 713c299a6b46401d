"""Read what GDAL reads, and GeoParquet."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
import shapely

from ...engine.read.headers import titled_columns
from ...engine.read.layers import check_size
from . import limits, sheets
from .file_options import Request
from .layer_choice import GEOMETRY, TABLE, TITLED_TABLE, Layer, dimensions_of
from .source import Source, geo_frame

GPX_VERTICES = ("track_points", "route_points")  # the lines' own vertices, listed again


def layers(
    dataset: str, request: Request, notes: Sequence[str] = (), **opening: str
) -> list[Layer]:
    """``notes`` go with whichever layer is read, and ``opening`` to GDAL's driver."""

    def read(name: str) -> Source:
        source = read_layer(dataset, name, request, **opening)
        source.notes += notes
        return source

    def peek(name: str, kind: str) -> frozenset[int]:
        if name in GPX_VERTICES and dataset.lower().endswith(".gpx"):
            return frozenset()
        most = 10_000 if kind.startswith(("Unknown", "GeometryCollection")) else 100
        sample = pyogrio.read_dataframe(
            dataset, layer=name, columns=[], max_features=most, **opening
        )
        return dimensions_of(sample.geometry.array)

    found = []
    for name, kind in pyogrio.list_layers(dataset).tolist():
        if kind is not None:
            found.append(Layer((name,), partial(read, name), GEOMETRY, partial(peek, name, kind)))
            continue
        is_titled = titled_columns(pyogrio.read_info(dataset, layer=name)["fields"]) is not None
        rank = TITLED_TABLE if is_titled else TABLE
        found.append(Layer((name,), partial(read, name), rank, is_notable=is_titled))
    return found


def read_parquet(path: Path, request: Request) -> Source:
    metadata = pyarrow.parquet.read_metadata(path)
    check_size(metadata.num_rows, str(path))
    schema = metadata.schema.to_arrow_schema()
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    has_geometry = b"geo" in (metadata.metadata or {}) or "geometry" in schema.names
    limits.check_attributes(sum(name not in index for name in schema.names) - has_geometry, request)
    if b"geo" not in (metadata.metadata or {}):
        return sheets.with_geometry(
            _to_pandas(pyarrow.parquet.read_table(path)), request, path.name
        )
    frame = gpd.read_parquet(path)
    became_floats = [
        field.name
        for field in schema
        if pa.types.is_integer(field.type) and field.name in frame.select_dtypes(float)
    ]
    whole = _to_pandas(pyarrow.parquet.read_table(path, columns=became_floats))
    return Source(frame.assign(**{name: whole[name].array for name in became_floats}))


def read_layer(dataset: str, layer: str, request: Request, **opening: str) -> Source:
    key = ""
    if Path(dataset).suffix.lower() not in limits.FEATURE_MARKS:  # which take long to open
        info = pyogrio.read_info(dataset, layer=layer, **opening)
        check_size(info["features"], request.noun)
        limits.check_attributes(len(info["fields"]), request)
        key = info["fid_column"] if dataset.lower().endswith((".gpkg", ".sqlite")) else ""
    meta, table = pyogrio.read_arrow(dataset, layer=layer, return_fids=bool(key), **opening)
    if key == "fid" and np.array_equal(table[key].to_numpy(), np.arange(1, len(table) + 1)):
        table = table.remove_column(0)  # it says nothing that the order of the rows does not
    if meta["geometry_type"] is None:
        source = sheets.with_geometry(_to_pandas(table), request, f"the layer {layer!r}")
        source.layers = (layer,)
        return source
    at = table.schema.get_all_field_indices(meta["geometry_name"] or "wkb_geometry")[-1]
    wkb = table.column(at).to_numpy()
    try:
        geometry = shapely.from_wkb(wkb)
    except (NotImplementedError, shapely.errors.GEOSException):  # GDAL turns curves into lines
        geometry = shapely.from_wkb(
            pyogrio.raw.read(dataset, layer=layer, columns=[])[2], on_invalid="ignore"
        )
    frame = geo_frame(_to_pandas(table.remove_column(at)), geometry, meta["crs"])
    return Source(frame.reset_index(drop=True), layers=(layer,))


def _to_pandas(table: pa.Table) -> pd.DataFrame:
    """Whole numbers and booleans with nulls stay what they are."""
    columns = {}
    for at, column in enumerate(table.columns):
        if isinstance(column.type, pa.BaseExtensionType):
            column = column.cast(column.type.storage_type)
        nullable = None
        if column.null_count and pa.types.is_integer(column.type):
            nullable = {column.type: pd.Int64Dtype()}.get
        elif column.null_count and pa.types.is_boolean(column.type):
            nullable = {column.type: pd.BooleanDtype()}.get
        if pa.types.is_nested(column.type):
            columns[at] = pd.Series(column.to_pylist(), dtype=object)
        else:
            columns[at] = column.to_pandas(types_mapper=nullable)
    frame = pd.DataFrame(columns, index=pd.RangeIndex(len(table)), copy=False)
    return frame.set_axis(table.column_names, axis=1)
