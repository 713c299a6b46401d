"""What people read: units, numbers, a small screen, a dark theme, and a PDF for the board."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from driving import (
    answering,
    building,
    choose,
    click,
    fill,
    listed,
    made_up,
    name_file,
    open_dialog,
    road_and_plots,
    run,
    run_sample,
    said,
    save,
    settle,
)
from qgis import utils
from qgis.core import QgsApplication, QgsLayoutItemLabel, QgsLayoutItemMap, QgsProject, QgsUnitTypes
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface


def test_units_follow_the_project_unless_the_scenario_has_its_own(dialog):
    fill(dialog, *road_and_plots(), k=3)
    QgsProject.instance().setDistanceUnits(QgsUnitTypes.DistanceUnit.DistanceMiles)
    run(dialog)
    assert "closer than 3.11 mi" in said(dialog)
    assert dialog.form.editors["max_offset"].unit.currentText() == "mi"
    assert "bridged gap, 0.186 mi" in [mark.name for mark in dialog.overlay.marks.shown]
    choose(dialog.form.editors["units"].combo, "Kilometres")
    assert "closer than 5 km" in said(dialog)


def test_numbers_follow_the_locale():
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        utils.reloadPlugin("site_dispersion")
        run_sample(dialog := open_dialog())
    finally:
        QLocale.setDefault(usual)
    assert "along 2.569 km" in said(dialog)
    assert "5,16 million" in said(dialog)
    assert "1.691.468" in listed(dialog, "Population")
    assert dialog.form.editors["min_cost"].spin.text() == "80"


def test_on_a_laptop_the_result_and_its_cautions_are_in_view(dialog):
    window = iface.mainWindow()
    size = window.size()
    window.resize(1366, 698)  # less the title bar and the task bar
    road, _ = road_and_plots()
    fill(dialog, road, made_up("Far", ["Point(0 900)", "Point(5000 0)", "Point(9000 0)"]), k=3)
    run(dialog)
    try:
        assert (window.width(), window.height()) == (1366, 698)
        assert iface.mapCanvas().width() > dialog.width()
        assert "Far from the route" in dialog.results.cautions.text()
        results, slider = dialog.results, dialog.form.editors["k"].slider
        for widget in (results.headline, results.cautions, slider, dialog.buttons["layers"]):
            assert widget.visibleRegion().boundingRect() == widget.rect()
    finally:
        window.resize(size)


@pytest.mark.parametrize("theme", ["default", "Night Mapping", "Blend of Gray"])
def test_the_curve_s_text_stands_out_in_each_theme(dialog, theme):
    run_sample(dialog)
    QgsApplication.setUITheme(theme)
    try:
        dialog.results.tabs.setCurrentWidget(curve := dialog.results.tradeoff)
        settle()
        image = curve.grab().toImage()
    finally:
        QgsApplication.setUITheme("default")
    caption = [
        image.pixelColor(x, y).lightness()
        for x in range(image.width())
        for y in range(2, curve.fontMetrics().height())
    ]
    assert max(caption) - min(caption) > 140


def made_up_interstate(folder):
    """Two carriageways in pieces, a road that crosses them, and stores in a plain table."""

    def road(ref, *points):
        geometry = {"type": "LineString", "coordinates": points}
        return {"type": "Feature", "properties": {"ref": ref}, "geometry": geometry}

    roads = [road("I 40", (-99, 35), (-90, 35), (-80, 35))]
    for latitude in range(30, 42):
        ref = "I 55;US 61" if latitude == 35 else "I 55"
        roads.append(road(ref, (-90, latitude), (-90, latitude + 1)))
        roads.append(road(ref, (-90.0003, latitude + 1), (-90.0003, latitude)))
    collection = {"type": "FeatureCollection", "features": roads}
    (folder / "line.geojson").write_text(json.dumps(collection))
    rows = [f"Store {at},Town {at},{-90.01 - at % 3},{30 + at / 10}" for at in range(120)]
    (folder / "stores.csv").write_text("\n".join(["store_name,city,x,y", *rows]))
    return folder, 828  # miles of a meridian from 30° to 42°


@pytest.mark.parametrize("data", ["made up", "real"])
def test_from_an_empty_project_to_a_pdf_in_miles(dialog, tmp_path, data):
    folder, miles = Path("data/i55_walmart").resolve(), 1518 / 1.609344
    if data == "made up":
        folder, miles = made_up_interstate(tmp_path)
    elif not folder.exists():
        pytest.skip("the real routes are not here")
    form = dialog.form
    for role, name in {"route": "line.geojson", "candidates": "stores.csv"}.items():
        with answering(lambda window, name=name: name_file(window, folder / name)):
            click(form.layers[role].browse)
    with building("ref LIKE '%I 55%'"):
        form.layers["route"].filter.trigger()
    choose(form.editors["max_offset"].unit, "mi")
    typed = {
        form.editors["max_offset"].spin: "3",
        form.editors["k"].spin: "8",
        form.editors["title"].edit: "Stores on I-55",
    }
    for box, text in typed.items():
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)
    form.editors["columns"].combo.setCheckedItems(["city"])
    run(dialog)
    assert dialog.live.loaded.survey.length / 1609.344 == pytest.approx(miles, rel=0.003)
    assert len(listed(dialog, "city")) == 8
    assert " km" not in said(dialog) + dialog.results.warnings.toPlainText()

    save(dialog, tmp_path / "board.pdf", "pdf")
    assert (tmp_path / "board.pdf").read_bytes().startswith(b"%PDF")
    layout = QgsProject.instance().layoutManager().layoutByName("Stores on I-55")
    labels = [one.text() for one in layout.items() if isinstance(one, QgsLayoutItemLabel)]
    assert dialog.results.headline.text() in labels
    (drawn,) = (one.layers() for one in layout.items() if isinstance(one, QgsLayoutItemMap))
    assert (drawn[0].name(), drawn[-1]) == ("Sites", form.layers["route"].layer)
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", tmp_path / "board.pdf", "-"], text=True)
        assert all(city in text for city in listed(dialog, "city"))
        assert "At mi" in text
        assert " km" not in text
