"""The most sites at a fixed spacing, where the sites are many. This is known as spatial thinning.

With c = 1 and no side rules, the plan is a largest independent set of the conflict graph. Where
the sites are many, that graph is sparse, so no table of distances is needed.

Among the plans with that many sites, the widest is then sought. Each step tries to part the closest
pair, by choosing the sites near it again at a slightly larger spacing. If that fails, whole
connected parts of the graph are chosen again. No part can gain a site. So if these parts must lose
one, the plan is proven to be the widest.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..arrays import Array
from .exact.largest_independent_set import LargestIndependentSet
from .heuristics.evening import even_out_without_table
from .model.clustering import MOST_CELLS
from .model.neighbours import conflict_matrix
from .search import GRACE_SECONDS, MetricSearch

# All of these were chosen by trial. A time is a share of the time that is left.
FEWEST_CANDIDATES = 1000  # with fewer candidates or fewer sites, the table's methods do as well
FEWEST_SITES = 200
FEWEST_SITES_WITHOUT_TABLE = 50  # where the table cannot hold all the candidates
CONFLICT_TIME = 0.5
COUNTING_TIME = 0.9
WIDENING_TIME = 0.9
NEARBY_HOPS = (2, 4)  # the regions around the closest pair that are tried first, in conflicts


def thin(search: MetricSearch, known: list[Array], tolerance: float) -> bool:
    """Search for the most sites, and then the widest plan. The value of each site must be 1.

    Return False if the problem does not suit this method. The search is then unchanged.
    """
    instance = search.instance
    gap = search.targets.safe_gap(1)
    has_only_spacing = instance.c == 1 and instance.side_constraints is None and gap > 0
    if not (has_only_spacing and search.required_plan.keeps_distances(search.targets)):
        return False
    sites = search.eligible[search.to_fixed >= gap]
    if len(sites) < FEWEST_CANDIDATES:
        return False

    conflict = None
    with search.clock.stage(CONFLICT_TIME, GRACE_SECONDS):
        conflict = conflict_matrix(instance.metric, instance.places[sites], gap, search.clock)
    if conflict is None:
        return False
    largest = LargestIndependentSet(conflict)
    fewest_sites = FEWEST_SITES if len(sites) <= MOST_CELLS else FEWEST_SITES_WITHOUT_TABLE
    if largest.size < max(fewest_sites, search.targets.fewest):
        return False

    with search.clock.stage(COUNTING_TIME):
        largest.run(search.clock)
    for chosen in [*known, sites[largest.is_chosen]]:
        search.offer(instance.plan(chosen))
    search.count_bound = len(instance.required) + largest.bound
    search.total_bound = search.count_bound

    widening = Widening(search, sites, conflict)
    if search.is_total_proven:
        with search.clock.stage(WIDENING_TIME):
            widening.run()
    if not widening.is_proven:
        search.bound_by_farthest_first()
    with search.clock.stage(1):
        plan = search.incumbent
        for moved in even_out_without_table(instance, sites, plan, tolerance, search.clock):
            search.incumbent = moved
        search.has_settled_ties = widening.is_proven
    return True


class Widening:
    """Raises the lowest cost of the free sites of an incumbent that has the most sites.

    ``conflict`` is the graph of the ``sites`` at the problem's own spacing. A *place* is an index
    into them.
    """

    def __init__(self, search: MetricSearch, sites: Array, conflict: Any) -> None:
        self.is_proven = False  # whether no plan with as many sites has a higher lowest cost
        self._search = search
        self._sites = sites
        self._conflict = conflict
        self._metric = search.instance.metric
        self._places = search.instance.places[sites]
        self._to_fixed = search.to_fixed[np.searchsorted(search.eligible, sites)]
        _, self._parts = connected_components(conflict, directed=False)

    def run(self) -> None:
        """Part the closest pair again and again, until that is impossible or stays undecided."""
        search = self._search
        while search.incumbent.lowest_free_cost < math.inf:
            plan = search.incumbent
            lowest = plan.lowest_free_cost
            closest = plan.free_sites[plan.costs[plan.required_count :] == lowest][:2]
            level = math.nextafter(lowest, math.inf)
            is_seed = np.isin(self._sites, closest)
            if not (self._part_nearby(is_seed, level) or self._part_in_whole_parts(is_seed, level)):
                return

    def _part_nearby(self, is_seed: Array, level: float) -> bool:
        """Choose the sites near the seeds again, ``level`` apart. Return whether as many fit."""
        is_chosen = self._is_chosen()
        in_region = is_seed
        for hops in range(1, max(NEARBY_HOPS) + 1):
            in_region = self._conflict @ in_region
            if hops not in NEARBY_HOPS:
                continue
            region = np.flatnonzero(in_region)
            staying = np.flatnonzero(is_chosen & ~in_region)
            region = region[self._distances(region, staying) >= level]
            found, _ = self._most_sites(region, level)
            if len(found) == np.count_nonzero(is_chosen & in_region):
                self._take(np.append(staying, found))
                return True
        return False

    def _part_in_whole_parts(self, is_seed: Array, level: float) -> bool:
        """Choose the sites again in the seeds' parts of the graph. Return whether as many fit.

        If the new sites come too near to a site of another part, that part is chosen again too.
        """
        search = self._search
        is_chosen = self._is_chosen()
        in_region = np.isin(self._parts, self._parts[is_seed])
        while True:
            count = np.count_nonzero(is_chosen & in_region)
            found, bound = self._most_sites(np.flatnonzero(in_region), level)
            if bound < count:
                self.is_proven = True
                search.bound = min(search.bound, search.incumbent.lowest_free_cost)
            if len(found) < count:
                return False

            staying = np.flatnonzero(is_chosen & ~in_region)
            too_near = staying[self._distances(staying, found) < level]
            if not len(too_near):
                self._take(np.append(staying, found))
                return True
            in_region |= np.isin(self._parts, self._parts[too_near])

    def _most_sites(self, region: Array, level: float) -> tuple[Array, int]:
        """Return the most places of a region that are ``level`` apart, and a bound on how many."""
        clock = self._search.clock
        clock.check()
        region = region[self._to_fixed[region] >= level]
        if not len(region):
            return region, 0
        conflict = conflict_matrix(self._metric, self._places[region], level, clock)
        if conflict is None:
            return region[:0], len(region)
        largest = LargestIndependentSet(conflict)
        largest.run(clock)
        return region[largest.is_chosen], largest.bound

    def _distances(self, places: Array, others: Array) -> Array:
        return self._metric.distance_to_closest(self._places[places], self._places[others])

    def _is_chosen(self) -> Array:
        return np.isin(self._sites, self._search.incumbent.sites)

    def _take(self, chosen: Array) -> None:
        self._search.incumbent = self._search.instance.plan(self._sites[np.sort(chosen)])
