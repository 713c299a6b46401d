"""What a route and a network have in common: a row of points with a chainage for each.

A place on the lines is one number, which can be given in two ways:

- Its *chainage* is the length of line before it, always in metres.
- Its *position* is the summed weight of the line before it, in the plan's ``Measure``. Distances
  between sites come from positions. Where the measure is length, the two numbers are equal.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..measures import Measure
from .surface import Plane

BRIDGE = -1  # stands in place of the feature of a segment that was added to bridge a gap
NO_WAY = -2  # stands in place of the feature of a segment, for a direction that is closed
FEATURE_TYPE = np.int32  # holds any row number of a layer, in half the memory of the default


class Located(NamedTuple):
    """Where places lie in relation to the lines. Each array has a value for each place."""

    chainage: Array  # of the nearest point on the lines
    offset: Array  # the distance to that point, in metres
    side: Array  # 1 to the left of the direction of travel, -1 to the right, 0 on the line
    beyond: Array  # how far the place lies past an end of the route, in metres

    def only(self, which: Array) -> Located:
        """Return the places that a mask or an array of indices selects."""
        return Located(*(column[which] for column in self))


class MeasuredLines(ABC):
    """The base of ``Route`` and ``Network``."""

    surface: Plane
    points: Array  # in space
    features: Array  # for each segment: its row in the layer of lines, or BRIDGE
    positions: Array | None  # of each point; None if they equal the chainages

    @property
    @abstractmethod
    def chainage(self) -> Array:
        """The chainage of each point. It starts at 0, and rises."""

    @property
    @abstractmethod
    def bridged(self) -> Array:
        """For each point but the last, whether a segment that bridges a gap starts there."""

    @abstractmethod
    def feature_at(self, chainage: Array) -> Array:
        """Return the feature of the segment at each chainage, or BRIDGE."""

    def at(self, chainage: Array) -> Array:
        """Return the point in space at each of these chainages."""
        return np.column_stack([np.interp(chainage, self.chainage, axis) for axis in self.points.T])

    def position_at(self, chainage: Array) -> Array:
        """Return the position at each chainage: the summed weight of the line up to there.

        A segment's weight is spread evenly over its length.
        """
        if self.positions is None:
            return chainage  # interpolating would only add rounding errors
        return np.interp(chainage, self.chainage, self.positions)

    def _weights(self, measure: Measure, lengths: Array, features: Array) -> Array | None:
        """Return the weight of each segment, or None if the weights equal the lengths."""
        weights = measure.weights(lengths, features)
        if np.array_equal(weights, lengths):
            return None
        is_usable = np.isfinite(weights) & (weights >= 0)
        if not is_usable.all():
            feature = int(features[~is_usable][0])
            where = "a bridged gap" if feature == BRIDGE else f"row {feature + 1} of the lines"
            raise InputError(f"The distance along {where} is negative or not a number.")
        return weights

    def bridges(self) -> Array:
        """Return a row for each bridged gap, with the indices of its first and its last point."""
        changes = np.diff(np.concatenate([[0], self.bridged, [0]]))
        return np.flatnonzero(changes).reshape(-1, 2)
