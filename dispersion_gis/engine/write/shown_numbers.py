"""Numbers as they are shown in a table, and how many decimals they get."""

from __future__ import annotations

import math

import numpy as np

from ...solvers.arrays import Array
from ..wording import number, share_text

DIGITS_OF_LARGEST = 4  # significant digits of the largest amount in a column
DIGITS_OF_SMALLEST = 2  # significant digits of an amount below 1
MOST_DECIMALS = 6  # so that one tiny amount does not make a column of large ones very wide


class ShownNumber(str):
    """The text of a number. It also holds the number, so that a workbook can store that."""

    value: float
    excel_format: str  # makes Excel show the value as this text does

    def __new__(cls, text: str, value: float = 0, excel_format: str = "General") -> ShownNumber:
        shown = super().__new__(cls, text)
        shown.value = value
        shown.excel_format = excel_format
        return shown


def shown_count(count: int) -> ShownNumber:
    """Return a whole number without separators, such as the number of a site."""
    return ShownNumber(str(count), count, "0")


def shown_amount(value: float, decimals: int) -> ShownNumber:
    """Return a number with this many decimals. A workbook stores it unrounded.

    >>> shown = shown_amount(1500.125, decimals=1)
    >>> shown, shown.value, shown.excel_format
    ('1,500.1', 1500.125, '#,##0.0')
    """
    excel_format = "#,##0"
    if decimals:
        excel_format += "." + "0" * decimals
    return ShownNumber(number(value, f",.{decimals}f"), value, excel_format)


def shown_share(share: float) -> ShownNumber:
    """Return a share between 0 and 1 as a percentage."""
    return ShownNumber(share_text(share), round(share, 4), "0.0%")


def decimals_for(amounts: Array) -> int:
    """Return how many decimals a column of amounts needs.

    They show four digits of the largest amount, and two of an amount below 1. Decimals that would
    be zero in every row are left off.

    >>> [decimals_for(np.array(column)) for column in ([1500.25, 30.5], [1500, 0.4], [2.5, 3])]
    [0, 1, 1]
    """
    sizes = np.abs(amounts.astype(float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not len(sizes):
        return 0

    decimals = _decimals_to_show(sizes.max(), DIGITS_OF_LARGEST)
    if sizes.min() < 1:
        for_smallest = _decimals_to_show(sizes.min(), DIGITS_OF_SMALLEST)
        decimals = max(decimals, min(for_smallest, MOST_DECIMALS))

    rounded = sizes.round(decimals)
    for fewer in range(decimals):
        if (sizes.round(fewer) == rounded).all():
            return fewer
    return decimals


def _decimals_to_show(size: float, digits: int) -> int:
    """Return how many decimals show this many significant digits of a positive number."""
    digits_before_point = math.floor(math.log10(size)) + 1  # negative below 0.1
    return max(0, digits - digits_before_point)
