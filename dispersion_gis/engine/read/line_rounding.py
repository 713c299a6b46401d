"""Find out how coarsely the coordinates of lines were rounded.

Rounding moves the end of a side street off the street that it meets. So the coarser the rounding,
the wider are the near misses that must be joined.
"""

from __future__ import annotations

import math

import numpy as np

from ...solvers.arrays import Array

METRES_PER_DEGREE = 111_320
STEPS = [digit * 10.0**power for power in range(1, -7, -1) for digit in (5, 2, 1)]  # largest first
LARGEST_CELL = 12.0  # metres: four decimals of a degree. A coarser grid was drawn on purpose
SMALLEST_CELL = 0.5  # metres: finer rounding does no harm
TOLERANCE = 1e-3  # of a step: the error of a conversion to another CRS and back
SAMPLED_VERTICES = 100_000

# Rounding gives each last digit about as often, so a fifth of the values are multiples of five
# steps. A sketch has few values, most of them rounder than that, and lines along the grid's axes.
FEWEST_VALUES = 12
MOST_IN_SKETCH = 100
MOST_ROUNDER = 0.45
MOST_ALONG_AXES = 0.5


def rounding_error(xy: Array, piece: Array, metres_per_unit: float) -> float:
    """Return how many metres rounding can have put between two lines that met; 0 if none.

    That is the diagonal of a cell of the grid to which the coordinates were rounded.
    """
    xy = xy[:SAMPLED_VERTICES]
    values = np.unique(xy)
    if len(values) < FEWEST_VALUES or not np.isfinite(values).all():
        return 0.0
    if len(values) < MOST_IN_SKETCH and _runs_along_axes(xy, piece[:SAMPLED_VERTICES]):
        return 0.0
    for step in STEPS:
        cell = step * metres_per_unit
        if not SMALLEST_CELL <= cell <= LARGEST_CELL or not _is_multiple(values, step).all():
            continue
        if _is_multiple(values, 5 * step).mean() <= MOST_ROUNDER:
            return cell * math.sqrt(2)
    return 0.0


def _is_multiple(values: Array, step: float) -> Array:
    steps = values / step
    return np.abs(steps - np.rint(steps)) < TOLERANCE


def _runs_along_axes(xy: Array, piece: Array) -> bool:
    """Return whether most of the lines' length runs exactly along the axes of the grid."""
    segments = np.diff(xy, axis=0)[np.diff(piece) == 0]
    lengths = np.hypot(segments[:, 0], segments[:, 1])
    is_along_axis = (segments == 0).any(axis=1)
    return bool(lengths[is_along_axis].sum() > MOST_ALONG_AXES * lengths.sum())
