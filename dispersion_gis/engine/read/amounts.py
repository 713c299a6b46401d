"""What a place is worth, or how much demand it holds: a column read as numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..transition import Caution
from .no_data import code_text, find_codes
from .numerals import is_missing, numeral, read_numbers

LARGEST = 1e100  # so that every total is finite
EMPTY = "empty"


class Amounts(NamedTuple):
    values: Array  # NaN where a row has none
    reasons: dict[int, str]  # for each such row
    notes: tuple[str, ...] = ()

    def checked(self, option: str, name: str, layer: str) -> Amounts:
        if len(self.reasons) == len(self.values):
            raise InputError(
                f"{option} names {name!r}, but no row of {layer} has a number there (the first: "
                f"{self.reasons[0]}). Name an attribute that holds numbers."
            )
        return self


def read_amounts(cells: Sequence[Any] | Array, name: object = "the values") -> Amounts:
    """Return a column as amounts. A no-data code or a cell with no number is never taken as zero.

    >>> read_amounts([3, "$4.50", None, "many", -9999]).reasons
    {2: 'empty', 3: "cannot read 'many'", 4: 'no-data code -9999'}
    """
    values, notes = _numbers(cells, name)
    is_code, code_notes = find_codes(values, name)
    code_rows = np.flatnonzero(is_code).tolist()
    code_reasons = {row: f"no-data code {code_text(values[row])}" for row in code_rows}
    values[is_code] = math.nan
    reasons = _clear_unusable(values, cells)
    return Amounts(values, {**reasons, **code_reasons}, (*notes, *code_notes))


def read_plain_amounts(cells: Sequence[Any] | Array, name: object = "the values") -> Amounts:
    """Return a column as amounts, without looking for no-data codes."""
    values, notes = _numbers(cells, name)
    reasons = _clear_unusable(values, cells)
    return Amounts(values, reasons, notes)


def _numbers(cells: Sequence[Any] | Array, name: object) -> tuple[Array, tuple[str, ...]]:
    """Return each cell's number or NaN, and a warning if they could be read another way."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
        return cells.astype(np.float64), ()
    numbers = read_numbers({cell for cell in cells if isinstance(cell, str)})
    values = np.array([_amount(cell, numbers.of) for cell in cells], dtype=np.float64)
    notes = (Caution(numbers.note(name)),) if numbers.doubt else ()
    return values, notes


def _clear_unusable(values: Array, cells: Sequence[Any] | Array) -> dict[int, str]:
    """Set values that are too large to NaN, and return the reason for every NaN."""
    unusable = np.flatnonzero(~(np.abs(values) < LARGEST))
    values[unusable] = math.nan
    return {row: _reason(cells[row]) for row in unusable.tolist()}


def _amount(cell: Any, numbers: dict[str, float]) -> float:
    if isinstance(cell, str):
        return numbers.get(cell, math.nan)
    return float(cell) if isinstance(cell, (Real, Decimal, np.bool_)) else math.nan


def _reason(cell: Any) -> str:
    if is_missing(cell):
        return EMPTY
    text = str(cell).strip()[:40]
    found = numeral(text)
    if found and abs(min(found.readings.values())) < LARGEST:
        return f"{text!r} is not in the unit of the others"
    return f"cannot read {text!r}"
