"""The farthest-point greedy: a first plan and first bounds, from one row of distances per site.

Take the candidate that is farthest from all sites so far, again and again. Suppose that there are
then j new sites and e existing sites, and that every candidate is within r of one of them. Call
them centres. In any plan, two sites that are within r of the same centre are at most 2r apart. So
in a plan with more than c·j + (c - 1)·e new sites, some site has c neighbours within 2r. Its cost
is at most 2·r·c.

This argument needs the triangle inequality, so it proves nothing about a matrix. The traversal
ignores the side rules. Its bounds still hold under them, but its plan may break them.
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..model.instance import MetricInstance
from ..model.plans import Targets

TAKEN = -1  # stands for the distance of a candidate that has been taken


class FarthestFirst:
    """Takes ``eligible`` candidates one by one. It may be stopped at any time.

    ``to_fixed`` holds their distances to the nearest required or existing site.
    """

    def __init__(
        self, instance: MetricInstance, eligible: Array, to_fixed: Array, targets: Targets
    ) -> None:
        self._instance = instance
        self._eligible = eligible
        self._targets = targets
        self._places = instance.places[eligible]
        self._to_nearest_site = to_fixed
        self._safe_gap = targets.safe_gap(instance.c)
        self._taken: list[int] = []  # indices into the eligible candidates
        self._fitting_count = 0  # so many of the first that were taken keep the safe gap
        self._radii = [float(to_fixed.max(initial=0))]  # the r above, after 0, 1, 2, ... are taken

    def run(self, count: int, clock: Clock) -> None:
        """Take candidates until there are ``count`` sites, or the number that fit has a bound.

        That bound comes at about half of the safe gap, so the last ones taken may not fit.
        """
        wanted = min(count - len(self._instance.required), len(self._places))
        while len(self._taken) < wanted and self._most_that_fit() == math.inf:
            clock.check()
            self._take_farthest()

    def _take_farthest(self) -> None:
        """Take the candidate that is farthest from all sites, and record the new radius."""
        farthest = int(self._to_nearest_site.argmax())
        radius = self._radii[-1]
        self._taken.append(farthest)
        if radius >= self._safe_gap:
            self._fitting_count += 1
        distances = self._instance.metric.between([self._places[farthest]], self._places, radius)[0]
        self._to_nearest_site = np.minimum(self._to_nearest_site, distances)
        self._to_nearest_site[farthest] = TAKEN
        self._radii.append(max(0, float(self._to_nearest_site.max())))

    def sites(self) -> Array:
        """Return the candidates that were taken and keep the spacing and the floor.

        If they are too few and there is no spacing or floor, random candidates fill the plan.
        """
        taken = np.array(self._taken[: self._fitting_count], dtype=np.intp)
        missing = self._targets.fewest - len(self._instance.required) - len(taken)
        if missing > 0 and self._safe_gap == 0:
            not_taken = np.flatnonzero(self._to_nearest_site != TAKEN)
            shuffled = np.random.default_rng(0).permutation(not_taken)
            taken = np.append(taken, shuffled[:missing])
        return self._eligible[taken]

    def count_bound(self) -> int:
        """Return a number of sites that no plan which meets the targets can exceed."""
        all_candidates = len(self._instance.required) + len(self._places)
        return int(min(all_candidates, self._most_that_fit()))

    def objective_bound(self, count: int) -> float:
        """Return an objective that no plan with ``count`` or more sites can exceed."""
        metric = self._instance.metric
        c = self._instance.c
        bound = math.inf
        if metric.obeys_triangle_inequality:
            for taken_count, radius in enumerate(self._radii):
                if self._room_around_centres(taken_count, c) < count:
                    bound = 2 * c * metric.stretch * radius
        return bound

    def _most_that_fit(self) -> float:
        """Return the bound on the count that the present radius proves; infinite if none."""
        metric = self._instance.metric
        c = self._instance.c
        if not metric.obeys_triangle_inequality:
            return math.inf
        diameter = 2 * self._radii[-1] * metric.stretch
        if diameter < self._targets.spacing:
            return self._room_around_centres(len(self._taken), 1)
        if diameter * c < self._targets.floor:
            return self._room_around_centres(len(self._taken), c)
        return math.inf

    def _room_around_centres(self, taken_count: int, sites_per_centre: int) -> int:
        """Return how many new sites fit if each centre has at most so many sites around it.

        An existing site is itself one of the sites around it.
        """
        new_centres = len(self._instance.required) + taken_count
        existing_centres = len(self._instance.existing)
        return sites_per_centre * new_centres + (sites_per_centre - 1) * existing_centres
