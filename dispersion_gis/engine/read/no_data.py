"""Recognise the numbers that data sets use to say "no data". docs/inputs.md gives the rule."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..wording import counted

# No true amount is one of these.
CENSUS_CODES = [-111_111_111 * digit for digit in range(1, 10)]  # the US census's annotations
INTEGER_MINIMA = [-(2**31), -(2**31) + 1, -(2**63)]
EXACT_CODES = np.array(CENSUS_CODES + INTEGER_MINIMA, dtype=np.float64)
# The largest 32-bit and 64-bit floats, and netCDF's fill value. They occur with either sign, and
# rounded to any number of digits.
EXTREME_RANGES = [(3.4e38, 3.41e38), (1.7e308, np.finfo(np.float64).max), (9.96e36, 9.97e36)]

# These could be true amounts, so the rest of the column decides.
# -999, -9999 and so on, up to twelve nines. Nine nines are among the census codes.
NINES = [-int("9" * length) for length in range(3, 13) if length != 9]
DECIMAL_NINES = [-999.9, -999.99, -9999.9, -9999.99, -99999.9, -99999.99]
# The limits of 16-bit and 32-bit integers, and the largest number of nine digits.
OTHER_LIMITS = [-32_768, -32_767, 999_999_999, 2**31 - 1, 2**32 - 1]
POSSIBLE_CODES = np.array(NINES + DECIMAL_NINES + OTHER_LIMITS, dtype=np.float64)

# A possible code is compared with the largest other value of its sign.
CODE_RATIO = 10  # above this many times that value, it is a code
DOUBT_RATIO = 2  # above this many times, it counts as a value, but with a warning


def find_codes(values: Array, name: object) -> tuple[Array, list[Message]]:
    """Return a mask of the no-data codes in a column, and the warnings about them.

    >>> find_codes(np.array([-999.0, 500, -20]), "income")[0].tolist()
    [True, False, False]
    >>> find_codes(np.array([-999.0, 500, -750]), "profit")[0].tolist()
    [False, False, False]
    """
    is_code = _is_among(values, EXACT_CODES)
    sizes = np.abs(values)
    for low, high in EXTREME_RANGES:
        is_code |= (sizes >= low) & (sizes <= high)
    is_possible_code = _is_among(values, POSSIBLE_CODES)
    ordinary_values = values[np.isfinite(values) & ~is_code & ~is_possible_code]

    warnings = []
    for code in np.unique(values[is_possible_code]).tolist():
        has_this_code = values == code
        row_count = int(has_this_code.sum())
        is_same_sign = np.sign(ordinary_values) == np.sign(code)
        largest_other = np.abs(ordinary_values[is_same_sign]).max(initial=0)
        if abs(code) / CODE_RATIO > largest_other:
            is_code |= has_this_code
        elif abs(code) / DOUBT_RATIO > largest_other or row_count > 1:
            warnings.append(_doubt_warning(code, row_count, name))
    if is_code.any():
        warnings.append(_codes_warning(values[is_code], name))
    return is_code, warnings


def code_text(code: float) -> str:
    """Return a code as it stands in the data, so that the user can search for it."""
    return format(code, ".12g")


def _is_among(values: Array, codes: Array) -> Array:
    """Return which values are among the codes, also after storage as 32-bit floats."""
    rounded = codes.astype(np.float32).astype(np.float64)
    # A long row of nines becomes a round number, such as one billion, which is no code.
    is_round = rounded % 1_000_000 == 0
    return np.isin(values, codes) | np.isin(values, rounded[~is_round])


def _codes_warning(found: Array, name: object) -> Message:
    """Return the warning that lists the codes that were found in a column."""
    codes, counts = np.unique(found, return_counts=True)
    with_counts = [
        f"{code_text(code)} ({counted(count, 'row')})"
        for code, count in zip(codes.tolist(), counts.tolist())
    ]
    return Message.warning(
        "no_data_code",
        f"In {name}, a no-data code is not counted as a number: {', '.join(with_counts)}.",
        "If it is a true amount, change it slightly in the data.",
    )


def _doubt_warning(code: float, count: int, name: object) -> Message:
    """Return the warning that a possible code was taken as a true amount in so many rows."""
    return Message.warning(
        "possible_no_data_code",
        f"In {name}, {code_text(code)} ({counted(count, 'row')}) counts as a true amount, because "
        "others are of a similar size.",
        "If it means no data, empty those cells or filter them out.",
    )
