"""``solve_matrix``: its options against brute force, and what it refuses."""

import math
import sys
import time

import numpy as np
import pytest

from dispersion_gis.solvers import InfeasibleError, InputError, solve_matrix
from dispersion_gis.solvers.errors import FloorError, OutOfTimeError, SpacingError
from dispersion_gis.solvers.metric import search

from .metric_oracle import feasible_plans, random_space

LINE = np.abs(np.subtract.outer(*[[0.0, 1, 5, 9, 10]] * 2))


@pytest.mark.parametrize("aim", ["spread", "count", "value", "share"])
@pytest.mark.parametrize("c", [1, 2, 3, 4])
def test_equals_brute_force(c, aim):
    for seed in range(6):
        random = np.random.default_rng([seed, c])
        distances = random_space("matrix", 9, random)[1]
        if seed % 2:  # a pair with no connection, given as the error message advises
            distances[0, 5] = distances[5, 0] = 1e12
        order, typical = random.permutation(9), float(np.median(distances))
        existing, require = order[: seed % 3], order[3 : 3 + seed // 4]
        k, value = None if aim == "count" else c + 1 + seed % 2, random.integers(-2, 9, 9)
        rules = {"c": c, "existing": existing, "min_spacing": typical / 4 * (seed % 3 == 1)}
        asked = {
            "spread": {},
            "count": {"min_cost": typical * c / 4},
            "value": {"min_cost": typical * c / 4, "value": value},
            "share": {"min_cost": "75%", "value": value},
        }[aim]
        free = np.delete(np.arange(9), existing)
        case = {**rules, "k": k, "candidates": free, "require": np.searchsorted(free, require)}
        widest = max((one.objective for one in feasible_plans(distances, case).values()), default=0)
        case["min_cost"] = 0.75 * widest if aim == "share" else asked.get("min_cost", 0)
        plans = feasible_plans(
            distances, {**case, "value": value[free] if "value" in asked else None}
        )
        if not plans:
            with pytest.raises(InfeasibleError):
                solve_matrix(distances, k, require=require, **rules, **asked)
            continue
        solution = solve_matrix(distances, k, require=require, **rules, **asked)
        ours = plans[tuple(np.searchsorted(free, solution.indices))]
        assert solution.optimal
        assert not np.isin(solution.indices, existing).any()
        assert ours[:2] == max(plans.values())[:2]
        assert solution.costs.tolist() == ours.costs


def changed(row, column, value, mirrored=True):
    distances = LINE.copy()
    distances[row, column] = value
    if mirrored:
        distances[column, row] = value
    return distances


@pytest.mark.parametrize(
    ("distances", "words"),
    [
        (LINE[:3], r"must be square.*\(3, 5\)"),
        ([1, 2, 3], "must be square"),
        ([], "must be square"),
        ([[0, 1], [1]], "square table of numbers"),
        ([[0, "far"], ["far", 0]], "square table of numbers"),
        (changed(1, 3, 7, mirrored=False), r"symmetric, but distances\[1, 3\] is 7 and .* is 8"),
        (changed(1, 3, math.nan), r"distances\[1, 3\] is NaN. Fill it in"),
        (np.ma.masked_equal(LINE, 8), r"distances\[1, 3\] is NaN. Fill it in"),
        (changed(1, 3, -1), r"distances\[1, 3\] is -1. A distance must be zero or more"),
        (changed(1, 3, math.inf), r"distances\[1, 3\] is inf. For a pair with no connection"),
        (changed(1, 3, sys.float_info.max), "ten times the longest"),
    ],
)
def test_a_bad_matrix_is_refused(distances, words):
    with pytest.raises(InputError, match=words):
        solve_matrix(distances, 2)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"k": 6}, "only 5 candidates"),
        ({"k": 2, "c": 2}, "Raise k to at least 3"),
        ({"k": 2, "existing": [5]}, "existing must list places by number, from 0 to 4"),
        ({"k": 2, "existing": [1], "require": [1]}, "both required and existing"),
        ({"k": 2, "require": [0, 1, 2]}, "3 sites are required"),
        ({"k": 2, "value": [1, 2]}, "each of the 5 places"),
        ({"k": 2, "value": [1, 2, 3, math.nan, 5], "existing": [0]}, r"value\[3\] is nan"),
        ({"k": None}, "either k or min_cost"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve_matrix(LINE, **options)


def test_places_that_all_coincide():
    solution = solve_matrix(np.zeros((30, 30)), 4, 2)
    assert (len(solution.indices), solution.objective, solution.optimal) == (4, 0, True)


def test_a_refusal_carries_what_can_be_had():
    with pytest.raises(SpacingError, match="at most 2 fit") as spacing:
        solve_matrix(LINE, 5, min_spacing=6)
    assert (spacing.value.most, spacing.value.is_most) == (2, True)
    with pytest.raises(FloorError) as floor:
        solve_matrix(LINE, None, min_cost=11)
    assert (floor.value.reached, floor.value.count) == (10, 2)


def test_running_out_of_time_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr(search, "GRACE_SECONDS", 0)
    with pytest.raises(OutOfTimeError, match="Raise time_limit, or lower k or min_spacing"):
        solve_matrix(LINE, 3, min_spacing=5, time_limit=0, progress=lambda _: time.sleep(0.05))


def test_without_scipy_the_message_says_how_to_add_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    with pytest.raises(InputError, match=r"solve_matrix needs SciPy.*pip install"):
        solve_matrix(LINE, 2)
