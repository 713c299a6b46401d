"""Read the amounts of a matrix. A cell that stands for "no way" becomes NaN, never a number."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....solvers.arrays import Array
from ....solvers.messages import Message
from ...wording import counted, listed
from ..amounts import NUMERIC_DTYPE_KINDS, read_plain_amounts
from ..no_data import code_text
from ..numerals import is_missing

LONGEST_TRUE_AMOUNT = 999_999_998  # in any unit. Routing tools write more for "no way"
# 9999, 99999.9 and the limits of 16 bits. Such a number is a code if no amount is larger.
LIKELY_CODE = re.compile(r"9{4,}(\.9+)?|32767|65535")
# 999 and 10000, 100000 and so on. Each could well be a true amount.
POSSIBLE_CODE = re.compile(r"999(\.9+)?|10{4,}")
CODE_RATIO = 2  # such a number is a code if it is over this many times every other amount
SAMPLED_CELLS = 1000  # that show whether a column holds numbers


def holds_numbers(cells: Sequence[Any] | Array) -> bool:
    """Return whether any of the first cells that are filled is a number."""
    filled = []
    for cell in cells:
        if not is_missing(cell):
            filled.append(cell)
        if len(filled) == SAMPLED_CELLS:
            break
    return bool(np.isfinite(read_plain_amounts(filled).values).any())


def read_cells(cells: Sequence[Any] | Array) -> tuple[Array, list[Message]]:
    """Return each cell's amount or NaN, and warnings about the cells that were not just empty.

    >>> read_cells(["5", "NULL", "-1", "7.5", "999999", "inf"])[0].tolist()
    [5.0, nan, nan, 7.5, nan, nan]
    """
    amounts, messages = _numbers(cells)
    is_code = _is_code(amounts)
    if is_code.any():
        codes = np.unique(amounts[is_code]).tolist()
        cause = (
            f"In {counted(int(is_code.sum()), 'cell')} of the matrix, the number is taken to mean "
            f"that there is no way: {listed(map(code_text, codes), len(codes))}."
        )
        remedy = "If a large one is a true amount, change it slightly in the data."
        messages.append(Message.warning("matrix_codes", cause, remedy))
    amounts[is_code] = math.nan
    return amounts, messages


def _numbers(cells: Sequence[Any] | Array) -> tuple[Array, list[Message]]:
    """Return the number in each cell or NaN. Programs write plain numbers, so those come first."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in NUMERIC_DTYPE_KINDS:
        return cells.astype(np.float64), []
    try:
        return np.fromiter(map(_plain_number, cells), np.float64, len(cells)), []
    except (TypeError, ValueError):
        amounts = read_plain_amounts(cells, "the matrix")

    messages = list(amounts.notes)
    unread = [str(cells[row]) for row in amounts.reasons if not is_missing(cells[row])]
    if unread:
        texts = list(dict.fromkeys(unread))
        cause = (
            f"In {counted(len(unread), 'cell')} of the matrix there is no usable number, so the "
            f"pair counts as missing: {listed(map(repr, texts), len(texts))}."
        )
        remedy = "Correct the cells that should count."
        messages.append(Message.warning("matrix_cells_unread", cause, remedy))
    return amounts.values, messages


def _plain_number(cell: Any) -> float:
    """Return a cell's number, or NaN if it is empty. Raise an error for any other text."""
    try:
        return float(cell)
    except (TypeError, ValueError):
        if is_missing(cell):
            return math.nan
        raise


def _is_code(amounts: Array) -> Array:
    """Return a mask of the amounts that are negative, infinite, or a code such as 99999."""
    is_code = (amounts < 0) | (amounts > LONGEST_TRUE_AMOUNT)
    while True:
        others = amounts[~is_code & ~np.isnan(amounts)]
        largest = others.max(initial=0)
        next_largest = others[others < largest].max(initial=0)
        stands_out = 0 < CODE_RATIO * next_largest < largest
        text = code_text(largest)
        if not (LIKELY_CODE.fullmatch(text) or (stands_out and POSSIBLE_CODE.fullmatch(text))):
            return is_code
        is_code |= amounts == largest
