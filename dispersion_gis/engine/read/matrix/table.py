"""The cells of a matrix, column by column, before anything is known about their meaning."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

from ....solvers.errors import InputError
from ....solvers.messages import Message
from ...wording import number
from ..columns import id_text
from ..headers import SEEN_ROWS
from ..layers import MOST_ROWS

ROWS_PER_STEP = 500  # that are turned into columns at a time, to keep the memory small


class MatrixTable(NamedTuple):
    """A table with its titles."""

    titles: list[str]
    columns: list[Any]  # each is a list or an array of cells
    row_labels: Sequence[Any] | None = None  # the index of a DataFrame
    notes: tuple[Message, ...] = ()  # on how it was read


def check_matrix_rows(count: int) -> None:
    """Refuse a matrix with too many rows."""
    if count > MOST_ROWS:
        raise InputError(
            f"The matrix has more rows than the limit of {number(MOST_ROWS)}.",
            "Remove the pairs of demand and site that are farther apart than [[catchment]].",
        )


def table_from_rows(rows: Iterable[Sequence[Any]]) -> MatrixTable:
    """Return the rows of a sheet as a table. Captions above the header are skipped.

    >>> table_from_rows([["Drive times"], ["", "A", "B"], ["A", 0, 5], ["B", 6, 0]])[:2]
    (['', 'A', 'B'], [['A', 'B'], [0, 6], [5, 0]])
    """
    rows = iter(rows)
    top_rows = list(islice(rows, SEEN_ROWS))
    header = _header_row(top_rows)
    header_cells = top_rows[header]
    titles = [id_text(cell) for cell in header_cells[: _used_width(header_cells)]]

    columns: list[list[Any]] = [[] for _ in titles]
    body = filter(_is_filled, chain(top_rows[header + 1 :], rows))
    while step := list(islice(body, ROWS_PER_STEP)):
        _append_rows(columns, step)
        check_matrix_rows(len(columns[0]))
    return MatrixTable(titles, columns)


def _header_row(rows: list[Sequence[Any]]) -> int:
    """Return the first row that is as wide as the table. One of its cells may be empty."""
    width = max(map(_used_width, rows), default=0)
    for row, cells in enumerate(rows):
        filled = sum(1 for cell in cells if id_text(cell))
        if filled >= max(2, width - 1):
            return row
    raise InputError(
        "The matrix has no header with a title for each column.",
        "Give it one, such as from_id,to_id,minutes.",
    )


def _used_width(cells: Sequence[Any]) -> int:
    """Return the number of cells up to the last one that is filled."""
    return max((at + 1 for at, cell in enumerate(cells) if id_text(cell)), default=0)


def _is_filled(cells: Sequence[Any]) -> bool:
    return any(map(id_text, cells))


def _append_rows(columns: list[list[Any]], rows: list[Sequence[Any]]) -> None:
    """Add the rows' cells to the columns. Refuse a cell that has no column."""
    new_columns = list(zip_longest(*rows, fillvalue=""))
    if any(map(_is_filled, new_columns[len(columns) :])):
        raise InputError(
            "A row of the matrix has more cells than its header.",
            "If the numbers have decimal commas, separate the cells with semicolons; otherwise "
            "name every column.",
        )
    new_columns += [("",) * len(rows)] * (len(columns) - len(new_columns))
    for column, cells in zip(columns, new_columns):
        # An id is repeated in many rows. With intern, its text is held only once.
        column.extend([sys.intern(cell) if type(cell) is str else cell for cell in cells])
