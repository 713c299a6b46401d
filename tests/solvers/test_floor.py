"""The best total under a share of the widest spread, and the trade-off, against brute force."""

import itertools

import pytest

from dispersion_gis.solvers import solve_value
from dispersion_gis.solvers.errors import FloorError
from dispersion_gis.solvers.floor import best_plan
from dispersion_gis.solvers.model.goals import ServedDemand, TotalValue
from dispersion_gis.solvers.model.problem import Problem
from dispersion_gis.solvers.model.settings import Settings
from dispersion_gis.solvers.model.spaces import Line
from dispersion_gis.solvers.rules import Count, MinSpacing, Required
from dispersion_gis.solvers.tradeoff import pareto_front

from .value_oracle import random_valued_case


def scored_cases():
    """Yield a problem, and the objective and total of each of its plans."""
    for seed, c, aim in itertools.product(range(10), [1, 2, 3], ["value", "demand"]):
        case = random_valued_case(seed, c, aim, loop=seed % 2 == 1, covering=False, counted=True)
        case.min_cost = 0
        plans = case.plans([case.k])
        if not plans or case.k + len(case.existing) <= c:
            continue
        given = case.options()
        line = Line(case.positions, given["existing"], given["loop_length"])
        goal = (TotalValue if aim == "value" else ServedDemand)(line, given[aim])
        rules = Count(case.k), MinSpacing(given["min_spacing"]), Required(line, given["require"])
        scores = {(case.objective(plan), case.total(plan)) for plan in plans}
        yield case, Problem(line, c, goal, rules), scores


def test_a_share_equals_brute_force():
    for case, problem, scores in scored_cases():
        widest = max(scores)[0]
        kept = [(total, objective) for objective, total in scores if objective >= 0.75 * widest]
        found = best_plan(problem, "75%", Settings())
        assert (found.total_value, found.objective) == max(kept), case
        assert found.value_bound == found.total_value, case
        assert found.floor == 0.75 * widest, case
        assert found.upper_bound == found.widest.objective == widest, case
        assert found.optimal, case


def test_a_floor_out_of_reach_is_refused_with_what_can_be_had():
    with pytest.raises(FloorError) as caught:
        solve_value([0, 1, 5, 9, 10], 3, value=[1, 7, 1, 7, 1], min_cost=6)
    assert (caught.value.reached, caught.value.is_reached) == (5, True)


def test_the_tradeoff_is_the_pareto_front():
    for case, problem, scores in scored_cases():
        front = []
        for objective, total in sorted(scores, reverse=True):
            if not front or total > front[-1][1]:
                front.append((objective, total))
        plans, complete = pareto_front(problem, Settings(), lambda _: None)
        assert [(plan.objective, plan.total_value) for plan in plans] == front, case
        assert complete


def test_a_tradeoff_with_no_time_is_not_called_complete():
    line = Line([0, 1, 2, 3])
    problem = Problem(line, 1, TotalValue(line, [9, 3, 2, 1]), (Count(2),))
    settings = Settings(seconds=0, known=([0, 1], [0, 3]))
    plans, complete = pareto_front(problem, settings, lambda _: None)
    assert (len(plans), complete) == (2, False)
