"""Distances along a line or a loop, for problems with a rule that the line solvers do not know."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arrays import Array
from ...model.metric import Metric, as_places


class LineMetric(Metric):
    """Place ``i`` is at ``positions[i]``. On a loop, distance is the shorter way round.

    On a loop, the positions must lie between 0 and ``loop_length``.
    """

    def __init__(self, positions: Array, loop_length: float | None) -> None:
        self.size = len(positions)
        self._positions = positions
        self._loop_length = loop_length

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        """Return the distance from each source to each target. On a loop it is the shorter way."""
        starts = self._positions[as_places(sources)]
        ends = self._positions[as_places(targets)]
        earlier = np.minimum.outer(starts, ends)
        later = np.maximum.outer(starts, ends)
        direct = later - earlier
        if self._loop_length is None:
            return direct
        # In this order of operations, a short distance keeps all of its digits.
        through_origin = (self._loop_length - later) + earlier
        return np.minimum(direct, through_origin)
