"""The units that the amounts of a matrix may have: those of length, and those of time."""

from __future__ import annotations

from typing import Any

from ..solvers.errors import InputError
from . import parsing

SIZES = {**parsing.METRES, **parsing.SECONDS}  # of each unit, in metres or in seconds


def unit_named(word: str) -> str | None:
    """Return the short form of a unit, or None if the word is no unit.

    >>> [unit_named(word) for word in ("Minutes", "kilometers", "s", "cost")]
    ['min', 'km', 's', None]
    """
    word = word.strip().lower()
    unit = parsing.unit_of(word)
    return unit if word and unit in SIZES else None


def checked_unit(value: Any, name: str) -> str:
    """Return the short form of the unit that an option gives, or raise an InputError."""
    unit = unit_named(parsing.text(value, name))
    if unit is None:
        raise InputError(
            f"[[{name}]] is {value!r}, which is no unit of length or time.",
            f"Use one of: {', '.join(SIZES)}.",
        )
    return unit


def dimension_of_unit(unit: str) -> str:
    return "time" if unit in parsing.SECONDS else "length"
