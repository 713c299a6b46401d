"""On a line, no answer is worse than a known plan that keeps the rules, however short the time."""

import itertools
import math
import random

import numpy as np
import pytest

from dispersion_gis.solvers import CancelledError, floor
from dispersion_gis.solvers.model.settings import Settings
from dispersion_gis.solvers.tradeoff import pareto_front

from .problems import problem_of
from .value_oracle import ValuedCase, random_valued_case

STOPS = {"no time": (0, None), "cancelled": (30, lambda: True), "to the end": (30, None)}


def settings_for(stop, known):
    seconds, cancelled = STOPS[stop]
    plans = tuple(np.array(plan) for plan in known)
    return Settings(seconds, known=plans, cancelled=cancelled)


def stale_plans(case, rng):
    """Plans with bad indices, and random ones, of which most break a rule."""
    size = len(case.positions)
    plans = [[], [size, 0], [-1, 0], [0, 0], [0.5, 1.5], [[0, 1]]]
    return plans + [rng.sample(range(size), rng.randint(1, size)) for _ in range(4)]


def merit(case, plan):
    """What the call asks for, the most important first."""
    count = 0
    if case.k is None and case.max_spacing is not None:
        count = -len(plan)
    elif case.k is None and case.value is None and case.demand is None:
        count = len(plan)
    return count, case.total(plan), case.objective(plan)


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.parametrize("counted", [True, False], ids=["k", "any count"])
@pytest.mark.parametrize("covering", [False, True], ids=["any gap", "max_spacing"])
@pytest.mark.parametrize("aim", ["value", "demand", "spread"])
def test_no_answer_is_worse_than_a_known_plan(aim, covering, counted, stop):
    for seed, c in itertools.product(range(8), [1, 2, 3]):
        loop = seed % 2 == 1
        case = random_valued_case(seed, c, aim, loop=loop, covering=covering, counted=counted)
        if aim == "spread" and counted:
            case.min_cost = 0
        counts = range(len(case.positions) + 1) if covering and not counted else case.counts()
        plans = [plan for plan in case.plans(counts) if case.objective(plan) < math.inf]
        if not plans:
            continue
        rng = random.Random(seed)
        plans.sort(key=lambda plan: merit(case, plan))
        good = rng.choice(plans[-3:])
        settings = settings_for(stop, [*stale_plans(case, rng), plans[0], good])
        found = floor.best_plan(problem_of(case), case.min_cost, settings)

        chosen = found.indices.tolist()
        assert case.allows(chosen, case.servers()), case
        assert case.k in (None, len(chosen)), case
        assert merit(case, chosen) >= merit(case, good), case
        if found.optimal:
            proven = 3 if aim == "spread" else 2
            assert merit(case, chosen)[:proven] >= merit(case, plans[-1])[:proven], case


@pytest.mark.parametrize("stop", STOPS)
def test_no_plan_of_the_tradeoff_is_worse_than_a_known_plan(stop):
    for seed, c in itertools.product(range(10), [1, 2, 3]):
        case = random_valued_case(seed, c, "value", loop=False, covering=False, counted=True)
        case.min_cost = 0
        plans = [plan for plan in case.plans([case.k]) if case.objective(plan) < math.inf]
        if not plans:
            continue
        front, _ = pareto_front(problem_of(case), settings_for(stop, plans), lambda _: None)
        assert front[0].objective == max(map(case.objective, plans))
        assert front[-1].total_value == max(map(case.total, plans))
        for found in front:
            rivals = [plan for plan in plans if case.objective(plan) >= found.objective]
            assert found.total_value == max(map(case.total, rivals))


def test_a_plan_that_lacks_a_required_site_is_not_completed():
    problem = problem_of(ValuedCase(range(9), k=3, c=1, min_spacing=1, require=[0]))
    with pytest.raises(CancelledError):
        floor.best_plan(problem, None, settings_for("cancelled", [[4, 8]]))
