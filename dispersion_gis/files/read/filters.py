"""Filter the rows of an input by a condition that is written in SQL."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.read import sql
from ...engine.read.comparing import as_compared, is_ordered
from ...engine.wording import counted
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from .source import Source

MOST_ATTRIBUTES_SHOWN = 40  # in an error; more would hide the remedy
SHOWN_LETTERS = 30  # of a cell, in an error

CellsByName = dict[Any, list[Any]]


def matching(source: Source, expression: str, option: str) -> Array:
    """Return the rows for which the expression is true. ``option`` is the option that gave it."""
    try:
        used = sql.columns_in(expression, source.columns)
        table = {column: _cells(source, column, expression) for column in used}
        rows = _true_rows(expression, table, len(source.frame))
        _warn_of_whole_division(source, expression, option, table, rows)
    except sql.SqlError as reason:
        attributes = ", ".join(map(str, source.columns[:MOST_ATTRIBUTES_SHOWN])) or "none"
        raise InputError(
            f"[[{option}]] cannot use {expression!r}: {reason}.",
            "Write SQL such as population > 20000 AND country = 'AT', with text in single quotes. "
            f"The attributes are: {attributes}.",
        ) from None
    return rows


def _true_rows(expression: str, table: CellsByName, row_count: int) -> Array:
    """Return the rows of the table for which the expression is neither false nor null."""
    # The line break ends a comment that the expression may end with.
    condition = f"CASE WHEN ({expression}\n) THEN 1 ELSE 0 END"
    return np.flatnonzero(sql.evaluate(condition, table, row_count))


def _warn_of_whole_division(
    source: Source, expression: str, option: str, table: CellsByName, rows: Array
) -> None:
    """Add a warning if other rows than ``rows`` would match, were 5 / 2 taken as 2.5 and not 2."""
    with_fractions = sql.with_true_division(expression)
    if with_fractions == expression:
        return
    rows_with_fractions = _true_rows(with_fractions, table, len(source.frame))
    differing = np.setxor1d(rows, rows_with_fractions)
    if len(differing):
        warning = Message.warning(
            "whole_division",
            f"[[{option}]] divides whole numbers, and in a filter that drops the fraction: 5 / 2 "
            f"is 2. This decides for {counted(len(differing), 'row')}.",
            f"To keep the fraction, write {with_fractions}.",
        )
        source.notes.append(warning)


def _cells(source: Source, column: Any, expression: str) -> list[Any]:
    """Return the cells of a column: as numbers, if the filter compares its text with numbers."""
    source.record_use(column)
    cells = [sql.storable(cell) for cell in source.values(column)]
    word = sql.first_word(cells)
    if word is None:
        return cells
    numbers = as_compared(cells, str(column), expression, source.notes)
    if numbers is not None:
        return numbers
    if is_ordered(str(column), expression):
        raise sql.SqlError(f"{column} holds text such as {word[:SHOWN_LETTERS]!r}, not numbers")
    return cells
