"""Scenarios in the project, and in a saved plan."""

import json
import os
import subprocess

import processing
import pytest
from driving import (
    accept_offer,
    answering,
    choose,
    click,
    fill,
    listed,
    made_up,
    message,
    moved_to_file,
    noted,
    open_dialog,
    open_saved,
    rename,
    reopen,
    right_click,
    road_and_plots,
    run,
    run_sample,
    said,
    save,
    settle,
    warned,
    write,
)
from qgis.core import QgsProject, edit
from qgis.PyQt.QtWidgets import QMessageBox
from qgis.utils import iface

ENTRY = ("site_dispersion", "scenarios")


def names(dialog):
    return [dialog.scenarios.combo.itemText(at) for at in range(dialog.scenarios.combo.count())]


def plan(dialog):
    """Return what the panel shows of the plan: its words, and the names of its sites."""
    return [said(dialog), listed(dialog)]


@pytest.fixture
def plots(dialog, tmp_path):
    """Run a scenario with files, a selection, filters, a value and rules. Return its plots."""
    roads = ["LineString(0 0, 20000 0)", "LineString(20000 0, 30000 0)"]
    road = made_up("Roads", roads, "&field=ref:string", [["A1"], ["A2"]])
    fields = "&field=name:string&field=status:integer"  # the output has a status of its own
    rows = [[f"p{at}", at * 7 % 11] for at in range(21)]
    made = made_up("Plots", [f"Point({1000 * at} 20)" for at in range(21)], fields, rows)
    store = made_up("Stores", ["Point(13400 0)"])
    (tmp_path / "data").mkdir()
    layers = [
        moved_to_file(layer, tmp_path / "data" / f"{layer.name()}.shp")
        for layer in (road, made, store)
    ]
    fill(dialog, *layers, k=4, value="status * 2", min_cost="60%", units="mi", title="Plan <A>")
    layers[1].selectByExpression("name != 'p3'")
    dialog.form.layers["candidates"].selected_only.setChecked(True)
    dialog.form.layers["candidates"].set_where("name != 'p17'")
    dialog.form.layers["route"].set_where("ref = 'A1'")
    run(dialog)
    right_click(500_000, 5_300_020, "Force in p0")
    right_click(506_000, 5_300_020, "Rule out p6")
    assert "p0" in listed(dialog)
    assert not {"p3", "p6", "p17"} & set(listed(dialog))
    return layers[1]


def test_a_restarted_qgis_gives_each_scenario_its_plan(dialog, plots, tmp_path):
    expected = {"Scenario 1": plan(dialog)}
    click(dialog.scenarios.duplicate)
    rename(dialog, "Süd & <Nord>")
    plots.selectByExpression("$id < 12")
    fill(dialog, k=3)
    settle()
    expected["Süd & <Nord>"] = plan(dialog)
    assert QgsProject.instance().write(str(tmp_path / "project.qgz"))

    start = "qgis --nologo --noversioncheck --profiles-path . --code tests/restarted.py"
    environment = {**os.environ, "PROJECT": str(tmp_path / "project.qgz")}
    subprocess.run(start.split(), env=environment, capture_output=True, timeout=150, check=True)
    seen = json.loads((tmp_path / "project.json").read_text())
    assert seen.pop("process", None) != os.getpid()
    assert seen == {"current": "Süd & <Nord>", "layers": 3, **expected}


def test_reopening_changes_nothing_in_the_project(dialog, plots, tmp_path):
    before = plan(dialog)
    scenario = dialog.form.scenario()
    reopen(tmp_path / "project.qgs")
    stored = QgsProject.instance().readEntry(*ENTRY)
    assert (plan(dialog), dialog.form.scenario()) == (before, scenario)
    dialog.close()
    dialog.form.layers["candidates"].layer.removeSelection()
    assert plan(open_dialog()) != before
    settle()
    assert plan(dialog) == before
    dialog.close()
    assert QgsProject.instance().readEntry(*ENTRY) == stored
    assert not QgsProject.instance().isDirty()


def test_nothing_leaks_into_the_next_project_or_out_of_the_sample(dialog, tmp_path):
    run_sample(dialog)
    fill(dialog, min_spacing="200 km")
    assert names(dialog) == ["Danube sample"]
    dialog.scenarios.entries["new"].trigger()
    assert dialog.form.scenario().settings == {"k": 5}
    choose(dialog.scenarios.combo, "Danube sample")
    iface.newProject(False)
    fill(dialog, *road_and_plots())
    settle()
    assert names(dialog) == ["Scenario 1"]
    assert dialog.form.options().changed() == {"k": 5}
    assert dialog.overlay.marks.shown == []
    dialog.close()
    assert QgsProject.instance().readEntry(*ENTRY)[0] == ""


def test_a_plan_that_has_changed_says_so_and_the_stored_one_can_be_scored(dialog, plots, tmp_path):
    before = listed(dialog)
    dialog.close()
    with edit(plots):
        plots.changeAttributeValue(7, 1, 1000)
    reopen(tmp_path / "project.qgs")
    open_dialog()
    settle()
    assert "p7" in set(listed(dialog)) - set(before)
    assert "not the sites that were stored" in warned(dialog)
    accept_offer(dialog, "Score the stored sites")
    assert listed(dialog) == before


