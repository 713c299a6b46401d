"""Turn a table without geometry into an input: apply its header, and find its column types."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import pandas as pd

from ...engine.read.column_types import type_columns
from ...engine.read.columns import id_text
from ...engine.read.headers import TableLayout, header_cells, layout_notes
from ...engine.read.numerals import is_missing
from ...engine.read.reading_order import may_be_empty
from ...engine.read.readings import CellsByColumn
from ...engine.read.titles import named_columns
from ...engine.read.totals import A_TOTAL
from ...solvers.errors import InputError
from . import limits
from .file_options import FileOptions, ReadingRequest
from .source import Source, geo_frame
from .table_geometry import find_positions, located

OVERLONG = "more cells than the header"  # the reason why such a row has no position

CellRows = Sequence[Sequence[Any]]


def check_header(rows: CellRows, layout: TableLayout, request: ReadingRequest) -> None:
    """Refuse a header with too many attributes. A column called geometry is not counted."""
    if layout.header is None:
        return
    titles = [cell for cell in rows[layout.header] if cell != ""]
    if "geometry" in titles:
        titles.remove("geometry")
    limits.check_attributes(len(titles), request)


def check_named_columns(options: FileOptions, sources: Iterable[Source]) -> None:
    """Refuse ``x_field`` and ``y_field`` if no input has the columns that they name.

    They may be meant for any one of the inputs, so a single input cannot refuse them.
    """
    names = (options.x_field, options.y_field)
    given = [name for name in names if name]
    if not given:
        return
    for source in sources:
        if named_columns(list(source.frame.columns), names):
            return
    lacking = "both columns" if len(given) == 2 else "that column"
    raise InputError(
        f"[[x_field]] and [[y_field]] name {' and '.join(given)}, but no input has {lacking}.",
        "Check the spelling, or leave them out.",
    )


def from_rows(rows: CellRows, layout: TableLayout, request: ReadingRequest, name: str) -> Source:
    """Return the raw cells of a sheet as an input. ``name`` is what messages call the sheet."""
    header_row = [] if layout.header is None else rows[layout.header]
    header = [id_text(cell) for cell in header_cells(rows, layout)]
    # A printed table may repeat its header on each page.
    body = [row for row in rows[layout.start :] if row != header_row and not _is_blank(row)]
    if not body:
        if not may_be_empty(request.role):
            raise InputError(f"The table in {name} is empty: it has no rows under a header.")
        return Source(geo_frame(pd.DataFrame(columns=header), [], "EPSG:4326"))

    overlong = []
    names_last_column = bool(header_row) and header[-1] != "" and isinstance(header_row[0], str)
    if names_last_column and request.role != "route":
        overlong = _overlong_rows(body, len(header), name)
    titles, columns = _titled_columns(header, body)
    found = find_positions(titles, columns, request, name)
    found.reasons.update(dict.fromkeys(overlong, OVERLONG))
    found, columns = found.without_totals(columns, name)

    typed = type_columns(titles, columns, found)
    series = {at: _series(cells, typed.numbers.get(at)) for at, cells in enumerate(columns)}
    table = pd.DataFrame(series).set_axis(titles, axis=1)
    source = located(table, columns, found, request)
    source.notes += layout_notes(rows, layout, name)
    source.notes += typed.notes
    source.doubts = {titles[at]: doubt for at, doubt in typed.doubts.items()}
    source.currencies = {titles[at]: sign for at, sign in typed.currencies.items() if sign}
    return source


def with_geometry(table: pd.DataFrame, request: ReadingRequest, name: str) -> Source:
    """Return a table whose columns already have types as an input.

    Every row is kept. A row that is a total of other rows gets no position.
    """
    columns = [table.iloc[:, at].array for at in range(table.shape[1])]
    found = find_positions(list(table.columns), columns, request, name)
    reasons = {**found.reasons, **dict.fromkeys(found.totals, A_TOTAL)}
    return located(table, columns, replace(found, reasons=reasons), request)


def _is_blank(row: Sequence[Any]) -> bool:
    return not any(str(cell).strip() for cell in row)


def _overlong_rows(body: CellRows, width: int, name: str) -> list[int]:
    """Return the rows with more than ``width`` cells. Refuse the table if all have more.

    A separator in an unquoted cell shifts the cells after it, so such a row's position is wrong.
    """
    overlong = []
    for number, row in enumerate(body):
        if any(cell != "" for cell in row[width:]):
            overlong.append(number)
    if len(overlong) == len(body):
        raise InputError(
            f"Every row of {name} has more cells than its header.",
            "If the numbers have decimal commas, separate the cells with semicolons; otherwise "
            "name every column.",
        )
    return overlong


def _titled_columns(header: list[str], body: CellRows) -> tuple[list[str], CellsByColumn]:
    """Return the titles and the cells of the columns that have a title or any content.

    A column without a title is called by its number, such as column_3.
    """
    titles = []
    columns = []
    body_columns = zip_longest(*body, fillvalue="")
    for number, (title, cells) in enumerate(zip_longest(header, body_columns), 1):
        if cells is None:  # the header is longer than every row
            cells = ("",) * len(body)
        if title or any(cell != "" for cell in cells):
            titles.append(title or f"column_{number}")
            columns.append(cells)
    return titles, columns


def _series(cells: Sequence[Any], numbers: list[Any] | None) -> pd.Series:
    """Return a column as numbers, booleans, dates or times if all its cells are, or else as text.

    ``numbers`` holds the cells as numbers, if they were found to be numbers.
    """
    if numbers is not None:
        return pd.Series(numbers, dtype=_number_dtype(numbers))
    if set(map(type, cells)) != {str}:
        filled = {cell for cell in set(cells) if not is_missing(cell)}
        types = set(map(type, filled))
        if types in ({bool}, {datetime.datetime}, {datetime.date}):
            with_nulls = [cell if cell in filled else None for cell in cells]
            return pd.Series(with_nulls, dtype="boolean" if types == {bool} else None)
    return pd.Series([id_text(cell) or None for cell in cells], dtype=object)


def _number_dtype(numbers: list[Any]) -> str:
    """Return the pandas type for a list of integers, floats and None."""
    types = set(map(type, numbers))
    if float in types:
        return "float64"
    if types == {int}:
        return "int64"
    return "Int64"  # integers that may be null
