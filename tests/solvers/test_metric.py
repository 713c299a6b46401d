"""The metric solver against brute force, by each of the ways that it can reach an answer."""

import pytest

from dispersion_gis.solvers import InfeasibleError
from dispersion_gis.solvers.metric import choose

from .metric_oracle import KINDS, feasible_plans, random_case

AIMS = ("spread", "count", "value", "demand")


def assert_best(metric, distances, arguments):
    plans = feasible_plans(distances, arguments)
    if not plans:
        with pytest.raises(InfeasibleError):
            choose(metric, **arguments)
        return
    choice = choose(metric, **arguments)
    plan = tuple(choice.indices)
    ours, best = plans[plan], max(plans.values())
    assert choice.optimal
    assert choice.ties_settled
    assert (ours.total, ours.objective) == pytest.approx((best.total, best.objective))
    assert choice.costs.tolist() == pytest.approx(ours.costs)
    assert choice.objective == choice.upper_bound == choice.costs.min()
    assert choice.count_bound >= max(map(len, plans))
    if "value" in arguments or "demand" in arguments:
        assert choice.total_value == choice.value_bound == pytest.approx(best.total)
        for at in range(len(plan)):  # no useless site
            fewer = plans.get(plan[:at] + plan[at + 1 :])
            assert fewer is None or fewer.total < ours.total
    else:
        assert choice.count_bound == len(plan)
        assert choice.total_value is choice.value_bound is None


@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize("c", [1, 2, 3, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_equals_brute_force(kind, c, aim):
    for seed in range(12):
        assert_best(*random_case(seed, kind, c, aim))
