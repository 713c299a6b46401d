"""Attribute filters, written in SQL."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.read import sql
from ...engine.read.comparing import as_compared, is_ordered
from ...engine.transition import Caution
from ...engine.wording import counted
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from .source import Source


def matching(source: Source, expression: str, option: str) -> Array:
    """Return the rows for which the expression is true."""
    try:
        used = sql.columns_in(expression, source.columns)
        table = {column: _cells(source, column, expression) for column in used}
        rows = _true_rows(expression, table, len(source.frame))
        with_fractions = sql.with_true_division(expression)
        if with_fractions != expression:
            differing = np.setxor1d(rows, _true_rows(with_fractions, table, len(source.frame)))
            if len(differing):
                source.notes.append(_division_caution(option, len(differing), with_fractions))
    except sql.SqlError as cause:
        raise InputError(
            f"{option} cannot use {expression!r}: {cause}. Write SQL such as population > 20000 "
            f"AND country = 'AT', with text in single quotes. The attributes are: "
            f"{', '.join(map(str, source.columns[:40])) or 'none'}."
        ) from None
    return rows


def _true_rows(expression: str, table: dict[Any, list[Any]], count: int) -> Array:
    condition = f"CASE WHEN ({expression}\n) THEN 1 ELSE 0 END"
    return np.flatnonzero(sql.evaluate(condition, table, count))


def _division_caution(option: str, rows: int, with_fractions: str) -> Caution:
    return Caution(
        f"{option} divides whole numbers, and in a filter that drops the fraction: 5 / 2 is 2. "
        f"This decides for {counted(rows, 'row')}. To keep the fraction, write {with_fractions}."
    )


def _cells(source: Source, column: Any, expression: str) -> list[Any]:
    """Return the cells of a column: as numbers, if the filter compares its text with numbers."""
    source.use(column)
    cells = [sql.storable(cell) for cell in source.values(column)]
    word = sql.first_word(cells)
    if word is None:
        return cells
    numbers = as_compared(cells, str(column), expression, source.notes)
    if numbers is not None:
        return numbers
    if is_ordered(str(column), expression):
        raise sql.SqlError(f"{column} holds text such as {word[:30]!r}, not numbers")
    return cells
