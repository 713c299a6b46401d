"""The default method on a line, against brute force."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispersion_gis.solvers import InfeasibleError, most_sites, site_costs, solve
from dispersion_gis.solvers.floor import best_plan
from dispersion_gis.solvers.line.spread import enumeration
from dispersion_gis.solvers.model.settings import Settings

from .oracle import Case, random_case
from .problems import problem_of
from .value_oracle import ValuedCase

FEATURES = ("spacing", "existing", "loop", "require")


def feature_combinations():
    """Yield the keywords of ``random_case`` for every subset of the features."""
    for size in range(len(FEATURES) + 1):
        for names in itertools.combinations(FEATURES, size):
            yield pytest.param(dict.fromkeys(names, True), id="+".join(names) or "plain")


COMBINATIONS = list(feature_combinations())


def check_against_brute_force(case):
    """Check the plan, its figures and its tie-breaking against a search of every plan."""
    best = case.best()
    if best is None:
        with pytest.raises(InfeasibleError):
            solve(case.positions, case.k, case.c, **case.options())
        return
    solution = solve(case.positions, case.k, case.c, **case.options())
    chosen = solution.indices.tolist()
    assert len(set(chosen)) == case.k, case
    assert set(case.require) <= set(chosen), case
    assert case.merit(chosen) == best, case
    assert solution.costs.tolist() == case.costs(chosen), case
    assert solution.objective == solution.upper_bound == best[0], case
    assert solution.optimal, case
    assert solution.ties_settled, case
    assert np.all(np.diff(np.take(case.positions, chosen)) >= 0), case
    assert widening_move(case, chosen) is None, case


def widening_move(case, chosen):
    """Return a move that widens a site's smaller gap and keeps the objective, or None."""
    objective, _ = case.score(chosen)
    unused = set(range(len(case.positions))) - set(chosen)
    for rank, site in enumerate(chosen):
        if site in case.require:
            continue
        gap = case.distances(chosen)[rank][0]
        for candidate in unused:
            if not stays_between_neighbours(case, chosen, site, candidate):
                continue
            moved = [*chosen[:rank], candidate, *chosen[rank + 1 :]]
            moved_gap = case.distances(moved)[rank][0]
            moved_objective, _ = case.score(moved)
            if moved_gap > gap and moved_objective >= objective:
                return site, candidate
    return None


def stays_between_neighbours(case, chosen, site, candidate):
    """Return whether a site can move to a candidate without passing another site."""
    ends = [case.positions[site], case.positions[candidate]]
    others = [case.positions[index] for index in chosen if index != site] + case.existing
    if case.loop_length:
        ends = [position % case.loop_length for position in ends]
        others = [position % case.loop_length for position in others]
    low, high = sorted(ends)
    if not any(low <= other <= high for other in others):
        return True
    other_way_is_clear = all(low < other < high for other in others)
    return bool(case.loop_length) and other_way_is_clear


@pytest.mark.parametrize("c", range(1, 7))
@pytest.mark.parametrize("spacing", [False, True])
@pytest.mark.parametrize("short_cut", [True, False])
def test_open_line_equals_brute_force(c, spacing, short_cut, monkeypatch):
    if not short_cut:  # small cases would never reach the general search
        monkeypatch.setattr(enumeration, "MOST_STATES", 0)
    for seed in range(200):
        check_against_brute_force(random_case(seed, c, spacing=spacing))


@pytest.mark.parametrize("c", range(1, 6))
@pytest.mark.parametrize("features", COMBINATIONS)
def test_every_combination_equals_brute_force(c, features):
    for seed in range(1000, 1030):
        check_against_brute_force(random_case(seed, c, **features))


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=9), st.data())
def test_any_small_instance_equals_brute_force(positions, data):
    k = data.draw(st.integers(2, len(positions)))
    c = data.draw(st.integers(1, k - 1))
    existing = data.draw(st.lists(st.integers(-1000, 1000), max_size=2))
    check_against_brute_force(Case(positions, k, c, data.draw(st.integers(0, 40)), existing))


@pytest.mark.parametrize("c", range(1, 6))
@pytest.mark.parametrize("features", COMBINATIONS)
def test_most_sites_equals_brute_force(c, features):
    for seed in range(8):
        case = random_case(seed, c, **features, most=8)
        best = case.best()
        if best is None:
            continue
        for min_cost in (best[0], best[0] + 1):
            fit = most_sites(case.positions, min_cost, c, **case.options())
            assert fit.count == fit.upper_bound == len(fit.indices) == case.most(min_cost), case
            if fit.count:
                cost, gap = case.score(fit.indices.tolist())
                assert cost >= min_cost, case
                assert gap >= case.min_spacing, case


