"""The metric solver against brute force, by each of the ways that it can reach an answer."""

import itertools
import math

import numpy as np
import pytest

from dispersion_gis.solvers import CancelledError, DispersionError, InfeasibleError
from dispersion_gis.solvers.clock import Clock
from dispersion_gis.solvers.errors import FloorError, SpacingError
from dispersion_gis.solvers.metric import PointMetric, covering, decision, refinement, search
from dispersion_gis.solvers.metric.bounds import balls
from dispersion_gis.solvers.metric.bounds.packing import too_few_fit
from dispersion_gis.solvers.metric.exact import independent_set
from dispersion_gis.solvers.metric.model.clustering import Clustering
from dispersion_gis.solvers.metric.model.plans import Targets
from dispersion_gis.solvers.metric.model.table import DistanceTable

from .metric_oracle import (
    KINDS,
    choose,
    feasible_plans,
    random_case,
    random_space,
    widest_by_cliques,
)

AIMS = ("spread", "count", "value", "demand")


def take_no_shortcuts(monkeypatch):
    """Leave small cases to the methods of large ones."""
    monkeypatch.setattr(decision, "BRANCHING_STEPS", 1)
    monkeypatch.setattr(independent_set, "branch_on_cliques", lambda *_: (None, False))
    monkeypatch.setattr(refinement, "FEWEST_ROWS_FOR_TABU", 0)
    monkeypatch.setattr(covering, "SMALL_CANDIDATES", 0)
    monkeypatch.setattr(covering, "PRICE_STEPS", 10)
    monkeypatch.setattr(covering, "STEPS_PER_SITE", 2)


def allow_few_cells(monkeypatch):
    """Act as if there were no time for all the distances at once."""
    monkeypatch.setattr(search.MetricSearch, "_affordable_cells", lambda _: 2)
    monkeypatch.setattr(balls, "PRICE_UPDATES", 60)


@pytest.fixture
def no_shortcuts(monkeypatch):
    take_no_shortcuts(monkeypatch)


@pytest.fixture
def few_cells(monkeypatch):
    allow_few_cells(monkeypatch)


def assert_refused(metric, distances, arguments):
    with pytest.raises(InfeasibleError) as caught:
        choose(metric, **arguments)
    error = caught.value
    if isinstance(error, FloorError):
        plans = feasible_plans(distances, {**arguments, "k": error.count, "min_cost": 0})
        assert max(plan.objective for plan in plans.values()) <= error.reached * (1 + 1e-12)
        assert error.reached <= arguments["min_cost"]
    elif isinstance(error, SpacingError):
        # A neighbour infinitely far away gives a lone site a cost, and hinders none.
        padded = np.pad(distances, (0, 1), constant_values=np.inf)
        bare = {"k": None, "c": 1, "min_cost": 0, "existing": [*arguments["existing"], -1]}
        most = max(map(len, feasible_plans(padded, {**arguments, **bare})), default=0)
        assert error.most == most if error.is_most else error.most <= most
    else:
        assert "required site" in str(error)


def assert_true(solution, plans, arguments):
    """The plan keeps the rules, its figures are its own, and all that is claimed holds."""
    plan = tuple(solution.indices)
    ours, best = plans[plan], max(plans.values())
    assert solution.costs.tolist() == pytest.approx(ours.costs)
    assert solution.objective == solution.costs.min()
    valued = "value" in arguments or "demand" in arguments
    rivals = [one for one in plans.values() if one.total == ours.total]
    assert solution.upper_bound >= max(one.objective for one in rivals) * (1 - 1e-12)
    if valued:
        assert solution.total_value == pytest.approx(ours.total)
        assert solution.value_bound >= best.total - 1e-6
    else:
        assert solution.total_value is solution.value_bound is None
        assert (arguments["k"] or solution.count_bound) >= best.total
    if solution.optimal:
        assert ours.total == best.total
    if solution.ties_settled or (solution.optimal and not valued):
        assert ours.objective == pytest.approx(best.objective)


def assert_best(metric, distances, arguments):
    plans = feasible_plans(distances, arguments)
    if not plans:
        assert_refused(metric, distances, arguments)
        return
    solution = choose(metric, **arguments, time_limit=100)
    assert solution.optimal
    assert solution.ties_settled
    assert_true(solution, plans, arguments)
    assert solution.upper_bound == solution.objective
    assert solution.value_bound == solution.total_value
    plan = tuple(solution.indices)
    for at in range(len(plan)):  # no useless site
        fewer = plans.get(plan[:at] + plan[at + 1 :])
        assert fewer is None or fewer.total < plans[plan].total


