"""A scenario's selection stays with its places when the layer is edited."""

import pytest
from driving import (
    add,
    choose,
    click,
    fill,
    listed,
    open_dialog,
    reopen,
    road_and_plots,
    run,
    said,
    settle,
    write,
)
from qgis.core import QgsProject, edit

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
    """A Shapefile, which numbers its rows anew when some are deleted."""
    road, made = road_and_plots()
    layers = [add(write(one, tmp_path / f"{one.name()}.shp"), one.name()) for one in (road, made)]
    QgsProject.instance().removeMapLayers([road.id(), made.id()])
    fill(dialog, *layers, k=3)
    layers[1].selectByExpression("name IN ('p3', 'p4', 'p5')")
    dialog.form.layers["candidates"].selected_only.setChecked(True)
    run(dialog)
    assert listed(dialog) == WEST
    return layers[1]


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
