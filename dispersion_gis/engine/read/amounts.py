"""Read a column as amounts: the value of each candidate, or the demand at each point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from .no_data import code_text, find_codes
from .number_columns import read_number_column
from .numerals import is_missing, parse_numeral

AMOUNT_LIMIT = 1e100  # an amount must be smaller, so that every total is finite
SHOWN_CHARACTERS = 40  # of a cell that cannot be read
NUMERIC_DTYPE_KINDS = "biuf"  # NumPy's letters for boolean, integer, unsigned and float
EMPTY = "empty"  # the reason for a cell that holds nothing


class Amounts(NamedTuple):
    """One number for each row of a layer, and the reasons why some rows have none."""

    values: Array  # NaN where a row has none
    reasons: dict[int, str]  # for each such row
    notes: tuple[Message, ...] = ()

    def only(self, rows: Array) -> Amounts:
        """Return the amounts of these rows, numbered from 0."""
        values = self.values[rows]
        lacking = np.flatnonzero(np.isnan(values)).tolist()
        return Amounts(values, {row: self.reasons[rows[row]] for row in lacking}, self.notes)

    def checked(self, option: str, name: str, layer: str) -> Amounts:
        """Return these amounts, or raise an error if no row has one.

        For the message, ``name`` is the attribute of ``layer`` that the user gave in ``option``.
        """
        if len(self.reasons) == len(self.values):
            raise InputError(
                f"[[{option}]] names {name!r}, but no row of {layer} has a number there (the "
                f"first: {self.reasons[0]}).",
                "Name an attribute that holds numbers.",
            )
        return self


def read_amounts(cells: Sequence[Any] | Array, name: object = "the values") -> Amounts:
    """Return a column as amounts. A no-data code or a cell with no number is never taken as zero.

    ``name`` is what messages call the column.

    >>> read_amounts([3, "$4.50", None, "many", -9999]).reasons
    {2: 'empty', 3: "cannot read 'many'", 4: 'no-data code -9999'}
    """
    values, number_warnings = _numbers(cells, name)
    is_code, code_warnings = find_codes(values, name)
    code_rows = np.flatnonzero(is_code).tolist()
    code_reasons = {row: f"no-data code {code_text(values[row])}" for row in code_rows}
    values[is_code] = math.nan
    reasons = _clear_unusable(values, cells)
    reasons.update(code_reasons)
    return Amounts(values, reasons, (*number_warnings, *code_warnings))


def read_plain_amounts(cells: Sequence[Any] | Array, name: object = "the values") -> Amounts:
    """Return a column as amounts, without looking for no-data codes."""
    values, warnings = _numbers(cells, name)
    reasons = _clear_unusable(values, cells)
    return Amounts(values, reasons, warnings)


def _numbers(cells: Sequence[Any] | Array, name: object) -> tuple[Array, tuple[Message, ...]]:
    """Return each cell's number or NaN, and a warning if the decimal mark had to be guessed."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in NUMERIC_DTYPE_KINDS:
        return cells.astype(np.float64), ()
    texts = {cell for cell in cells if isinstance(cell, str)}
    column = read_number_column(texts)
    values = np.array([_number_in(cell, column.by_text) for cell in cells], dtype=np.float64)
    if column.doubt:
        return values, (column.doubt_warning(name),)
    return values, ()


def _number_in(cell: Any, number_by_text: dict[str, float]) -> float:
    """Return the number that a cell holds, or NaN. A text is looked up in ``number_by_text``."""
    if isinstance(cell, str):
        return number_by_text.get(cell, math.nan)
    if isinstance(cell, (Real, Decimal, np.bool_)):
        return float(cell)
    return math.nan


def _clear_unusable(values: Array, cells: Sequence[Any] | Array) -> dict[int, str]:
    """Set values that are too large to NaN, in place, and return the reason for every NaN."""
    is_usable = np.abs(values) < AMOUNT_LIMIT  # false for NaN too
    unusable_rows = np.flatnonzero(~is_usable)
    values[unusable_rows] = math.nan
    return {row: _why_unusable(cells[row]) for row in unusable_rows.tolist()}


def _why_unusable(cell: Any) -> str:
    """Return a few words that say why a cell gave no amount."""
    if is_missing(cell):
        return EMPTY
    text = str(cell).strip()[:SHOWN_CHARACTERS]
    numeral = parse_numeral(text)
    # If the cell alone is a usable number, then its unit or currency must have been the fault.
    if numeral is not None and abs(min(numeral.readings.values())) < AMOUNT_LIMIT:
        return f"{text!r} is not in the unit of the others"
    return f"cannot read {text!r}"
