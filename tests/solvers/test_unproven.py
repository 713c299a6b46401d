"""On a line, a search that stops early claims only what brute force confirms."""

import itertools
import math
from contextlib import suppress

import pytest

from dispersion_gis.solvers import CancelledError, floor, most_sites, solve, solve_value
from dispersion_gis.solvers.errors import OutOfTimeError
from dispersion_gis.solvers.line.value import branch_and_bound
from dispersion_gis.solvers.model.settings import Settings

from .oracle import random_case
from .problems import best_path, problem_of
from .value_oracle import ValuedCase, random_valued_case


def stopped_at_each_moment(search):
    """Yield what a search returns when it is cancelled after ever more polls, until it ends."""
    polls = 0
    while True:
        counter = itertools.count(-polls)
        with suppress(CancelledError):
            yield search(lambda: next(counter) >= 0)  # noqa: B023
        if next(counter) <= 0:  # it ended before it was cancelled
            return
        polls += 1 + polls // 2


def assert_true(found, case, plans):
    """Check the plan and every claim. ``plans`` are all that keep the rules, at its count."""
    chosen = found.indices.tolist()
    assert case.allows(chosen, case.servers()), case
    total = case.total(chosen)
    best_total = max(map(case.total, plans))
    widest = max(case.objective(plan) for plan in plans if case.total(plan) >= total)
    valued = case.value is not None or case.demand is not None
    if valued:
        assert found.total_value == total <= best_total <= found.value_bound, case
    if widest < math.inf:
        assert found.objective == case.objective(chosen), case
        assert found.upper_bound >= widest * (1 - 1e-12), case
    if found.optimal:
        assert len(chosen) in case.counts(), case
        assert total == best_total, case
    if found.ties_settled or (found.optimal and not valued):
        assert case.objective(chosen) == widest, case


@pytest.mark.parametrize("counted", [True, False], ids=["k", "any count"])
@pytest.mark.parametrize("covering", [False, True], ids=["any gap", "max_spacing"])
@pytest.mark.parametrize("aim", ["value", "demand", "spread"])
def test_cancelled_at_any_moment_a_total_is_claimed_only_if_true(aim, covering, counted):
    unproven = 0
    for seed, c in itertools.product(range(12), [1, 2, 3]):
        loop = seed % 2 == 1
        case = random_valued_case(seed, c, aim, loop=loop, covering=covering, counted=counted)
        plans = case.plans(case.counts())
        if not plans:
            continue

        def search(cancelled, case=case):
            return best_path(case, cancelled=cancelled)

        for found in stopped_at_each_moment(search):
            rivals = case.plans([len(found.indices)]) if covering else plans
            assert_true(found, case, rivals)
            unproven += not found.optimal
    assert unproven


@pytest.mark.parametrize("aim", ["value", "demand"])
def test_a_search_with_room_for_one_path_claims_only_what_is_true(aim, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "MOST_SITES_IN_BEAM", 3)
    unproven = 0
    for seed, c in itertools.product(range(60), [2, 3]):
        case = random_valued_case(seed, c, aim, loop=False, covering=False, counted=True, most=11)
        plans = case.plans(case.counts())
        if not plans:
            continue
        try:
            found = best_path(case)
        except OutOfTimeError:
            continue
        assert_true(found, case, plans)
        unproven += not found.optimal
    assert unproven


def test_a_share_of_an_unproven_spread_proves_no_total():
    """With no time, the floor is 80% of a poor spread, and the best total breaks the true one."""
    line = [0, 1, 2, 3, 4, 50, 100]
    value = [9, 1, 1, 9, 1, 1, 9]
    problem = problem_of(ValuedCase(line, k=3, c=1, value=value))
    found = floor.best_plan(problem, "80%", Settings(seconds=0, known=([0, 3, 6],)))
    assert found.total_value == found.value_bound == 27
    assert not found.optimal
    assert found.upper_bound >= found.widest.upper_bound >= 50
    assert solve_value(line, 3, value=value).total_value == 19


@pytest.mark.parametrize("c", [1, 2, 3, 4])
def test_cancelled_at_any_moment_an_objective_is_claimed_only_if_true(c):
    for seed in range(12):
        case = random_case(seed, c, existing=seed % 3 == 0, loop=seed % 2 == 0)
        best = case.best()[0]

        def search(cancelled, case=case):
            return solve(case.positions, case.k, c, cancelled=cancelled, **case.options())

        for found in stopped_at_each_moment(search):
            assert found.objective == case.score(found.indices)[0] <= best, case
            assert found.upper_bound >= best * (1 - 1e-12), case
            assert found.objective == best or not found.optimal, case


@pytest.mark.parametrize("c", [1, 2, 3])
def test_cancelled_at_any_moment_a_count_is_claimed_only_if_true(c):
    for seed in range(12):
        case = random_case(seed, c, existing=seed % 3 == 0, loop=seed % 2 == 0)
        min_cost = case.best()[0]
        most = case.most(min_cost)

        def count(cancelled, case=case, min_cost=min_cost):
            return most_sites(case.positions, min_cost, c, cancelled=cancelled, **case.options())

        def plan(cancelled, case=case, min_cost=min_cost):
            rules = {"min_cost": min_cost, "cancelled": cancelled, **case.options()}
            return solve_value(case.positions, None, c, **rules)

        for fit in stopped_at_each_moment(count):
            assert fit.count <= most <= fit.upper_bound, case
            assert fit.count == most or not fit.optimal, case
        for found in stopped_at_each_moment(plan):
            assert len(found.indices) <= most <= found.count_bound, case
            assert len(found.indices) == most or not found.optimal, case


def test_the_best_total_of_too_many_sites_is_not_optimal():
    """The fewest sites are asked for, but the search is cancelled with a plan of the most."""
    unproven = 0
    for seed, c in itertools.product(range(60), [1, 2]):
        case = random_valued_case(
            seed, c, "value", loop=seed % 2 == 1, covering=True, counted=False
        )
        case.value = [1] * len(case.positions)  # so the total is proven at any count
        plans = case.plans(range(len(case.positions) + 1))
        if not plans:
            continue
        found = best_path(case, known=(plans[-1],), cancelled=lambda: True)
        has_too_many = len(found.indices) > len(plans[0])
        assert not (has_too_many and found.optimal), case
        unproven += has_too_many
    assert unproven
