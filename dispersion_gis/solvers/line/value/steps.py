"""The rules on one step of a path, from a site to the next, at a given threshold.

The spacing, and for c = 1 the threshold, give each place a first allowed successor. They also bar
the places that are too near a fixed site. Neither the first nor the last successor ever falls along
the line, which all the searches rely on.

A loop is cut open. Its *head* is a range of places for each of a path's first c sites. The step
back to them is checked against the most favourable place in each range. That is a relaxation, which
is exact for ranges of one place.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..windows import with_outer_neighbours
from .places import SiteCount, ValuedPlaces

MOST_TABLE_ENTRIES = 50_000_000  # 400 MB of floats
PLACES_BETWEEN_CHECKS = 16_384  # a few milliseconds of work


class TableTooLarge(Exception):
    """A table would not fit in memory. Never reaches the caller."""


class PlaceRange(NamedTuple):
    """The places from ``low`` to ``high``, both included."""

    low: int
    high: int

    @property
    def size(self) -> int:
        """The number of places."""
        return self.high - self.low + 1


class StepRules:
    """The places, a threshold and a count, in the form that the searches read.

    Attributes
    ----------
    threshold
        As given; but 0 if the sites are too few to have costs.
    c
        On how many earlier sites a step depends: 1 where there is no threshold.
    positions
        Those of the places; on a loop, for two laps.
    first, last
        For each place, its first and its last allowed successor.
    gains
        Those of the places; -inf for one that is too near a fixed site.
    next_fixed
        For each place, the first fixed site after it; None if no site is fixed.
    """

    def __init__(
        self, places: ValuedPlaces, threshold: int, count: SiteCount, clock: Clock
    ) -> None:
        self.places = places
        self.count = count
        self.clock = clock
        self.threshold = threshold if count.least > places.c else 0
        self.c = places.c if self.threshold > 0 else 1
        self.positions = places.positions
        if places.loop_length:
            self.positions = np.append(places.positions, places.positions + places.loop_length)

        least_gap = max(places.spacing, self.threshold) if self.c == 1 else places.spacing
        indices = np.arange(len(places))
        far_enough = np.searchsorted(self.positions, places.positions + least_gap)
        self.first = np.maximum(far_enough, indices + 1)
        if places.loop_length:  # a lone site has no gap, so it may follow itself one lap on
            self.first = np.minimum(self.first, indices + len(places))
        self.last = places.last_successor
        self.gains = places.gains
        self.next_fixed: Array | None = None
        if len(places.fixed):
            self._apply_fixed_sites(least_gap)

    def _apply_fixed_sites(self, least_gap: int) -> None:
        """Let every place step to the next fixed site, and bar the free places too near one."""
        places = self.places
        fixed = places.fixed
        fixed_so_far = np.searchsorted(fixed, np.arange(len(places)), side="right")
        after_the_last = fixed[0] + len(places) if places.loop_length else len(places)
        self.next_fixed = np.append(fixed, after_the_last)[fixed_so_far]
        self.first = np.minimum(self.first, self.next_fixed)

        sites = with_outer_neighbours(places.positions[fixed], places.loop_length)
        from_previous = places.positions - sites[fixed_so_far]
        to_next = sites[fixed_so_far + 1] - places.positions
        is_barred = np.minimum(from_previous, to_next) < least_gap
        is_barred[fixed] = False
        self.gains = np.where(is_barred, -np.inf, places.gains)

    @cached_property
    def overlaps(self) -> Array:
        """The table of :meth:`Catchments.overlaps`. It is right only for the allowed steps."""
        catchments = self.places.catchments
        place_count = len(self.places)
        if catchments is None:
            return np.empty((0, place_count))
        holds_a_step = catchments.stops > self.first[catchments.starts]
        catchments = catchments.where(holds_a_step)
        longest = int((catchments.stops - catchments.starts).max(initial=0))
        if longest * place_count > MOST_TABLE_ENTRIES:
            raise TableTooLarge
        return catchments.overlaps(place_count, self.clock)

    @cached_property
    def next_better(self) -> Array:
        """For each place, the first later one that gains more or has a later last successor."""
        place_count = len(self.places)
        table = np.arange(1, place_count + 1)
        next_better = table.data  # a memoryview gives plain numbers quickly
        gains = self.gains.data
        last = self.last.data
        for here in reversed(range(place_count)):
            if here % PLACES_BETWEEN_CHECKS == 0:
                self.clock.check()
            there = here + 1
            while there < place_count and gains[there] <= gains[here] and last[there] == last[here]:
                there = next_better[there]
            next_better[here] = there
        return table

    def shared_demand(self, before: Array, after: Array | int) -> Array:
        """Return the demand that both ends of each step serve."""
        shared = np.zeros(len(before))
        if len(self.overlaps):
            places_between = after - before - 1
            near = np.flatnonzero(places_between < len(self.overlaps))
            shared[near] = self.overlaps[places_between[near], before[near]]
        return shared

    def gain_of_ending(self, ends: Array, starts: PlaceRange) -> Array:
        """Return what it adds to end a path at each of these places; -inf where it may not end.

        On a loop the path has to step back to its first site, which lies in the range ``starts``.
        That takes off the demand which the two share.
        """
        lap = len(self.places)
        if not self.places.loop_length:
            return np.where(self.last[ends] >= lap, 0.0, -np.inf)
        can_close = (self.last[ends] >= lap + starts.low) & (self.first[ends] <= lap + starts.high)
        return np.where(can_close, -self.shared_demand(ends, lap + starts.high), -np.inf)
