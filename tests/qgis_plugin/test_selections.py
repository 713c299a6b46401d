"""A scenario's selection stays with its places when the layer is edited."""

import pytest
from driving import (
    add,
    choose,
    click,
    fill,
    listed,
    made_up,
    moved_to_file,
    open_dialog,
    reopen,
    road_and_plots,
    run,
    said,
    settle,
)
from qgis.core import QgsGeometry, edit

WEST = ["p3", "p4", "p5"]


def delete(layer, expression):
    with edit(layer):
        layer.selectByExpression(expression)
        layer.deleteSelectedFeatures()
    settle()


def selected(layer):
    return sorted(one["name"] for one in layer.selectedFeatures())


@pytest.fixture
def plots(dialog, tmp_path):
    """Plan on three selected plots. A Shapefile numbers its rows anew when some are deleted."""
    road, plots = road_and_plots()
    road = moved_to_file(road, tmp_path / "Road.shp")
    plots = moved_to_file(plots, tmp_path / "Plots.shp")
    fill(dialog, road, plots, k=3)
    plots.selectByExpression("name IN ('p3', 'p4', 'p5')")
    dialog.form.layers["candidates"].selected_only.setChecked(True)
    run(dialog)
    assert listed(dialog) == WEST
    return plots


def test_another_scenario_s_selection_survives_an_edit(dialog, plots):
    click(dialog.scenarios.duplicate)
    dialog.form.layers["candidates"].selected_only.setChecked(False)
    settle()
    delete(plots, "name IN ('p0', 'p1')")
    choose(dialog.scenarios.combo, "Scenario 1")
    assert (listed(dialog), selected(plots)) == (WEST, WEST)
    assert "selected" not in said(dialog)


def test_the_selection_on_show_survives_an_edit(dialog, plots):
    delete(plots, "name IN ('p0', 'p1')")
    settle()
    assert (listed(dialog), selected(plots)) == (WEST, WEST)


def test_a_stored_selection_survives_an_edit_while_the_panel_is_closed(dialog, plots, tmp_path):
    dialog.close()
    delete(plots, "name IN ('p0', 'p1')")
    reopen(tmp_path / "project.qgs")
    open_dialog()
    settle()
    assert listed(dialog) == WEST


def test_a_selected_place_that_is_gone_is_named(dialog, plots):
    fill(dialog, k=2)
    delete(plots, "name = 'p3'")
    assert listed(dialog) == ["p4", "p5"]
    assert "1 of the 3 features that were selected (“p3”)" in said(dialog)
    delete(plots, "name IN ('p4', 'p5')")
    assert "None of the features that were selected is found in “Plots”" in said(dialog)


def test_selected_rows_of_a_sheet_are_found_after_it_is_sorted_and_edited(dialog, tmp_path):
    header = "name,lat,lon,rent"
    rows = ["Ulm,48.4,10,1", "Linz,48.3,14.3,2", "Vienna,48.2,16.4,3", "Galati,45.4,28,4"]
    path = tmp_path / "towns.csv"
    path.write_text("\n".join([header, *rows]))
    towns = add(path)
    fill(dialog, add("data/sample/danube.geojson"), towns, k=2)
    towns.selectByExpression("name IN ('Ulm', 'Linz')")
    dialog.form.layers["candidates"].selected_only.setChecked(True)
    run(dialog)
    rows[1] = "Linz,48.3,14.3,99"
    path.write_text("\n".join([header, *reversed(rows)]))
    towns.reload()
    run(dialog)
    assert (listed(dialog), selected(towns)) == (["Ulm", "Linz"], ["Linz", "Ulm"])


def test_a_selected_place_that_the_layer_s_own_filter_hides_is_not_chosen(dialog, plots):
    fill(dialog, k=2)
    plots.setSubsetString("name != 'p5'")
    run(dialog)
    assert listed(dialog) == ["p3", "p4"]


def test_the_layer_shows_the_right_selection_after_its_file_was_sorted(dialog, tmp_path):
    rows = ["Ulm,48.4,10", "Linz,48.3,14.3", "Vienna,48.2,16.4", "Galati,45.4,28"]
    path = tmp_path / "towns.csv"
    path.write_text("\n".join(["name,lat,lon", *rows]))
    towns = add(path)
    fill(dialog, add("data/sample/danube.geojson"), towns, k=2)
    towns.selectByExpression("name IN ('Ulm', 'Linz')")
    dialog.form.layers["candidates"].selected_only.setChecked(True)
    run(dialog)
    path.write_text("\n".join(["name,lat,lon", *reversed(rows)]))
    run(dialog)
    assert selected(towns) == ["Linz", "Ulm"]


def test_changes_in_separate_edits_do_not_add_up(dialog, plots):
    with edit(plots):
        plots.changeGeometry(4, QgsGeometry.fromWkt("Point(504010 5300020)"))
    settle()
    with edit(plots):
        plots.changeAttributeValue(4, 0, "mill")
    settle()
    assert listed(dialog) == ["p3", "mill", "p5"]


def test_a_road_without_a_name_stays_selected_when_a_vertex_moves(dialog):
    shapes = ["LineString(0 0, 4000 0)", "LineString(4000 0, 10000 0)", "LineString(0 0, 0 900)"]
    roads = made_up("Roads", shapes, "&field=osm:integer", [[7], [8], [9]])
    fill(dialog, roads, road_and_plots()[1], k=2)
    roads.selectByExpression("osm < 9")
    dialog.form.layers["route"].selected_only.setChecked(True)
    run(dialog)
    with edit(roads):
        roads.moveVertex(510_003, 5_300_000, 2, 1)
    settle()
    assert listed(dialog) == ["p0", "p10"]
    assert "no longer found" not in said(dialog)


def test_two_roles_can_share_a_layer_and_its_selection(dialog, plots):
    fill(dialog, demand=plots, catchment="100 m")
    dialog.form.layers["demand"].selected_only.setChecked(True)
    run(dialog)
    assert dialog.live.preview.result.total_value == 3
