"""``solve_matrix`` matches pandas labels or refuses them. It never ignores them."""

import io

import numpy as np
import pytest

from dispersion_gis.solvers import InputError, solve_matrix

pd = pytest.importorskip("pandas")

NAMES = ["P1", "P2", "P10", "P11"]  # as text they sort into another order
MINUTES = np.abs(np.subtract.outer([0, 10, 25, 45], [0, 10, 25, 45]))
SALES = [1, 9, 7, 2]


def best_pair(distances, value, **rules):
    best = solve_matrix(distances, 2, value=value, min_cost=5, **rules)
    return best.indices.tolist(), best.total_value


def test_values_are_matched_to_a_pivot_table_by_label():
    pairs = [(NAMES[a], NAMES[b], MINUTES[a, b]) for a in range(4) for b in range(4)]
    table = pd.DataFrame(pairs, columns=["a", "b", "minutes"])
    distances = table.pivot(index="a", columns="b", values="minutes")
    indices, total = best_pair(distances, pd.Series(SALES, NAMES))
    assert (set(distances.index[indices]), total) == ({"P2", "P10"}, 16)


@pytest.mark.parametrize("labels", [NAMES, [4, 2, 9, 7], None])
def test_columns_are_matched_to_rows_by_label(labels):
    distances = pd.DataFrame(MINUTES, labels, labels).iloc[:, [2, 0, 3, 1]]
    best = solve_matrix(distances, 3)
    assert (best.indices.tolist(), best.objective) == ([0, 2, 3], 20)


def test_rows_in_another_order_than_default_columns():
    best = solve_matrix(pd.DataFrame(MINUTES).iloc[[2, 0, 3, 1]], 3)
    assert (best.indices.tolist(), best.objective) == ([0, 1, 2], 20)


def test_columns_in_another_order_that_still_look_symmetric():
    distances = pd.DataFrame([[0, 7], [7, 0]], ["a", "b"], ["a", "b"])[["b", "a"]]
    assert solve_matrix(distances, 2).objective == 7


def test_numbers_in_the_header_of_a_csv_file_match_the_rows():
    ids = [4, 2, 9, 7]
    text = pd.DataFrame(MINUTES, ids, ids).iloc[:, ::-1].to_csv()
    distances = pd.read_csv(io.StringIO(text), index_col=0)
    assert best_pair(distances, pd.Series(SALES, ids).sort_index()) == ([1, 2], 16)


@pytest.mark.parametrize(
    ("rows", "columns"), [(NAMES, NAMES), (NAMES, None), (None, NAMES), (NAMES, list("wxyz"))]
)
def test_labels_on_either_side_are_enough(rows, columns):
    distances = pd.DataFrame(MINUTES, rows, columns)
    for value in (SALES, pd.Series(SALES), pd.Series(SALES, NAMES).sort_values()):
        assert best_pair(distances, value) == ([1, 2], 16)


def test_an_existing_site_needs_no_value():
    value = pd.Series(SALES, NAMES).drop("P2").iloc[::-1]
    assert best_pair(pd.DataFrame(MINUTES, NAMES, NAMES), value, existing=[1]) == ([2, 3], 9)


def test_rows_and_columns_that_name_other_places_are_refused():
    with pytest.raises(InputError, match=r"same places.*'P11'.*to_numpy"):
        solve_matrix(pd.DataFrame(MINUTES, NAMES, [*NAMES[:3], "P12"]), 2)


@pytest.mark.parametrize("name", ["existing", "require"])
@pytest.mark.parametrize("labels", [NAMES, [1, 2, 3, 4]])
def test_labels_are_not_read_as_positions(name, labels):
    distances = pd.DataFrame(MINUTES, labels, labels)
    with pytest.raises(InputError, match=rf"{name} must hold positions.*get_indexer"):
        solve_matrix(distances, 2, **{name: distances.index[:1]})
    expected = solve_matrix(MINUTES, 2, **{name: [1]}).indices.tolist()
    assert solve_matrix(distances, 2, **{name: [1]}).indices.tolist() == expected
