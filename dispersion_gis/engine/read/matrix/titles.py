"""What the titles of a matrix say: which columns hold the ids, the amounts, and in which unit."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from ....solvers.errors import InputError
from ...matrix_units import dimension_of_unit, unit_named

WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")  # "OriginOID" has "Origin" and "OID"

# A column of ids is one of these words, which may be followed by words such as "id".
ORIGIN = re.compile(r"(origin|orig|from|source|src|input|in|start|o)(oid|fid|id|name|code|index)*")
DESTINATION = re.compile(
    r"(destination|dest|dst|to|target|near|end|d)(oid|fid|id|name|code|index)*"
)

TIME_WORDS = {"time", "times", "duration", "durations", "traveltime", "drivetime"}
LENGTH_WORDS = {"dist", "distance", "distances", "length"}
COST_WORDS = {"cost", "impedance"}  # these may be a time or a length
# Columns with these words describe the drawn line, one part of the way, or the time at 1 km/h.
OTHER_WORDS = {"shape", "entry", "exit", "rank", "departure", "arrival", "kph"}

SET_UNIT = 'Set [[matrix_unit]] to the unit of its numbers, such as "min", "s", "km" or "m".'


class AmountTitle(NamedTuple):
    """What a title says about the numbers under it. None stands for nothing."""

    dimension: str | None
    unit: str | None


def is_origin(title: str) -> bool:
    return ORIGIN.fullmatch("".join(_words(title))) is not None


def is_destination(title: str) -> bool:
    return DESTINATION.fullmatch("".join(_words(title))) is not None


def amount_title(title: str) -> AmountTitle | None:
    """Return what the title says about its amounts, or None if it does not name amounts.

    >>> [tuple(amount_title(title)) for title in ("DURATION_H", "Total_Length", "total_cost")]
    [('time', 'h'), ('length', None), (None, None)]
    """
    words = set(_words(title))
    if words & OTHER_WORDS:
        return None
    units = {unit for unit in map(unit_named, words) if unit is not None}
    dimension = None
    if words & TIME_WORDS:
        dimension = "time"
    elif words & LENGTH_WORDS:
        dimension = "length"
    elif not (units or words & COST_WORDS):
        return None

    # In "min_distance", the word "min" is no unit.
    units = {unit for unit in units if dimension in (None, dimension_of_unit(unit))}
    if len(units) != 1:
        return AmountTitle(dimension, None)
    unit = units.pop()
    return AmountTitle(dimension_of_unit(unit), unit)


def amount_column(titles: Mapping[int, str], unit: str | None, dimension: str | None) -> int:
    """Return the column that holds the amounts, or raise an InputError if that is not clear.

    ``titles`` are those of the columns that hold numbers and no ids, by the column's position.
    ``unit`` and ``dimension`` are what the options ask for.
    """
    meanings = {at: one for at, title in titles.items() if (one := amount_title(title))}
    possible = list(meanings or titles)
    preferences = [
        [at for at, one in meanings.items() if dimension and one.dimension == dimension],
        [at for at, one in meanings.items() if dimension and one.dimension is None],
        [at for at, one in meanings.items() if unit and one.unit == unit],
    ]
    if dimension or len({one.dimension for one in meanings.values()}) == 1:
        preferences.append([at for at in possible if "total" in _words(titles[at])])
    for preferred in preferences:
        possible = [at for at in possible if at in preferred] or possible
    if len(possible) == 1:
        return possible[0]

    if not possible:
        raise InputError(
            "The matrix has no column of numbers beside its ids.",
            "Give a time or a length for each pair, as a plain number.",
        )
    names = " and ".join(repr(titles[at]) for at in possible)
    remedy = "Remove all but one of them."
    if unit is None and meanings:
        remedy = "Set [[matrix_unit]] to the unit of the one that you mean, or remove the others."
    raise InputError(f"The matrix has several columns of amounts: {names}.", remedy)


def unit_of_amounts(title: str, given: str | None) -> str:
    """Return the unit of the amounts. ``title`` is empty for a square table.

    The user's unit must not contradict the title. Without the user's, the title must give one.
    """
    meaning = amount_title(title)
    titled = meaning.unit if meaning else None
    if given and titled and given != titled:
        raise InputError(
            f"[[matrix_unit]] is {given!r}, but the matrix has its amounts under {title!r}, which "
            f"says {titled!r}.",
            f"Set [[matrix_unit]] to {titled!r}, or correct that title.",
        )
    unit = given or titled
    if unit is None:
        subject = f"The column {title!r} of the matrix" if title else "The matrix"
        raise InputError(f"{subject} does not say its unit.", SET_UNIT)
    return unit


def _words(title: str) -> list[str]:
    return [word.lower() for word in WORD.findall(title)]
