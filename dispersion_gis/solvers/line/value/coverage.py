"""``max_spacing`` as a rule on two consecutive sites.

A site serves the points within half of ``max_spacing``, its *reach*. Take the first point beyond
its reach that some place could serve. The next site must serve that point, and therefore has a last
allowed position.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ..grid import HUGE
from .places import ValuedPlaces

LAPS = 3  # a step from the first lap may be twice the reach long, which is at most two laps


def with_coverage(places: ValuedPlaces, reach: int, start: int, end: int) -> ValuedPlaces:
    """Add the rule that every point which some place could serve is served.

    On an open line that holds from ``start`` to ``end``. All three numbers are in grid steps.
    """
    count = len(places)
    if places.loop_length:
        unrolled = np.concatenate(
            [places.positions + lap * places.loop_length for lap in range(LAPS)]
        )
        never_ending = (LAPS + 1) * places.loop_length
        last = _last_serving(unrolled, min(reach, places.loop_length), 0, never_ending)
        last_successor = last[1 : count + 1]
        last_start = last_successor[-1] - count  # the first site follows some site, a lap on
    else:
        last = _last_serving(places.positions, reach, start, end)
        last_successor = last[1:]
        last_start = last[0]
    return replace(
        places,
        last_successor=np.minimum(places.last_successor, last_successor),
        last_start=min(places.last_start, int(last_start)),
    )


def _last_serving(positions: Array, reach: int, start: int, end: int) -> Array:
    """Return the last place that may be a plan's first site, then the last that may follow each.

    It is ``len(positions)`` where nothing is left to serve between ``start`` and ``end``.
    """
    # Entry 0 of each array stands for "no site yet", and entry i + 1 for a site at place i.
    served_up_to = np.append(-HUGE, positions + reach)
    next_place = np.append(0, np.searchsorted(positions, positions, side="right"))
    first_place_reaching_start = np.searchsorted(positions, start - reach)
    next_place = np.maximum(next_place, first_place_reaching_start)
    next_reach_begins = np.append(positions - reach, HUGE)[next_place]

    point_to_serve = np.maximum(np.maximum(served_up_to, start), next_reach_begins)
    last = np.searchsorted(positions, point_to_serve + reach, side="right") - 1
    is_all_served = (point_to_serve > end) | (served_up_to >= end)
    return np.where(is_all_served, len(positions), last)
