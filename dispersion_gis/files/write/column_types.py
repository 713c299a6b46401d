"""Convert a DataFrame's columns to types that every output format can store."""

from __future__ import annotations

import datetime
import json
from decimal import Decimal
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...engine.write.field_names import safe_names
from ..read.source import attributes_of, plain_values

TEXT = "string[pyarrow]"
DTYPE_OF_KIND = {  # by the kind of values that pandas finds in a column
    "string": TEXT,
    "empty": TEXT,
    "boolean": "boolean",
    "integer": "Int64",
    "floating": "float64",
    "mixed-integer-float": "float64",
}


def storable(frame: pd.DataFrame, *, for_excel: bool = False) -> pd.DataFrame:
    """Return the attributes in types that every format has, and under names that it accepts.

    An index becomes a column too, unless it only numbers the rows.
    """
    table = attributes_of(frame) if isinstance(frame, gpd.GeoDataFrame) else frame
    names = list(table.columns)
    columns = [table.iloc[:, at] for at in range(table.shape[1])]
    if not _only_numbers_rows(table.index):
        for level, name in enumerate(table.index.names):
            names.append("index" if name is None else name)
            columns.append(pd.Series(table.index.get_level_values(level)))

    convert = _excel_column if for_excel else _storable_column
    converted = {}
    for name, column in zip(safe_names(names, ()), columns):
        converted[name] = convert(column.reset_index(drop=True))
    return pd.DataFrame(converted, index=range(len(table)), copy=False)


def _only_numbers_rows(index: pd.Index) -> bool:
    """Return whether an index holds whole numbers and has no name."""
    has_name = any(name is not None for name in index.names)
    return not has_name and index.dtype.kind in "iu"


def _storable_column(column: pd.Series) -> pd.Series:
    """Return the column in the nearest type that every format has. The last resort is text."""
    dtype = column.dtype
    if isinstance(dtype, pd.DatetimeTZDtype):
        return column.dt.tz_convert("UTC")
    if isinstance(dtype, pd.StringDtype) or dtype.kind in "biM":  # booleans, integers, times
        return column
    if dtype.kind == "f":
        is_half_precision = dtype.itemsize < 4
        return column.astype(float) if is_half_precision else column
    if dtype.kind == "u" and not (column >= 2**63).any():  # unsigned, but fits a signed type
        return column.astype("Int64")
    return _typed_by_values(column)


def _typed_by_values(column: pd.Series) -> pd.Series:
    """Return a column in the type that all its values share, or else as text."""
    is_objects = pd.api.types.is_object_dtype(column.dtype)
    values = column.to_numpy() if is_objects else plain_values(column)
    kind = pd.api.types.infer_dtype(values)
    if kind in DTYPE_OF_KIND:
        try:
            return pd.Series(values, dtype=DTYPE_OF_KIND[kind])
        except (OverflowError, TypeError, ValueError):
            pass  # such as a number past 64 bits, of which text keeps every digit

    values = plain_values(column)
    types = {type(value) for value in values if value is not None}
    if kind == "bytes" or types == {datetime.date}:
        return pd.Series(values, dtype=object)
    if kind == "datetime" and all(value is None or value.tzinfo is None for value in values):
        return pd.Series(pd.to_datetime(values))
    return pd.Series([_as_text(value) for value in values], dtype=TEXT)


def _excel_column(column: pd.Series) -> pd.Series:
    """Return a storable column in which numbers stay numbers, even if other cells become text.

    That is possible because each cell in Excel has its own type.
    """
    stored = _storable_column(column)
    if not isinstance(stored.dtype, pd.StringDtype):
        return stored
    cells = plain_values(stored)
    for row, original in enumerate(plain_values(column)):
        if isinstance(original, (int, float, Decimal)):
            cells[row] = original
    return pd.Series(cells, dtype=object)


def _as_text(value: Any) -> str | None:
    """Return a value as text. A list or other collection is written as JSON."""
    if value is None:
        return None
    if isinstance(value, (list, tuple, dict, set, np.ndarray)):
        return json.dumps(value, ensure_ascii=False, default=_json_value)
    return str(value)


def _json_value(value: Any) -> Any:
    """Return a replacement for a value that the json module cannot write."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, set):
        return list(value)
    return str(value)
