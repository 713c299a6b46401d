"""The demand and the catchments in the preview, the saved styles and the PDF."""

import numpy as np
import pytest
from driving import ORIGIN, fill, made_up, pixel_of, query, road_and_plots, run, save, settle
from planning import plugin
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument
from test_network_preview import calls_of, look_at, painted
from test_styles import drawn


def colours():
    """Return the colours of demand that is newly served, served already, and not served."""
    palette = plugin("dispersion_gis.engine.write").palette
    return [palette.NEWLY_SERVED, palette.SERVED_ALREADY, palette.NOT_SERVED]


@pytest.fixture
def panel(dialog):
    """The best new site is p5. The existing one serves the homes at 1 km, and none those at 9."""
    ours = made_up("Ours", ["Point(1000 0)"], "&field=name:string", [["old"]])
    shapes = ["Point(5000 400)", "Point(1000 400)", "Point(9000 400)"]
    homes = made_up("Homes", shapes, "&field=People:integer", [[400], [100], [25]])
    fill(
        dialog,
        *road_and_plots(),
        ours,
        homes,
        k=1,
        catchment=800,
        demand_field="People",
        min_cost="10%",
    )
    run(dialog)
    return dialog


def test_the_preview_colours_the_demand_and_shows_the_catchments(panel, monkeypatch):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    look_at(-500, -1000, 10_500, 1000)
    image = painted(panel.overlay.demand)

    def colour_at(x, y):
        return image.pixelColor(pixel_of(ORIGIN[0] + x, ORIGIN[1] + y))

    for x, expected in zip((5000, 1000, 9000), colours()):
        assert colour_at(x, 400).getRgb() == pytest.approx(QColor(expected).getRgb(), abs=12)
    assert colour_at(5000, -600).alpha() > 0
    assert colour_at(5600, -600).alpha() == 0  # in a straight line it would be nearly in reach

    ((symbols,),) = calls_of(panel.overlay.demand, "_paint_legend", monkeypatch)
    labels = [symbol.label for symbol in symbols]
    assert labels[:3] == ["Newly served", "Served already", "Not served"]
    assert labels[-1] == "Within 800 m of an existing site"

    panel.live.reset()
    assert (
        painted(panel.overlay.demand).pixelColor(pixel_of(ORIGIN[0] + 5000, ORIGIN[1])).alpha() == 0
    )


def test_the_preview_outlines_only_the_sites_that_have_changed(panel):
    def shells():
        return [polygons[0][0] for polygons in panel.live.preview.result.catchments(None)]

    new, existing = shells()
    fill(panel, k=2)
    settle()
    same_new, _added, same_existing = shells()
    assert same_new is new
    assert same_existing is existing

    fill(panel, catchment=1600)
    settle()
    assert np.ptp(shells()[-1][:, 1]) == pytest.approx(2 * np.ptp(existing[:, 1]), rel=0.02)


def test_saved_catchments_are_valid_areas(panel, tmp_path):
    save(panel, tmp_path / "plan.gpkg")
    layer = QgsVectorLayer(f"{tmp_path / 'plan.gpkg'}|layername=catchments")
    rows = query(tmp_path / "plan.gpkg", "SELECT site_no, name, demand_served FROM catchments")
    assert rows == [("1", "p5", 400), ("E1", "old", 100)]
    for feature in layer.getFeatures():
        assert feature.geometry().isGeosValid()
        assert feature.geometry().area() == pytest.approx(2 * 800**2, rel=0.01)
    image, _labels = drawn(layer)
    assert image.pixelColor(1300, 200).value() > 0
    assert image.pixelColor(900, 200).value() == 0


@pytest.mark.parametrize(("button", "name"), [("save", "plan.gpkg"), ("pdf", "plan.pdf")])
def test_dots_have_the_area_of_their_weight(panel, tmp_path, button, name):
    save(panel, tmp_path / name, button)  # a PDF adds temporary layers
    settle()
    (layer,) = QgsProject.instance().mapLayersByName("Demand")
    image, _labels = drawn(layer)
    heights = [
        sum(image.pixelColor(x, y).value() > 9 for y in range(400)) for x in (1300, 500, 2100)
    ]
    assert heights == pytest.approx([80, 40, 20], abs=3)  # tenths of a millimetre


def test_the_pdf_shows_the_catchments_above_the_demand(panel, tmp_path):
    save(panel, tmp_path / "plan.pdf", "pdf")
    settle()
    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    names = [layer.name() for layer in layout.itemById("Map").layers()]
    assert names.index("Catchments") < names.index("Route") < names.index("Demand")


def test_an_area_that_is_partly_served_is_shaded_by_its_shares():
    rows = [
        ["newly served", 1, 1],
        ["served before", 1, 0],
        ["not served", 0, 0],
        ["partly served", 0.99, 0.99],
        ["partly served", 0.99, 0],
        ["partly served", 0.01, 0.01],
        ["partly served", 0.5, 0.5],
    ]
    shapes = [
        f"Polygon(({x} -400, {x + 900} -400, {x + 900} 400, {x} 400, {x} -400))"
        for x in range(0, 7000, 1000)
    ]
    fields = "&field=status:string&field=share_served:double&field=share_new:double"
    layer = made_up("Counties", shapes, fields, rows)
    qml = plugin("dispersion_gis.engine.write").qgis_styles.qml(
        "demand",
        layer.fields().names(),
        "MultiPolygon",
        [],
        lambda field: [feature[field] for feature in layer.getFeatures()],
        is_for_spread=False,
        has_demand=True,
        weight_field=None,
    )
    style = QDomDocument()
    style.setContent(qml)
    layer.importNamedStyle(style)

    image, _labels = drawn(layer)
    shades = [image.pixelColor(390 + 200 * row, 200).getRgb() for row in range(7)]
    assert len(set(shades[:3])) == 3
    for whole, nearly_whole in zip(shades[:3], shades[3:6]):
        assert nearly_whole == pytest.approx(whole, abs=3)
    halfway = [(new + not_served) / 2 for new, not_served in zip(shades[0], shades[2])]
    assert shades[6] == pytest.approx(halfway, abs=3)
