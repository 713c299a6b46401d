"""A solver that goes wrong is caught before its plan is returned. The faults are planted."""

from dataclasses import replace

import numpy as np
import pytest

from dispersion_gis.solvers import DispersionError, api, most_sites, solve
from dispersion_gis.solvers.line.problem import Problem

LINE = [0, 1, 5, 9, 10]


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


@pytest.mark.parametrize("origin", [0, -1e9, 1e12])
@pytest.mark.parametrize("unit", [1e-3, 0.1, 1 / 3, 1e200])
def test_rounding_is_no_fault(origin, unit):
    line = origin + unit * np.arange(31)
    best = solve(line, 7, 3, min_spacing=unit, existing=[line[0] - unit] * 2)
    assert len(best.indices) == 7
    assert most_sites(line, best.objective * (1 - 1e-9), 3).count >= 6
