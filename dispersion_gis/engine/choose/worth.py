"""What each site of a plan is worth: its own value, or the demand that it serves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.precision import Precision
from ..measure.distances import ByMetric
from .eligible import Eligible

UNSERVED = -1


class Served(NamedTuple):
    """Who serves which demand: the nearest site in reach, and of equals an existing one."""

    newly: Array  # for each new site: the demand that it serves and no existing site did
    taken: Array  # for each new site: the demand that it takes from existing sites
    before: Array  # for each existing site: the demand that it served
    lost: Array  # for each existing site: the part of that which goes to a new site
    by: Array  # for each demand point: its site among the new and then the existing, or UNSERVED
    was_served: Array  # for each demand point: whether an existing site served it


def site_values(eligible: Eligible, chosen: Array) -> Array:
    """Return what each site adds to the plan's total."""
    if eligible.values is not None:
        return eligible.values[chosen]
    return served(eligible, chosen).newly


def total_tolerance(eligible: Eligible, chosen: Array) -> float:
    """Return how far another total may lie from that of these sites, and still equal it."""
    return _precision(eligible).tie(site_values(eligible, chosen), len(chosen))


def is_beyond_proof(eligible: Eligible, chosen: Array) -> bool:
    """Return whether the amounts differ so much in size that rounding hides the small ones."""
    return not _precision(eligible).can_prove(site_values(eligible, chosen), len(chosen))


def served(eligible: Eligible, chosen: Array) -> Served:
    """Share out the demand among these new sites and the existing ones."""
    new_site, to_new = nearest_serving(eligible, chosen)
    old_site, to_old = nearest_serving(eligible, eligible.existing_places)
    was_served = np.isfinite(to_old)
    goes_to_new = to_new < to_old

    def total_by_site(site: Array, counts: Array, site_count: int) -> Array:
        weights = np.asarray(eligible.weights)[counts]
        return np.bincount(site[counts], weights, minlength=site_count).astype(float)

    by_existing = np.where(was_served, len(chosen) + old_site, UNSERVED)
    return Served(
        newly=total_by_site(new_site, goes_to_new & ~was_served, len(chosen)),
        taken=total_by_site(new_site, goes_to_new & was_served, len(chosen)),
        before=total_by_site(old_site, was_served, len(eligible.existing)),
        lost=total_by_site(old_site, goes_to_new & was_served, len(eligible.existing)),
        by=np.where(goes_to_new, new_site, by_existing),
        was_served=was_served,
    )


def nearest_serving(eligible: Eligible, sites: Array) -> tuple[Array, Array]:
    """Return each demand point's nearest site, and the distance: infinite if it is out of reach."""
    demand = eligible.demand_places
    if not (len(sites) and len(demand)):
        return np.zeros(len(demand), np.intp), np.full(len(demand), np.inf)
    _, site, distance = eligible.distances.nearest(demand, sites)
    return site, np.where(distance <= eligible.catchments, distance, np.inf)


def demand_in_reach(eligible: Eligible, sites: Array) -> dict[int, Array]:
    """Return, for each of these candidates, the indices of the demand points that it can serve."""
    distances = eligible.distances
    demand = eligible.demand_places
    catchments = eligible.catchments
    if not isinstance(distances, ByMetric):
        rows = (distances.between(site, demand)[0] for site in sites[:, None])
        return {site: np.flatnonzero(row <= catchments) for site, row in zip(sites.tolist(), rows)}

    in_reach = {}
    ids = distances.ids
    for pairs in distances.metric.within(ids[sites], ids[demand], float(catchments.max())):
        is_near = pairs.distances <= catchments[pairs.targets]
        for source in pairs.searched.tolist():
            is_own = is_near & (pairs.sources == source)
            in_reach[int(sites[source])] = np.sort(pairs.targets[is_own])
    return in_reach


def _precision(eligible: Eligible) -> Precision:
    amounts = eligible.weights if eligible.values is None else eligible.values
    return Precision(np.asarray(amounts))
