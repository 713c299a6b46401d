"""Off a line, no answer is worse than a known plan that keeps the rules, however short the time."""

import itertools

import numpy as np
import pytest

from dispersion_gis.solvers import floor
from dispersion_gis.solvers.model.settings import Settings

from .metric_oracle import KINDS, choose, feasible_plans, problem_in, random_case
from .test_metric import assert_true
from .test_warm_start import STOPS


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.parametrize("aim", ["spread", "count", "value", "demand"])
@pytest.mark.parametrize("kind", KINDS)
def test_no_answer_is_worse_than_a_known_plan(kind, aim, stop):
    seconds, cancelled = STOPS[stop]
    for seed, c in itertools.product(range(3), [1, 2, 3]):
        metric, distances, arguments = random_case(seed, kind, c, aim, most=7)
        plans = feasible_plans(distances, arguments)
        if not plans:
            continue
        random = np.random.default_rng(seed)
        ranked = sorted(plans, key=plans.get)
        good = ranked[-1 - random.integers(min(3, len(ranked)))]
        size = len(arguments["candidates"])
        stale = [[], [size, 0], [-1, 0], [0, 0], range(size), random.permutation(size)[:3]]
        known = tuple(np.array(plan) for plan in [*stale, ranked[0], good])
        min_cost = arguments.pop("min_cost")
        settings = Settings(seconds, known=known, cancelled=cancelled)
        found = floor.best_plan(problem_in(metric, **arguments), min_cost, settings)

        ours = plans[tuple(found.indices)]
        assert (ours.total, ours.objective + 1e-9) >= plans[good][:2]
        if found.optimal:
            assert ours.total == plans[ranked[-1]].total
        if found.optimal and aim in ("spread", "count"):
            assert ours.objective == pytest.approx(plans[ranked[-1]].objective)


@pytest.mark.parametrize("aim", ["spread", "count", "value", "demand"])
@pytest.mark.parametrize("c", [1, 2])
def test_a_poor_known_plan_lowers_no_bound(c, aim):
    for seed in range(20):
        metric, distances, arguments = random_case(seed, KINDS[seed % 3], c, aim)
        plans = feasible_plans(distances, arguments)
        if plans:
            poorest = min(plans, key=plans.get)
            found = choose(metric, **arguments, known=[poorest], cancelled=lambda: True)
            assert_true(found, plans, arguments)
