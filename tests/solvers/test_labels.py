"""On a line, pandas labels are matched or refused. They are never ignored."""

import pytest

from dispersion_gis.solvers import Demand, InputError, most_sites, solve, solve_value

pd = pytest.importorskip("pandas")

LINE = [0, 10, 20, 30]
SALES = [1, 9, 2, 7]  # the best pair is the second and the fourth place
NAMES = ["a", "b", "c", "d"]


def best_pair(positions, value):
    best = solve_value(positions, 2, value=value, min_cost=5)
    return best.indices.tolist(), best.total_value


@pytest.mark.parametrize("labels", [NAMES, [7, 3, 9, 1], [0, 1, 2, 3], None])
def test_values_in_another_order_are_matched_by_label(labels):
    value = pd.Series(SALES, labels).sort_values()
    assert best_pair(pd.Series(LINE, labels), value) == ([1, 3], 16)


def test_values_of_further_places_are_left_out():
    value = pd.Series([99, *SALES], ["z", *NAMES])
    assert best_pair(pd.Series(LINE, NAMES), value) == ([1, 3], 16)


@pytest.mark.parametrize(
    ("position_labels", "value_labels"),
    [
        (NAMES, None),
        ([1, 2, 3, 4], None),
        (None, NAMES),
        (None, [5, 3, 8, 2]),
        (["a", "a", "b", "b"], ["a", "a", "b", "b"]),
    ],
)
def test_equal_labels_and_row_numbers_match_by_position(position_labels, value_labels):
    positions = pd.Series(LINE, position_labels)
    value = pd.Series(SALES, value_labels)
    assert best_pair(positions, value) == ([1, 3], 16)
    assert best_pair(positions, SALES) == ([1, 3], 16)
    assert best_pair(LINE, value) == ([1, 3], 16)


@pytest.mark.parametrize(
    ("position_labels", "value_labels", "words"),
    [
        (NAMES, ["a", "b", "c", "x"], "label 'd', but value does not have it"),
        (NAMES, ["A", "B", "C", "D"], "label 'a', but value does not have it"),
        (NAMES, ["b", "a", "a", "c"], "label 'a', but value does not have it exactly once"),
        ([3, 1, 0, 2], None, r"not clear.*value.loc\[positions.index\]"),
    ],
)
def test_labels_that_cannot_be_matched_are_refused(position_labels, value_labels, words):
    with pytest.raises(InputError, match=rf"{words}.*value.to_numpy\(\)"):
        best_pair(pd.Series(LINE, position_labels), pd.Series(SALES, value_labels))


def test_preference_is_matched_by_label():
    positions = pd.Series([0, 0, 9], ["a", "b", "c"])
    preference = pd.Series({"b": 0, "a": 1, "c": 2})
    assert solve(positions, 2, preference=preference).indices.tolist() == [1, 2]


def test_the_parts_of_demand_are_matched_by_label():
    reach = pd.Series([1, 1, 1, -1], NAMES).iloc[::-1]
    weights = pd.Series([1, 5, 2, 9], NAMES).sort_values()
    best = solve_value(LINE, 1, demand=Demand(pd.Series(LINE, NAMES), reach, weights))
    assert (best.indices.tolist(), best.total_value) == ([1], 5)
    with pytest.raises(InputError, match="different orders"):
        solve_value(LINE, 1, demand=Demand(LINE, reach, weights))


@pytest.mark.parametrize(
    "search",
    [
        lambda positions, require: solve(positions, 2, require=require),
        lambda positions, require: most_sites(positions, 20, require=require),
        lambda positions, require: solve_value(positions, 2, value=SALES, require=require),
    ],
)
def test_required_labels_are_not_read_as_positions(search):
    positions = pd.Series(LINE, [1, 2, 3, 4])
    for require in (positions.index[positions == 10], pd.Series([2])):
        with pytest.raises(InputError, match=r"seems to hold labels.*get_indexer"):
            search(positions, require)
    assert 2 in search(positions, [2]).indices
    assert 2 in search(pd.Series(LINE), pd.Index([2])).indices
