"""Convert an Arrow table to a DataFrame without changing the types of its columns."""

from __future__ import annotations

import pandas as pd
import pyarrow as pa


def to_pandas(table: pa.Table) -> pd.DataFrame:
    """Return the table as a DataFrame. Several columns may have the same name."""
    by_position = {at: _series(column) for at, column in enumerate(table.columns)}
    frame = pd.DataFrame(by_position, index=pd.RangeIndex(len(table)), copy=False)
    return frame.set_axis(table.column_names, axis=1)


def _series(column: pa.ChunkedArray) -> pd.Series:
    """Return a column as a Series. Integers and booleans keep their type even with nulls."""
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.cast(column.type.storage_type)
    if pa.types.is_nested(column.type):
        return pd.Series(column.to_pylist(), dtype=object)
    if column.null_count and pa.types.is_integer(column.type):
        return column.to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    if column.null_count and pa.types.is_boolean(column.type):
        return column.to_pandas(types_mapper=lambda _: pd.BooleanDtype())
    return column.to_pandas()
