"""Turn a caller's arguments into clean values, or say what is wrong with them."""

from __future__ import annotations

import math
import numbers
import re
from typing import Any

import numpy as np

from .arrays import Array
from .errors import InputError

PERCENTAGE = re.compile(r"\s*(?P<number>\d+([.,]\d+)?)\s*%\s*")  # such as "80%" or "82,5 %"


def whole_number(value: Any, name: str, least: int = 1) -> int:
    is_whole = _is_number(value) and math.isfinite(value) and value == int(value)
    if not (is_whole and value >= least):
        raise InputError(f"[[{name}]] must be a whole number of {least} or more, not {value!r}.")
    return int(value)


def non_negative(value: Any, name: str) -> float:
    if not (_is_number(value) and 0 <= float(value) < math.inf):
        raise InputError(f"[[{name}]] must be a finite number of zero or more, not {value!r}.")
    return float(value)


def share(text: str, name: str) -> float:
    """Return the share that a percentage stands for, such as 0.8 for "80%"."""
    match = PERCENTAGE.fullmatch(text)
    percent = float(match["number"].replace(",", ".")) if match else math.inf
    if percent > 100:
        raise InputError(
            f"[[{name}]] must be a distance, or a share from 0% to 100%, not {text!r}."
        )
    return percent / 100


def seconds(time_limit: Any) -> float:
    """Return a time limit. None stands for no limit, which is infinity."""
    if time_limit is None or time_limit == math.inf:
        return math.inf
    return non_negative(time_limit, "time_limit")


def finite_positions(values: Any, name: str) -> Array:
    """Return distances along a line as a flat array. None stands for an empty one."""
    positions = _as_floats(() if values is None else values, name)
    if positions.ndim != 1:
        raise InputError(
            f"{name} must be a flat sequence with one distance along the line for each place, "
            f"not an array of shape {positions.shape}."
        )
    is_finite = np.isfinite(positions)
    if not is_finite.all():
        bad = np.flatnonzero(~is_finite)
        raise InputError(
            f"{name} holds {len(bad)} NaN or infinite value(s), the first at index {bad[0]}.",
            "Remove them or give them a position.",
        )
    return positions


def number_for_each(values: Any, count: int, name: str) -> Array:
    """Return an array with one finite number for each of ``count`` candidates."""
    array = _as_floats(values, name)
    if array.shape != (count,):
        raise InputError(f"{name} needs one number for each candidate: {count}, not {array.size}.")
    is_finite = np.isfinite(array)
    if not is_finite.all():
        bad = int(is_finite.argmin())
        raise InputError(f"{name}[{bad}] is {array[bad]}.", "Give every candidate a finite number.")
    return array


def loop_length(value: Any, *position_sets: Array) -> float | None:
    """Return the length of a loop that holds all these positions, or None for an open line."""
    if value is None:
        return None
    length = non_negative(value, "loop_length")
    if length == 0:
        raise InputError("loop_length must be above zero.", "Leave it out for an open line.")
    for positions in position_sets:
        if len(positions) and not 0 <= positions.min() <= positions.max() <= length:
            raise InputError(
                f"On a loop every position must lie between 0 and loop_length ({length:g}), but "
                f"they run from {positions.min():g} to {positions.max():g}.",
                "Correct loop_length, or take the positions modulo it.",
            )
    return length


def indices(values: Any, count: int, name: str, things: str) -> Array:
    """Return a flat array of indices into ``count`` things. None stands for an empty one."""
    array = np.asarray(() if values is None else values)
    if array.size == 0:
        return np.empty(0, dtype=np.intp)
    is_list_of_integers = array.ndim == 1 and array.dtype.kind in "iu"
    if not (is_list_of_integers and 0 <= array.min() <= array.max() < count):
        raise InputError(f"{name} must list {things} by number, from 0 to {count - 1}.")
    return array.astype(np.intp)


def enough_neighbours(k: int, c: int, existing: int) -> None:
    """Raise an InputError unless each of k new sites has c neighbours, so that it has a cost."""
    neighbours = k + existing - 1
    if neighbours >= c:
        return
    sites = f"[[k={k}]] and {existing} existing" if existing else f"[[k={k}]]"
    remedy = f"Raise [[k]] to at least {c + 1 - existing}"
    if c > 1:
        remedy += ", or lower [[c]]"
    raise InputError(
        f"With [[c={c}]] each site needs {c} neighbours, but with {sites} it has {neighbours}.",
        f"{remedy}.",
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _as_floats(values: Any, name: str) -> Array:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a sequence of numbers ({error}).") from None
