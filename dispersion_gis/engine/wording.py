"""Small pieces of the sentences that users read: numbers, distances and lists."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

MOST_LISTED = 4
UNITS = {"km": 1000.0, "mi": 1609.344, "m": 1.0, "ft": 0.3048}  # in metres
_MARKS: dict[int, str] = {}


def use_marks(decimal: str, grouping: str) -> None:
    """Write all numbers from now on as a locale does. For QGIS, which has one for the program."""
    _MARKS.update({ord("."): decimal, ord(","): grouping})


def number(value: Any, form: str = ",") -> str:
    return format(value, form).translate(_MARKS)


def rounded(value: float, digits: int) -> str:
    """To so many significant digits, but with every whole one, and no exponent.

    >>> rounded(0.000012345, 3), rounded(31.829, 3), rounded(12345.6, 3)
    ('0.0000123', '31.8', '12,346')
    """
    if not abs(value) < 10 ** (digits - 1):
        return number(value, ",.0f")
    return np.format_float_positional(value, digits, fractional=False, trim="-").translate(_MARKS)


def amount_text(value: float) -> str:
    """A total of people, money or points.

    >>> [amount_text(value) for value in (5_158_555, 198_362, -12.345)]
    ['5.16 million', '198,362', '-12.35']
    """
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{rounded(value / size, 3)} {word}"
    return rounded(value, 3 if abs(value) >= 100 else 4)


def share_text(share: float) -> str:
    """
    >>> share_text(0.8), share_text(0.0514), share_text(0.99996)
    ('80%', '5.1%', '99.9%')
    """
    percent = min(100 * share, 99.9) if share < 1 - 1e-9 else 100 * share
    return f"{rounded(percent, 3 if abs(percent) >= 10 else 2)}%"


def at_most_higher(found: float, bound: float) -> str:
    """Return how far a bound lies above a positive figure. The share is rounded up.

    >>> at_most_higher(100, 102.91), at_most_higher(100, 568), at_most_higher(1, 1.00004)
    ('at most 3% higher', 'at most 468% higher', 'at most 0.1% higher')
    """
    percent = 100 * (bound - found) / found
    steps_per_percent = 10 if percent < 10 else 1
    steps = max(1, math.ceil(round(percent * steps_per_percent, 6)))
    return f"at most {rounded(steps / steps_per_percent, 3)}% higher"


def length_text(metres: float, units: str | None = None, *, brief: bool = False) -> str:
    """A distance as a planner would say it. Without units, in metres or kilometres by its size.

    >>> [length_text(metres, None) for metres in (3.21, 477.2, 31829, 2_769_400)]
    ['3.2 m', '477 m', '31.8 km', '2,769 km']
    >>> length_text(194_000, "mi"), length_text(194_000, "mi", brief=True)
    ('120.5 mi', '121 mi')
    """
    units = units or ("m" if metres < 999.5 else "km")
    value = round(metres, 3) / UNITS[units]
    digits = 2 if UNITS[units] <= 1 else 4 if value >= 100 and not brief else 3
    return f"{rounded(value, digits)} {units}"


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "site"), counted(1200, "site")
    ('1 site', '1,200 sites')
    """
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], total: int) -> str:
    """The first few.

    >>> listed("abcdef", 6)
    'a; b; c; d; and 2 more'
    """
    shown = list(islice(items, MOST_LISTED))
    more = [f"and {number(total - len(shown))} more"] if total > len(shown) else []
    return "; ".join(shown + more)
