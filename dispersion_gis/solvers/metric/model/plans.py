"""A plan with its scores, and the targets that a search asks a plan to meet."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...model.metric import ROUNDING


class Targets(NamedTuple):
    """What a plan must reach, apart from keeping the side rules.

    The first targets are the problem's own rules. A search raises them to ask for a better plan.
    Dropping a site from a plan can miss no target but the count and the total.
    """

    fewest: int  # sites, the required ones included
    most: int
    spacing: float  # the least distance from a new site to any other site
    floor: float  # the least cost of a free site, which is one that is not required
    required_floor: float  # the least cost of a required site; never above ``floor``
    total: float = -math.inf
    resolution: float = 0  # the least difference between two totals that matters

    def with_count(self, count: int) -> Targets:
        """Return these targets for exactly this many sites."""
        return self._replace(fewest=count, most=count)

    def with_floor(self, floor: float) -> Targets:
        """Return these targets with this floor for all sites, free or required."""
        return self._replace(floor=floor, required_floor=floor)

    def safe_gap(self, c: int) -> float:
        """Return a distance such that sites that far apart keep both the spacing and the floor."""
        return max(self.spacing, self.floor / c)

    def conflict_distance(self, c: int) -> float:
        """Return a distance within which no free site that meets the targets has c neighbours."""
        if c == 1:
            return max(self.spacing, self.floor)
        return self.floor / c * (1 - ROUNDING)


class MetricPlan(NamedTuple):
    """Some sites and their scores. They may still be too few, or break a side rule."""

    sites: Array  # the required ones first
    required_count: int
    costs: Array  # infinite while a site has fewer than c neighbours
    gap: float  # the smallest distance from one of the sites to any other site
    total: float
    keeps_side_rules: bool

    @property
    def objective(self) -> float:
        return float(self.costs.min(initial=np.inf))

    @property
    def free_sites(self) -> Array:
        return self.sites[self.required_count :]

    @property
    def lowest_free_cost(self) -> float:
        return float(self.costs[self.required_count :].min(initial=np.inf))

    @property
    def lowest_required_cost(self) -> float:
        return float(self.costs[: self.required_count].min(initial=np.inf))

    def keeps_distances(self, targets: Targets) -> bool:
        """Return whether the plan keeps the spacing and the floors."""
        return (
            self.gap >= targets.spacing
            and self.lowest_free_cost >= targets.floor
            and self.lowest_required_cost >= targets.required_floor
        )

    def meets(self, targets: Targets) -> bool:
        """Return whether the plan reaches all the targets and keeps the side rules."""
        return (
            targets.fewest <= len(self.sites) <= targets.most
            and self.total >= targets.total
            and self.keeps_side_rules
            and self.keeps_distances(targets)
        )


def costs_from(nearest_distances: Array) -> Array:
    """Return the sum of each row of sorted distances.

    The distances are always added from the first to the last, so that equal costs compare equal.
    """
    return np.cumsum(nearest_distances, axis=1)[:, -1]


def highest_sum(gains: Array, fewest: int, most: int) -> float:
    """Return the highest sum of at least ``fewest`` and at most ``most`` of the gains."""
    highest_first = np.sort(gains)[::-1]
    positive_count = int((gains > 0).sum())
    count = min(max(fewest, positive_count), most)
    return float(highest_first[:count].sum())
