"""The metric solver against brute force, by each of the ways that it can reach an answer."""

import itertools
import math

import numpy as np
import pytest

from dispersion_gis.solvers import CancelledError, DispersionError, InfeasibleError
from dispersion_gis.solvers.errors import FloorError, SpacingError
from dispersion_gis.solvers.metric import PointMetric, choose, exact, packing, search, trials
from dispersion_gis.solvers.metric.balls import Balls
from dispersion_gis.solvers.metric.request import Rules
from dispersion_gis.solvers.metric.stage_clock import StageClock
from dispersion_gis.solvers.metric.table import Table

from .metric_oracle import KINDS, feasible_plans, random_case, random_space, widest_by_cliques

AIMS = ("spread", "count", "value", "demand")


@pytest.fixture
def no_shortcuts(monkeypatch):
    """Leave small cases to the methods of large ones."""
    monkeypatch.setattr(exact, "BRANCHING_STEPS", 1)
    monkeypatch.setattr(packing, "independent_set", lambda *_: (None, False))
    monkeypatch.setattr(trials, "SMALLEST_TO_REPAIR", 0)


@pytest.fixture
def few_cells(monkeypatch):
    """As if there were no time for all the distances at once."""
    monkeypatch.setattr(search.Search, "_affordable", lambda _: 2)
    monkeypatch.setattr("dispersion_gis.solvers.metric.balls.NUDGES", 60)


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
        monkeypatch.setattr(packing, "FIRST_WIDTH", 1)
    if finisher == "integer programme":
        monkeypatch.setattr(packing, "MOST_SWEEP_BITS", 0)
    monkeypatch.setattr(trials, "SMALLEST_TO_REPAIR", math.inf)
    monkeypatch.setattr(packing, "undominated", lambda conflict, *_: np.arange(len(conflict)))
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
def test_huddles_rule_out_more_than_conflicts_but_never_the_optimum(c):
    tighter, clock, rows = 0, StageClock(math.inf), np.arange(11)
    for seed, kind in enumerate(KINDS * 3):
        distances = random_space(kind, 11, np.random.default_rng(seed))[1]
        plans = feasible_plans(distances, {"candidates": rows, "k": 7, "c": c})
        best = max(plan.objective for plan in plans.values())
        table = Table(
            distances, np.full((11, c), np.inf), 0, np.zeros(11), None, rows[:0], None, []
        )
        for floor in best * np.array([1, 1.2, 1.4, 1.7]):
            plain, huddled = (
                packing.too_crowded(table, rows, Rules(7, 7, 0, floor, floor), effort, clock)
                for effort in (0, 1)
            )
            assert floor > best or not (plain or huddled)
            tighter += huddled > plain
    assert tighter


@pytest.mark.parametrize("kind", ["graph", "points"])
def test_balls_rule_out_only_spacings_that_do_not_fit(kind):
    gaps = []
    for seed in range(3):
        metric, distances = random_space(kind, 40, np.random.default_rng(seed))
        balls, clock = Balls(metric, np.arange(40), np.full(40, np.inf), 6), StageClock(math.inf)
        balls.gather(distances.max(), clock)
        best = widest_by_cliques(distances, 6)
        gaps.append(min(balls.rule_out(distances.max(), clock)) / best)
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
        (lambda found: found.plan._replace(sites=np.array([0, 0])), "a site twice"),
        (lambda found: found.plan._replace(sites=np.array([0, 1])), "breaks one of its rules"),
        (lambda found: found.plan._replace(sites=np.array([0, 2])), "scores 5, not"),
    ],
)
def test_a_faulty_plan_is_withheld(fault, words, monkeypatch):
    def spoil(found, *_, **__):
        found.plan = fault(found)

    monkeypatch.setattr("dispersion_gis.solvers.metric.api.settle_ties", spoil)
    with pytest.raises(DispersionError, match=words):
        choose(PointMetric([(0, 0), (1, 0), (5, 0), (9, 0)]), range(4), 2, min_spacing=2)
