"""What each site of a plan is worth: its own value, or the demand that it serves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.precision import Precision
from .eligibility import Eligible


class Served(NamedTuple):
    """Demand goes to the nearest site whose catchment holds it; of equals, to an existing one."""

    newly: Array  # for each new site: what no existing site served
    taken: Array  # and what it takes from existing sites
    before: Array  # for each existing site
    lost: Array
    by: Array  # for each demand point: its site among the new and then the existing ones, or -1
    was_served: Array


def site_values(eligible: Eligible, chosen: Array) -> Array:
    """They add up to the plan's total."""
    return served(eligible, chosen).newly if eligible.values is None else eligible.values[chosen]


def total_tolerance(eligible: Eligible, chosen: Array) -> float:
    """Return how far another total may lie from that of these sites, and still equal it."""
    return _precision(eligible).tie(site_values(eligible, chosen), len(chosen))


def is_beyond_proof(eligible: Eligible, chosen: Array) -> bool:
    """Return whether the amounts differ so much in size that rounding hides the small ones."""
    return not _precision(eligible).can_prove(site_values(eligible, chosen), len(chosen))


def _precision(eligible: Eligible) -> Precision:
    return Precision(np.asarray(eligible.weights if eligible.values is None else eligible.values))


def served(eligible: Eligible, chosen: Array) -> Served:
    new, to_new = nearest_serving(eligible, chosen)
    old, to_old = nearest_serving(eligible, eligible.existing_places)
    was_served, moves = np.isfinite(to_old), to_new < to_old

    def total(site: Array, which: Array, count: int) -> Array:
        weights = np.asarray(eligible.weights)[which]
        return np.bincount(site[which], weights, minlength=count).astype(float)

    return Served(
        total(new, moves & ~was_served, len(chosen)),
        total(new, moves & was_served, len(chosen)),
        total(old, was_served, len(eligible.existing)),
        total(old, moves & was_served, len(eligible.existing)),
        np.where(moves, new, np.where(was_served, len(chosen) + old, -1)),
        was_served,
    )


def nearest_serving(eligible: Eligible, sites: Array) -> tuple[Array, Array]:
    """For each demand point, the nearest of these sites, and how far it is: infinite if too far."""
    demand = eligible.demand_places
    if not (len(sites) and len(demand)):
        return np.zeros(len(demand), np.intp), np.full(len(demand), np.inf)
    _, site, apart = eligible.distances.nearest(demand, sites)
    return site, np.where(apart <= eligible.catchments, apart, np.inf)
