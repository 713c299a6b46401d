"""On a line, no answer is worse than a known plan that keeps the rules, however short the time."""

import itertools
import math
import random

import numpy as np
import pytest

from dispersion_gis.solvers import CancelledError, floor
from dispersion_gis.solvers.line_solver import LineSolver

from .value_oracle import random_valued_case

STOPS = {"no time": (0, None), "cancelled": (30, lambda: True), "to the end": (30, None)}


def solver_for(case, known, cancelled):
    options = case.options()
    del options["min_cost"]
    plans = tuple(np.array(plan) for plan in known)
    return LineSolver(np.array(case.positions), case.c, known=plans, cancelled=cancelled, **options)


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
    seconds, cancelled = STOPS[stop]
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
        solver = solver_for(case, [*stale_plans(case, rng), plans[0], good], cancelled)
        if aim == "spread":
            found = solver.widest(case.k, case.min_cost, seconds)
        else:
            found = floor.best_under_floor(solver, case.k, case.min_cost, seconds)

        chosen = found.indices.tolist()
        assert case.allows(chosen, case.servers()), case
        assert case.k in (None, len(chosen)), case
        assert merit(case, chosen) >= merit(case, good), case
        if found.optimal:
            proven = 3 if aim == "spread" else 2
            assert merit(case, chosen)[:proven] >= merit(case, plans[-1])[:proven], case


@pytest.mark.parametrize("stop", STOPS)
def test_no_plan_of_the_tradeoff_is_worse_than_a_known_plan(stop):
    seconds, cancelled = STOPS[stop]
    for seed, c in itertools.product(range(10), [1, 2, 3]):
        case = random_valued_case(seed, c, "value", loop=False, covering=False, counted=True)
        case.min_cost = 0
        plans = [plan for plan in case.plans([case.k]) if case.objective(plan) < math.inf]
        if not plans:
            continue
        solver = solver_for(case, plans, cancelled)
        front, _ = floor.tradeoff(solver, case.k, seconds, lambda _: None)
        assert front[0].objective == max(map(case.objective, plans))
        assert front[-1].total_value == max(map(case.total, plans))
        for found in front:
            rivals = [plan for plan in plans if case.objective(plan) >= found.objective]
            assert found.total_value == max(map(case.total, rivals))


def test_a_plan_that_lacks_a_required_site_is_not_completed():
    rules = {"min_spacing": 1, "require": [0], "cancelled": lambda: True}
    solver = LineSolver(np.arange(9.0), known=(np.array([4, 8]),), **rules)
    with pytest.raises(CancelledError):
        solver.widest(3, 0, 30)
