"""The parts of the search for demand, each against its definition."""

import itertools
import math

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import floyd_warshall

from dispersion_gis.solvers import Demand
from dispersion_gis.solvers.clock import Clock
from dispersion_gis.solvers.dispatch import solve_problem
from dispersion_gis.solvers.metric import OneWayGraphMetric, PointMetric, covering, total
from dispersion_gis.solvers.metric.bounds.lagrangian import LagrangianRelaxation
from dispersion_gis.solvers.metric.heuristics.annealing import Annealing
from dispersion_gis.solvers.metric.heuristics.swap_table import SwapTable
from dispersion_gis.solvers.metric.model import coverage as coverage_module
from dispersion_gis.solvers.metric.model.coverage import merged_coverage
from dispersion_gis.solvers.metric.model.covering import CoveringProblem
from dispersion_gis.solvers.metric.spaces import shortest_paths
from dispersion_gis.solvers.model.settings import Settings

from .metric_oracle import KINDS, choose, feasible_plans, problem_in, random_case, random_space
from .test_metric import assert_true, take_no_shortcuts

NO_LIMIT = Clock(math.inf)
SITES = 11


def served(serves, weights, plan):
    return weights[serves[list(plan)].any(axis=0)].sum()


def random_covering(seed):
    """A problem with a budget, its conflict graph, and the total of each plan that keeps both."""
    random = np.random.default_rng(seed)
    sites = random.random((SITES, 2))
    points = random.random((60, 2))
    serves = np.linalg.norm(sites[:, None] - points, axis=2) < 0.3
    weights = random.lognormal(size=60)
    conflict = np.linalg.norm(sites[:, None] - sites, axis=2) <= random.choice([0, 0.25])
    prices = random.uniform(0.5, 1.5, SITES)
    budget = random.choice([3.0, 100.0])
    fewest, most = [(3, 3), (1, 5)][seed % 2]

    totals = {}
    for count in range(fewest, most + 1):
        for plan in itertools.combinations(range(SITES), count):
            if conflict[np.ix_(plan, plan)].sum() == count and prices[list(plan)].sum() <= budget:
                totals[plan] = served(serves, weights, plan)
    coverage = merged_coverage(sparse.csr_matrix(serves), weights)
    problem = CoveringProblem(coverage, fewest, most, sparse.csr_matrix(prices), np.array([budget]))
    return problem, sparse.csr_matrix(conflict), totals


def near_pairs(metric, sources, targets, limit):
    blocks = list(metric.within(sources, targets, limit))
    assert sorted(np.concatenate([block.searched for block in blocks])) == list(range(len(sources)))
    return sorted(pair for block in blocks for pair in zip(block.sources, block.targets))


@pytest.mark.parametrize("kind", KINDS)
def test_near_pairs_are_those_within_the_limit(kind, monkeypatch):
    monkeypatch.setattr(shortest_paths, "SOURCES_PER_REGION", 3)
    for seed in range(10):
        random = np.random.default_rng(seed)
        metric, distances = random_space(kind, 25, random)
        sources, targets = random.integers(0, 25, (2, 15))
        table = distances[np.ix_(sources, targets)]
        limit = math.floor(np.median(table))
        assert near_pairs(metric, sources, targets, limit) == list(zip(*np.nonzero(table <= limit)))


def test_on_one_way_streets_demand_is_near_if_it_can_get_to_the_site():
    random = np.random.default_rng(0)
    lengths = random.integers(1, 9, (20, 20)) * (random.random((20, 20)) < 0.1)
    lengths[np.arange(20), np.arange(1, 21) % 20] = 3  # a ring connects them all
    ways = floyd_warshall(sparse.csr_matrix(lengths))
    metric = OneWayGraphMetric(sparse.csr_matrix(lengths), np.arange(20), first_demand=8)
    sites = np.arange(8)
    to_sites = ways[8:, :8].T
    either_way = np.minimum(ways, ways.T)[:8, :8]
    assert near_pairs(metric, sites, np.arange(8, 20), 7) == list(zip(*np.nonzero(to_sites <= 7)))
    assert near_pairs(metric, sites, sites, 7) == list(zip(*np.nonzero(either_way <= 7)))


def test_merging_keeps_every_total_and_leaves_no_two_groups_alike():
    random = np.random.default_rng(0)
    serves = random.random((5, 400)) < 0.4
    weights = random.random(400) + 0.1
    coverage = merged_coverage(sparse.csr_matrix(serves), weights)
    assert len(coverage.weights) == len({tuple(column) for column in serves.T if column.any()})
    for plan in itertools.combinations(range(5), 2):
        assert coverage.total(np.array(plan)) == pytest.approx(served(serves, weights, plan))


