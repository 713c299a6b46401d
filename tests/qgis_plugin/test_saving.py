"""Saving a plan as a GeoPackage, as temporary layers and as exports."""

import json
import zipfile

import pytest
from driving import (
    add,
    click,
    fill,
    listed,
    made_up,
    message,
    query,
    road_and_plots,
    run,
    run_sample,
    save,
    settle,
    write,
)
from osgeo_utils.samples.validate_gpkg import check as validate
from qgis.core import (
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsProject,
)
from qgis.PyQt.QtCore import QDate, QSize
from qgis.PyQt.QtGui import QImage, QPainter


def group(name):
    """Return the layers in a group of the legend, by name."""
    nodes = QgsProject.instance().layerTreeRoot().findGroup(name).findLayers()
    return {node.name(): node.layer() for node in nodes}


def drawn(layer):
    """Draw the layer in this thread. The edges of letters can differ from thread to thread."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(layer.extent().buffered(layer.extent().width() / 10))
    settings.setOutputSize(QSize(400, 200))
    image = QImage(settings.outputSize(), QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(settings.backgroundColor())
    painter = QPainter(image)
    QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
    painter.end()
    return image


def colours_drawn(layer):
    image = drawn(layer)
    return {image.pixelColor(x, y).name() for x in range(400) for y in range(200)}


def test_saving_adds_a_styled_group(dialog, tmp_path):
    run_sample(dialog)
    save(dialog, tmp_path / "danube")
    layers = group("danube")
    assert list(layers) == ["Sites", "Replacements", "Route", "Candidates", "Summary"]
    assert [site["name"] for site in layers["Sites"].getFeatures()] == listed(dialog)
    assert layers["Candidates"].featureCount() == 539
    assert layers["Sites"].labelsEnabled()
    assert layers["Sites"].labeling().settings().fieldName == "name"
    assert "#0b4f6c" in colours_drawn(layers["Sites"])
    assert "#d1495b" not in colours_drawn(layers["Sites"])  # red is only for a plan for spread
    assert "#4a9cc7" in colours_drawn(layers["Route"])
    assert "Saved" in message()
    validate(str(tmp_path / "danube.gpkg"))


def test_a_click_that_ends_the_typing_acts_on_the_changed_plan(dialog):
    run_sample(dialog)
    dialog.form.editors["k"].set_value(4)
    click(dialog.buttons["layers"])
    settle()
    settle()
    assert group("Danube sample")["Sites"].featureCount() == 4


def test_temporary_layers_look_as_saved_ones_do(dialog, tmp_path):
    run_sample(dialog)
    click(dialog.buttons["layers"])
    settle()
    layers = group("Danube sample")
    assert {layer.providerType() for layer in layers.values()} == {"memory"}
    assert [site["name"] for site in layers["Sites"].getFeatures()] == listed(dialog)
    assert layers["Candidates"].featureCount() == 539
    save(dialog, tmp_path / "plan.gpkg")
    assert drawn(layers["Sites"]) == drawn(group("plan")["Sites"])


@pytest.mark.parametrize("temporary", [False, True])
def test_the_map_shows_the_preview_or_a_saved_plan_and_never_both(dialog, tmp_path, temporary):
    run_sample(dialog)
    if temporary:
        click(dialog.buttons["layers"])
        settle()
    else:
        save(dialog, tmp_path / "plan.gpkg")
    (plan,) = QgsProject.instance().layerTreeRoot().findGroups()
    assert (plan.isVisible(), dialog.overlay.marks.isVisible()) == (True, False)
    fill(dialog, title="The same sites")
    settle()
    assert plan.isVisible()
    fill(dialog, k=4)
    settle()
    assert (plan.isVisible(), dialog.overlay.marks.isVisible()) == (False, True)
    plan.setItemVisibilityChecked(True)
    assert not dialog.overlay.marks.isVisible()
    QgsProject.instance().layerTreeRoot().removeChildNode(plan)
    settle()
    assert dialog.overlay.marks.isVisible()


@pytest.mark.parametrize("name", ["sample", "parcels"])
def test_the_library_s_geopackage_opens_styled(name):
    assert {"#0b4f6c", "#d1495b"} <= colours_drawn(add(f"{name}.gpkg|layername=sites"))


def test_saving_over_a_plan_that_is_open_beside_the_user_s_layers(dialog, tmp_path):
    path = tmp_path / "work.gpkg"
    road, plots = road_and_plots()
    own = add(write(plots, path, "plots"), "Own plots")
    fill(dialog, road, own, made_up("Stores", ["Point(7000 0)"]), k=3)
    run(dialog)
    save(dialog, path)
    assert "Existing sites" in group("work")

    dialog.form.layers["existing"].combo.setLayer(None)
    fill(dialog, k=4)
    run(dialog)
    save(dialog, path, replace=False)
    assert query(path, "SELECT count(*) FROM sites") == [(3,)]
    own.startEditing()
    save(dialog, path)
    assert "is being edited" in message()
    own.rollBack()
    settle()
    save(dialog, path, replace=True)
    assert len(QgsProject.instance().layerTreeRoot().findGroups()) == 1
    assert len(list(group("work")["Sites"].getFeatures())) == 4
    assert len(list(own.getFeatures())) == 11
    assert query(path, "SELECT * FROM gpkg_contents WHERE table_name = 'existing'") == []
    assert query(path, "PRAGMA integrity_check") == [("ok",)]

    fill(dialog, candidates=group("work")["Candidates"])
    run(dialog)
    save(dialog, path)
    assert "is an input, and is never overwritten" in message()


def test_awkward_attributes_and_parcels_arrive(dialog, tmp_path):
    fields = "&field=fid:integer&field=geom:string&field=status:string"
    fields += "&field=day:date&field=tags:stringlist&field=name:string"
    rows = [
        [7, "g", "old", QDate(2024, 5, 6), ["p", "q"], "=1+1"],
        [7, None, None, None, None, "<b>x"],
    ]
    parcels = [f"Polygon(({x} 5, {x + 50} 5, {x + 50} 50, {x} 5))" for x in (0, 9000)]
    fill(dialog, road_and_plots()[0], made_up("Parcels", parcels, fields, rows), k=2)
    run(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    saved = query(tmp_path / "plan.gpkg", "SELECT fid_in, geom_in, status_in, day, tags FROM sites")
    assert saved == [
        (7, "g", "old", "2024-05-06", '["p", "q"]'),
        (7, None, None, None, None),
    ]
    assert "fid → fid_in" in message()

    for name in ("plan.html", "plan.csv", "plan.xlsx"):
        save(dialog, tmp_path / name, "export")
    assert "&lt;b&gt;x" in (tmp_path / "plan.html").read_text()
    assert ",'=1+1," in (tmp_path / "plan.csv").read_text()
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        assert b"=1+1" in book.read("xl/sharedStrings.xml")
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_json_attributes_arrive_as_text(dialog, tmp_path):
    nested = {"objects": [{"x": 1}], "object": {"y": 2}, "numbers": [1, 2]}
    features = [
        {
            "type": "Feature",
            "properties": nested,
            "geometry": {"type": "Point", "coordinates": [lon, 48]},
        }
        for lon in (11, 16)
    ]
    path = tmp_path / "nested.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    fill(dialog, add("data/sample/danube.geojson"), add(path), k=2)
    run(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    rows = query(tmp_path / "plan.gpkg", "SELECT objects, object, numbers FROM sites")
    assert [list(map(json.loads, row)) for row in rows] == [list(nested.values())] * 2
