"""What is asked of the solvers for one corridor."""

from __future__ import annotations

from typing import NamedTuple

from ..solvers.arrays import Array

NOISE = 1e-8  # the share of a distance that rounding and chords can account for


class Question(NamedTuple):
    """One corridor's problem in plain numbers, ready to be sent to another process."""

    positions: Array
    offsets: Array
    existing: Array
    lap: float | None
    required: Array  # indices into the positions
    left_out: str  # why there are no more positions, for an error message
