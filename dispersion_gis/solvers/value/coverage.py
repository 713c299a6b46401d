"""``max_spacing`` as a rule on two consecutive sites.

A site serves the points within half of ``max_spacing``. The first point beyond those that any
place could serve must be served by the next site, which therefore has a last allowed position.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array
from ..errors import InputError
from ..line.problem import HUGE


def uncoverable(
    positions: Any,
    existing: Any,
    max_spacing: float,
    extent: tuple[float, float] | None = None,
    loop_length: float | None = None,
) -> Array:
    """The stretches that no position or existing site could serve, as rows of start and end.

    On a loop, a stretch that passes the origin comes as two rows.

    Examples
    --------
    >>> uncoverable([0, 4, 20], [], 6, (0, 25)).tolist()
    [[7.0, 17.0], [23.0, 25.0]]
    """
    positions = checks.finite_positions(positions, "positions")
    places = np.sort(np.append(positions, checks.finite_positions(existing, "existing")))
    lap = checks.lap_length(loop_length, places)
    half = checked_spacing(max_spacing) / 2
    start, end = (0.0, lap) if lap else checked_extent(extent, positions)
    if lap:
        places = np.concatenate([places[-1:] - lap, places, places[:1] + lap])
    starts, ends = np.append(-np.inf, places + half), np.append(places - half, np.inf)
    rounding = 4 * np.spacing(np.abs(places).max(initial=half))
    real = (ends - starts > rounding) & (ends - start > rounding) & (end - starts > rounding)
    return np.column_stack([starts[real], ends[real]]).clip(start, end)


def checked_spacing(max_spacing: Any) -> float:
    if checks.non_negative(max_spacing, "max_spacing") == 0:
        raise InputError("max_spacing must be above zero. Leave it out to allow any gap.")
    return float(max_spacing)


def checked_extent(extent: Any, positions: Array) -> tuple[float, float]:
    if extent is None and len(positions):
        return float(positions.min()), float(positions.max())
    ends = checks.finite_positions(extent, "extent")
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"extent must be the line's start and end, in order, not {extent!r}.")
    return float(ends[0]), float(ends[1])


def last_covering(places: Array, half: int, start: int, end: int) -> Array:
    """The last place that may open a plan, and then the last that may follow each place.

    It is ``len(places)`` where nothing is left to serve between ``start`` and ``end``.
    """
    served = np.append(-HUGE, places + half)
    beyond = np.append(0, np.searchsorted(places, places, side="right"))
    beyond = np.maximum(beyond, np.searchsorted(places, start - half))
    unserved = np.maximum(np.maximum(served, start), np.append(places - half, HUGE)[beyond])
    last = np.searchsorted(places, unserved + half, side="right") - 1
    return np.where((unserved > end) | (served >= end), len(places), last)
