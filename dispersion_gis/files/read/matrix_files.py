"""Read the cells of a matrix from a file or a DataFrame. The engine finds what they mean."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet
import pyogrio

from ...engine.read import separators
from ...engine.read.columns import id_text
from ...engine.read.matrix.ids import IdColumn, id_columns
from ...engine.read.matrix.table import MatrixTable, check_matrix_rows, table_from_rows
from ...engine.read.matrix.titles import is_destination, is_origin
from ...solvers.errors import InputError
from .. import gdal_paths
from . import delimited, limits, parquet, workbook
from .arrow_tables import to_pandas
from .frame_layer import FrameLayer
from .reading_errors import as_input_errors
from .source import plain_values
from .text_encoding import decode


def matrix_path(given: Any) -> Path | None:
    """Return the file of a matrix, or None if it is not given as a path."""
    if isinstance(given, (str, os.PathLike)):
        return Path(given).expanduser().absolute()
    return None


def load_matrix(given: Any, encoding: str | None) -> tuple[MatrixTable, str]:
    """Return the table of a matrix, and the name of its layer if the file has layers."""
    if isinstance(given, pd.DataFrame):
        return _of_frame(given), ""
    path = matrix_path(given)
    if path is None:
        raise InputError(
            f"Give [[matrix]] as a path or a DataFrame, not as {type(given).__name__}.",
            "For an array, use pandas.DataFrame(array, index=ids, columns=ids).",
        )
    what = f"{path} (the matrix)"
    with as_input_errors(what):
        if not path.exists():
            raise InputError(f"The file {what} does not exist.", "Check the path.")
        return _of_file(path, encoding)


def id_columns_of(layer: FrameLayer, role: str, id_field: str | None) -> list[IdColumn]:
    """Return all that may identify the rows of an input: attributes, its index and row numbers."""
    index = layer.source.frame.index
    labels = None
    numbers = np.arange(len(index))
    if layer.source.path is None:
        labels = None if index.equals(pd.RangeIndex(len(index))) else index
    elif index.dtype.kind in "iu":  # the rows keep their numbers in the file after a filter
        numbers = index.to_numpy()
    counters = {"the row numbers": numbers + 1, "the row numbers from 0": numbers}
    return id_columns(layer, role, id_field, counters, labels)


def _of_file(path: Path, encoding: str | None) -> tuple[MatrixTable, str]:
    """Return the table in a file, and the name of its layer."""
    suffix = path.suffix.lower()
    limits.check_bytes(path.stat().st_size, path)
    is_text = suffix in separators.SUFFIXES
    if suffix in workbook.SUFFIXES or (is_text and workbook.is_workbook(path)):
        return _of_workbook(path), ""
    if is_text:
        return _of_text_file(path, encoding), ""
    if suffix in parquet.SUFFIXES:
        check_matrix_rows(pyarrow.parquet.read_metadata(path).num_rows)
        return _of_frame(pyarrow.parquet.read_table(path).to_pandas()), ""  # with its index

    with gdal_paths.for_reading(path) as dataset:
        names = pyogrio.list_layers(dataset)[:, 0].tolist()
        infos = {name: pyogrio.read_info(dataset, layer=name) for name in names}
        name = _only_matrix({name: list(info["fields"]) for name, info in infos.items()}, path)
        check_matrix_rows(infos[name]["features"])
        _, table = pyogrio.read_arrow(dataset, layer=name, read_geometry=False)
    return _of_frame(to_pandas(table))._replace(row_labels=None), name


def _of_text_file(path: Path, encoding: str | None) -> MatrixTable:
    """Return the table in a CSV file."""
    text, notes = decode(path.read_bytes(), path, encoding)
    text = text.lstrip(delimited.BYTE_ORDER_MARK).rstrip(delimited.END_OF_FILE_MARKS)
    separator, _, _ = separators.find_separator(text)
    table = table_from_rows(separators.split_rows(text, separator, strict=True))
    return table._replace(notes=tuple(notes))


def _of_workbook(path: Path) -> MatrixTable:
    """Return the table on the one sheet of a workbook that holds a matrix."""
    tables = {}
    errors = []
    for name, rows in workbook.read_sheets(path).items():
        try:
            tables[name] = table_from_rows(rows)
        except InputError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    table = tables[_only_matrix({name: one.titles for name, one in tables.items()}, path)]
    if len(table.titles) > workbook.MOST_COLUMNS:
        raise InputError(
            f"The matrix in {path.name} has more than {workbook.MOST_COLUMNS:,} columns.",
            "Save the sheet as CSV.",
        )
    return table


def _only_matrix(titles_by_name: dict[str, list[str]], path: Path) -> str:
    """Return the file's only layer or sheet, or else the only one with origins and destinations."""
    names = list(titles_by_name)
    if len(names) == 1:
        return names[0]
    matrices = [
        name
        for name, titles in titles_by_name.items()
        if any(map(is_origin, titles)) and any(map(is_destination, titles))
    ]
    if len(matrices) == 1:
        return matrices[0]
    raise InputError(
        f"It is not clear which table of {path.name} is the matrix: {', '.join(names)}.",
        "Save the matrix as a file of its own.",
    )


def _of_frame(frame: pd.DataFrame) -> MatrixTable:
    """Return the table in a DataFrame. An index that has a name becomes its first columns."""
    check_matrix_rows(len(frame))
    index = None
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    if frame.index.nlevels > 1 or frame.index.name is not None:
        levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
        columns = [*map(pd.Series, levels), *columns]
    else:
        index = frame.index.tolist()
    columns = [column for column in columns if column.dtype.name != "geometry"]
    titles = [id_text(column.name) for column in columns]
    return MatrixTable(titles, [_cells(column) for column in columns], index)


def _cells(column: pd.Series) -> Any:
    """Return a column as an array of numbers if it has such a type, or else of Python objects."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return column.to_numpy()
    return plain_values(column)