@pytest.mark.parametrize("c", range(1, 6))
@pytest.mark.parametrize("loop", [False, True])
def test_cut_short_at_any_point_brackets_the_optimum(c, loop):
    unproven = 0
    for seed in range(6):
        case = random_case(seed, c, existing=seed % 2 == 1, loop=loop, most=11)
        optimum = case.best()[0]
        for patience in (0, 1, 2, 5, 11, 23, 37, 55, 90, 140, 250, 500):
            polls = itertools.count()
            solution = solve(
                case.positions,
                case.k,
                c,
                **case.options(),
                cancelled=lambda polls=polls, patience=patience: next(polls) >= patience,
            )
            assert case.score(solution.indices.tolist())[0] == solution.objective
            assert solution.objective <= optimum <= solution.upper_bound, case
            assert solution.objective == optimum or not solution.optimal
            unproven += not solution.optimal
    assert unproven


def test_a_required_site_beside_an_existing_one_does_not_excuse_the_others():
    solution = solve([0, 11, 50, 75, 100], 3, existing=[10], require=[1])
    assert (solution.objective, solution.indices.tolist()) == (1, [1, 2, 4])


def test_the_end_of_a_loop_is_its_start():
    positions = [5, 2, 0, 8, 0, 1, 7, 0, 4, 4, 5]
    check_against_brute_force(Case(positions, k=7, c=4, loop_length=8, require=[3]))


def test_no_time_at_all_still_gives_a_spaced_plan():
    positions = np.random.default_rng(0).uniform(0, 1000, 5000)
    solution = solve(positions, 40, 5, min_spacing=20, time_limit=0)
    assert np.diff(positions[solution.indices]).min() >= 20
    assert not solution.optimal
    assert solution.objective < solution.upper_bound


def test_progress_closes_in_on_the_objective():
    reports = []
    positions = np.random.default_rng(1).uniform(0, 1000, 200)
    solution = solve(positions, 12, 3, progress=reports.append)
    assert reports[0].objective < reports[0].upper_bound
    assert [r.objective for r in reports] == sorted(r.objective for r in reports)
    assert reports[-1].upper_bound == pytest.approx(solution.objective)


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3, 1e-7, 1e9])
def test_ties_do_not_put_sites_in_close_pairs(unit):
    positions = np.arange(0, 101, 5) * unit
    solution = solve(positions, 7, 2)
    assert solution.objective == pytest.approx(30 * unit)
    assert np.diff(positions[solution.indices]).min() == pytest.approx(15 * unit)


@pytest.mark.parametrize("loop_length", [None, 3000])
def test_slack_is_shared_along_the_whole_line(loop_length):
    gaps = np.diff(solve(np.arange(3000), 1100, loop_length=loop_length).indices)
    assert set(gaps.tolist()) == {2, 3}


@pytest.mark.parametrize("c", [1, 2, 3])
def test_row_order_and_the_start_of_a_loop_do_not_matter(c):
    positions = random.Random(c).sample(range(10_000), 40)
    plan = {positions[i] for i in solve(positions, 7, c, loop_length=10_000).indices}
    positions.reverse()
    turned = [(position + 3_333) % 10_000 for position in positions]
    assert {positions[i] for i in solve(turned, 7, c, loop_length=10_000).indices} == plan


def test_preference_settles_the_remaining_ties():
    for preference, middle in [([0, 9, 5, 7, 0], 2), ([0, 1, 5, 7, 0], 1), ([0, 9, 5, 2, 0], 3)]:
        solution = solve([0, 4, 4, 6, 10], 3, preference=preference)
        assert solution.indices.tolist() == [0, middle, 4]


def test_breaking_a_tie_within_the_tolerance_keeps_min_cost():
    """The plan 0, 4, 9, 13 has wider gaps and ties within the tolerance, but costs only 9."""
    case = ValuedCase([0, 3, 4, 9, 10, 13], k=None, c=2, min_spacing=3)
    found = best_plan(problem_of(case), 10, Settings(tolerance=1))
    assert (found.indices.tolist(), found.objective) == ([0, 1, 4, 5], 10)


def test_the_case_that_defeats_the_obvious_greedy():
    assert solve([3, 6, 26, 34, 39], 4, 3).objective == 64


@pytest.mark.parametrize("c", [1, 2, 3, 4])
def test_site_costs_follow_the_definition(c):
    for seed in range(100):
        case = random_case(seed, c, existing=seed % 2 == 0, loop=seed % 3 == 0)
        costs = site_costs(case.positions, c, existing=case.existing, loop_length=case.loop_length)
        assert costs.tolist() == case.costs(range(len(case.positions)))
