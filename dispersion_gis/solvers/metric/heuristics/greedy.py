"""A greedy plan that heeds the values and the side rules. Each site needs a row of distances."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ..model.instance import MetricInstance
from ..model.plans import Targets
from .farthest_first import TAKEN


def greedy_sites(
    instance: MetricInstance, eligible: Array, to_fixed: Array, targets: Targets
) -> Iterator[int]:
    """Yield the free sites of a plan: again and again, the most valuable candidate that fits.

    If all values are equal, it is the farthest. While a side rule needs more sites, only the
    candidates that help it most are considered. The plan keeps the spacing and the floor, but may
    have too few sites or break a side rule. ``to_fixed`` holds the distance from each ``eligible``
    candidate to the nearest required or existing site.
    """
    side_constraints = instance.side_constraints
    values_differ = np.ptp(instance.values) > 0
    gap = targets.safe_gap(instance.c)
    places = instance.places[eligible]
    to_nearest_site = np.full(len(instance.places), float(TAKEN))
    to_nearest_site[eligible] = to_fixed

    sites = instance.required
    while len(sites) < targets.most:
        choices = np.flatnonzero(to_nearest_site >= gap)
        is_plan = len(sites) >= targets.fewest
        if side_constraints is not None:
            choices = side_constraints.best_to_add(sites, choices)
            is_plan = is_plan and side_constraints.are_kept(sites)
        if not len(choices):
            break

        merits = instance.values if values_differ else to_nearest_site
        best = choices[merits[choices].argmax()]
        if is_plan and instance.values[best] <= 0:
            break
        sites = np.append(sites, best)
        yield int(best)

        longest_needed = gap if values_differ else to_nearest_site.max()
        distances = instance.metric.between([instance.places[best]], places, longest_needed)[0]
        to_nearest_site[eligible] = np.minimum(to_nearest_site[eligible], distances)
        to_nearest_site[best] = TAKEN
