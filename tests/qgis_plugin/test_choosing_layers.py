"""Which layers the panel guesses, opens and filters."""

import pytest
from driving import (
    add,
    building,
    click,
    fill,
    listed,
    made_up,
    message,
    open_dialog,
    road_and_plots,
    run,
    run_sample,
    said,
    save,
    settle,
)
from osgeo import ogr
from qgis.core import QgsProject
from qgis.utils import iface

DANUBE = "data/sample/danube.geojson"
ROWS = [["Name", "Breite", "Länge"], ["Wien", "48,2", "16,37"], ["Mohács", "45,99", "18,68"]]


def chosen(dialog):
    return [row.layer.name() for row in dialog.form.layers.values() if row.layer is not None]


def write_csv(path, rows, encoding="utf-8"):
    path.write_text("".join(";".join(row) + "\n" for row in rows), encoding)


def test_a_removed_layer_leaves_its_box_empty(dialog):
    stores = made_up("Stores", ["Point(7000 0)"])
    fill(dialog, *road_and_plots(), stores, k=2)
    run(dialog)
    QgsProject.instance().removeMapLayer(stores)
    assert chosen(dialog) == ["Road", "Plots"]
    settle()
    assert listed(dialog) == ["p0", "p10"]


def test_neither_a_backdrop_nor_the_existing_sites_are_taken_for_candidates(dialog, tmp_path):
    made_up("Counties", ["Polygon((0 0, 9000 0, 9000 9000, 0 0))"])
    write_csv(tmp_path / "ours.csv", ROWS)
    dialog.form.layers["existing"].open(tmp_path / "ours.csv")
    assert chosen(dialog) == ["ours"]
    road_and_plots()
    assert chosen(dialog) == ["Road", "Plots", "ours"]


def test_a_reopened_project_gets_its_layers_and_settings_back(dialog, tmp_path):
    run_sample(dialog)
    fill(dialog, start="16.37,48.2", k=4)
    settle()
    save(dialog, tmp_path / "plan.gpkg")
    QgsProject.instance().write(str(tmp_path / "project.qgs"))
    dialog.close()
    iface.newProject(False)
    iface.addProject(str(tmp_path / "project.qgs"))
    assert chosen(open_dialog()) == ["Danube", "Towns"]
    assert dialog.form.options().start == (16.37, 48.2)


def test_a_german_csv_opens_and_run_reads_it_afresh(dialog, tmp_path):
    path = tmp_path / "orte.csv"
    write_csv(path, ROWS, "cp1252")
    fill(dialog, add(DANUBE, "Danube"), k=2)
    dialog.form.layers["candidates"].open(path)
    assert "Western European" in message()
    run(dialog)
    assert listed(dialog) == ["Wien", "Mohács"]
    write_csv(path, [*ROWS, ["Ulm", "48,4", "9,99"]], "cp1252")
    dialog.form.layers["candidates"].layer.reload()
    run(dialog)
    assert listed(dialog) == ["Ulm", "Mohács"]
    dialog.form.layers["route"].open(path)
    assert "does not fit" in message()
    assert chosen(dialog)[0] == "Danube"


def test_a_sheet_with_a_title_and_numbers_as_text(dialog, tmp_path):
    book = ogr.GetDriverByName("XLSX").CreateDataSource(str(tmp_path / "sites.xlsx"))
    sheet = book.CreateLayer("Sites", geom_type=ogr.wkbNone)
    for title in ("Our sites", "2026", "draft"):
        sheet.CreateField(ogr.FieldDefn(title))
    for cells in ROWS:
        feature = ogr.Feature(sheet.GetLayerDefn())
        for at, cell in enumerate(cells):
            feature.SetField(at, cell)
        sheet.CreateFeature(feature)
    del feature, sheet, book
    fill(dialog, add(DANUBE), add(tmp_path / "sites.xlsx"), k=2)
    run(dialog)
    assert listed(dialog) == ["Wien", "Mohács"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"require": "p1, p2"}, "“Force in (ids)” names"),
        ({"sweep": "9..3"}, "“Values of k to compare” must"),
        ({"loop": True}, "“Loop” is set"),
    ],
)
def test_errors_use_the_labels_on_screen(dialog, options, words):
    fill(dialog, *road_and_plots(), **options)
    click(dialog.buttons["run"])
    settle()
    assert words in dialog.results.summary.error.text()
    titles = [dialog.form.tabText(index) for index in range(dialog.form.count())]
    assert "".join(titles).count("•") == 1


def test_the_expression_builder_filters_the_route_and_the_candidates(dialog):
    shapes = ["LineString(0 0, 6000 0)", "LineString(6000 0, 9000 0)"]
    roads = made_up("Roads", shapes, "&field=ref:string", [["I 55"], ["I 40"]])
    _road, plots = road_and_plots()
    fill(dialog, roads, plots, k=2)
    for role, text in {"route": "ref = 'I 55'", "candidates": "name IN ('p1', 'p2', 'p4')"}.items():
        with building(text):
            dialog.form.layers[role].filter.trigger()
        assert text in dialog.form.layers[role].limits.text()
    run(dialog)
    assert dialog.live.loaded.survey.length == pytest.approx(6000, rel=1e-3)
    assert listed(dialog) == ["p1", "p4"]
    dialog.form.layers["candidates"].set_where("rent > 3")
    settle()
    assert "rent" in said(dialog)
    assert not dialog.buttons["save"].isEnabled()