def test_two_scenarios_side_by_side(dialog):
    road, plots = road_and_plots()
    fill(dialog, road, plots, k=3)
    plots.selectByExpression("name != 'p10'")
    dialog.form.layers["candidates"].selected_only.setChecked(True)
    fill(dialog, require="p4")
    run(dialog)
    click(dialog.scenarios.duplicate)
    plots.selectAll()
    fill(dialog, k=2, require="")
    comparing = dialog.results.comparing
    dialog.results.setCurrentWidget(comparing)
    settle()
    table = comparing.table.model().listing
    assert table.header == ["", "Scenario 1 (2)", "Scenario 1"]
    assert table.rows == [
        ["Sites", "2", "3"],
        ["Closest pair", "10 km", "4 km"],
        ["Proven best", "yes", "yes"],
        ["In both", "1", "1"],
        ["Gained", "p10", ""],
        ["Lost", "", "p4"],
        ["Lost", "", "p9"],
    ]
    assert [one.name for one in dialog.overlay.marks.shown if one.number == "–"] == ["p4", "p9"]
    with answering(lambda window: window.button(QMessageBox.StandardButton.Yes).click()):
        dialog.scenarios.entries["delete"].trigger()
    settle()
    assert (names(dialog), listed(dialog)) == (["Scenario 1"], ["p0", "p4", "p9"])
    assert dialog.results.indexOf(comparing) < 0


def test_scenarios_that_cannot_be_read_are_never_overwritten(tmp_path):
    newer = '{"version": 4, "current": 0, "scenarios": "something else"}'
    QgsProject.instance().writeEntry(*ENTRY, newer)
    dialog = open_dialog()
    assert "cannot be read" in message()
    fill(dialog, *road_and_plots(), k=3)
    run(dialog)
    QgsProject.instance().write(str(tmp_path / "project.qgs"))
    assert listed(dialog) == ["p0", "p5", "p10"]
    assert QgsProject.instance().readEntry(*ENTRY)[0] == newer


@pytest.mark.parametrize("sources", ["in the project", "on disk", "gone"])
def test_a_saved_plan_opens_as_a_scenario(dialog, plots, tmp_path, sources):
    before = plan(dialog)
    options = dialog.form.options()
    marks = dialog.form.marks
    save(dialog, tmp_path / "board.gpkg")
    if sources != "in the project":
        iface.newProject(False)
    if sources == "gone":
        (tmp_path / "data").rename(tmp_path / "elsewhere")
    open_saved(dialog, tmp_path / "board.gpkg")
    assert names(dialog)[-1] == dialog.scenarios.combo.currentText() == "board"
    assert (plan(dialog), dialog.form.options(), dialog.form.marks) == (before, options, marks)
    assert "what-if" not in warned(dialog) + noted(dialog)
    assert ("the copies in the file" in message()) == (sources == "gone")
    assert dialog.form.layers["route"].where == ("" if sources == "gone" else "ref = 'A1'")
    count = QgsProject.instance().count()
    open_saved(dialog, tmp_path / "board.gpkg")
    assert QgsProject.instance().count() == count


def test_demand_corridors_and_made_candidates_outlive_their_layers(dialog, tmp_path):
    lines = ["LineString(0 0, 9000 0)", "LineString(0 5000, 9000 5000)"]
    roads = made_up("Roads", lines, "&field=ref:string&field=n:integer", [["O'Hare", 2], ["B", 3]])
    people = made_up(
        "People", ["Point(2000 0)", "Point(7000 5000)"], "&field=side:integer", [[3], [4]]
    )
    fill(dialog, roads)
    dialog.form.layers["candidates"].combo.setLayer(None)
    fill(
        dialog, demand=people, demand_field="side", catchment="400 m", every="1 km", min_cost="50%"
    )
    fill(dialog, by="ref", k_field="n")
    run(dialog)
    before = plan(dialog)
    assert len(before[1]) == 5
    save(dialog, tmp_path / "plan.gpkg")
    iface.newProject(False)
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert plan(dialog) == before


def test_sites_that_processing_scored_open_as_a_plan_of_one_s_own(dialog, tmp_path):
    road, plots = road_and_plots()
    layers = {
        "ROUTE": road,
        "CANDIDATES": plots,
        "SITES": made_up("Own", ["Point(1000 20)", "Point(2500 0)"]),
    }
    processing.run("dispersion:evaluatesites", {**layers, "OUTPUT": str(tmp_path / "own.gpkg")})
    open_saved(dialog, tmp_path / "own.gpkg")
    assert listed(dialog, "At m") == ["1,000", "2,501"]
    assert "as given" in said(dialog)


def test_a_file_without_a_plan_is_refused(dialog, tmp_path):
    open_saved(dialog, write(road_and_plots()[0], tmp_path / "roads.gpkg"))
    assert "holds no saved plan" in message()
    assert names(dialog) == ["Scenario 1"]
