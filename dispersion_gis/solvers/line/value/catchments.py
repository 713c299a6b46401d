"""Demand as a gain for each site, less an overlap for each two consecutive sites.

The places that can serve a demand point are consecutive. Here they are called its *catchment*. A
plan with m > 0 sites in a catchment has m - 1 consecutive pairs in it. So adding the point's weight
for each site, and subtracting it for each pair, counts it once.

On a loop of n places, index n + i is place i one lap on, and a catchment may run into that lap.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...clock import Clock

EXACT_BITS = 52  # whole numbers of this many bits add up exactly as floats
SMALLEST_FLOAT = 5e-324


class Catchments(NamedTuple):
    """For each demand point: the places from ``starts`` up to but not including ``stops``."""

    starts: Array
    stops: Array
    weights: Array

    def where(self, kept: Array) -> Catchments:
        """Return the catchments that a mask selects."""
        return Catchments(self.starts[kept], self.stops[kept], self.weights[kept])

    def among(self, kept_places: Array, place_count: int) -> Catchments:
        """Return the catchments as indices into a sorted subset of the places, less empty ones."""
        start_of_third_lap = kept_places[:1] + 2 * place_count
        unrolled = np.concatenate([kept_places, kept_places + place_count, start_of_third_lap])
        starts = np.searchsorted(unrolled, self.starts)
        stops = np.searchsorted(unrolled, self.stops)
        # A catchment that now starts in the second lap moves back to the first.
        shift = np.where(starts >= len(kept_places), len(kept_places), 0)
        return Catchments(starts - shift, stops - shift, self.weights).where(stops > starts)

    def are_served(self, sites: Array, place_count: int) -> Array:
        """Return whether each catchment holds any of these sites, which are indices of places."""
        unrolled = np.append(sites, sites + place_count)
        sites_before = np.cumsum(np.bincount(unrolled + 1, minlength=2 * place_count + 1))
        return sites_before[self.stops] > sites_before[self.starts]

    def unserved_by(self, sites: Array, place_count: int) -> Catchments:
        """Return the catchments that hold none of these sites."""
        return self.where(~self.are_served(sites, place_count))

    def gains(self, place_count: int) -> Array:
        """Return the weight that each place would serve alone.

        A running sum adds each weight where its catchment starts, and takes it off where that
        stops. With rounding, a huge weight would erase the small ones for good. So each round
        takes only the leading bits of the weights, few enough for the running sum to be exact.
        """
        served = np.zeros(2 * place_count)
        rest = self.weights
        while rest.any():
            _, exponent = math.frexp(rest.sum())
            unit = max(math.ldexp(1, exponent - EXACT_BITS), SMALLEST_FLOAT)
            leading = np.floor(rest / unit) * unit
            opened = np.bincount(self.starts, leading, 2 * place_count)
            closed = np.bincount(self.stops, leading, 2 * place_count)
            served += np.cumsum(opened - closed)
            rest = rest - leading
        return served[:place_count] + served[place_count:]

    def overlaps(self, place_count: int, clock: Clock) -> Array:
        """Return a table that holds at ``[d, i]`` the weight that places i and i + d + 1 share."""
        # The part of a catchment that lies in the second lap is entered again, from place 0.
        wrapped = self.where(self.stops > place_count + 1)
        starts = np.append(self.starts, np.zeros_like(wrapped.starts))
        stops = np.append(self.stops, wrapped.stops - place_count)
        weights = np.append(self.weights, wrapped.weights)
        lengths = stops - starts

        # At first, [d, i] is the weight of the catchments from exactly i to exactly i + d.
        table = np.zeros((int(lengths.max(initial=1)), place_count))
        np.add.at(table, (lengths - 1, starts), weights)
        # Then it becomes the weight of all that hold both. These start at i and reach that far,
        # or they hold i - 1 as well. Nothing is subtracted, so no small weight is lost.
        starting_here = np.zeros(place_count)
        for distance in range(len(table) - 1, 0, -1):
            clock.check()
            starting_here += table[distance]
            table[distance] = starting_here
            if distance + 1 < len(table):
                table[distance, 1:] += table[distance + 1, :-1]
        return table[1:]
