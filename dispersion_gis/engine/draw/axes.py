"""What the charts share: their margins, and an axis with round ticks."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..wording import UNITS, number
from . import palette
from .shapes import WIDTH, Line, Text, path, round_step, uprights

LEFT, RIGHT = 62.0, WIDTH - 30


def round_ticks(low: float, high: float, count: int, unit: float = 1) -> Array:
    """About so many, from ``low`` or below to ``high`` or above, round in the given unit."""
    step = round_step(((high - low) / unit or 1) / count) * unit
    first = np.floor(low / step + 1e-9)
    return np.arange(first, max(np.ceil(high / step - 1e-9), first + 1) + 1) * step


def distance_ticks(
    low: float, high: float, count: int, units: str | None
) -> tuple[Array, list[str]]:
    units = units or ("km" if high >= 3000 else "m")
    ticks = round_ticks(low, high, count, UNITS[units])
    return ticks, [f"{number(tick / UNITS[units], ',.9g')} {units}" for tick in ticks]


def axis(x: Array, labels: list[str], y: float) -> list[Line | Text]:
    texts = [
        Text(at, y + 15, label, 11, palette.FAINT_INK, "middle") for at, label in zip(x, labels)
    ]
    rule = np.vstack([uprights(x, y, y + 5), path((LEFT, y), (RIGHT, y))])
    return [Line(rule, palette.FAINT_INK, 0.8), *texts]