@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize("c", [1, 2, 3, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_equals_brute_force(kind, c, aim):
    for seed in range(6):
        assert_best(*random_case(seed, kind, c, aim))


@pytest.mark.parametrize("way", ["no_shortcuts", "few_cells"])
@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_methods_for_large_cases_equal_brute_force(kind, aim, way, request):
    request.getfixturevalue(way)
    for seed, c in enumerate([1, 1, 1, 2, 3], 100):
        assert_best(*random_case(seed, kind, c, aim, most=8))


@pytest.mark.parametrize("finisher", ["sweep", "narrow sweep", "integer programme", "cells"])
@pytest.mark.parametrize("kind", KINDS)
def test_forty_places_equal_a_search_for_cliques(
    kind, finisher, no_shortcuts, monkeypatch, request
):
    if finisher == "cells":
        request.getfixturevalue("few_cells")
    if finisher == "narrow sweep":
        monkeypatch.setattr(independent_set, "FIRST_SWEEP_WIDTH", 1)
    if finisher == "integer programme":
        monkeypatch.setattr(independent_set, "MOST_SWEEP_BITS", 0)
    monkeypatch.setattr(refinement, "FEWEST_ROWS_FOR_TABU", math.inf)
    monkeypatch.setattr(
        independent_set, "undominated", lambda conflict, *_: np.arange(len(conflict))
    )
    for k in (4, 7):
        metric, distances = random_space(kind, 40, np.random.default_rng(k))
        solution = choose(metric, range(40), k, time_limit=100)
        assert solution.optimal
        assert solution.objective == pytest.approx(widest_by_cliques(distances, k))


@pytest.mark.parametrize("way", ["no_shortcuts", "few_cells"])
@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize("kind", KINDS)
def test_cancelled_at_any_moment_it_claims_only_what_is_true(kind, aim, way, request):
    request.getfixturevalue(way)
    for seed, c in enumerate([1, 1, 2, 3], 200):
        metric, distances, arguments = random_case(seed, kind, c, aim)
        plans = feasible_plans(distances, arguments)
        for polls in (0, 3, 8, 20, 60) if plans else ():
            counter = itertools.count(-polls)
            try:
                solution = choose(metric, **arguments, cancelled=lambda: next(counter) >= 0)  # noqa: B023
            except CancelledError:
                assert arguments["min_spacing"] or arguments["min_cost"]
            else:
                assert_true(solution, plans, arguments)
            assert next(counter) < 20  # each stage asks once more, and none goes on


@pytest.mark.parametrize("c", [2, 3])
def test_two_radii_rule_out_more_than_one_but_never_the_optimum(c):
    is_ever_tighter = False
    clock = Clock(math.inf)
    rows = np.arange(11)
    for seed, kind in enumerate(KINDS * 3):
        _, distances = random_space(kind, 11, np.random.default_rng(seed))
        plans = feasible_plans(distances, {"candidates": rows, "k": 7, "c": c})
        best = max(plan.objective for plan in plans.values())
        table = DistanceTable(distances, np.full((11, c), np.inf), 0, np.zeros(11), None)
        for floor in best * np.array([1, 1.2, 1.4, 1.7]):
            targets = Targets(7, 7, 0, floor, floor)
            by_one_radius = too_few_fit(table, rows, targets, 0, clock)
            by_two_radii = too_few_fit(table, rows, targets, 1, clock)
            assert floor > best or not (by_one_radius or by_two_radii)
            is_ever_tighter |= by_two_radii and not by_one_radius
    assert is_ever_tighter


@pytest.mark.parametrize("kind", ["graph", "points"])
def test_balls_rule_out_only_spacings_that_do_not_fit(kind):
    gaps = []
    for seed in range(3):
        metric, distances = random_space(kind, 40, np.random.default_rng(seed))
        clock = Clock(math.inf)
        cover = balls.BallCover(metric, np.arange(40), np.full(40, np.inf), 6)
        cover.build(distances.max(), clock)
        best = widest_by_cliques(distances, 6)
        gaps.append(min(cover.impossible_spacings(distances.max(), clock)) / best)
    assert 1 < min(gaps) <= max(gaps) < 2


@pytest.mark.parametrize(
    "rules", [{"k": 9}, {"k": 9, "min_spacing": 9}, {"k": None, "min_cost": 9}]
)
def test_with_no_time_at_all_there_is_still_a_plan(rules, monkeypatch):
    monkeypatch.setattr(search, "GRACE_SECONDS", 1000)
    grid = PointMetric(list(itertools.product(range(31), repeat=2)))
    solution = choose(grid, range(grid.size), **rules, time_limit=0)
    assert not solution.optimal
    assert len(solution.indices) >= (rules["k"] or 2)
    assert solution.upper_bound >= solution.objective >= 9 * (len(rules) - 1)


def test_a_table_that_time_cut_short_gives_no_false_refusal(few_cells, monkeypatch):
    """Only the required site has a cell when the search for a plan begins."""
    monkeypatch.setattr(Clustering, "grow", lambda *_: None)
    monkeypatch.setattr(search.MetricSearch, "_try_greedy_plans", lambda _: None)
    row = PointMetric([(x, 0) for x in (0, 1, 5, 9, 10)])
    assert choose(row, range(5), 3, require=[0], min_spacing=5).indices.tolist() == [0, 2, 4]


def test_progress_closes_in_on_the_optimum(monkeypatch):
    monkeypatch.setattr("dispersion_gis.solvers.clock.REPORT_INTERVAL", 0)
    metric, reports = PointMetric(np.random.default_rng(0).random((60, 2))), []
    best = choose(metric, range(60), 7, progress=reports.append).objective
    assert all(report.objective <= best <= report.upper_bound for report in reports)
    assert len({report.upper_bound for report in reports}) > 2
    assert reports[-1].objective == reports[-1].upper_bound


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda found: found.incumbent._replace(sites=np.array([0, 0])), "a site twice"),
        (lambda found: found.incumbent._replace(sites=np.array([0, 1])), "breaks min_spacing"),
        (
            lambda found: found.incumbent._replace(sites=np.array([0, 2])),
            "objective is 9, not between",
        ),
    ],
)
def test_a_faulty_plan_is_withheld(fault, words, monkeypatch):
    def spoil(found, *_, **__):
        found.incumbent = fault(found)

    monkeypatch.setattr("dispersion_gis.solvers.metric.api.settle_ties", spoil)
    with pytest.raises(DispersionError, match=words):
        choose(PointMetric([(0, 0), (1, 0), (5, 0), (9, 0)]), range(4), 2, min_spacing=2)
