"""Turn a caller's arguments into clean values, or say what is wrong with them."""

from __future__ import annotations

import math
import numbers
import re
from typing import Any

import numpy as np

from .arrays import Array
from .errors import InputError


def whole_number(value: Any, name: str, least: int = 1) -> int:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and value == int(value) and value >= least):
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")
    return int(value)


def non_negative(value: Any, name: str) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and 0 <= float(value) < math.inf):
        raise InputError(f"{name} must be a finite number of zero or more, not {value!r}.")
    return float(value)


def share(value: str, name: str) -> float:
    """From a percentage as text."""
    match = re.fullmatch(r"\s*(\d+([.,]\d+)?)\s*%\s*", value)
    if not match or (percent := float(match[1].replace(",", "."))) > 100:
        raise InputError(f"{name} must be a distance, or a share from 0% to 100%, not {value!r}.")
    return percent / 100


def plain_floor(k: int | None, min_cost: Any, max_spacing: float | None) -> float:
    """Without a value, ``min_cost`` stands in place of k."""
    if min_cost is None and (k is not None or max_spacing is not None):
        return 0
    if min_cost is None or k is not None:
        raise InputError("Without a value, give either k or min_cost: each sets the count.")
    return non_negative(min_cost, "min_cost")


def seconds(time_limit: Any) -> float:
    if time_limit is None or time_limit == math.inf:
        return math.inf
    return non_negative(time_limit, "time_limit")


def finite_positions(values: Any, name: str) -> Array:
    try:
        positions = np.asarray(() if values is None else values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a sequence of numbers ({error}).") from None
    if positions.ndim != 1:
        raise InputError(
            f"{name} must be a flat sequence with one distance along the line for each place, "
            f"not an array of shape {positions.shape}."
        )
    if not np.isfinite(positions).all():
        bad = np.flatnonzero(~np.isfinite(positions))
        raise InputError(
            f"{name} holds {len(bad)} NaN or infinite value(s), the first at index {bad[0]}. "
            "Remove them or give them a position."
        )
    return positions


def lap_length(loop_length: Any, *position_sets: Array) -> float | None:
    if loop_length is None:
        return None
    length = non_negative(loop_length, "loop_length")
    if length == 0:
        raise InputError("loop_length must be above zero. Leave it out for an open line.")
    for positions in position_sets:
        if len(positions) and not 0 <= positions.min() <= positions.max() <= length:
            raise InputError(
                f"On a loop every position must lie between 0 and loop_length ({length:g}), but "
                f"they run from {positions.min():g} to {positions.max():g}. Correct loop_length, "
                "or take the positions modulo it."
            )
    return length


def candidate_indices(values: Any, count: int, name: str) -> Array:
    indices = np.asarray(values)
    if indices.size == 0:
        return np.empty(0, dtype=np.intp)
    valid = indices.ndim == 1 and indices.dtype.kind in "iu"
    if not (valid and 0 <= indices.min() <= indices.max() < count):
        raise InputError(f"{name} must list indices into positions, from 0 to {count - 1}.")
    return np.unique(indices).astype(np.intp)


def enough_sites(k: int, c: int, candidates: int, existing: int) -> None:
    if k > candidates:
        raise InputError(
            f"k = {k} sites were asked for, but there are only {candidates} candidates. "
            "Lower k or add candidates."
        )
    if k + existing <= c:
        beside = f" and {existing} existing" if existing else ""
        raise InputError(
            f"A site's cost needs c = {c} neighbours, but with k = {k}{beside} it has only "
            f"{k + existing - 1}. Raise k to at least {c + 1 - existing}"
            + (", or lower c." if c > 1 else ".")
        )
