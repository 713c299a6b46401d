"""Refuse positions that the integer grid is too coarse for.

The grid has about 10**15 steps from the first position to the last. One position that lies very
far from the rest makes a step so long that the others fall together. A plan found on such a grid
may be poor, or may break a rule, and nothing is proven about it.
"""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..model.spaces import Space
from ..precision import lower_quartile
from .grid import GridProblem

LONGEST_STEP = 1e-5  # as a share of the objective, or of a short gap
LONGEST_EXACT_STEP = 1e-2  # as a share of a short gap, where no position has to be rounded
SAME_POSITION = 1e-14  # positions that agree to this share differ by rounding alone


def check_resolution(grid: GridProblem, space: Space, objective: float, tolerance: float) -> None:
    """Raise an error unless a grid step is negligible beside the objective or a short gap.

    The two numbers are in the caller's units. A step within ``tolerance`` is always accepted.
    """
    step = 1 / grid.scale
    if step <= tolerance or step <= LONGEST_STEP * objective:
        return
    line = np.sort(np.append(space.candidates, space.existing))
    gaps = np.diff(line)
    gaps = gaps[gaps > SAME_POSITION * np.abs(line[1:])]
    if not len(gaps):
        return
    short_gap = lower_quartile(gaps)
    rounded_line = np.rint(line * grid.scale) / grid.scale
    longest_step = LONGEST_EXACT_STEP if (rounded_line == line).all() else LONGEST_STEP
    if step > longest_step * short_gap:
        raise InputError(
            f"The line is {grid.span * step:g} long, so distances on it are only known to "
            f"{step:g}. That is too coarse for positions {short_gap:g} apart.",
            "Leave out the positions that lie far from the rest, or move them closer.",
        )
