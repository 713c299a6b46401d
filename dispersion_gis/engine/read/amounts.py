"""What a place is worth, or how much demand it holds: a column read as numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from .coordinates import MISSING

LARGEST = 1e100  # so that every total is finite
PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


class Amounts(NamedTuple):
    values: Array  # NaN where a row has none
    reasons: dict[int, str]  # for each such row

    def checked(self, option: str, name: str, layer: str) -> Amounts:
        if len(self.reasons) == len(self.values):
            raise InputError(
                f"{option} names {name!r}, but no row of {layer} has a number there (the first: "
                f"{self.reasons[0]}). Name an attribute that holds numbers."
            )
        return self


def read_amounts(cells: Sequence[Any] | Array) -> Amounts:
    """A cell that is not a number is never taken as zero.

    >>> read_amounts([3, "4.5", None, "many"]).reasons
    {2: 'empty', 3: "cannot read 'many'"}
    """
    is_numeric = isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf"
    values = np.array(cells if is_numeric else list(map(_amount, cells)), dtype=np.float64)
    unusable = np.flatnonzero(~(np.abs(values) < LARGEST))
    values[unusable] = math.nan
    return Amounts(values, {row: _reason(cells[row]) for row in unusable.tolist()})


def _amount(cell: Any) -> float:
    if isinstance(cell, str):
        return float(cell) if PLAIN_NUMBER.fullmatch(cell.strip()) else math.nan
    return float(cell) if isinstance(cell, (Real, Decimal, np.bool_)) else math.nan


def _reason(cell: Any) -> str:
    text = "" if cell is None else str(cell).strip()
    return "empty" if text.lower() in MISSING else f"cannot read {text[:40]!r}"
