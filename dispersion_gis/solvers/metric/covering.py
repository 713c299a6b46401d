"""The search for the most demand served, before any table of all distances is made.

1. List the demand that each candidate serves, and merge it into groups.
2. Bound the total by Lagrangian relaxation.
3. Find plans by simulated annealing, among the candidates with the highest reduced gains.
4. Recombine those plans: HiGHS finds the best plan among their sites. Then go back to step 3.
5. Drop each candidate that the prices rule out of every plan as good as the incumbent.

The candidates that are left go into the table. There the exact methods try to close the gap, and
ties are settled. A small problem goes from step 1 straight to the table.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import Array
from ..model.metric import ROUNDING
from .bounds.lagrangian import LagrangianRelaxation
from .exact.cliques import cliques_from_seeds
from .exact.conflict_graph import submatrix
from .exact.formulation import INTEGER_EFFORT, solve_by_programme
from .heuristics.annealing import Annealing
from .heuristics.rounding import rounded_plan
from .model.clustering import MOST_CELLS, Clustering
from .model.coverage import CoverageMatrix, list_coverage
from .model.covering import covering_problem
from .model.neighbours import conflict_matrix
from .search import MetricSearch

# These two limit the memory.
MOST_SWAPS = 20_000_000  # slots times candidates, in the annealing
MOST_CANDIDATES_FOR_CUTS = 30_000  # their conflicts take 110 MB as bit sets

# The rest were chosen by trial. A time is a share of the time that is left.
SMALL_CANDIDATES = 200  # with no more candidates and pairs than these, the exact methods are quick
SMALL_PAIRS = 5000  # of a candidate and a group that it serves
MOST_PAIRS_FOR_PROOF = 1_000_000  # with more, HiGHS does not even solve the linear programme
SHORTLIST = 1000  # the candidates in the table, if no proof is in reach
LISTING_TIME = 0.6
CONFLICT_TIME = 0.25
PRICING_TIME = 0.35
ANNEALING_TIME = 0.9
ANNEALING_TIME_ABOVE_C_1 = 0.4  # it keeps a stricter rule than the floor, so the table needs time
RECOMBINING_TIME = 0.25
SEEDS_PER_SITE = 30  # the cliques that the relaxation starts with
PRICE_STEPS = 100  # in one round
MOST_PRICE_ROUNDS = 40
LEAST_PROGRESS = 2e-4  # the share by which the last two rounds must have lowered the bound
CORE_PER_SITE = 25  # the annealing gets so many candidates for each site,
SMALLEST_CORE = 500  # and at least so many
RANDOM_SHARE_OF_CORE = 0.3  # under a spacing rule
SPARE_SLOTS = 1.25  # times the sites of the first plan, where the count is free
STEPS_PER_SITE = 30  # in a run of the first round
STEP_GROWTH = 1.2  # from one round of runs to the next
RUNS_PER_ROUND = 6
IDLE_ROUNDS = 5  # the annealing ends after so many rounds in a row without a better plan,
ENOUGH_REPEATS = 3  # or when so many runs have ended at the best total


def prepare_demand(search: MetricSearch) -> None:
    """Improve the incumbent and the bound of a search for demand, and make its table.

    If there is no time or memory to list what every candidate serves, the search gets no table.
    """
    required = search.instance.required
    search.has_table = False
    sites, coverage = list_coverage(search.instance, search.eligible, search.clock, LISTING_TIME)
    if len(sites) < len(required):
        return
    is_complete = len(sites) == len(required) + len(search.eligible)
    if is_complete:
        search.lower_total_bound(math.fsum(coverage.weights))

    is_small = len(sites) <= SMALL_CANDIDATES and coverage.serves.nnz <= SMALL_PAIRS
    needed = np.arange(len(sites) - len(required))
    if not (is_small and is_complete):
        needed = CoveringSearch(search, sites, coverage, is_complete).run()
    if not is_complete or search.is_out_of_reach:
        return

    rows = np.append(np.arange(len(required)), len(required) + np.sort(needed))
    coverage = coverage.restricted_to(rows)
    if len(rows) > MOST_CELLS or coverage.serves.nnz > MOST_PAIRS_FOR_PROOF:
        needed = needed[:SHORTLIST]
    search.restrict_to(sites[rows[len(required) :]], coverage, sites[len(required) + needed])


class CoveringSearch:
    """Steps 2 to 5. ``sites`` are the required candidates, and then free ones in rising order.

    ``coverage`` has a row for each of them. Unless it ``is_complete``, it proves nothing.
    """

    def __init__(
        self, search: MetricSearch, sites: Array, coverage: CoverageMatrix, is_complete: bool
    ) -> None:
        instance = search.instance
        self._search = search
        self._clock = search.clock
        self._coverage = coverage
        self._is_complete = is_complete
        self._required_rows = np.arange(len(instance.required))
        self._fixed_total = coverage.total(self._required_rows)
        self._sites = sites[len(instance.required) :]  # as the problem numbers its candidates
        counts = (search.targets.fewest, search.count_bound)
        self._problem = covering_problem(instance, self._sites, coverage, *counts)
        self._safe_gap = search.targets.safe_gap(instance.c)
        self._conflicts: dict[float, Any] = {}  # the graphs of all free sites, by their gap
        self._generator = np.random.default_rng(0)

    def run(self) -> Array:
        """Improve the search. Return the indices of the free sites still needed, the best first."""
        problem = self._problem
        has_choice = problem.most >= max(1, problem.fewest)
        if not (has_choice and len(problem.coverage.weights)):
            return np.arange(len(problem))
        relaxation = LagrangianRelaxation(problem)
        self._price(relaxation)

        search = self._search
        knows_every_plan = search.instance.c == 1 or search.targets.floor == 0
        if not (search.is_total_proven or search.is_out_of_reach):
            with self._clock.stage(
                ANNEALING_TIME if knows_every_plan else ANNEALING_TIME_ABOVE_C_1
            ):
                self._find_plans(relaxation)
        if knows_every_plan and search.instance.side_constraints is None:
            search.needs_local_search = False
        return self._still_needed(relaxation)

    def _price(self, relaxation: LagrangianRelaxation) -> None:
        """Improve the prices and add clique cuts, in rounds, until the bound hardly falls."""
        search = self._search
        graphs = self._start_cuts(relaxation)
        bounds = [math.inf, math.inf]  # after each round; the first two stand for no round
        with self._clock.stage(PRICING_TIME):
            for _ in range(MOST_PRICE_ROUNDS):
                relaxation.improve(PRICE_STEPS, self._clock)
                self._take_bound(relaxation)
                has_stalled = bounds[-2] - relaxation.bound < LEAST_PROGRESS * relaxation.bound
                if has_stalled or search.is_total_proven or search.is_out_of_reach:
                    break
                bounds.append(relaxation.bound)
                relaxation.drop_idle_cuts()
                for conflict, capacity in graphs:
                    relaxation.add_cuts(conflict, capacity, self._clock)
        self._take_bound(relaxation)

    def _take_bound(self, relaxation: LagrangianRelaxation) -> None:
        if self._is_complete:
            self._search.lower_total_bound(self._fixed_total + relaxation.bound)

    def _start_cuts(self, relaxation: LagrangianRelaxation) -> list[tuple[Any, int]]:
        """Give the relaxation its first cliques, grown from balls with half the gap as radius.

        Return the conflict graphs, each with the number of sites that one of its cliques holds.
        """
        targets = self._search.targets
        c = self._search.instance.c
        gaps = [(self._safe_gap, 1)]
        if c > 1:
            gaps = [(targets.spacing, 1), (targets.conflict_distance(c), c)]
        everyone = np.arange(len(self._sites))
        seed_count = SEEDS_PER_SITE * self._problem.most
        centres = self._generator.permutation(everyone)[:seed_count]

        graphs = []
        with self._clock.stage(CONFLICT_TIME):
            for gap, capacity in gaps:
                if gap == 0 or len(everyone) > MOST_CANDIDATES_FOR_CUTS:
                    continue
                conflict = self._conflict_among(everyone, gap)
                if conflict is None:
                    continue
                self._conflicts[gap] = conflict
                graphs.append((conflict, capacity))
                balls = self._conflict_among(everyone, gap / 2)[centres]
                relaxation.add_cliques(cliques_from_seeds(conflict, balls, self._clock), capacity)
        return graphs

    def _conflict_among(self, candidates: Array, gap: float) -> Any:
        """Return the sparse conflict graph of some free sites, or None if it is too large."""
        if gap in self._conflicts:
            return submatrix(self._conflicts[gap], candidates)
        instance = self._search.instance
        places = instance.places[self._sites[candidates]]
        return conflict_matrix(instance.metric, places, gap, self._clock)

    def _find_plans(self, relaxation: LagrangianRelaxation) -> None:
        """Run the annealing from new first plans, and recombine the results after each round."""
        search = self._search
        site_count = max(1, self._problem.fewest, round(relaxation.shares.sum()))
        core = self._core(relaxation, site_count)
        conflict = self._conflict_among(core, self._safe_gap)
        if len(core) < site_count or conflict is None:
            return
        problem = self._problem.restricted_to(core)
        shares = relaxation.shares[core]
        slot_count = min(problem.most, math.ceil(SPARE_SLOTS * site_count))
        slot_count = max(slot_count, site_count)

        steps = STEPS_PER_SITE * site_count
        totals = []
        idle_rounds = 0
        while idle_rounds < IDLE_ROUNDS:
            total_before = search.incumbent.total
            pool = []
            for _ in range(RUNS_PER_ROUND):
                start = rounded_plan(
                    problem.coverage, conflict, shares, site_count, self._generator, self._clock
                )
                annealing = Annealing(problem, conflict, relaxation.side_prices, slot_count)
                try:
                    annealing.run(start, steps, self._generator, self._clock)
                finally:  # also if time is up
                    totals.append(self._offer(core[annealing.best_sites()]))
                if search.is_total_proven or totals.count(search.incumbent.total) >= ENOUGH_REPEATS:
                    return
                pool.append(core[annealing.best_sites()])

            if len(self._still_needed(relaxation)) <= SMALL_CANDIDATES:
                return
            with self._clock.part_of_stage(RECOMBINING_TIME):
                self._recombine(np.concatenate(pool))

            idle_rounds = 0 if search.incumbent.total > total_before else idle_rounds + 1
            steps = math.ceil(STEP_GROWTH * steps)

    def _core(self, relaxation: LagrangianRelaxation, site_count: int) -> Array:
        """Return the sites for the annealing: the incumbent's, and the best by reduced gain."""
        search = self._search
        to_fixed = search.to_fixed[np.searchsorted(search.eligible, self._sites)]
        fitting = np.flatnonzero(to_fixed >= self._safe_gap)
        merits = np.where(self._is_in_incumbent(), np.inf, relaxation.reduced_gains)
        best_first = fitting[np.argsort(-merits[fitting], kind="stable")]
        size = min(max(SMALLEST_CORE, CORE_PER_SITE * site_count), MOST_SWAPS // site_count)
        if self._safe_gap == 0:
            return np.sort(best_first[:size])

        # Under a tight spacing, some sites have to stand where there is little demand.
        best_count = size - int(RANDOM_SHARE_OF_CORE * size)
        others = self._generator.permutation(best_first[best_count:])
        return np.sort(np.append(best_first[:best_count], others)[:size])

    def _offer(self, chosen: Array) -> float:
        """Offer the search these free sites, which may break a rule. Return their total."""
        search = self._search
        total = self._coverage.total(self._rows(chosen))
        if total > search.incumbent.total:
            search.offer(search.instance.plan(self._sites[chosen], total))
        return total

    def _is_in_incumbent(self) -> Array:
        return np.isin(self._sites, self._search.incumbent.sites)

    def _rows(self, chosen: Array) -> Array:
        """Return the rows of the coverage for the required sites and these free ones."""
        return np.append(self._required_rows, len(self._required_rows) + chosen)

    def _recombine(self, pool: Array) -> None:
        """Offer the search the best plan of the incumbent's sites and those of the pool."""
        search = self._search
        pool = np.union1d(pool, np.flatnonzero(self._is_in_incumbent()))
        coverage = self._coverage.restricted_to(self._rows(pool))
        clustering = Clustering(search.instance, self._sites[pool], search.to_existing, coverage)
        clustering.include(clustering.members, self._clock)

        # A safe gap in the place of the floor makes the programme exact for any c.
        targets = search.targets.with_floor(0)._replace(
            spacing=self._safe_gap,
            total=search.incumbent.total + search.resolution,
            resolution=search.resolution,
        )
        table = clustering.actual_table()
        free = table.free_rows(targets)
        if len(free):
            rows = solve_by_programme(table, free, targets, INTEGER_EFFORT, self._clock).rows
            search.offer(None if rows is None else clustering.plan(rows))

    def _still_needed(self, relaxation: LagrangianRelaxation) -> Array:
        """Return the free sites that a plan may hold if it is to tie with the incumbent."""
        incumbent = self._search.incumbent
        least_total = incumbent.total - self._search.instance.tie_tolerance(incumbent)
        may_tie = self._fixed_total + relaxation.bounds_with >= least_total * (1 - ROUNDING)
        needed = np.flatnonzero(may_tie | self._is_in_incumbent())
        return needed[np.argsort(-relaxation.reduced_gains[needed], kind="stable")]
