"""The stages of a search: find any plan, then the highest total, then the highest objective.

What one stage reaches becomes a target for the next. Each stage improves the incumbent, and asks
for a proof that no better plan exists. If that question stays open, it tries again with more
effort.

Once there is a plan, these three facts always hold, so the search can stop at any moment:

- ``incumbent`` meets ``targets`` and keeps the side rules.
- No such plan has a total above ``total_bound``.
- No such plan with a total as high as the incumbent's has an objective above ``bound``.

The problem is NP-hard. The first plan takes one row of distances for each site, and a proof may
take exponential time.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock
from ..model.metric import ROUNDING
from .bisection import LevelBisection
from .heuristics.farthest_first import FarthestFirst
from .heuristics.greedy import greedy_sites
from .model.clustering import Clustering
from .model.coverage import CoverageMatrix
from .model.instance import MetricInstance
from .model.plans import MetricPlan, Targets, costs_from, highest_sum
from .refinement import PlanFinder
from .untabulated import bound_by_balls, plan_by_repulsion

EFFORTS = 12  # more than any search that still makes progress has time for
WHOLE_STEP = 0.5  # totals of whole numbers that differ at all differ by more than this
WHOLE_MARGIN = 0.01  # the rounding that a bound may carry and still be rounded down

# The rest were chosen by trial.
GRACE_SECONDS = 0.5  # for a first plan, however short the limit is
COUNTING_EFFORTS = 2  # for telling how many sites fit, where too few do
CELLS_PER_SITE = 250  # with time for fewer cells, balls give the better bound
FIRST_CELLS = 200  # an incomplete clustering starts with this many cells,
FIRST_CELLS_PER_SITE = 10  # and this many more for each site
TABLE_SHARE = 0.5  # of the whole time limit: the most that the rows of the table should take

# The share of the time that is left that each stage may use.
FARTHEST_FIRST_TIME = 0.8
GREEDY_TIME = 0.3
TABULATING_TIME = 0.8
ANY_PLAN_TIME = 0.95
OBJECTIVE_TIME = 0.96


class MetricSearch:
    """The incumbent and the bounds of one search, and the stages that improve them.

    Call :meth:`find_plan` first. If it succeeds, go on with ``total.maximise_total``, then
    :meth:`maximise_objective`, and last ``ties.settle_ties``.
    """

    def __init__(self, instance: MetricInstance, targets: Targets, clock: Clock) -> None:
        self.instance = instance
        self.targets = targets
        self.clock = clock
        self.required_plan = instance.plan(instance.required)
        self.incumbent = self.required_plan

        # A free candidate is eligible unless the existing sites alone are too near to it.
        metric = instance.metric
        _, to_existing = metric.closest(instance.places, instance.existing, instance.c)
        highest_costs = costs_from(to_existing)
        is_eligible = (to_existing[:, 0] >= targets.spacing) & (highest_costs >= targets.floor)
        is_eligible[instance.required] = False
        self.eligible = np.flatnonzero(is_eligible)
        fixed_places = np.append(instance.places[instance.required], instance.existing)
        self.to_fixed = metric.distance_to_closest(instance.places[self.eligible], fixed_places)

        self.to_existing = to_existing
        self.clustering = Clustering(instance, self.eligible, to_existing)
        self.finder = PlanFinder(self.clustering, clock)
        self.has_table = False  # whether the table holds the incumbent, so that it can be used
        self.has_settled_ties = False  # by a method that needs no table
        self.needs_local_search = True  # for the total; false once a stronger method has been used
        self._farthest_first = FarthestFirst(instance, self.eligible, self.to_fixed, targets)
        self._bisection: LevelBisection | None = None  # while it runs

        self.cost_limit = instance.c * metric.diameter_bound() * (1 + ROUNDING)  # for any site
        lowest_of_the_best = float(np.sort(highest_costs)[-max(1, targets.fewest)])
        self.bound = min(self.required_plan.objective, self.cost_limit, lowest_of_the_best)
        self.total_bound = math.inf
        self.total_to_beat = -math.inf  # the caller has no use for a plan that is not above this
        self.count_bound = targets.most  # on the number of sites
        self.is_impossible = False  # whether it is proven that there is no plan

    @property
    def has_plan(self) -> bool:
        """Whether the incumbent has enough sites and keeps the side rules."""
        return _is_plan(self.incumbent, self.targets)

    @property
    def is_total_proven(self) -> bool:
        return self.total_bound < self.incumbent.total + self.instance.tie_tolerance(self.incumbent)

    @property
    def is_out_of_reach(self) -> bool:
        """Whether it is proven that no plan has a total above ``total_to_beat``."""
        return self.total_bound <= self.total_to_beat

    @property
    def resolution(self) -> float:
        """The least rise of the total that counts. It changes with the incumbent."""
        tolerance = self.instance.tie_tolerance(self.incumbent)
        if self.instance.has_whole_terms and tolerance < WHOLE_MARGIN:
            return WHOLE_STEP
        return tolerance

    def lower_total_bound(self, bound: float) -> None:
        """Take a bound on the totals that are above the incumbent's, if it is lower than ours."""
        bound = min(max(bound, self.incumbent.total), self.total_bound)
        if self.resolution == WHOLE_STEP:
            bound = float(math.floor(bound + WHOLE_MARGIN))
        self.total_bound = bound

    def standing(self) -> tuple[float, float]:
        """Return the objective so far and its bound. Both are NaN if the plan has no costs."""
        if not self.has_plan:
            return 0.0, self.bound
        source = self if self._bisection is None else self._bisection
        objective = source.incumbent.objective
        if objective == math.inf:
            return math.nan, math.nan
        return objective, max(objective, source.bound)

    def find_plan(self, known: list[Array]) -> bool:
        """Make the first plans and bounds, and the table. Return whether there is a plan.

        ``known`` holds earlier plans to start from. If no plan is found, ``is_impossible`` says
        whether it is proven that there is none. With demand, the table is only made if it is needed
        to find a plan. It then knows nothing of the demand, until :meth:`restrict_to` is called.
        """
        if not self.required_plan.keeps_distances(self.targets):
            self.is_impossible = True
            return False
        for sites in known:
            self.offer(self.instance.plan(sites))
        self._try_greedy_plans()
        self._set_first_bounds()
        self._improve_without_table()
        has_demand = self.instance.demand is not None
        if has_demand and self.has_plan:
            return True
        self._tabulate()
        with self.clock.stage(ANY_PLAN_TIME):
            self._search_table_for_any_plan()
        if has_demand:
            self.incumbent = self.instance.plan(self.incumbent.sites)
        return self.has_plan

    def restrict_to(self, free_sites: Array, coverage: CoverageMatrix, tabulated: Array) -> None:
        """Go on with only the required sites and these. ``coverage`` has a row for each.

        They must include the sites of every plan whose total ties with the incumbent's or is
        higher. The new table holds the incumbent and the ``tabulated`` sites, if time allows.
        """
        self.clustering = Clustering(self.instance, free_sites, self.to_existing, coverage)
        self.finder = PlanFinder(self.clustering, self.clock)
        self._tabulate(tabulated)

    def bound_by_farthest_first(self) -> None:
        """Lower the bound on the objective of plans with as many sites as the incumbent."""
        count = len(self.incumbent.sites)
        with self.clock.stage(FARTHEST_FIRST_TIME):
            self._farthest_first.run(count, self.clock)
        self.bound = min(self.bound, self._farthest_first.objective_bound(count))

    def fix_count(self) -> None:
        """Go on as if the incumbent's number of sites had been given, and there were no total."""
        count = len(self.incumbent.sites)
        self.instance = self.instance.with_equal_values(0)
        self.clustering.change_values(self.instance)
        self.targets = self.targets.with_count(count)._replace(total=-math.inf)
        self.incumbent = self.incumbent._replace(total=0)
        self.bound = min(self.bound, self._farthest_first.objective_bound(count))

    def maximise_objective(self) -> None:
        """Raise the objective and lower its bound, by bisection."""
        if not self.has_table:
            return

        def targets_at(level: float) -> Targets:
            return self.targets.with_floor(max(level, self.targets.floor))

        bisection = LevelBisection(
            self.finder, lambda plan: plan.objective, targets_at, self.incumbent, self.bound
        )
        self._bisection = bisection
        with self.clock.stage(OBJECTIVE_TIME):
            bisection.run(EFFORTS)
        self.incumbent = bisection.incumbent
        self.bound = bisection.bound
        self._bisection = None

    def offer(self, plan: MetricPlan | None) -> bool:
        """Take a plan as the incumbent if it keeps the distances and is better; True if so.

        A real plan is better than one with too few sites or a broken side rule. Among those with
        too few sites, more sites are better. After that, the total decides, and then the objective.
        """

        def merit(plan: MetricPlan) -> tuple[bool, int, float, float]:
            useful_count = min(len(plan.sites), self.targets.fewest)
            return _is_plan(plan, self.targets), useful_count, plan.total, plan.objective

        if plan is None or len(plan.sites) > self.targets.most:
            return False
        if not plan.keeps_distances(self.targets) or merit(plan) <= merit(self.incumbent):
            return False
        self.incumbent = plan
        return True

    def _try_greedy_plans(self) -> None:
        """Offer the farthest-point plan, and one that heeds the values and the side rules."""
        instance = self.instance
        targets = self.targets
        clock = self.clock
        has_side_rules = instance.side_constraints is not None
        has_least_gap = targets.safe_gap(instance.c) > 0
        if has_side_rules:
            self._try_greedy_by_rules(grace=0 if self.has_plan else GRACE_SECONDS)

        # With no least gap, the traversal would take all candidates, which side rules seldom allow.
        count = targets.fewest if has_side_rules and not has_least_gap else targets.most
        random_sites_would_do = not has_least_gap
        grace = 0 if self.has_plan or random_sites_would_do else GRACE_SECONDS
        with clock.stage(FARTHEST_FIRST_TIME, grace):
            self._farthest_first.run(count, clock)
        with clock.reserving_time_to_repeat():  # the audit will score a plan too
            self.offer(instance.plan(self._farthest_first.sites()))

        if not has_side_rules and np.ptp(instance.values) > 0:
            self._try_greedy_by_rules(grace=0)

    def _try_greedy_by_rules(self, grace: float) -> None:
        """Offer the plan of ``heuristics.greedy``, or as much of it as there is time for."""
        instance = self.instance
        sites = []
        with self.clock.stage(GREEDY_TIME, grace):
            for site in greedy_sites(instance, self.eligible, self.to_fixed, self.targets):
                self.clock.check()
                sites.append(site)
        if sites:
            self.offer(instance.plan(np.array(sites, dtype=np.intp)))

    def _set_first_bounds(self) -> None:
        """Bound the objective, the count and the total, from the farthest-point traversal."""
        instance = self.instance
        targets = self.targets
        self.bound = min(self.bound, self._farthest_first.objective_bound(targets.fewest))
        self.count_bound = min(targets.most, self._farthest_first.count_bound())

        fewest_free = targets.fewest - len(instance.required)
        most_free = self.count_bound - len(instance.required)
        if instance.demand is not None and most_free > 0:
            self.total_bound = math.fsum(instance.demand.weights)
        else:
            free_total = highest_sum(instance.values[self.eligible], fewest_free, most_free)
            self.total_bound = self.required_plan.total + free_total

        only_required_fit = most_free == 0
        if self.count_bound < targets.fewest or (only_required_fit and not self.has_plan):
            self.is_impossible = True

    def _improve_without_table(self) -> None:
        """Use repulsion and balls, if there is no total and no time for a complete table."""
        instance = self.instance
        plan = self.incumbent
        free_count = self.targets.fewest - len(instance.required)
        if instance.has_total or self._has_time_for_complete_table():
            return
        if not (self.has_plan and free_count > 0 and plan.gap > 0 and plan.objective < math.inf):
            return

        cells_will_do = instance.c == 1 and self._affordable_cells() >= CELLS_PER_SITE * free_count
        eligible = self.eligible
        to_fixed = self.to_fixed
        self.offer(
            plan_by_repulsion(
                instance, eligible, to_fixed, plan, self.clock, is_short=cells_will_do
            )
        )
        if not cells_will_do:
            objective = self.incumbent.objective
            self.bound = bound_by_balls(
                instance, eligible, to_fixed, free_count, objective, self.bound, self.clock
            )

    def _affordable_cells(self) -> float:
        """Return the number of cells that there is time and memory for."""
        seconds_per_cell = self.instance.metric.row_seconds(max(1, len(self.clustering.members)))
        return min(self.clustering.capacity, TABLE_SHARE * self.clock.limit / seconds_per_cell)

    def _has_time_for_complete_table(self) -> bool:
        return len(self.clustering.members) <= self._affordable_cells()

    def _tabulate(self, wanted_sites: Array | None = None) -> None:
        """Make a cell for each site, and for the wanted ones, or else for all if time allows."""
        clustering = self.clustering
        sites = self.incumbent.sites
        if max(1, len(sites), self.targets.fewest) > clustering.capacity:
            return
        with self.clock.stage(TABULATING_TIME):
            clustering.include(self.instance.required, self.clock)
            clustering.include(sites, self.clock)
            if wanted_sites is not None:
                clustering.include(wanted_sites, self.clock)
            elif self._has_time_for_complete_table():
                clustering.include(clustering.members, self.clock)
            else:
                wanted = FIRST_CELLS + FIRST_CELLS_PER_SITE * len(sites)
                affordable = int(self._affordable_cells() / 2)  # the rest is left for splitting
                clustering.grow(max(1, min(wanted, affordable)), self.clock)
        self.has_table = len(clustering) > 0 and len(clustering.rows_of(sites)) == len(sites)

    def _search_table_for_any_plan(self) -> None:
        """Look for a plan. If the spacing leaves no room for one, find how many sites do fit."""
        targets = self.targets
        if not self.has_table:
            return
        if not self.is_impossible:
            self.is_impossible = self._is_ruled_out(targets, EFFORTS)
        has_only_spacing = targets.floor == 0 and self.instance.side_constraints is None
        if not (self.is_impossible and has_only_spacing):
            return

        self.count_bound = min(self.count_bound, targets.fewest - 1)
        while len(self.incumbent.sites) < self.count_bound:
            count = len(self.incumbent.sites) + 1
            if self._is_ruled_out(targets.with_count(count), COUNTING_EFFORTS):
                self.count_bound = count - 1
            elif len(self.incumbent.sites) < count:  # the question stayed open
                return

    def _is_ruled_out(self, targets: Targets, efforts: int) -> bool:
        """Look for a plan that meets the targets. Return whether there is proven to be none."""
        for effort in range(efforts):
            if _is_plan(self.incumbent, targets):
                return False
            if self.offer(self.finder.by_local_search(targets, self.incumbent, effort)):
                continue
            verdict = self.finder.by_exact_search(targets, self.incumbent, effort)
            if verdict.is_impossible:
                return True
            self.offer(verdict.plan)
        return False


def _is_plan(plan: MetricPlan, targets: Targets) -> bool:
    """Return whether sites that keep the distances are also enough, and keep the side rules."""
    return len(plan.sites) >= targets.fewest and plan.keeps_side_rules
