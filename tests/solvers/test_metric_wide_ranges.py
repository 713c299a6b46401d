"""Off a line, a huge number must not hide the small ones. Brute force is in exact arithmetic."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from dispersion_gis.solvers import InputError, solve_matrix
from dispersion_gis.solvers.metric import MatrixMetric, decision, total
from dispersion_gis.solvers.model.settings import Settings
from dispersion_gis.solvers.tradeoff import pareto_front

from .metric_oracle import KINDS, choose, feasible_plans, problem_in, random_case, random_space
from .wide_ranges import NO_DATA, OUTLIERS, WEIGHT_OUTLIERS, assert_true_total, with_outliers

SEEDS = range(10)


@pytest.fixture(params=["branching", "HiGHS"])
def way(request, monkeypatch):
    """Small cases are settled by local search and branching, unless those are held back."""
    if request.param == "HiGHS":
        monkeypatch.setattr(decision, "BRANCHING_STEPS", 1)
        monkeypatch.setattr(total, "RECREATING_STEPS", 0)


def terms_of(distances, arguments, plan):
    if "value" in arguments:
        return [arguments["value"][at] for at in plan]
    sites = arguments["candidates"][list(plan)]
    return [
        weight
        for point, reach, weight in zip(*arguments["demand"])
        if (distances[point, sites] <= reach).any()
        and not (distances[point, arguments["existing"]] <= reach).any()
    ]


def check(metric, distances, arguments, name):
    plans = feasible_plans(distances, {**arguments, "value": None, "demand": None})
    if not plans:
        return
    every_total = (terms_of(distances, arguments, plan) for plan in plans)
    best_terms = max(every_total, key=lambda terms: sum(map(Fraction, terms)))
    if min(best_terms, default=0) < -1e300:
        with pytest.raises(InputError, match="too large to add up"):
            choose(metric, **arguments, time_limit=100)
        return
    found = choose(metric, **arguments, time_limit=100)
    assert tuple(found.indices) in plans
    assert_true_total(found, terms_of(distances, arguments, found.indices), best_terms, name)


@pytest.mark.parametrize("name", OUTLIERS)
def test_huge_values_hide_no_better_plan(name, way):
    for seed, c in itertools.product(SEEDS, [1, 2]):
        metric, distances, arguments = random_case(seed, KINDS[seed % 3], c, "value")
        arguments["value"] = with_outliers(random.Random(seed), len(arguments["value"]), name)
        check(metric, distances, arguments, name)


@pytest.mark.parametrize("name", WEIGHT_OUTLIERS)
def test_huge_weights_hide_no_better_plan(name, way):
    for seed, c in itertools.product(SEEDS, [1, 2]):
        metric, distances, arguments = random_case(seed, KINDS[seed % 3], c, "demand")
        weights = with_outliers(random.Random(seed), 8, name)
        arguments["demand"] = arguments["demand"]._replace(weights=weights)
        check(metric, distances, arguments, name)


@pytest.mark.parametrize("outlier", [NO_DATA, -1e9, 1e9])
def test_one_outlier_among_eighty_places_changes_nothing_for_the_rest(outlier):
    """The same place with a moderate value gives the expected plan."""
    rng = np.random.default_rng(1)
    points = rng.random((80, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    value = rng.random(80)
    plans = []
    for odd_one in (np.sign(outlier) * 20, outlier):
        value[7] = odd_one
        plans.append(solve_matrix(distances, 10, value=value, min_cost=0.25, time_limit=100))
    assert plans[1].indices.tolist() == plans[0].indices.tolist()
    assert plans[1].optimal


@pytest.mark.parametrize("offset", [0, 100, 1e6])
def test_the_integer_programme_tells_close_totals_apart(offset, monkeypatch):
    """Random conflicts leave the linear programme a gap, which only the integer one closes."""
    monkeypatch.setattr(decision, "BRANCHING_STEPS", 0)
    monkeypatch.setattr(total, "RECREATING_STEPS", 0)
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        conflict = np.triu(rng.random((24, 24)) < 0.3, 1)
        conflict |= conflict.T
        value = offset + rng.random(24)
        plans = [[]]
        for place in range(24):
            plans += [[*plan, place] for plan in plans if not conflict[place, plan].any()]
        best = max(plans, key=lambda plan: value[plan].sum())
        metric = MatrixMetric(np.where(conflict, 1, 2))
        found = choose(metric, range(24), None, value=value, min_cost=2, time_limit=100)
        assert (found.indices.tolist(), found.optimal) == (best, True)


def islands(seed, unreachable):
    """Return whole distances within two groups of places that have no connection."""
    distances = random_space("points", 8, np.random.default_rng(seed))[1].round() + 1
    distances[:4, 4:] = unreachable
    distances[4:, :4] = unreachable
    np.fill_diagonal(distances, 0)
    return distances


def exact_objective(distances, plan, c):
    rows = [sorted(int(distances[site, other]) for other in plan if other != site) for site in plan]
    return min(sum(row[:c]) for row in rows)


@pytest.mark.parametrize("unreachable", [1e12, 1e18])
@pytest.mark.parametrize(("k", "c"), [(3, 1), (4, 2), (5, 2), (5, 3)])
def test_huge_distances_hide_no_wider_plan(k, c, unreachable):
    for seed in SEEDS:
        distances = islands(seed, unreachable)
        plans = itertools.combinations(range(8), k)
        best = max(exact_objective(distances, plan, c) for plan in plans)
        found = solve_matrix(distances, k, c)
        assert int(found.upper_bound) >= best
        if found.optimal:
            assert exact_objective(distances, found.indices, c) == best
        assert found.optimal or best > 2**53


def test_huge_distances_hide_no_plan_of_the_tradeoff():
    distances = np.abs(np.subtract.outer(range(5), range(5))).astype(float)
    distances[4, :4] = 1e12
    distances[:4, 4] = 1e12
    problem = problem_in(MatrixMetric(distances), np.arange(5), 2, value=[100, 9, 8, 7, 1])
    plans, complete = pareto_front(problem, Settings(100), lambda _: None)
    assert [plan.total_value for plan in plans] == [101, 107, 108, 109]
    assert complete
