"""The spaces and rules against their definitions, worked out the slow way."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispersion_gis.solvers import DispersionError, InputError, Solution, audit
from dispersion_gis.solvers.model.goals import TotalValue
from dispersion_gis.solvers.model.problem import Problem
from dispersion_gis.solvers.model.spaces import Line
from dispersion_gis.solvers.rules import (
    Count,
    LinearRows,
    MaxSpacing,
    MinCost,
    MinSpacing,
    Required,
    ScoredPlan,
)

LENGTH = 20
positions = st.integers(0, LENGTH)


@st.composite
def lines_with_sites(draw):
    candidates = draw(st.lists(positions, min_size=1, max_size=7))
    existing = draw(st.lists(positions, max_size=2))
    line = Line(candidates, existing, LENGTH if draw(st.booleans()) else None)
    sites = draw(st.sets(st.integers(0, len(candidates) - 1)))
    return line, np.array(sorted(sites), dtype=np.intp)


def apart(line, a, b):
    direct = abs(a - b)
    return min(direct, LENGTH - direct) if line.loop_length else direct


def unserved(line, sites, limit):
    """Count the half units of the line that no site serves. Every reach ends on a half unit."""
    members = [*line.candidates[sites], *line.existing]
    middles = np.arange(0.25, LENGTH, 0.5)
    return sum(all(apart(line, x, at) > limit / 2 for at in members) for x in middles) / 2


@given(lines_with_sites(), st.integers(1, 4))
def test_costs_and_gaps_follow_the_definition(case, c):
    line, sites = case
    costs, gaps = line.costs_and_gaps(sites, c)
    for site, cost, gap in zip(sites, costs, gaps):
        others = [*line.candidates[sites[sites != site]], *line.existing]
        nearest = sorted(apart(line, line.candidates[site], other) for other in others)
        assert cost == (sum(nearest[:c]) if len(nearest) >= c else math.inf)
        assert gap == min(nearest, default=math.inf)


@given(lines_with_sites(), st.integers(1, 25))
def test_the_three_forms_of_max_spacing_agree_with_the_definition(case, limit):
    line, sites = case
    rule = MaxSpacing(line, limit, extent=(0, LENGTH))
    left_open = unserved(line, sites, limit)
    is_kept = left_open == unserved(line, np.arange(line.size), limit)
    assert rule.open_length(sites) == left_open
    assert (rule.violation(ScoredPlan(line, 1, sites), str) is None) == is_kept
    assert rule.rows.are_kept(sites) == is_kept

    swaps = list(itertools.product(sites, np.setdiff1d(np.arange(line.size), sites)))
    if swaps:
        after = [unserved(line, np.append(sites[sites != old], new), limit) for old, new in swaps]
        allowed = rule.may_swap(sites, *np.array(swaps).T)
        assert allowed.tolist() == [length <= left_open for length in after]


@given(st.integers(0, 10**6))
def test_linear_rows_agree_with_a_dense_table(seed):
    random = np.random.default_rng(seed)
    table = random.integers(-1, 3, (3, 6)) * random.integers(0, 2, (3, 6))
    lower = random.choice([-np.inf, 0, 1], 3)
    upper = random.choice([np.inf, 1, 3], 3)
    rows = LinearRows.from_table(table, lower, upper)
    sites, spare = np.split(random.permutation(6), [random.integers(1, 6)])

    def excess(chosen):
        sums = table[:, chosen].sum(axis=1)
        return np.maximum(lower - sums, 0) + np.maximum(sums - upper, 0)

    assert rows.are_kept(sites) == (not excess(sites).any())
    sums = table[:, sites].sum(axis=1)
    fits = [not ((sums + table[:, new] > upper) & (table[:, new] > 0)).any() for new in spare]
    assert np.flatnonzero(rows.may_add(sites)).tolist() == sorted(spare[fits])
    swaps = list(itertools.product(sites, spare))
    harmless = [(excess([*sites[sites != old], new]) <= excess(sites)).all() for old, new in swaps]
    assert rows.may_swap(sites, *np.array(swaps).T).tolist() == harmless


def test_a_sum_may_meet_its_limit_through_rounding():
    assert LinearRows.from_table([[0.1, 0.2]], upper=0.3).are_kept(np.array([0, 1]))
    assert not LinearRows.from_table([[0.1, 0.2000001]], upper=0.3).are_kept(np.array([0, 1]))


def test_no_candidate_may_replace_another_unless_a_rule_says_so():
    assert not MaxSpacing(Line([0, 0]), 1).may_replace(np.array([0, 1]), np.array([1, 0])).any()


LINE = Line([0, 1, 5, 9, 10], existing=[14])


@pytest.mark.parametrize(
    ("rule", "sites", "words"),
    [
        (Count(2), [], "3 sites, not 2"),
        (Required(LINE, [1, 2]), [2], "lacks a required site"),
        (MinSpacing(4.5), [0, 1, 4], "1 m apart"),
        (MinCost(4), [0, 1], "spread is 1 m"),
        (MaxSpacing(LINE, 6), [], "3 m of the route"),
    ],
)
def test_a_violation_names_its_sites_and_its_option(rule, sites, words):
    plan = ScoredPlan(LINE, 1, np.array([0, 1, 4]))
    violation = rule.violation(plan, lambda distance: f"{distance:.0f} m")
    assert violation.sites.tolist() == sites
    assert words in violation.cause
    assert f"[[{rule.option}]]" in violation.cause


TRUE = {
    "indices": np.array([0, 2, 4]),
    "costs": np.array([5.0, 5, 4]),
    "objective": 4,
    "upper_bound": 4,
    "optimal": True,
    "method": "auto",
    "ties_settled": True,
    "total_value": 9,
    "value_bound": 9,
}


@pytest.mark.parametrize(
    ("false", "words"),
    [
        ({"indices": np.array([0, 2, 5])}, "unknown site"),
        ({"indices": np.array([0, 2, 2])}, "a site twice"),
        ({"indices": np.array([0, 3, 4])}, "breaks min_spacing"),
        ({"costs": np.array([5.0, 6, 4])}, "wrong cost"),
        ({"objective": 4.001, "upper_bound": 5}, "objective is 4.001"),
        ({"objective": math.nan}, "objective is nan"),
        ({"upper_bound": 3}, "above its bound of 3"),
        ({"total_value": 8, "value_bound": 8}, "total is 8"),
        ({"value_bound": 10}, "is called optimal"),
        ({"count_bound": 2}, "count is 3"),
    ],
)
def test_the_audit_withholds_a_false_figure(false, words):
    problem = Problem(LINE, 1, TotalValue(LINE, [1, 2, 3, 4, 5]), (Count(3), MinSpacing(2)))
    audit.check_solution(problem, Solution(**TRUE))
    with pytest.raises(DispersionError, match=words):
        audit.check_solution(problem, Solution(**TRUE | false))


def test_a_rule_takes_the_place_of_one_of_its_class_and_is_checked():
    problem = Problem(LINE, 1, rules=(Count(3), Required(LINE, [0, 1])))
    assert problem.with_rule(Count(4)).k == 4
    with pytest.raises(InputError, match="2 sites are required"):
        problem.with_rule(Count(1))
