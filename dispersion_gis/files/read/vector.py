"""Read what GDAL reads, and GeoParquet. Of several layers, take the only one that fits."""

from __future__ import annotations

import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
import shapely

from ...engine.read.layers import MOST_ROWS, check_size
from ...solvers.errors import InputError
from .. import gdal_paths
from . import limits, sheets
from .file_options import Request
from .source import Source, geo_frame

GPX_VERTICES = ("track_points", "route_points")  # the lines' own vertices, listed again


def read(path: Path, request: Request) -> Source:
    if path.is_file():
        with path.open("rb") as file:
            limits.check_features(file, path.stat().st_size, path)
    with warnings.catch_warnings(), gdal_paths.for_reading(path) as plain:
        warnings.simplefilter("ignore")  # about M values and the like, which do not matter here
        layers = {
            str(name): (dataset, kind)
            for dataset in _datasets(plain)
            for name, kind in pyogrio.list_layers(dataset)
        }
        if request.layer == path.stem and path.stem not in layers and plain.stem in layers:
            request = request._replace(layer=plain.stem)  # the layer is named after its file
        name = _choose(path, layers, request)
        source = _read_layer(layers[name][0], name, request)
    source.layer = name
    return source


def read_parquet(path: Path, request: Request) -> pd.DataFrame:
    metadata = pyarrow.parquet.read_metadata(path)
    check_size(metadata.num_rows, str(path))
    schema = metadata.schema.to_arrow_schema()
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    has_geometry = b"geo" in (metadata.metadata or {}) or "geometry" in schema.names
    limits.check_attributes(sum(name not in index for name in schema.names) - has_geometry, request)
    if b"geo" not in (metadata.metadata or {}):
        return _to_pandas(pyarrow.parquet.read_table(path))
    frame = gpd.read_parquet(path)
    became_floats = [
        field.name
        for field in schema
        if pa.types.is_integer(field.type) and field.name in frame.select_dtypes(float)
    ]
    whole = _to_pandas(pyarrow.parquet.read_table(path, columns=became_floats))
    return frame.assign(**{name: whole[name].array for name in became_floats})


def _datasets(path: Path) -> list[str]:
    """People zip a folder, and GDAL looks only at the top of an archive."""
    if path.suffix.lower() == ".kmz" and "LIBKML" in pyogrio.list_drivers():
        return [str(path)]
    if path.suffix.lower() not in (".zip", ".kmz"):
        return [str(path)]
    with zipfile.ZipFile(path) as archive:
        members = [name for name in archive.namelist() if "__MACOSX" not in name]
        for name in members:
            size = archive.getinfo(name).file_size
            if Path(name).suffix.lower() in limits.FEATURE_MARKS and size > MOST_ROWS:
                with archive.open(name) as file:
                    limits.check_features(file, size, Path(path.name, name))
    endings = (".shp", ".gpkg", ".geojson", ".fgb", ".kml", ".gpx", ".tab", ".gml")
    inside = [name for name in members if name.lower().endswith(endings)]
    inside += sorted({name.split(".gdb/")[0] + ".gdb" for name in members if ".gdb/" in name})
    return [f"/vsizip/{{{path.resolve()}}}/{name}" for name in inside] or [str(path)]


def _choose(path: Path, layers: dict[str, tuple[str, str | None]], request: Request) -> str:
    option = request.option("layer")
    if request.layer is not None:
        named = [name for name in layers if name.lower() == request.layer.lower()]
        if not named:
            raise InputError(
                f"{path} has no layer {request.layer!r}. Set {option} to one of: "
                f"{', '.join(layers)}."
            )
        return request.layer if request.layer in named else named[0]
    if len(layers) == 1:
        return next(iter(layers))
    if request.role == "sites" and "sites" in layers:
        return "sites"
    skipped = GPX_VERTICES if path.suffix.lower() == ".gpx" else ()
    holds = {name: _dimensions(name, *layers[name]) for name in layers if name not in skipped}
    for wanted in ({1}, {2}) if request.role == "route" else ({0, 2},):
        fitting = [name for name, dimensions in holds.items() if dimensions & wanted]
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            raise InputError(
                f"Several layers of {path} could be {request.noun}: {', '.join(fitting)}. "
                f"Choose one with {option}."
            )
    raise InputError(
        f"No layer of {path} holds {'lines' if request.role == 'route' else 'points'} for "
        f"{request.noun}; it has: {', '.join(layers) or 'none'}. Check that the route comes first "
        f"and the candidates second, or name a layer with {option}."
    )


def _dimensions(layer: str, dataset: str, kind: str | None) -> set[int]:
    """0 for points, 1 for lines, 2 for areas."""
    if kind is None:
        return set()
    is_mixed = kind.startswith(("Unknown", "GeometryCollection"))
    sample = pyogrio.read_dataframe(
        dataset, layer=layer, columns=[], max_features=10_000 if is_mixed else 100
    )
    parts = shapely.get_parts(np.asarray(sample.geometry.array))
    return set(shapely.get_dimensions(parts).tolist())


def _read_layer(dataset: str, layer: str, request: Request) -> Source:
    key = ""
    if Path(dataset).suffix.lower() not in limits.FEATURE_MARKS:  # which take long to open
        info = pyogrio.read_info(dataset, layer=layer)
        check_size(info["features"], request.noun)
        limits.check_attributes(len(info["fields"]), request)
        key = info["fid_column"] if dataset.lower().endswith((".gpkg", ".sqlite")) else ""
    meta, table = pyogrio.read_arrow(dataset, layer=layer, return_fids=bool(key))
    if key == "fid" and np.array_equal(table[key].to_numpy(), np.arange(1, len(table) + 1)):
        table = table.remove_column(0)  # it says nothing that the order of the rows does not
    if meta["geometry_type"] is None:
        return sheets.with_geometry(_to_pandas(table), request, f"the layer {layer!r}")
    at = table.schema.get_all_field_indices(meta["geometry_name"] or "wkb_geometry")[-1]
    wkb = table.column(at).to_numpy()
    try:
        geometry = shapely.from_wkb(wkb)
    except (NotImplementedError, shapely.errors.GEOSException):  # GDAL turns curves into lines
        geometry = shapely.from_wkb(
            pyogrio.raw.read(dataset, layer=layer, columns=[])[2], on_invalid="ignore"
        )
    return Source(
        geo_frame(_to_pandas(table.remove_column(at)), geometry, meta["crs"]).reset_index(drop=True)
    )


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
