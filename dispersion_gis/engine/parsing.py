"""Read an option's value as users write it: "50 km", "16.37,48.21", "3..30"."""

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

METRES = {**UNITS, "yd": 0.9144, "nmi": 1852.0}
SPELLED_OUT = {
    "": "m", "metre": "m", "meter": "m", "kilometre": "km", "kilometer": "km",
    "mile": "mi", "foot": "ft", "feet": "ft", "yard": "yd",
}  # fmt: skip
MOST_SWEEP_STEPS = 10_000


def distance(value: Any, name: str) -> float:
    """Metres.

    >>> distance("50 km", "d"), distance("2mi", "d"), distance(7, "d")
    (50000.0, 3218.688, 7.0)
    """
    if not isinstance(value, str):
        return checks.non_negative(value, name)
    match = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)", value.strip().lower())
    unit = match and SPELLED_OUT.get(match[2].rstrip("s") or match[2], match[2])
    if not match or unit not in METRES:
        raise InputError(
            f"{name} is {value!r}, which is not a distance. Write a number of zero or more, with a "
            f'decimal point and no grouping, and a unit ({", ".join(METRES)}), as in "2.5 km".'
        )
    return checks.non_negative(float(match[1]) * METRES[str(unit)], name)


def distance_or_share(value: Any, name: str) -> float | str:
    """Metres, or a percentage, which stays text.

    >>> distance_or_share(" 82,5 %", "d"), distance_or_share("2 km", "d")
    ('82.5%', 2000.0)
    """
    if isinstance(value, str) and "%" in value:
        return f"{100 * checks.share(value, name):.12g}%"
    return distance(value, name)


def choice(choices: Sequence[str], value: Any, name: str) -> str:
    if text(value, name) not in choices:
        raise InputError(f"There is no {name} {value!r}. Use {', '.join(choices)}.")
    return value


def count(value: Any, name: str, least: int = 1) -> int:
    return checks.whole_number(int(value) if _is_whole_text(value) else value, name, least)


def count_or_column(value: Any, name: str) -> int | str:
    return value if isinstance(value, str) and not _is_whole_text(value) else count(value, name)


def counts(value: Any, name: str) -> tuple[int, ...]:
    """Values of k, in rising order.

    >>> counts("3..5, 10", "k"), counts(range(2, 7, 2), "k")
    ((3, 4, 5, 10), (2, 4, 6))
    """
    problem = InputError(
        f"{name} must list from 1 to {number(MOST_SWEEP_STEPS)} values of k, as in 3..30 or "
        "5,10,20, "
        f"not {value!r}."
    )
    found: set[int] = set()
    for part in value.split(",") if isinstance(value, str) else _listed(value):
        span = re.fullmatch(r"\s*(\d+)\s*(?:\.\.|-)\s*(\d+)\s*", str(part))
        first, last = (count(end, name) for end in (span.groups() if span else (part, part)))
        if first > last or len(found) + last - first >= MOST_SWEEP_STEPS:
            raise problem
        found.update(range(first, last + 1))
    if not found:
        raise problem
    return tuple(sorted(found))


def seconds(value: Any, _name: str) -> float:
    return checks.seconds(value)


def point(value: Any, name: str) -> tuple[float, float]:
    """From "x,y", a pair, or anything with ``x`` and ``y``."""
    try:
        if isinstance(value, str):
            pair = value.split(",")
        else:
            pair = [value.x, value.y] if hasattr(value, "x") else list(value)
        x, y = (float(one) for one in pair)
    except (TypeError, ValueError):
        x = y = math.nan
    if not math.isfinite(x + y):
        raise InputError(f"{name} must be a place as LON,LAT, such as 16.37,48.21, not {value!r}.")
    return x, y


def points(value: Any, name: str) -> tuple[tuple[float, float], ...]:
    """One place or several; in text, separated by semicolons."""
    places: list[Any] = value.split(";") if isinstance(value, str) else list(_listed(value))
    if places and all(isinstance(one, numbers.Real) for one in places):
        places = [places]
    return tuple(point(place, name) for place in places)


def ids(value: Any, name: str) -> tuple[Any, ...]:
    if hasattr(value, "columns"):
        raise InputError(f"{name} takes ids, not a frame. Pass its index, or its column of ids.")
    return tuple(_listed(value))


def names(value: Any, name: str) -> tuple[str, ...]:
    """A list of attributes; in text, separated by commas.

    >>> names("address, rent", "n"), names(["rent, net"], "n")
    (('address', 'rent'), ('rent, net',))
    """
    if isinstance(value, str):
        return tuple(filter(None, map(str.strip, value.split(","))))
    return tuple(text(one, name) for one in _listed(value))


def layer_names(value: Any, name: str) -> str | tuple[str, ...] | None:
    """One name, which may hold a comma, or a list of several."""
    given = tuple(text(one, name) for one in _listed(value))
    return given if len(given) > 1 else next(iter(given), None)


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def text(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {type(value).__name__}.")
    return value


def _listed(value: Any) -> Iterable[Any]:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _is_whole_text(value: Any) -> bool:
    return isinstance(value, str) and re.fullmatch(r"\s*-?\d{1,18}\s*", value) is not None
