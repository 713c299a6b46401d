"""Read an option's value as users write it: "50 km", "16.37,48.21", "3..30".

Each function takes the value and the option's name. It returns the value in a standard form, or
raises an InputError that names the option.
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..solvers import checks
from ..solvers.errors import InputError
from .wording import UNITS, number

METRES = {**UNITS, "yd": 0.9144, "nmi": 1852.0}  # in one of each unit
UNIT_OF_WORD = {
    "": "m",  # a plain number
    "metre": "m",
    "meter": "m",
    "kilometre": "km",
    "kilometer": "km",
    "mile": "mi",
    "foot": "ft",
    "feet": "ft",
    "yard": "yd",
}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}  # in one of each unit
TIME_UNIT_OF_WORD = {
    "sec": "s",
    "second": "s",
    "min": "min",
    "minute": "min",
    "hr": "h",
    "hour": "h",
}
KM_PER_HOUR = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "m/s": 3.6, "knots": 1.852}
MOST_SWEEP_STEPS = 10_000  # a longer list is a typing mistake, and would run for days

NUMBER_WITH_UNIT = re.compile(
    r"""
    (?P<number>
        (\d+\.?\d* | \.\d+)  # 50, 2.5 or .5
        (e[+-]?\d+)?         # an optional exponent
    )
    \s*
    (?P<unit>[a-z]*)
    """,
    re.VERBOSE,
)
SPEED = re.compile(r"(?P<number>-?(\d+\.?\d*|\.\d+))\s*(?P<unit>[a-z/]*)")  # "5 km/h" or "50"
RANGE = re.compile(r"\s*(?P<first>\d+)\s*(\.\.|-)\s*(?P<last>\d+)\s*")  # "3..30" or "3-30"
WHOLE_NUMBER = re.compile(r"\s*-?\d{1,18}\s*")  # 18 digits always fit in 64 bits


def distance(value: Any, name: str) -> float:
    """Return a distance in metres, from a number or from text with a unit.

    >>> distance("50 km", "d"), distance("2 miles", "d"), distance(7, "d")
    (50000.0, 3218.688, 7.0)
    """
    if not isinstance(value, str):
        return checks.non_negative(value, name)

    if dimension(value) == "time":
        raise InputError(
            f"[[{name}]] is a length on the ground, so it cannot be {value!r}.",
            'Give a length, such as "500 m".',
        )
    match = NUMBER_WITH_UNIT.fullmatch(value.strip().lower())
    if match is None or unit_of(match["unit"]) not in METRES:
        raise InputError(
            f"[[{name}]] is {value!r}, which is not a distance.",
            "Write a number of zero or more, with a decimal point and no grouping, and a unit "
            f'({", ".join(METRES)}), as in "2.5 km".',
        )
    metres = float(match["number"]) * METRES[unit_of(match["unit"])]
    return checks.non_negative(metres, name)


def distance_or_time(value: Any, name: str) -> float:
    """Return a distance in metres, or a time in seconds. ``dimension`` tells which it is.

    >>> distance_or_time("10 min", "d"), distance_or_time("1.5 hours", "d")
    (600.0, 5400.0)
    """
    if dimension(value) != "time":
        return distance(value, name)
    amount, unit = _amount_and_unit(value)
    return checks.non_negative(amount * SECONDS[unit], name)


def dimension(value: Any) -> str | None:
    """Return "length" or "time" for text with such a unit, and None for anything else.

    >>> [dimension(value) for value in ("5 km", "5 Minutes", "5", 5, "80%")]
    ['length', 'time', None, None, None]
    """
    _, unit = _amount_and_unit(value)
    if unit in SECONDS:
        return "time"
    return "length" if unit in METRES else None


def _amount_and_unit(value: Any) -> tuple[float, str]:
    """Return the number in a text and the short form of its unit, which may be empty."""
    match = NUMBER_WITH_UNIT.fullmatch(value.strip().lower()) if isinstance(value, str) else None
    if match is None or not match["unit"]:
        return math.nan, ""
    return float(match["number"]), unit_of(match["unit"])


def speed_or_column(value: Any, name: str) -> float | str:
    """Return a speed in km/h. Text that is no speed is taken for the name of an attribute.

    >>> [speed_or_column(value, "s") for value in ("5 km/h", "10 m/s", 50, "kmh")]
    [5.0, 36.0, 50.0, 'kmh']
    """
    if isinstance(value, str):
        match = SPEED.fullmatch(value.strip().lower())
        if match is None:
            return text(value, name)
        if match["unit"] and match["unit"] not in KM_PER_HOUR:
            raise InputError(
                f"[[{name}]] is {value!r}, which is not a speed.",
                'Write it as in "5 km/h" or "30 mph", or name an attribute of the lines.',
            )
        value = float(match["number"]) * KM_PER_HOUR.get(match["unit"], 1)
    speed = checks.non_negative(value, name)
    if not speed:
        raise InputError(f"[[{name}]] must be above zero.", 'Give a speed, such as "5 km/h".')
    return speed


def unit_of(word: str) -> str:
    """Return the short form of a unit, such as "mi" for "miles". Other words stay as they are."""
    singular = word.rstrip("s") or word
    return {**UNIT_OF_WORD, **TIME_UNIT_OF_WORD}.get(singular, word)


def distance_or_share(value: Any, name: str) -> float | str:
    """Return a distance or a time as ``distance_or_time`` does, or a percentage as text.

    >>> distance_or_share(" 82,5 %", "d"), distance_or_share("2 km", "d")
    ('82.5%', 2000.0)
    """
    if isinstance(value, str) and "%" in value:
        percent = 100 * checks.share(value, name)
        return f"{percent:.12g}%"
    return distance_or_time(value, name)


def choice(choices: Sequence[str], value: Any, name: str) -> str:
    """Return the value if it is one of the choices."""
    if text(value, name) not in choices:
        raise InputError(f"There is no [[{name}]] {value!r}.", f"Use {', '.join(choices)}.")
    return value


def count(value: Any, name: str, least: int = 1) -> int:
    """Return a whole number, from a number or from its digits."""
    if _is_whole_text(value):
        value = int(value)
    return checks.whole_number(value, name, least)


def count_or_column(value: Any, name: str) -> int | str:
    """Return a whole number. Any text that is not one is taken for the name of an attribute."""
    if isinstance(value, str) and not _is_whole_text(value):
        return value
    return count(value, name)


def counts(value: Any, name: str) -> tuple[int, ...]:
    """Return several values of k in rising order, from a list or from text with ranges.

    >>> counts("3..5, 10", "k"), counts(range(2, 7, 2), "k")
    ((3, 4, 5, 10), (2, 4, 6))
    """
    error = InputError(
        f"[[{name}]] must list from 1 to {number(MOST_SWEEP_STEPS)} values of k, as in 3..30 or "
        f"5,10,20, not {value!r}."
    )
    parts = value.split(",") if isinstance(value, str) else _as_iterable(value)
    found: set[int] = set()
    for part in parts:
        first, last = _first_and_last(part, name)
        is_too_long = len(found) + last - first >= MOST_SWEEP_STEPS
        if first > last or is_too_long:
            raise error
        found.update(range(first, last + 1))
    if not found:
        raise error
    return tuple(sorted(found))


def _first_and_last(part: Any, name: str) -> tuple[int, int]:
    """Return the two ends of a range such as "3..30". A single number is both ends."""
    match = RANGE.fullmatch(str(part))
    if match is None:
        single = count(part, name)
        return single, single
    return count(match["first"], name), count(match["last"], name)


def seconds(value: Any, _name: str) -> float:
    """Return a time limit. None stands for no limit, which is infinity."""
    return checks.seconds(value)


def point(value: Any, name: str) -> tuple[float, float]:
    """Return x and y, from the text "x,y", from a pair, or from an object with ``x`` and ``y``."""
    error = InputError(
        f"[[{name}]] must be a place as LON,LAT, such as 16.37,48.21, not {value!r}."
    )
    try:
        x, y = map(float, _coordinates_of(value))
    except (TypeError, ValueError):
        raise error from None
    if not (math.isfinite(x) and math.isfinite(y)):
        raise error
    return x, y


def _coordinates_of(value: Any) -> Iterable[Any]:
    """Return the coordinates of a point, which is text such as "x,y", an object or a pair."""
    if isinstance(value, str):
        return value.split(",")
    if hasattr(value, "x"):
        return value.x, value.y
    return value


def points(value: Any, name: str) -> tuple[tuple[float, float], ...]:
    """Return a list of places, from one place or several. In text, semicolons separate them."""
    places: list[Any] = value.split(";") if isinstance(value, str) else list(_as_iterable(value))
    is_one_pair = bool(places) and all(isinstance(item, numbers.Real) for item in places)
    if is_one_pair:
        places = [places]
    return tuple(point(place, name) for place in places)


def ids(value: Any, name: str) -> tuple[Any, ...]:
    """Return a list of ids, from one id or several."""
    if hasattr(value, "columns"):
        raise InputError(
            f"[[{name}]] takes ids, not a frame.", "Pass its index, or its column of ids."
        )
    return tuple(_as_iterable(value))


def names(value: Any, name: str) -> tuple[str, ...]:
    """Return a list of attribute names. In text, commas separate them.

    >>> names("address, rent", "n"), names(["rent, net"], "n")
    (('address', 'rent'), ('rent, net',))
    """
    if isinstance(value, str):
        parts = [part.strip() for part in value.split(",")]
        return tuple(part for part in parts if part)
    return tuple(text(item, name) for item in _as_iterable(value))


def layer_names(value: Any, name: str) -> str | tuple[str, ...] | None:
    """Return one layer's name, several names, or None. A name may hold a comma."""
    given = tuple(text(item, name) for item in _as_iterable(value))
    if not given:
        return None
    if len(given) == 1:
        return given[0]
    return given


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"[[{name}]] must be True or False, not {value!r}.")
    return bool(value)


def text(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"[[{name}]] must be text, not {type(value).__name__}.")
    return value


def unchanged(value: Any, _name: str) -> Any:
    """Return the value as it is, for an option that only a front can check, such as a CRS."""
    return value


def _as_iterable(value: Any) -> Iterable[Any]:
    """Return a collection as it is, and put a single item into a list. Text is a single item."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return value
    return [value]


def _is_whole_text(value: Any) -> bool:
    return isinstance(value, str) and WHOLE_NUMBER.fullmatch(value) is not None
