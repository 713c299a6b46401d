"""The panel and Processing plan from a matrix, and a saved plan never loses it unnoticed."""

from itertools import combinations

import processing
import pytest
from driving import (
    add,
    facts,
    fill,
    headline,
    listed,
    made_up,
    message,
    moved_to_file,
    noted,
    open_saved,
    query,
    run,
    said,
    save,
)
from qgis.core import QgsProcessingException, QgsProject

NAMES = ["a", "b", "c", "d", "e"]
# The plots lie in a row, so in straight lines the best three would be a, c and e.
MINUTES = [
    [0, 9, 3, 12, 10],
    [8, 0, 2, 7, 6],
    [4, 3, 0, 2, 5],
    [11, 10, 3, 0, 2],
    [13, 5, 4, 3, 0],
]
PAIRS = [(NAMES[row], NAMES[at], MINUTES[row][at]) for row in range(5) for at in range(5)]


def spread(rows):
    return min(min(MINUTES[a][b], MINUTES[b][a]) for a, b in combinations(rows, 2))


BEST = max(combinations(range(5), 3), key=spread)
BEST_NAMES = [NAMES[row] for row in BEST]


def plots():
    shapes = [f"Point({1000 * row} 0)" for row in range(5)]
    return made_up("Plots", shapes, "&field=name:string", [[name] for name in NAMES])


def long_text():
    return "from_id,to_id,minutes\n" + "".join(f"{a},{b},{time}\n" for a, b, time in PAIRS)


def square_text(labels):
    rows = [["", *labels], *([label, *row] for label, row in zip(labels, MINUTES))]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def table(tmp_path, text):
    (tmp_path / "od.csv").write_text(text)
    return add(tmp_path / "od.csv", "od")


def choose_matrix(dialog, layer):
    dialog.form.layers["matrix"].combo.setLayer(layer)


def sites_in(path):
    return sorted(name for (name,) in query(path, "SELECT name FROM sites"))


@pytest.mark.parametrize(
    "text",
    [long_text(), "Drive times\n" + long_text(), square_text(NAMES), square_text(range(1, 6))],
    ids=["long", "caption", "square", "square with row numbers"],
)
def test_the_panel_and_processing_give_the_best_plan(dialog, tmp_path, text):
    candidates = plots()
    matrix = table(tmp_path, text)
    fill(dialog, candidates=candidates, k=3, matrix_unit="min")
    choose_matrix(dialog, matrix)
    run(dialog)
    assert headline(dialog) == f"3 sites, at least {spread(BEST)} min apart (proven best)"
    assert sorted(listed(dialog)) == BEST_NAMES
    assert "by the matrix" in facts(dialog)["Measured"]

    path = tmp_path / "plan.gpkg"
    given = {"CANDIDATES": candidates, "MATRIX": matrix, "MATRIX_UNIT": "min", "K": 3}
    processing.run("dispersion:selectsites", {**given, "OUTPUT": str(path)})
    assert sites_in(path) == BEST_NAMES
    assert query(path, "SELECT objective_s FROM summary") == [(60 * spread(BEST),)]


def test_a_layer_of_lines_is_a_matrix_and_not_the_route(dialog):
    fields = "&field=origin_id:string&field=destination_id:string&field=minutes:double"
    lines = made_up("od", ["LineString(0 0, 9 9)"] * len(PAIRS), fields, list(map(list, PAIRS)))
    fill(dialog, lines, plots(), k=3)
    choose_matrix(dialog, lines)
    run(dialog)
    assert set(dialog.form.scenario().inputs) == {"candidates", "matrix"}
    assert sorted(listed(dialog)) == BEST_NAMES
    assert "'minutes' in min, as that title says" in noted(dialog)


def test_a_sweep_and_a_refusal_in_processing(tmp_path):
    given = {"CANDIDATES": plots(), "MATRIX": table(tmp_path, long_text()), "K": "2..3"}
    outputs = {"OUTPUT": "memory:", "CHART": str(tmp_path / "chart.html")}
    plans = processing.run("dispersion:sweep", {**given, **outputs})["OUTPUT"]
    assert [plan["objective_s"] for plan in plans.getFeatures()] == [660, 60 * spread(BEST)]
    with pytest.raises(QgsProcessingException, match="“Unit of the matrix” is 'km'"):
        processing.run("dispersion:sweep", {**given, "MATRIX_UNIT": "km", "OUTPUT": "memory:"})


def test_the_boxes_follow_the_unit_of_the_matrix(dialog, tmp_path):
    fill(dialog, candidates=plots(), k=3)
    choose_matrix(dialog, table(tmp_path, long_text()))
    fill(dialog, matrix_unit="s")
    assert dialog.form.editors["min_spacing"].unit.currentText() == "min"


def test_a_plan_from_the_panel_opens_with_its_matrix(dialog, tmp_path):
    fill(dialog, candidates=moved_to_file(plots(), tmp_path / "plots.gpkg"), k=3)
    choose_matrix(dialog, table(tmp_path, long_text()))
    run(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    QgsProject.instance().removeAllMapLayers()
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert headline(dialog) == f"3 sites, at least {spread(BEST)} min apart (proven best)"


def test_a_plan_without_its_matrix_asks_for_it(dialog, tmp_path):
    matrix = table(tmp_path, long_text())
    given = {"CANDIDATES": plots(), "MATRIX": matrix, "K": 3, "OUTPUT": str(tmp_path / "plan.gpkg")}
    processing.run("dispersion:selectsites", given)
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert "made from a matrix (od)" in message()
    fill(dialog, distance="straight")
    run(dialog)
    assert "describes a matrix, but there is none" in said(dialog)

    choose_matrix(dialog, matrix)
    run(dialog)
    assert sorted(listed(dialog)) == BEST_NAMES


def test_demand_by_time_with_spacing_in_straight_lines(dialog, tmp_path):
    homes = [["h1", 10], ["h2", 20], ["h3", 40]]
    shapes = ["Point(0 500)", "Point(2000 500)", "Point(4000 500)"]
    demand = made_up("Homes", shapes, "&field=code:string&field=people:integer", homes)
    matrix = table(tmp_path, ",a,b,c,d,e\nh1,1,3,5,7,9\nh2,5,4,1,6,7\nh3,9,8,7,5,1\n")
    given = {"CANDIDATES": plots(), "MATRIX": matrix, "MATRIX_UNIT": "min", "K": 2}
    given |= {"DEMAND": demand, "DEMAND_FIELD": "people", "CATCHMENT": "4 min", "MIN_COST": 0}
    path = tmp_path / "plan.gpkg"
    processing.run("dispersion:selectsites", {**given, "OUTPUT": str(path)})
    assert sites_in(path) == ["b", "e"]
    ((total, spacing),) = query(path, "SELECT total_value, objective_m FROM summary")
    assert (total, spacing) == (70, pytest.approx(3000, rel=1e-3))

    open_saved(dialog, path)
    choose_matrix(dialog, matrix)
    run(dialog)
    assert sorted(listed(dialog)) == ["b", "e"]
