"""DataFrames into a GeoPackage, a CSV file or a workbook, with every attribute arriving."""

from __future__ import annotations

import datetime
import json
import warnings
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from ...engine.progress import Monitor
from ...engine.write import geopackage, staging
from ...engine.write.field_names import safe_names
from ...engine.write.spreadsheet import check_excel_rows, csv_bytes
from ...engine.write.xlsx import Sheet, workbook_bytes
from .. import gdal_paths
from ..read.source import Source, geo_frame, plain_values


def write_geopackage(
    path: Path,
    layers: Mapping[str, pd.DataFrame],
    *,
    overwrite: bool,
    inputs: staging.Inputs,
    monitor: Monitor,
) -> None:
    guard = geopackage.writing(path, layers, overwrite=overwrite, inputs=inputs)
    with guard as beside, gdal_paths.for_writing(beside) as draft:
        for done, (name, frame) in enumerate(layers.items()):
            monitor.pulse(f"Writing {name}", done / len(layers))
            table = storable(frame)
            if isinstance(frame, gpd.GeoDataFrame):
                table = geo_frame(table, frame.geometry.array, frame.crs)
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # a layer with no CRS, which planar allows
                    pyogrio.write_dataframe(
                        table,
                        draft,
                        layer=name,
                        driver="GPKG",
                        use_arrow=True,
                        promote_to_multi=False,
                        dataset_options={"VERSION": geopackage.VERSION},
                    )
            except RuntimeError as error:
                raise staging.failure(path, error) from error


def storable(frame: pd.DataFrame, *, for_excel: bool = False) -> pd.DataFrame:
    """Return the attributes, and an index that means something, in types that every format has.

    In Excel each cell has its own type, so numbers stay numbers in a column that becomes text.
    """
    table = Source(frame).attributes if isinstance(frame, gpd.GeoDataFrame) else frame
    columns = [table.iloc[:, at] for at in range(table.shape[1])]
    names = list(table.columns)
    index = table.index
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        for level, name in enumerate(index.names):
            columns.append(pd.Series(index.get_level_values(level)))
            names.append("index" if name is None else name)
    convert = _excel_column if for_excel else _storable_column
    plain = (convert(column.reset_index(drop=True)) for column in columns)
    return pd.DataFrame(
        dict(zip(safe_names(names, ()), plain)), index=range(len(table)), copy=False
    )


def _storable_column(column: pd.Series) -> pd.Series:
    dtype = column.dtype
    if isinstance(dtype, pd.DatetimeTZDtype):
        return column.dt.tz_convert("UTC")
    if isinstance(dtype, pd.StringDtype) or dtype.kind in "biM":
        return column
    if dtype.kind == "f":
        return column if dtype.itemsize >= 4 else column.astype(float)
    if dtype.kind == "u" and not (column >= 2**63).any():
        return column.astype("Int64")
    values = column.to_numpy() if pd.api.types.is_object_dtype(dtype) else plain_values(column)
    kind = pd.api.types.infer_dtype(values)
    simple = {"string": "string[pyarrow]", "empty": "string[pyarrow]", "boolean": "boolean"}
    simple |= {"floating": "float64", "mixed-integer-float": "float64", "integer": "Int64"}
    if kind in simple:
        try:
            return pd.Series(values, dtype=simple[kind])
        except (OverflowError, TypeError, ValueError):
            pass  # a number past 64 bits: text keeps every digit
    values = plain_values(column)
    if kind == "bytes" or {type(value) for value in values} - {type(None)} == {datetime.date}:
        return pd.Series(values, dtype=object)
    if kind == "datetime" and all(value is None or value.tzinfo is None for value in values):
        return pd.Series(pd.to_datetime(values))
    return pd.Series([_as_text(value) for value in values], dtype="string[pyarrow]")


def _excel_column(column: pd.Series) -> pd.Series:
    stored = _storable_column(column)
    if not isinstance(stored.dtype, pd.StringDtype):
        return stored
    cells = plain_values(stored)
    for row, original in enumerate(plain_values(column)):
        if isinstance(original, (int, float, Decimal)):
            cells[row] = original
    return pd.Series(cells, dtype=object)


def _as_text(value: Any) -> str | None:
    if isinstance(value, (list, tuple, dict, set, np.ndarray)):
        return json.dumps(value, ensure_ascii=False, default=_json_value)
    return None if value is None else str(value)


def _json_value(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    return list(value) if isinstance(value, set) else str(value)


def flat(
    frame: pd.DataFrame, *, for_excel: bool = False
) -> tuple[list[str], list[tuple[Any, ...]]]:
    """A header and rows of plain values. Geometry becomes coordinates, if rows lack them."""
    table = storable(frame, for_excel=for_excel)
    names, columns = list(table.columns), [plain_values(table[name]) for name in table.columns]
    if isinstance(frame, gpd.GeoDataFrame):
        points = frame.geometry.representative_point()
        axes = ["x", "y"]
        if frame.crs is not None and frame.crs.geodetic_crs is not None:
            points, axes = points.to_crs("EPSG:4326"), ["longitude", "latitude"]
        if not set(axes) & {name.lower() for name in names}:
            names += axes
            columns += [plain_values(points.x), plain_values(points.y)]
    return names, list(zip(*columns))


def spreadsheet_bytes(
    path: Path, frame: pd.DataFrame, sheet_name: str, own_columns: Collection[str] = ()
) -> bytes:
    """Return a CSV file or a workbook. ``own_columns`` are ours, and not the user's."""
    if path.suffix.lower() == ".csv":
        return csv_bytes(*flat(frame))
    header, rows = flat(frame, for_excel=True)
    check_excel_rows(len(rows), path)
    return workbook_bytes([Sheet(sheet_name, header, rows, own_columns=own_columns)])
