"""The checked arguments of one call, the rules that a plan keeps, and a plan with its scores."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from ..arrays import Array
from ..demand import Demand, checked_demand
from ..errors import InputError
from ..precision import Precision
from .metrics import Metric


class Rules(NamedTuple):
    """What a plan must keep. Dropping a site breaks none of these but the count and the total."""

    fewest: int
    most: int
    spacing: float
    floor: float  # for a free site's cost
    required_floor: float
    total: float = -math.inf
    resolution: float = 0  # the least difference between two totals that matters


class Plan(NamedTuple):
    """Candidates, the required ones first. A cost is infinite while neighbours are too few."""

    sites: Array
    costs: Array
    gap: float
    total: float

    @property
    def objective(self) -> float:
        return float(self.costs.min(initial=np.inf))

    def keeps(self, rules: Rules, required: int) -> bool:
        return bool(
            rules.fewest <= len(self.sites) <= rules.most
            and self.gap >= rules.spacing
            and self.total >= rules.total
            and (self.costs[:required] >= rules.required_floor).all()
            and (self.costs[required:] >= rules.floor).all()
        )


def summed(near: Array) -> Array:
    """Costs from sorted distances, always added in one order so that equal costs compare equal."""
    return np.cumsum(near, axis=-1)[..., -1]


@dataclass(frozen=True, eq=False)
class Request:
    metric: Metric
    places: Array  # of the candidates
    existing: Array
    required: Array
    c: int
    value: Array  # zero without values
    demand: Demand | None  # only what no existing site serves
    preference: Array
    precision: Precision

    @property
    def has_total(self) -> bool:
        return self.demand is not None or bool(self.value.any())

    def terms(self, plan: Plan) -> Array:
        """Return the values of a plan's sites. The demand that it serves counts as one term."""
        return self.value[plan.sites] if self.demand is None else np.array([plan.total])

    def rounding(self, plan: Plan) -> float:
        """Return how far another total may lie from this plan's and still tie with it."""
        return self.precision.tie(self.terms(plan), len(plan.sites))

    def plan(self, sites: Array) -> Plan:
        """Score these candidates, and the required ones, straight from the metric."""
        sites = np.append(self.required, sites[~np.isin(sites, self.required)])
        places = self.places[sites]
        near = self.metric.nearest(places, np.append(places, self.existing), self.c)[1]
        total = math.fsum(self.value[sites])
        if self.demand is not None:
            total = math.fsum(self.demand.weights[_served(self.metric, self.demand, places)])
        return Plan(sites, summed(near), float(near.min(initial=np.inf)), total)


def checked_places(values: Any, metric: Metric, name: str) -> Array:
    places = np.asarray(() if values is None else values)
    if places.size and not (
        places.ndim == 1
        and places.dtype.kind in "iu"
        and 0 <= places.min() <= places.max() < metric.size
    ):
        raise InputError(f"{name} must list places by number, from 0 to {metric.size - 1}.")
    return places.astype(np.intp).ravel()


def checked_indices(values: Any, count: int, name: str) -> Array:
    try:
        return checks.candidate_indices(() if values is None else values, count, name)
    except InputError:
        raise InputError(f"{name} must list candidates by number, from 0 to {count - 1}.") from None


def checked_numbers(values: Any, count: int, name: str) -> Array:
    try:
        numbers = np.zeros(count) if values is None else np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a sequence of numbers ({error}).") from None
    if numbers.shape != (count,):
        raise InputError(
            f"{name} needs one number for each candidate: {count}, not {numbers.size}."
        )
    for at in np.flatnonzero(~np.isfinite(numbers))[:1]:
        raise InputError(f"{name}[{at}] is {numbers[at]}. Give every candidate a finite number.")
    return numbers


def checked_demand_places(demand: Demand, metric: Metric) -> Demand:
    """Return the checked demand, whose positions are places of the metric."""
    places = checked_places(demand.positions, metric, "demand.positions")
    return checked_demand(demand)._replace(positions=places)


def open_demand(demand: Demand, metric: Metric, existing: Array) -> Demand:
    """Return the points that a new site could add to the total."""
    places, reach, weights = demand
    keep = ~_served(metric, demand, existing) & (weights > 0) & (reach >= 0)
    return Demand(places[keep], reach[keep], weights[keep])


def _served(metric: Metric, demand: Demand, sites: Array) -> Array:
    return metric.closest(demand.positions, sites, 1)[1][:, 0] <= demand.reach
