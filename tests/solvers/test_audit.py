"""A solver that goes wrong is caught before its plan is returned. The faults are planted."""

from dataclasses import replace

import numpy as np
import pytest

from dispersion_gis.solvers import (
    Capacity,
    Demand,
    DispersionError,
    api,
    dispatch,
    most_sites,
    solve,
    solve_value,
)
from dispersion_gis.solvers.line.value import solve as value_search
from dispersion_gis.solvers.line.value.places import ValuedPlaces

LINE = [0, 1, 5, 9, 10]
TOTALS = {
    "value": {"value": [1, 7, 1, 7, 1]},
    "demand": {"demand": Demand([1, 4, 9], [0.5, 1.5, 0.5], [7, 1, 7])},
    "demand on a loop": {"demand": Demand([11, 4], [1.5, 1.5], [7, 1]), "loop_length": 12},
    "max_spacing": {"value": [1, 7, 1, 7, 1], "max_spacing": 6},
}


@pytest.fixture
def plant(monkeypatch):
    """Return a function that makes the line's solver change each plan before it returns it."""
    real = dispatch.solve_on_line

    def plant(change, only_totals=False):
        def faulty(problem, settings):
            plan = real(problem, settings)
            if only_totals and not problem.has_total:
                return plan
            return replace(plan, **change(plan))

        monkeypatch.setattr(dispatch, "solve_on_line", faulty)

    return plant


@pytest.mark.parametrize(
    ("indices", "rules", "fault"),
    [
        ([0, 4], {}, "2 sites, not 3"),
        ([0, 4, 4], {}, "a site twice"),
        ([0, 2, -1], {}, "unknown site"),
        ([0, 2, 4], {"require": [1]}, "lacks a required"),
        ([0, 1, 4], {"min_spacing": 2}, "breaks min_spacing"),
        ([0, 2, 4], {"min_spacing": 2, "loop_length": 11}, "breaks min_spacing"),
        ([0, 2, 4], {"min_spacing": 2, "existing": [11]}, "breaks min_spacing"),
        ([0, 2, 3], {}, "objective is 5, not between"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_withheld(plant, indices, rules, fault):
    plant(lambda _: {"indices": np.array(indices)})
    with pytest.raises(DispersionError, match=fault):
        solve(LINE, 3, **rules)


@pytest.mark.parametrize(
    ("rules", "fault"),
    [({"min_cost": 2}, "breaks min_cost"), ({"min_cost": 0, "max_spacing": 6}, "max_spacing")],
)
def test_a_total_that_breaks_a_rule_is_withheld(plant, rules, fault):
    plant(lambda _: {"indices": np.array([0, 1, 3])}, only_totals=True)
    with pytest.raises(DispersionError, match=fault):
        solve_value(LINE, 3, value=[1, 7, 1, 7, 1], **rules)


def test_a_bound_below_the_plan_is_no_bound(plant):
    plant(lambda _: {"upper_bound": 1, "optimal": False})
    with pytest.raises(DispersionError, match="objective is 5, above its bound of 1"):
        solve(LINE, 3)


def test_a_plan_below_its_bound_is_not_optimal(plant):
    plant(lambda _: {"upper_bound": 6})
    with pytest.raises(DispersionError, match="is called optimal"):
        solve(LINE, 3)


@pytest.mark.parametrize("method", ["auto", "p2s-dp", "matrix-search", "pcs-dp", "exhaustive"])
@pytest.mark.parametrize("factor", [2, 0.5])
def test_a_wrong_objective_is_withheld(plant, method, factor):
    plant(lambda plan: {"objective": factor * plan.objective})
    with pytest.raises(DispersionError, match="objective is"):
        solve(LINE, 4, 2, method=method)


def test_a_wrong_cost_is_withheld(plant):
    plant(lambda plan: {"costs": plan.costs + np.array([0, 0, 1])})
    with pytest.raises(DispersionError, match="a wrong cost"):
        solve(LINE, 3)


@pytest.mark.parametrize("factor", [2, 0.5, 1 + 1e-9, 1 - 1e-9])
@pytest.mark.parametrize("aim", TOTALS)
def test_a_wrong_total_is_withheld(plant, aim, factor):
    def scale(plan):
        return {"total_value": factor * plan.total_value, "value_bound": factor * plan.total_value}

    plant(scale, only_totals=True)
    with pytest.raises(DispersionError, match=r"total is .* not between"):
        solve_value(LINE, 3, min_cost=2, **TOTALS[aim])


@pytest.mark.parametrize("aim", TOTALS)
@pytest.mark.parametrize(("bound", "fault"), [(0.5, "above its bound"), (99, "is called optimal")])
def test_a_wrong_bound_on_the_total_is_withheld(plant, aim, bound, fault):
    plant(lambda _: {"value_bound": bound}, only_totals=True)
    with pytest.raises(DispersionError, match=fault):
        solve_value(LINE, 3, min_cost=2, **TOTALS[aim])


@pytest.mark.parametrize("factor", [2, 0.5])
@pytest.mark.parametrize("aim", TOTALS)
def test_a_search_that_adds_up_wrongly_is_caught(monkeypatch, aim, factor):
    real = ValuedPlaces.total
    monkeypatch.setattr(ValuedPlaces, "total", lambda *arguments: factor * real(*arguments))
    with pytest.raises(DispersionError, match="total is"):
        solve_value(LINE, 3, min_cost=2, **TOTALS[aim])


def test_breaking_ties_must_keep_the_total(monkeypatch):
    poorer_path = np.array([0, 2, 4])
    monkeypatch.setattr(value_search, "break_ties", lambda *_, report: (poorer_path, 0))
    with pytest.raises(DispersionError, match="total is 3, not between"):
        solve_value(LINE, 3, min_cost=2, **TOTALS["value"])


def test_demand_that_an_existing_site_serves_adds_nothing(plant):
    # The site at 5 reaches the demand at 4, but so does the existing site.
    plant(lambda _: {"total_value": 15, "value_bound": 15}, only_totals=True)
    with pytest.raises(DispersionError, match="total is 15"):
        solve_value(LINE, 3, existing=[3.5], min_cost=1.5, **TOTALS["demand"])


@pytest.mark.parametrize(
    ("wrong", "fault"),
    [
        (Capacity(3, 3, np.array([0, 1, 4])), "breaks min_cost"),
        (Capacity(3, 2, np.array([0, 2, 4])), "count is 3, above its bound of 2"),
    ],
)
def test_the_most_sites_are_audited_too(monkeypatch, wrong, fault):
    monkeypatch.setattr(api, "most_on_line", lambda *_: wrong)
    with pytest.raises(DispersionError, match=fault):
        most_sites(LINE, 5)


@pytest.mark.parametrize("origin", [0, -1e9, 1e12])
@pytest.mark.parametrize("unit", [1e-3, 0.1, 1 / 3, 1e200])
def test_rounding_is_no_fault(origin, unit):
    line = origin + unit * np.arange(31)
    best = solve(line, 7, 3, min_spacing=unit, existing=[line[0] - unit] * 2)
    assert len(best.indices) == 7
    assert most_sites(line, best.objective * (1 - 1e-9), 3).count >= 6
