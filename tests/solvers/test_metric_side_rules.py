"""The general solver under made-up side rules, against brute force from the definitions."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispersion_gis.solvers import CancelledError, Demand, InfeasibleError, floor
from dispersion_gis.solvers.dispatch import solve_problem
from dispersion_gis.solvers.errors import FloorError, OutOfTimeError
from dispersion_gis.solvers.metric import PointMetric, decision, search, total
from dispersion_gis.solvers.metric.model.table import UNDECIDED
from dispersion_gis.solvers.model.goals import ServedDemand, Spread, TotalValue
from dispersion_gis.solvers.model.problem import Problem
from dispersion_gis.solvers.model.settings import Settings
from dispersion_gis.solvers.model.spaces import Line, MetricSpace
from dispersion_gis.solvers.rules import (
    Count,
    LinearRows,
    MaxSpacing,
    MinCost,
    MinSpacing,
    Required,
    SideRule,
    Violation,
)

from .metric_oracle import KINDS, random_space
from .test_metric import allow_few_cells, take_no_shortcuts

LINE_LENGTH = 24
DEMAND_POINTS = 5


class MadeUpRule(SideRule):
    """A rule whose definition, ``allows``, is written without its rows."""

    def violation(self, plan, write):
        if self.allows(plan.sites.tolist()):
            return None
        return Violation(plan.sites, f"The plan breaks [[{self.option}]].")

    def __repr__(self):
        return f"{type(self).__name__}({vars(self)})"


class Budget(MadeUpRule):
    """The prices add up to no more than the limit. A negative price is a subsidy."""

    option = "budget"

    def __init__(self, prices, limit):
        self.prices = np.array(prices)
        self.limit = limit

    def allows(self, sites):
        return sum(self.prices[site] for site in sites) <= self.limit

    def make_rows(self):
        return LinearRows.from_table([self.prices], upper=self.limit)


class BudgetWithDominance(Budget):
    def may_replace(self, better, worse):
        return self.prices[better] <= self.prices[worse]


class PerGroup(MadeUpRule):
    """Each group that has a candidate gets from ``least`` to ``most`` sites."""

    option = "per_group"

    def __init__(self, groups, least, most):
        self.groups = np.array(groups)
        self.least = least
        self.most = most

    def allows(self, sites):
        chosen = [self.groups[site] for site in sites]
        return all(self.least <= chosen.count(group) <= self.most for group in set(self.groups))

    def make_rows(self):
        table = [self.groups == group for group in np.unique(self.groups)]
        return LinearRows.from_table(table, self.least, self.most)

    def may_replace(self, better, worse):
        return self.groups[better] == self.groups[worse]


@dataclass
class Case:
    """A problem, with the distances between all places worked out without the solver.

    The places are the candidates, then the existing sites, then the demand points.
    """

    problem: Problem
    distances: Any
    values: Any
    demand: Any  # its positions are places

    def costs_and_gap(self, plan):
        space = self.problem.space
        existing = range(space.size, space.size + len(space.existing))
        costs = []
        gap = math.inf
        for site in plan:
            near = sorted(
                self.distances[site, other] for other in (*plan, *existing) if other != site
            )
            has_cost = len(near) >= self.problem.c
            costs.append(sum(near[: self.problem.c]) if has_cost else math.inf)
            gap = min([gap, *near])
        return costs, gap

    def total(self, plan):
        if self.values is not None:
            return sum(self.values[site] for site in plan)
        if self.demand is None:
            return 0
        space = self.problem.space
        existing = range(space.size, space.size + len(space.existing))
        return sum(
            weight
            for point, reach, weight in zip(*self.demand)
            if any(self.distances[point, site] <= reach for site in plan)
            and not any(self.distances[point, site] <= reach for site in existing)
        )

    def keeps(self, rule, plan):
        if not isinstance(rule, MaxSpacing):
            return rule.allows(plan)
        # Reaches end at multiples of 1/2, so these points stand for the stretches between them.
        line = self.problem.space
        points = np.arange(0.25, LINE_LENGTH, 0.5)

        def served(positions):
            apart = distances_on_line(points, [*positions, *line.existing], line.loop_length)
            return (apart <= rule.limit / 2).any(axis=1).tolist()

        return served(line.candidates[list(plan)]) == served(line.candidates)

    def merits(self, min_cost=None):
        """Return every plan that keeps the rules, with what is asked for, most important first."""
        problem = self.problem
        min_cost = problem.min_cost if min_cost is None else min_cost
        fewest = 0 if problem.closes_gaps else problem.fewest_with_costs
        counts = range(fewest, problem.space.size + 1) if problem.k is None else [problem.k]
        merits = {}
        for count in counts:
            for plan in itertools.combinations(range(problem.space.size), count):
                costs, gap = self.costs_and_gap(plan)
                objective = min(costs, default=math.inf)
                if (
                    set(problem.required) <= set(plan)
                    and gap >= problem.min_spacing
                    and objective >= min_cost
                    and all(self.keeps(rule, plan) for rule in problem.side_rules)
                ):
                    merits[plan] = (self.count_merit(count), self.total(plan), objective)
        return merits

    def count_merit(self, count):
        if self.problem.closes_gaps:
            return -count
        return 0 if self.problem.has_total else count


def distances_on_line(starts, ends, loop_length):
    apart = np.abs(np.subtract.outer(starts, np.array(ends, dtype=float)))
    return apart if loop_length is None else np.minimum(apart, loop_length - apart)


def random_side_rules(size, random):
    prices = random.integers(random.choice([-3, 0, 1]), 9, size)
    budget_kind = random.choice([Budget, BudgetWithDominance])
    budget = budget_kind(prices, int(random.integers(4, 4 * size)))
    least = int(random.choice([0, 0, 1, 1, 2]))
    most = random.choice([max(1, least), least + 1, math.inf])
    per_group = PerGroup(random.integers(0, random.integers(2, 4), size), least, most)
    return [[budget], [per_group], [budget, per_group]][random.integers(3)]


def random_case(seed, kind, goal_name, c):
    random = np.random.default_rng(seed)
    size = int(random.integers(c + 2, 10))
    site_count = size + int(random.choice([0, 0, 1, 2]))
    points = np.arange(site_count, site_count + DEMAND_POINTS)
    rules = random_side_rules(size, random)
    if kind in KINDS:
        metric, distances = random_space(kind, site_count + DEMAND_POINTS, random)
        space = MetricSpace(metric, range(size), range(size, site_count))
        locations = points
    else:
        positions = random.integers(0, LINE_LENGTH + 1, site_count + DEMAND_POINTS)
        loop_length = LINE_LENGTH if kind == "loop" else None
        distances = distances_on_line(positions, positions, loop_length)
        space = Line(positions[:size], positions[size:site_count], loop_length)
        locations = positions[points]
    closes_gaps = kind not in KINDS and random.random() < 0.6
    if closes_gaps:
        rules.append(MaxSpacing(space, int(random.integers(4, 40)), (0, LINE_LENGTH)))

    typical = round(float(np.median(distances)))
    required = random.choice(size, random.choice([0, 0, 0, 1, 2]), replace=False)
    rules.append(Required(space, required))
    rules.append(MinSpacing(random.choice([0, 0, 0.125, 0.25]) * typical))
    rules.append(MinCost(random.choice([0, 0, 0.25, 0.5]) * typical * c))
    if random.random() < 0.6:
        fewest = 0 if closes_gaps else max(1, c + 1 - len(space.existing))
        rules.append(Count(max(len(required), int(random.integers(fewest, min(size, 5) + 1)))))

    goal = Spread()
    values = None
    demand = None
    if goal_name == "value":
        values = random.integers(-2, 6, size) * random.choice([1, 0.125])
        goal = TotalValue(space, values)
    if goal_name == "demand":
        reach = random.integers(0, typical + 1, DEMAND_POINTS)
        demand = Demand(points, reach, random.integers(0, 4, DEMAND_POINTS))
        goal = ServedDemand(space, demand._replace(positions=locations))
    problem = Problem(space, c, goal, tuple(rules), random.integers(0, 3, size))
    return Case(problem, distances, values, demand)


def assert_claims_are_true(case, merits, solution):
    problem = case.problem
    count, total, objective = merits[tuple(sorted(solution.indices))]
    best = max(merits.values())
    as_many = [merit for merit in merits.values() if merit[0] == count]
    widest = max(merit[2] for merit in as_many if merit[1] >= total)
    if objective == math.inf:
        assert math.isnan(solution.objective)
    else:
        assert solution.objective == pytest.approx(objective)
        assert solution.upper_bound >= widest * (1 - 1e-12)
    if problem.has_total:
        assert solution.total_value == total
        assert solution.value_bound >= max(as_many)[1]
    if solution.count_bound is not None:
        assert solution.count_bound >= best[0]
    if solution.optimal:
        assert (count, total) == best[:2]
    if solution.ties_settled or (solution.optimal and not problem.has_total):
        assert objective == pytest.approx(best[2])
    if isinstance(problem.space, Line):
        assert (np.diff(problem.space.candidates[solution.indices]) >= 0).all()


def assert_refusal_is_true(case):
    with pytest.raises(InfeasibleError) as caught:
        solve_problem(case.problem, Settings(100))
    if isinstance(caught.value, FloorError):
        widest = max(merit[2] for merit in case.merits(min_cost=0).values())
        assert widest <= caught.value.reached * (1 + 1e-12)


def use_no_heuristics(monkeypatch):
    monkeypatch.setattr(total, "RECREATING_STEPS", 0)
    monkeypatch.setattr(search, "greedy_sites", lambda *_: ())


def use_programme(monkeypatch):
    """Let branch and bound take no step until the integer programme has had its turn."""

    def branching_steps(table, free, targets, effort):
        programme_can_help = table.c == 1 or targets.floor == 0 or table.has_total
        return 0 if programme_can_help and effort <= decision.INTEGER_EFFORT else math.inf

    take_no_shortcuts(monkeypatch)
    use_no_heuristics(monkeypatch)
    monkeypatch.setattr(decision, "_branching_steps", branching_steps)


def use_branching(monkeypatch):
    use_no_heuristics(monkeypatch)
    monkeypatch.setattr(decision, "_by_relaxations", lambda *_: UNDECIDED)


WAYS = {
    "as it is": lambda _: None,
    "no shortcuts": take_no_shortcuts,
    "programme": use_programme,
    "branching": use_branching,
    "few cells": allow_few_cells,
}
SEEDS = st.integers(0, 2**32 - 1)
SPACES = st.sampled_from([*KINDS, "line", "loop"])


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("c", [1, 2])
@pytest.mark.parametrize("goal", ["spread", "value", "demand"])
@settings(max_examples=15)
@given(seed=SEEDS, kind=SPACES)
def test_equals_brute_force(goal, c, way, seed, kind):
    case = random_case(seed, kind, goal, c)
    merits = case.merits()
    with pytest.MonkeyPatch.context() as monkeypatch:
        WAYS[way](monkeypatch)
        if not merits:
            assert_refusal_is_true(case)
            return
        solution = solve_problem(case.problem, Settings(100))
    assert_claims_are_true(case, merits, solution)
    assert solution.optimal
    assert solution.ties_settled


@pytest.mark.parametrize("c", [1, 2])
@pytest.mark.parametrize("goal", ["spread", "value", "demand"])
@settings(max_examples=40)
@given(seed=SEEDS, kind=SPACES, polls=st.integers(0, 80), knows_a_plan=st.booleans())
def test_cancelled_at_any_moment_it_claims_only_what_is_true(
    goal, c, seed, kind, polls, knows_a_plan
):
    case = random_case(seed, kind, goal, c)
    merits = case.merits()
    if not merits:
        return
    counter = itertools.count(-polls)
    every_candidate = range(case.problem.space.size)  # as a plan, this mostly breaks a rule
    known = (every_candidate, min(merits, key=merits.get)) if knows_a_plan else ()
    try:
        solution = solve_problem(
            case.problem, Settings(known=known, cancelled=lambda: next(counter) >= 0)
        )
    except CancelledError:
        assert not knows_a_plan
    else:
        assert_claims_are_true(case, merits, solution)


@settings(max_examples=30)
@given(seed=SEEDS, kind=SPACES)
def test_a_share_is_of_the_widest_spread_that_keeps_the_side_rules(seed, kind):
    case = random_case(seed, kind, "value", c=1)
    objectives = [merit[2] for merit in case.merits(min_cost=0).values()]
    if case.problem.k is None or not 0 < max(objectives, default=0) < math.inf:
        return
    solution = floor.best_plan(case.problem.with_rule(MinCost(0)), "75%", Settings(100))
    assert solution.floor == pytest.approx(0.75 * max(objectives))
    assert solution.total_value == max(case.merits(solution.floor * (1 - 1e-12)).values())[1]


@pytest.mark.parametrize("way", WAYS)
def test_a_dear_candidate_does_not_dominate_a_cheap_one(way, monkeypatch):
    """The outer candidates have fewer conflicts and higher values, but cost too much together."""
    WAYS[way](monkeypatch)
    line = Line([0, 1, 10, 11, 20, 21])
    rules = (Count(3), MinSpacing(5), Budget([5, 1, 5, 1, 1, 5], 7))
    problem = Problem(line, 1, TotalValue(line, [9, 1, 5, 1, 1, 7]), rules)
    solution = solve_problem(problem, Settings(100))
    assert (solution.indices.tolist(), solution.optimal) == ([0, 3, 4], True)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("prices", [[1e30, 1, 2, 3, 1], [1e9 - 2, 1, 2, 3, 1], [1e-12, 1, 2, 3, 1]])
def test_prices_of_very_different_sizes(prices, way, monkeypatch):
    WAYS[way](monkeypatch)
    line = Line([0, 3, 6, 9, 12])
    values = np.array([9.0, 2, 5, 7, 1])
    budget = Budget(prices, 1e9 if 3 < prices[0] < 1e30 else 4.5)
    problem = Problem(line, 1, TotalValue(line, values), (budget,))
    case = Case(problem, distances_on_line(line.candidates, line.candidates, None), values, None)
    solution = solve_problem(problem, Settings(100))
    assert solution.optimal
    assert_claims_are_true(case, case.merits(), solution)


@pytest.mark.parametrize("way", WAYS)
def test_sites_that_are_too_few_to_have_costs_keep_any_floor(way, monkeypatch):
    WAYS[way](monkeypatch)
    line = Line([0, 2, 8, 10])
    rules = (Count(2), MinCost(100), MaxSpacing(line, 6), Budget([1, 1, 1, 1], 2))
    solution = solve_problem(Problem(line, 2, rules=rules), Settings(100))
    assert solution.indices.tolist() == [1, 2]


def test_on_a_line_rounding_does_not_break_a_spacing():
    line = Line([0.1, 0.2, 0.3, 0.4])
    rules = (Count(4), MinSpacing(0.1), MinCost(0.1), Budget([1, 1, 1, 1], 4))
    assert solve_problem(Problem(line, rules=rules), Settings()).optimal


def test_a_refusal_names_the_rules():
    rules = (Count(2), Budget([3, 3, 3], 5), MinSpacing(1))
    with pytest.raises(InfeasibleError, match="No plan with k = 2 keeps budget and min_spacing"):
        solve_problem(Problem(Line([0, 5, 9]), rules=rules), Settings())


def test_running_out_of_time_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr(search, "GRACE_SECONDS", 0)
    rules = (Count(2), Budget([3, 1, 1], 2))
    with pytest.raises(OutOfTimeError, match="keeps budget"):
        solve_problem(Problem(Line([0, 5, 9]), rules=rules), Settings(seconds=0))


def test_repulsion_keeps_the_side_rules(monkeypatch):
    """With no table, the plan can only come from the greedy methods and from repulsion."""
    monkeypatch.setattr(search.MetricSearch, "_tabulate", lambda _: None)
    allow_few_cells(monkeypatch)
    points = np.random.default_rng(0).random((400, 2))
    is_in_corner = (points < 0.5).all(axis=1)
    space = MetricSpace(PointMetric(points), range(400))
    problem = Problem(space, rules=(Count(8), PerGroup(is_in_corner, 4, 4)))
    repelled = solve_problem(problem, Settings(100))
    monkeypatch.setattr(search, "plan_by_repulsion", lambda *_, **__: None)
    assert repelled.objective > solve_problem(problem, Settings(100)).objective
    assert is_in_corner[repelled.indices].sum() == 4
