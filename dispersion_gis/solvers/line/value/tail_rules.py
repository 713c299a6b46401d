"""What the threshold demands of the sites that follow a path's *tail*, its last c sites.

An array of tails has a row for each of the c sites, oldest first, and a column for each path.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..greedy import divide_rounding_up
from ..grid import HUGE
from ..windows import own_weight
from .steps import PlaceRange, StepRules


class TailRules:
    """Checks the windows of c + 1 sites that start in a tail."""

    def __init__(self, steps: StepRules) -> None:
        self._steps = steps
        # Repeated for a second lap, and for the index that stands for the end of the line.
        self._is_new = np.resize(steps.places.is_new(), len(steps.positions) + 1)

    def first_successor(self, tails: Array) -> Array:
        """Return for each tail the first place that may come next.

        With that place the tail makes a window, in which every new site must reach the threshold.
        """
        steps = self._steps
        c = steps.c
        by_single_step = steps.first[tails[-1]]
        if len(tails) < c:
            return by_single_step

        sites = steps.positions[tails]
        tail_sum = sites.sum(axis=0)
        least_for_tail = np.full(len(tail_sum), -HUGE, dtype=np.int64)
        earlier_members = np.zeros_like(tail_sum)
        for member, site in enumerate(sites):
            later_members = tail_sum - earlier_members - site
            sum_without_next = later_members - earlier_members + own_weight(member, c) * site
            least = np.where(self._is_new[tails[member]], steps.threshold - sum_without_next, -HUGE)
            least_for_tail = np.maximum(least_for_tail, least)
            earlier_members += site
        least_for_own_cost = divide_rounding_up(steps.threshold + tail_sum, c)
        first = np.searchsorted(steps.positions, np.maximum(least_for_tail, least_for_own_cost))

        if steps.next_fixed is not None:  # an existing site has no cost of its own
            fixed = steps.next_fixed[tails[-1]]
            is_far_enough = steps.positions.take(fixed, mode="clip") >= least_for_tail
            first = np.where(~self._is_new[fixed] & is_far_enough, np.minimum(first, fixed), first)
        return np.maximum(first, by_single_step)

    def can_close_loop(self, tails: Array, first: Array, head: list[PlaceRange]) -> Array:
        """Return whether each path may reach the threshold in the windows that close a loop.

        ``first`` is each tail's first successor. ``head`` has the ranges of the path's first c
        sites, each of which is taken to lie at the more favourable end of its range.
        """
        steps = self._steps
        c = steps.c
        lap = len(steps.places)
        can_close = first <= lap + head[0].high  # this settles the window of the whole tail

        # The other windows lie within the last c - 1 sites and the head, one lap on.
        lows = list(steps.positions[tails[1:]])
        highs = list(lows)
        is_new = list(self._is_new[tails[1:]])
        for places in head:
            lows.append(steps.positions[lap + places.low])
            highs.append(steps.positions[lap + places.high])
            is_new.append(self._is_new[places.low : places.high + 1].all())
        for start in range(c - 1):
            stop = start + c + 1
            for member in range(start, stop):
                steps.clock.check()
                weight = own_weight(member - start, c)
                own_term = weight * (highs[member] if weight > 0 else lows[member])
                cost = sum(highs[member + 1 : stop]) - sum(lows[start:member]) + own_term
                can_close &= ~is_new[member] | (cost >= steps.threshold)
        return can_close