def test_the_swap_table_knows_the_result_of_every_swap():
    random = np.random.default_rng(0)
    serves = random.random((9, 50)) < 0.3
    weights = random.random(50)
    table = SwapTable(merged_coverage(sparse.csr_matrix(serves), weights), 3)
    for slot in range(3):
        table.fill(slot, slot)
    for slot in random.integers(0, 3, 20):
        others = np.setdiff1d(range(9), table.sites)
        for other in others:
            swapped = [*np.delete(table.sites, slot), other]
            change = table.gains[other] - table.losses[slot] + table.overlaps[slot, other]
            assert table.total + change == pytest.approx(served(serves, weights, swapped))
        table.empty(slot)
        table.fill(slot, random.choice(others))


@pytest.mark.parametrize("seed", range(12))
def test_the_lagrangian_bounds_hold_after_any_number_of_steps_and_end_near_the_optimum(seed):
    problem, conflict, totals = random_covering(seed)
    best = max(totals.values())
    best_with = [
        max((value for plan, value in totals.items() if site in plan), default=-math.inf)
        for site in range(SITES)
    ]
    relaxation = LagrangianRelaxation(problem)
    for steps in (10, 10, 30, 100, 300):
        relaxation.improve(steps, NO_LIMIT)
        assert relaxation.bound >= best
        assert (relaxation.bounds_with >= best_with).all()
        relaxation.drop_idle_cuts()
        relaxation.add_cuts(conflict, 1, NO_LIMIT)
    assert relaxation.bound < 1.15 * best


@pytest.mark.parametrize("seed", range(12))
def test_annealing_finds_a_good_plan_that_keeps_the_spacing_and_the_budget(seed):
    problem, conflict, totals = random_covering(seed)
    annealing = Annealing(problem, conflict, np.zeros(1), problem.most)
    annealing.run(np.arange(3), 400, np.random.default_rng(0), NO_LIMIT)
    assert totals[tuple(annealing.best_sites())] >= 0.95 * max(totals.values())


@pytest.mark.parametrize("kind", KINDS)
def test_without_the_table_it_claims_only_what_is_true_whenever_it_is_cancelled(kind, monkeypatch):
    take_no_shortcuts(monkeypatch)
    monkeypatch.setattr(total, "EFFORTS", 0)
    monkeypatch.setattr(covering, "ENOUGH_REPEATS", 7)  # so that plans are recombined
    monkeypatch.setattr(covering, "IDLE_ROUNDS", 1)
    for seed, c in enumerate([1, 1, 1, 1, 2, 3], 300):
        metric, distances, arguments = random_case(seed, kind, c, "demand")
        plans = feasible_plans(distances, arguments)
        for polls in (1, 5, 12, 25, 50, 100, 200, 10**9) if plans else ():
            counter = itertools.count(-polls)
            solution = choose(
                metric,
                **arguments,
                known=[next(iter(plans))],
                cancelled=lambda: next(counter) >= 0,  # noqa: B023
            )
            assert_true(solution, plans, arguments)


def town(site_count, point_count, reach):
    """A metric with the candidates first, and demand with weights that are not whole."""
    random = np.random.default_rng(0)
    points = random.random((site_count + point_count, 2))
    places = site_count + np.arange(point_count)
    demand = Demand(places, np.full(point_count, reach), random.lognormal(size=point_count))
    serves = np.linalg.norm(points[:site_count, None] - points[places], axis=2) <= reach
    return PointMetric(points), demand, serves


def test_many_points_around_few_candidates_equal_brute_force():
    metric, demand, serves = town(14, 50_000, 0.25)
    solution = choose(metric, range(14), 3, demand=demand)
    best = max(
        served(serves, demand.weights, plan) for plan in itertools.combinations(range(14), 3)
    )
    assert solution.optimal
    assert solution.total_value == pytest.approx(best, rel=1e-12)


def test_more_candidates_than_the_table_holds_equal_brute_force(monkeypatch):
    monkeypatch.setattr("dispersion_gis.solvers.metric.model.clustering.MOST_CELLS", 150)
    metric, demand, serves = town(400, 300, 0.12)
    alone = serves @ demand.weights
    pairs = alone[:, None] + alone - (serves * demand.weights) @ serves.T
    solution = choose(metric, range(400), 2, demand=demand)
    assert solution.optimal
    assert solution.total_value == pytest.approx(pairs.max(), rel=1e-12)


def test_a_coverage_that_lacks_candidates_proves_nothing(monkeypatch):
    monkeypatch.setattr(coverage_module, "MOST_SERVED_PAIRS", 30)
    metric, demand, _ = town(400, 300, 0.12)
    solution = choose(metric, range(400), 2, demand=demand)
    assert not solution.optimal
    assert solution.value_bound == pytest.approx(demand.weights.sum())


def test_the_search_stops_once_the_total_to_beat_is_out_of_reach(monkeypatch):
    metric, demand, _ = town(400, 300, 0.12)
    problem = problem_in(metric, range(400), 4, demand=demand)
    best = solve_problem(problem, Settings()).total_value
    assert solve_problem(problem, Settings(total_to_beat=0.99 * best)).total_value == best

    monkeypatch.delattr(Annealing, "run")
    stopped = solve_problem(problem, Settings(total_to_beat=1.1 * best))
    assert best <= stopped.value_bound <= 1.1 * best
