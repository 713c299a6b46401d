"""The styles of a saved plan, as QGIS reads and draws them."""

import time

import pytest
from driving import add, fill, made_up, query, road_and_plots, run, save, settle, wait_until
from planning import plugin, saved_plan
from qgis.core import (
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsReadWriteContext,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument
from qgis.utils import iface


def drawn(layer):
    """Return an image of the layer, on black at 5 m to the pixel, and the labels that it shows."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setBackgroundColor(QColor("black"))
    settings.setOutputDpi(254)
    settings.setOutputSize(QSize(2600, 400))
    settings.setExtent(QgsRectangle(498_500, 5_299_000, 511_500, 5_301_000))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    labels = job.takeLabelingResults().labelsWithinRect(settings.extent())
    return job.renderedImage(), {label.labelText for label in labels}


def plan(folder, more=None, **options):
    """Save a plan on the made-up road, and return its layers. ``more`` has further inputs."""
    road, plots = road_and_plots()
    inputs = {"route": road, "candidates": plots, **(more or {})}
    _result, _output, layers = saved_plan(folder / "plan.gpkg", inputs, **options)
    return layers


@pytest.mark.parametrize("options", [{"max_spacing": 600}, {"k": 2, "distance": "network"}])
def test_every_map_layer_is_styled_and_misses_no_font(tmp_path, options):
    ours = made_up("Ours", ["Point(500 0)"], "&field=name:string", [["old"]])
    layers = plan(tmp_path, {"existing": ours, "demand": ours}, catchment=300, **options)
    styles = dict(query(tmp_path / "plan.gpkg", "SELECT f_table_name, styleQML FROM layer_styles"))
    assert set(styles) == {name for name, layer in layers.items() if layer.isSpatial()}
    for name, qml in styles.items():
        document = QDomDocument()
        context = QgsReadWriteContext()
        document.setContent(qml)
        layer = QgsVectorLayer(layers[name].source())
        assert layer.readStyle(document.documentElement(), "", context)
        assert [message.message() for message in context.takeMessages()] == []
        assert layer.renderer().type() == "RuleRenderer"


def test_sites_grow_with_their_value(tmp_path):
    shapes = ["Point(0 0)", "Point(5000 0)", "Point(10000 0)"]
    plots = made_up("Plots", shapes, "&field=rent:integer", [[-5], [25], [100]])
    image, _ = drawn(plan(tmp_path, {"candidates": plots}, k=3, value="rent")["sites"])
    heights = [
        sum(image.pixelColor(x, y).value() > 9 for y in range(400)) for x in (300, 1300, 2300)
    ]
    assert heights == pytest.approx([52, 73, 94], abs=3)  # tenths of a millimetre, with the ring


def test_only_the_existing_sites_that_count_are_named(tmp_path):
    shapes = ["Point(500 0)", "Point(6000 500)"]
    ours = made_up("Ours", shapes, "&field=name:string", [["near"], ["far"]])
    layers = plan(tmp_path, {"existing": ours}, k=1, max_offset=100)
    _image, existing_labels = drawn(layers["existing"])
    _image, site_labels = drawn(layers["sites"])
    assert existing_labels == {"near"}
    assert site_labels == {"p10"}


@pytest.mark.parametrize(
    ("options", "has_red"),
    [({"k": 3}, True), ({"max_spacing": "4 km"}, False), ({"k": 3, "value": "$x"}, False)],
)
def test_only_a_plan_for_spread_has_red_sites(dialog, tmp_path, options, has_red):
    fill(dialog, *road_and_plots(), **options)
    run(dialog)
    save(dialog, tmp_path / "plan.pdf", "pdf")  # which adds temporary layers
    settle()
    (temporary,) = QgsProject.instance().mapLayersByName("Sites")
    saved = plan(tmp_path, **options)["sites"]
    red = plugin("dispersion_gis.engine.write").palette.BOTTLENECK
    for sites in (temporary, saved):
        rules = sites.renderer().rootRule().children()
        colours = {rule.symbol().symbolLayer(0).color().name() for rule in rules}
        assert (red in colours) == has_red


def test_sites_can_be_removed_while_they_are_drawn(tmp_path):
    """An aggregate in the style made QGIS crash within a few rounds."""
    _road, plots = road_and_plots(60)
    layers = plan(tmp_path, {"candidates": plots}, k=60, value="$x")
    source = layers["sites"].source()
    canvas = iface.mapCanvas()
    for turn in range(20):
        QgsProject.instance().clear()
        canvas.setExtent(add(source).extent())
        canvas.refresh()
        wait_until(canvas.isDrawing)
        time.sleep(turn / 5000)
    wait_until(lambda: not canvas.isDrawing())
    assert [layer.featureCount() for layer in canvas.layers()] == [60]
