"""A solver that goes wrong is caught before its plan is returned. The faults are planted."""

from dataclasses import replace

import numpy as np
import pytest

from dispersion_gis.solvers import (
    Demand,
    DispersionError,
    api,
    most_sites,
    solve,
    solve_value,
)
from dispersion_gis.solvers.line.problem import Problem
from dispersion_gis.solvers.line.request import Request
from dispersion_gis.solvers.line_solver import LineSolver
from dispersion_gis.solvers.value import api as value_api
from dispersion_gis.solvers.value import contest
from dispersion_gis.solvers.value.places import Places

LINE = [0, 1, 5, 9, 10]
TOTALS = {
    "value": {"value": [1, 7, 1, 7, 1]},
    "demand": {"demand": Demand([1, 4, 9], [0.5, 1.5, 0.5], [7, 1, 7])},
    "demand on a loop": {"demand": Demand([11, 4], [1.5, 1.5], [7, 1]), "loop_length": 12},
    "max_spacing": {"value": [1, 7, 1, 7, 1], "max_spacing": 6},
}


@pytest.mark.parametrize(
    ("indices", "rules", "fault"),
    [
        ([0, 4], {}, "2 sites, not 3"),
        ([0, 4, 4], {}, "a site twice"),
        ([0, 2, -1], {}, "unknown site"),
        ([0, 2, 4], {"require": [1]}, "lacks a required"),
        ([0, 1, 4], {"min_spacing": 2}, "closer than"),
        ([0, 2, 4], {"min_spacing": 2, "loop_length": 11}, "closer than"),
        ([0, 2, 4], {"min_spacing": 2, "existing": [11]}, "closer than"),
        ([0, 2, 3], {}, "scores 4, not between"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_withheld(monkeypatch, indices, rules, fault):
    monkeypatch.setattr(Problem, "caller_indices", lambda *_: np.array(indices))
    with pytest.raises(DispersionError, match=fault):
        solve(LINE, 3, **rules)


def test_a_bound_below_the_plan_is_no_bound(monkeypatch):
    real = api.optimise
    monkeypatch.setattr(api, "optimise", lambda *a: replace(real(*a), bound=1, optimal=False))
    with pytest.raises(DispersionError, match="scores 5"):
        solve(LINE, 3)


def test_the_most_sites_must_reach_their_cost(monkeypatch):
    monkeypatch.setattr(Problem, "caller_indices", lambda *_: np.array([0, 1, 4]))
    with pytest.raises(DispersionError, match="scores 1"):
        most_sites(LINE, 5)


@pytest.mark.parametrize("factor", [2, 0.5, 1 + 1e-9, 1 - 1e-9])
@pytest.mark.parametrize("aim", TOTALS)
def test_a_wrong_total_is_withheld(monkeypatch, aim, factor):
    real = Places.total
    monkeypatch.setattr(Places, "total", lambda *arguments: factor * real(*arguments))
    with pytest.raises(DispersionError, match="a total of"):
        solve_value(LINE, 3, min_cost=2, **TOTALS[aim])


@pytest.mark.parametrize("aim", TOTALS)
def test_a_bound_below_the_total_is_no_bound(monkeypatch, aim):
    monkeypatch.setattr(contest, "_plain_bound", lambda *_: 0.5)
    with pytest.raises(DispersionError, match="a total of"):
        solve_value(LINE, 3, min_cost=2, **TOTALS[aim])


@pytest.mark.parametrize("aim", TOTALS)
def test_a_total_below_its_bound_is_not_optimal(monkeypatch, aim):
    real = value_api.Solution
    monkeypatch.setattr(value_api, "Solution", lambda *a, **k: real(*a, **k | {"optimal": True}))
    solver = LineSolver(LINE, known=([0, 2, 4],), cancelled=lambda: True, **TOTALS[aim])
    monkeypatch.setattr(contest, "_plain_bound", lambda *_: 99)
    with pytest.raises(DispersionError, match="is called optimal"):
        solver.richest(3, 1, None, 30)


def test_breaking_ties_must_keep_the_total(monkeypatch):
    monkeypatch.setattr(value_api._Task, "_break_ties", lambda *_: (np.array([0, 2, 4]), 0))
    with pytest.raises(DispersionError, match="a total of 3, not between 15"):
        solve_value(LINE, 3, min_cost=2, **TOTALS["value"])


def test_demand_that_an_existing_site_serves_adds_nothing(monkeypatch):
    real = value_api.with_demand

    def forget_existing(places, *rest):
        blind = real(replace(places, source=np.abs(places.source)), *rest)
        return replace(blind, source=places.source)

    monkeypatch.setattr(value_api, "with_demand", forget_existing)
    with pytest.raises(DispersionError, match="claims a total"):
        solve_value(LINE, 2, existing=[3.5], min_cost=1, **TOTALS["demand"])


def test_a_bound_below_the_count_is_no_bound(monkeypatch):
    real = api.fit_most

    def lower_the_bound(problem, threshold, most, clock):
        real(problem, threshold, most, clock)
        most.bound -= 1

    monkeypatch.setattr(api, "fit_most", lower_the_bound)
    with pytest.raises(DispersionError, match="count of 3, above its bound of 2"):
        most_sites(LINE, 5)


@pytest.mark.parametrize("method", ["auto", "p2s-dp", "matrix-search", "pcs-dp", "exhaustive"])
@pytest.mark.parametrize("factor", [2, 0.5])
def test_a_wrong_objective_is_withheld(monkeypatch, method, factor):
    real = Request.costs
    monkeypatch.setattr(Request, "costs", lambda *arguments: factor * real(*arguments))
    with pytest.raises(DispersionError, match="scores"):
        solve(LINE, 4, 2, method=method)


@pytest.mark.parametrize("origin", [0, -1e9, 1e12])
@pytest.mark.parametrize("unit", [1e-3, 0.1, 1 / 3, 1e200])
def test_rounding_is_no_fault(origin, unit):
    line = origin + unit * np.arange(31)
    best = solve(line, 7, 3, min_spacing=unit, existing=[line[0] - unit] * 2)
    assert len(best.indices) == 7
    assert most_sites(line, best.objective * (1 - 1e-9), 3).count >= 6
