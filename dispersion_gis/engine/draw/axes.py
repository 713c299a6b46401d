"""What the charts share: their margins, their titles, and axes with round ticks."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measures import Measure
from ..wording import number
from . import palette
from .shapes import WIDTH, PlacedText, Polyline, Shape, horizontal_line, vertical_lines

LEFT = 62.0  # where the horizontal axis starts
RIGHT = WIDTH - 30  # and where it ends
TICK_LENGTH = 5
ROUNDING_ERROR = 1e-9  # in steps: a value this close to a tick lies on it


class Ticks(NamedTuple):
    """The marks on an axis."""

    values: Array
    labels: list[str]


def round_step(at_least: float) -> float:
    """Return the smallest number of the series 1, 2, 5, 10, 20, … that is at least this large.

    >>> round_step(130), round_step(0.5)
    (200.0, 0.5)
    """
    power_of_ten = 10.0 ** math.floor(math.log10(at_least))
    for factor in (1, 2, 5):
        if factor * power_of_ten >= at_least:
            return factor * power_of_ten
    return 10 * power_of_ten


def round_values(low: float, high: float, steps: int) -> Array:
    """Return at least two round values that enclose a range, with about this many steps or fewer.

    >>> round_values(3, 47, steps=6).tolist()
    [0.0, 10.0, 20.0, 30.0, 40.0, 50.0]
    """
    span = (high - low) or 1
    step = round_step(span / steps)
    first = math.floor(low / step + ROUNDING_ERROR)
    last = math.ceil(high / step - ROUNDING_ERROR)
    last = max(last, first + 1)
    return np.arange(first, last + 1, dtype=float) * step


def distance_ticks(low: float, high: float, steps: int, measure: Measure) -> Ticks:
    """Return ticks that enclose a range of distances, and are round in the unit that is shown."""
    unit_name, unit_size = measure.shown_unit(high)
    shown = round_values(low / unit_size, high / unit_size, steps)
    labels = [f"{number(value, ',.9g')} {unit_name}" for value in shown]
    return Ticks(shown * unit_size, labels)


def chart_title(text: str) -> PlacedText:
    return PlacedText(0, 14, text, size=13, bold=True)


def horizontal_axis(x: Array, labels: list[str], y: float, left: float = LEFT) -> list[Shape]:
    """Return an axis at the height y, with a tick and a label at each x on the page."""
    strokes = np.vstack([vertical_lines(x, y, y + TICK_LENGTH), horizontal_line(left, RIGHT, y)])
    shapes: list[Shape] = [Polyline(strokes, palette.FAINT_INK, width=0.8)]
    for tick_x, label in zip(x, labels):
        shapes.append(PlacedText(tick_x, y + 15, label, 11, palette.FAINT_INK, anchor="middle"))
    return shapes
