"""On a line, a huge number must not hide the small ones. Brute force is in exact arithmetic."""

import itertools
import random
from fractions import Fraction

import pytest

from dispersion_gis.solvers import Demand, InputError, most_sites, solve, solve_value
from dispersion_gis.solvers.model.settings import Settings
from dispersion_gis.solvers.tradeoff import pareto_front

from .problems import problem_of
from .value_oracle import ValuedCase, random_valued_case
from .wide_ranges import OUTLIERS, WEIGHT_OUTLIERS, assert_true_total, with_outliers

SEEDS = range(10)


def exact_sum(terms):
    return sum(map(Fraction, terms))


def check(case, name):
    """Check the total of a case that holds the outliers with this name."""
    plans = case.plans(case.counts())
    if not plans or len(plans[0]) + len(case.existing) <= case.c:  # too few to have costs
        return
    best_terms = max(map(case.terms, plans), key=exact_sum)
    if min(best_terms, default=0) < -1e300:
        with pytest.raises(InputError, match="too large to add up"):
            solve_value(case.positions, case.k, case.c, **case.options())
        return
    found = solve_value(case.positions, case.k, case.c, **case.options())
    chosen = found.indices.tolist()
    assert case.allows(chosen, case.servers()), case
    assert_true_total(found, case.terms(chosen), best_terms, name)


def cases(aim):
    for seed, c, counted in itertools.product(SEEDS, [1, 2, 3], [True, False]):
        shape = {"loop": seed % 2 == 1, "covering": seed % 3 == 2, "counted": counted}
        yield random_valued_case(seed, c, aim, **shape), random.Random(seed)


@pytest.mark.parametrize("name", OUTLIERS)
def test_huge_values_hide_no_better_plan(name):
    for case, rng in cases("value"):
        case.value = with_outliers(rng, len(case.positions), name)
        check(case, name)


@pytest.mark.parametrize("name", WEIGHT_OUTLIERS)
def test_huge_weights_hide_no_better_plan(name):
    for case, rng in cases("demand"):
        case.demand = case.demand._replace(weights=with_outliers(rng, 8, name))
        check(case, name)


def test_a_huge_weight_that_no_plan_can_serve_has_no_effect():
    demand = Demand([0, 10, 20, 30], [1] * 4, [1e20, 1, 3, 2])
    best = solve_value([0, 10, 20, 30], 1, demand=demand, existing=[-2], min_spacing=5)
    assert (best.indices.tolist(), best.total_value, best.optimal) == ([2], 3, True)


def test_values_that_fade_to_nothing_leave_the_proof_alone():
    value = [10.0**-power for power in range(60)]
    best = solve_value(range(60), 2, value=value, min_cost=2)
    assert (best.indices.tolist(), best.optimal) == ([0, 2], True)


def test_the_tradeoff_tells_small_gains_apart_beside_a_huge_value():
    problem = problem_of(ValuedCase([0, 1, 2, 3], k=2, c=1, value=[1e12, 0.9, 0.6, 0.3]))
    plans, complete = pareto_front(problem, Settings(), lambda _: None)
    assert [plan.indices.tolist() for plan in plans] == [[0, 3], [0, 2], [0, 1]]
    assert complete


@pytest.mark.parametrize("far", [1e15, 1e18, -1e18, 3.4e38])
def test_a_position_that_leaves_the_others_no_digits_is_refused(far):
    line = [0, 1.1, 2.3, 4.9, 7.2, 10.4, far]
    with pytest.raises(InputError, match="far from the rest"):
        solve(line, 4)
    with pytest.raises(InputError, match="far from the rest"):
        most_sites(line, 2.4)
    with pytest.raises(InputError, match="far from the rest"):
        solve_value(line, 4, value=[1, 9, 9, 1, 1, 1, 1], min_cost=2.4)


def test_a_far_position_is_no_fault_while_the_others_keep_their_digits():
    best = solve([0, 1, 2, 5, 7, 10, 1e12], 4)
    assert (best.objective, best.optimal) == (5, True)
    twins = solve([0.3, 0.1 + 0.2, 1, 1], 4)
    assert (twins.objective, twins.optimal) == (0, True)
