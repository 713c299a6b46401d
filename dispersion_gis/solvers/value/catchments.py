"""Demand as a gain for each site, less an overlap for each two consecutive sites.

The places that serve a point are consecutive: its *catchment*. A plan with m > 0 sites in a
catchment has m - 1 consecutive pairs in it, so counting the weight for each site and taking it off
for each pair counts it once. On a loop a catchment may run on into a second lap of the places.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..clock import Clock

EXACT_BITS = 52  # whole numbers of this many bits add up exactly as floats
SMALLEST_FLOAT = 5e-324


class Catchments(NamedTuple):
    """Each is the places from ``starts`` up to but not including ``stops``."""

    starts: Array
    stops: Array
    weights: Array

    def where(self, kept: Array) -> Catchments:
        return Catchments(self.starts[kept], self.stops[kept], self.weights[kept])

    def among(self, places: Array, count: int) -> Catchments:
        """Those that hold any of some sorted places out of ``count``, numbered by these."""
        laps = np.concatenate([places, places + count, places[:1] + 2 * count])
        starts, stops = np.searchsorted(laps, self.starts), np.searchsorted(laps, self.stops)
        back = np.where(starts >= len(places), len(places), 0)
        return Catchments(starts - back, stops - back, self.weights).where(stops > starts)

    def holding(self, places: Array, count: int) -> Array:
        """Return whether each catchment holds any of these places, out of ``count``."""
        laps = np.append(places, places + count)
        places_before = np.cumsum(np.bincount(laps + 1, minlength=2 * count + 1))
        return places_before[self.stops] > places_before[self.starts]

    def gains(self, count: int) -> Array:
        """Return the weight that each place would serve alone.

        A running sum adds each weight where its catchment starts, and takes it off where that
        stops. With rounding, a huge weight would erase the small ones for good. So each round
        takes only the leading bits of the weights, few enough for the running sum to be exact.
        """
        served = np.zeros(2 * count)
        rest = self.weights
        while rest.any():
            exponent = math.frexp(rest.sum())[1]
            unit = max(math.ldexp(1, exponent - EXACT_BITS), SMALLEST_FLOAT)
            leading = np.floor(rest / unit) * unit
            opened = np.bincount(self.starts, leading, 2 * count)
            closed = np.bincount(self.stops, leading, 2 * count)
            served += np.cumsum(opened - closed)
            rest = rest - leading
        return served[:count] + served[count:]

    def overlaps(self, count: int, clock: Clock) -> Array:
        """At ``[d, i]``, the weight that both place i and place i + d + 1 serve."""
        wrapped = self.where(self.stops > count + 1)
        starts = np.append(self.starts, np.zeros_like(wrapped.starts))
        lengths = np.append(self.stops, wrapped.stops - count) - starts
        table = np.zeros((int(lengths.max(initial=1)), count))
        np.add.at(table, (lengths - 1, starts), np.append(self.weights, wrapped.weights))
        starting = np.zeros(count)
        for ahead in range(len(table) - 1, 0, -1):
            clock.check()
            starting += table[ahead]
            table[ahead] = starting
            if ahead + 1 < len(table):
                table[ahead, 1:] += table[ahead + 1, :-1]
        return table[1:]
