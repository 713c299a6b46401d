import math

import pytest

from dispersion_gis.solvers import DispersionError, site_costs, solve


@pytest.mark.parametrize(
    ("positions", "k", "options", "message"),
    [
        ([1, 2, 3], 2, {"c": 2}, "Raise k to at least 3"),
        ([1, 2, 3], 4, {}, "only 3 candidates"),
        ([1, math.nan, 3], 2, {}, "NaN.*index 1"),
        ([1, 2, 3], 2, {"existing": [math.inf]}, "existing holds"),
        ([], 2, {}, "empty"),
        ([[1, 2], [3, 4]], 2, {}, "flat sequence"),
        (["a", "b"], 2, {}, "sequence of numbers"),
        ([1, 2, 3], 2.5, {}, "k must be a whole number"),
        ([1, 2, 3], 2, {"c": 0}, "c must be a whole number"),
        ([1, 2, 3], 2, {"min_spacing": -1}, "min_spacing"),
        ([1, 2, 3], 2, {"time_limit": math.nan}, "time_limit"),
        ([1, 2, 3], 2, {"loop_length": 2}, "between 0 and loop_length"),
        ([1, 2, 3], 2, {"method": "magic"}, "auto, p2s-dp"),
        ([1, 2, 3], 2, {"require": [5]}, "candidates by number"),
        ([1, 2, 3], 2, {"require": [0, 1, 2]}, "raise k"),
        ([1, 2, 9], 2, {"require": [0, 1], "min_spacing": 3}, "required site is closer"),
        (range(101), 9, {"min_spacing": 30}, "At 30 apart at most 4 sites fit"),
        (range(100), 9, {"min_spacing": 30, "loop_length": 100}, "at most 3 sites fit"),
        (range(101), 9, {"min_spacing": 30, "existing": [50]}, "at most 2 sites fit"),
        ([-1e308, 1e308], 2, {}, "larger unit"),
    ],
)
def test_bad_input_names_cause_and_remedy(positions, k, options, message):
    with pytest.raises(DispersionError, match=message):
        solve(positions, k, **options)


def test_costs_need_enough_neighbours():
    with pytest.raises(ValueError, match="at least 3 sites"):
        site_costs([1, 2], 2)


@pytest.mark.parametrize("c", [1, 2, 3])
def test_all_candidates_in_one_place(c):
    solution = solve([7] * 6, 4, c)
    assert (solution.objective, solution.optimal, len(set(solution.indices))) == (0, True, 4)
