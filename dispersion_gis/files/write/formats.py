"""Write DataFrames to a GeoPackage, a CSV file or a workbook, without losing an attribute."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from ...engine.progress import Monitor
from ...engine.write import geopackage, staging
from ...engine.write.spreadsheet import check_excel_rows, csv_bytes
from ...engine.write.xlsx import Sheet, workbook_bytes
from .. import gdal_paths
from ..read.source import geo_frame, plain_values
from .column_types import storable


def write_geopackage(
    path: Path,
    layers: Mapping[str, pd.DataFrame],
    *,
    overwrite: bool,
    inputs: staging.Inputs,
    monitor: Monitor,
    weight_field: str | None = None,
) -> None:
    """Write the layers into a draft, which replaces the GeoPackage only if all succeed."""
    guard = geopackage.writing(
        path, layers, overwrite=overwrite, inputs=inputs, weight_field=weight_field
    )
    with guard as draft, gdal_paths.for_writing(draft) as draft_for_gdal:
        for done, (name, frame) in enumerate(layers.items()):
            monitor.pulse(f"Writing {name}", done / len(layers))
            table = storable(frame)
            if isinstance(frame, gpd.GeoDataFrame):
                table = geo_frame(table, frame.geometry.array, frame.crs)
            try:
                _add_layer(draft_for_gdal, name, table)
            except RuntimeError as error:
                raise staging.failure(path, error) from error


def _add_layer(draft: Path, name: str, table: pd.DataFrame) -> None:
    """Write one layer into a GeoPackage, which is created if it does not exist."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a layer with no CRS, which planar allows
        pyogrio.write_dataframe(
            table,
            draft,
            layer=name,
            driver="GPKG",
            use_arrow=True,
            promote_to_multi=False,
            dataset_options={"VERSION": geopackage.VERSION},
        )


def flat(
    frame: pd.DataFrame, *, for_excel: bool = False
) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Return the frame as a header and rows of plain Python values.

    The geometry becomes two columns of coordinates, unless an attribute has one of their names.
    """
    table = storable(frame, for_excel=for_excel)
    header = list(table.columns)
    columns = [plain_values(table[name]) for name in header]
    if isinstance(frame, gpd.GeoDataFrame):
        coordinates = _coordinates(frame)
        if not any(name.lower() in coordinates for name in header):
            header.extend(coordinates)
            columns.extend(plain_values(axis) for axis in coordinates.values())
    return header, list(zip(*columns))


def _coordinates(frame: gpd.GeoDataFrame) -> dict[str, pd.Series]:
    """Return a point on each row's geometry: as longitude and latitude if the CRS allows it."""
    points = frame.geometry.representative_point()
    if frame.crs is None or frame.crs.geodetic_crs is None:
        return {"x": points.x, "y": points.y}
    points = points.to_crs("EPSG:4326")
    return {"longitude": points.x, "latitude": points.y}


def spreadsheet_bytes(
    path: Path, frame: pd.DataFrame, sheet_name: str, own_columns: Collection[str] = ()
) -> bytes:
    """Return a CSV file or a workbook, as the path's ending asks.

    ``own_columns`` names the columns that we made, as opposed to the user's attributes.
    """
    if path.suffix.lower() == ".csv":
        header, rows = flat(frame)
        return csv_bytes(header, rows)
    header, rows = flat(frame, for_excel=True)
    check_excel_rows(len(rows), path)
    return workbook_bytes([Sheet(sheet_name, header, rows, own_columns=own_columns)])
