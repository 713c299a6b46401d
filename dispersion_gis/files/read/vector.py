"""Read the formats that GDAL reads.

A ``dataset`` is GDAL's name for a file: a path, or a text such as /vsizip/... for an archive.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import shapely

from ...engine.read.layers import check_size
from ...engine.read.titles import titled_columns
from ...solvers.arrays import Array
from ...solvers.messages import Message
from . import limits, sheets
from .arrow_tables import to_pandas
from .file_layer import FileLayer, LayerKind, dimensions_of
from .file_options import ReadingRequest
from .source import Source, geo_frame

GPX_VERTICES = ("track_points", "route_points")  # layers that only repeat the lines' vertices

# How many features are read to see what a layer holds. One of mixed geometry needs many more.
SAMPLED_FEATURES = 100
SAMPLED_MIXED_FEATURES = 10_000


def layers(
    dataset: str, request: ReadingRequest, notes: Sequence[Message] = (), **open_options: str
) -> list[FileLayer]:
    """Return the layers of a dataset.

    ``notes`` are added to whichever layer is read. ``open_options`` go to GDAL's driver.
    """

    def read(name: str) -> Source:
        source = read_layer(dataset, name, request, **open_options)
        source.notes += notes
        return source

    found = []
    for name, geometry_type in pyogrio.list_layers(dataset).tolist():
        layer = FileLayer((name,), partial(read, name))
        if geometry_type is not None:
            layer.quick_dimensions = partial(
                _sampled_dimensions, dataset, name, geometry_type, open_options
            )
        elif titled_columns(pyogrio.read_info(dataset, layer=name)["fields"]) is not None:
            layer.kind = LayerKind.TITLED_TABLE
        else:
            layer.kind = LayerKind.TABLE
            layer.is_notable = False
        found.append(layer)
    return found


def read_layer(dataset: str, layer: str, request: ReadingRequest, **open_options: str) -> Source:
    """Read one layer. If it has no geometry, the positions are sought in its columns."""
    key_column = ""
    suffix = Path(dataset).suffix.lower()
    is_slow_to_open = suffix in limits.FEATURE_MARKS  # the size of these was checked before
    if not is_slow_to_open:
        info = pyogrio.read_info(dataset, layer=layer, **open_options)
        check_size(info["features"], request.noun)
        limits.check_attributes(len(info["fields"]), request)
        if suffix in (".gpkg", ".sqlite"):
            key_column = info["fid_column"]

    meta, table = pyogrio.read_arrow(
        dataset, layer=layer, return_fids=bool(key_column), **open_options
    )
    if key_column == "fid" and _only_counts_rows(table["fid"]):
        table = table.remove_column(0)  # GDAL puts the key first

    if meta["geometry_type"] is None:
        source = sheets.with_geometry(to_pandas(table), request, f"the layer {layer!r}")
        source.layers = (layer,)
        return source
    # An attribute may have the geometry's name. The geometry is then the last of that name.
    geometry_name = meta["geometry_name"] or "wkb_geometry"
    geometry_position = table.schema.get_all_field_indices(geometry_name)[-1]
    geometry = _geometry(table.column(geometry_position), dataset, layer)
    attributes = to_pandas(table.remove_column(geometry_position))
    frame = geo_frame(attributes, geometry, meta["crs"])
    return Source(frame.reset_index(drop=True), layers=(layer,))


def _sampled_dimensions(
    dataset: str, layer: str, geometry_type: str, open_options: dict[str, str]
) -> frozenset[int]:
    """Return whether the first features of a layer are points, lines or areas."""
    if layer in GPX_VERTICES and dataset.lower().endswith(".gpx"):
        return frozenset()
    is_mixed = geometry_type.startswith(("Unknown", "GeometryCollection"))
    count = SAMPLED_MIXED_FEATURES if is_mixed else SAMPLED_FEATURES
    sample = pyogrio.read_dataframe(
        dataset, layer=layer, columns=[], max_features=count, **open_options
    )
    return dimensions_of(sample.geometry.array)


def _only_counts_rows(keys: pa.ChunkedArray) -> bool:
    """Return whether the keys are 1, 2, 3 and so on, which tells the user nothing."""
    return np.array_equal(keys.to_numpy(), np.arange(1, len(keys) + 1))


def _geometry(wkb: pa.ChunkedArray, dataset: str, layer: str) -> Array:
    """Return a layer's column of well-known binary as Shapely geometries.

    Shapely cannot read curves. A layer that has some is read again without Arrow, because GDAL
    then turns them into lines.
    """
    try:
        return shapely.from_wkb(wkb.to_numpy())
    except (NotImplementedError, shapely.errors.GEOSException):
        _, _, linear_wkb, _ = pyogrio.raw.read(dataset, layer=layer, columns=[])
        return shapely.from_wkb(linear_wkb, on_invalid="ignore")
