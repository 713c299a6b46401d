"""Small pieces of the sentences that users read: numbers, distances and lists."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

MOST_LISTED = 4  # the items that a message names; it counts the rest
UNITS = {"km": 1000.0, "mi": 1609.344, "m": 1.0, "ft": 0.3048}  # in metres
SHARE_ROUNDING = 1e-9  # a share this close to 1 is the whole
ROUNDS_TO_A_KILOMETRE = 999.5  # metres

_LOCAL_MARKS: dict[int, str] = {}  # a table for str.translate: what replaces "." and ","


def use_marks(decimal: str, grouping: str) -> None:
    """Set the decimal mark and the grouping mark for all numbers that are written from now on.

    QGIS calls this with the marks of its locale, which is the same for the whole program.
    """
    _LOCAL_MARKS[ord(".")] = decimal
    _LOCAL_MARKS[ord(",")] = grouping


def number(value: Any, form: str = ",") -> str:
    """Return a number in a Python format, with the local marks."""
    return format(value, form).translate(_LOCAL_MARKS)


def rounded(value: float, digits: int) -> str:
    """Return a number with this many significant digits, and no exponent.

    Digits before the decimal mark are never rounded away.

    >>> rounded(0.000012345, 3), rounded(31.829, 3), rounded(12345.6, 3)
    ('0.0000123', '31.8', '12,346')
    """
    needs_decimals = abs(value) < 10 ** (digits - 1)
    if not needs_decimals:
        return number(value, ",.0f")
    text = np.format_float_positional(value, digits, fractional=False, trim="-")
    return text.translate(_LOCAL_MARKS)


def amount_text(value: float) -> str:
    """Return a total of people, money or points as people say it.

    >>> [amount_text(value) for value in (5_158_555, 198_362, -12.345)]
    ['5.16 million', '198,362', '-12.35']
    """
    if abs(value) >= 1e9:
        return f"{rounded(value / 1e9, 3)} billion"
    if abs(value) >= 1e6:
        return f"{rounded(value / 1e6, 3)} million"
    if abs(value) >= 100:
        return rounded(value, 3)
    return rounded(value, 4)


def share_text(share: float) -> str:
    """Return a share as a percentage. Less than the whole is never rounded up to 100%.

    >>> share_text(0.8), share_text(0.0514), share_text(0.99996)
    ('80%', '5.1%', '99.9%')
    """
    percent = 100 * share
    if share < 1 - SHARE_ROUNDING:
        percent = min(percent, 99.9)
    digits = 3 if abs(percent) >= 10 else 2
    return f"{rounded(percent, digits)}%"


def at_most_higher(found: float, bound: float) -> str:
    """Return how far a bound lies above a positive figure. The share is rounded up.

    >>> at_most_higher(100, 102.91), at_most_higher(100, 568), at_most_higher(1, 1.00004)
    ('at most 3% higher', 'at most 468% higher', 'at most 0.1% higher')
    """
    percent = 100 * (bound - found) / found
    steps_per_percent = 10 if percent < 10 else 1
    exact_steps = round(percent * steps_per_percent, 6)  # without floating-point error
    steps = max(1, math.ceil(exact_steps))
    return f"at most {rounded(steps / steps_per_percent, 3)}% higher"


def length_text(metres: float, units: str | None = None, *, brief: bool = False) -> str:
    """Return a length with its unit. Without ``units``, its size picks metres or kilometres.

    ``brief`` leaves out the decimal of a length of 100 km or 100 miles or more.

    >>> [length_text(metres) for metres in (3.21, 477.2, 31829, 2_769_400)]
    ['3.2 m', '477 m', '31.8 km', '2,769 km']
    >>> length_text(194_000, "mi"), length_text(194_000, "mi", brief=True)
    ('120.5 mi', '121 mi')
    """
    if not units:
        units = "m" if metres < ROUNDS_TO_A_KILOMETRE else "km"
    to_the_millimetre = round(metres, 3)
    value = to_the_millimetre / UNITS[units]

    if units in ("m", "ft"):
        digits = 2
    elif value >= 100 and not brief:
        digits = 4
    else:
        digits = 3
    return f"{rounded(value, digits)} {units}"


def counted(count: int, noun: str) -> str:
    """Return a count and its noun, in the singular or the plural.

    >>> counted(1, "site"), counted(1200, "site")
    ('1 site', '1,200 sites')
    """
    if count == 1:
        return f"1 {noun}"
    return f"{number(count)} {noun}s"


def listed(items: Iterable[str], total: int) -> str:
    """Return the first few of ``total`` items, and how many more there are.

    >>> listed("abcdef", 6)
    'a; b; c; d; and 2 more'
    """
    parts = list(islice(items, MOST_LISTED))
    if total > len(parts):
        parts.append(f"and {number(total - len(parts))} more")
    return "; ".join(parts)
