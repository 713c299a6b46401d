"""What people read: units, numbers, facts and warnings, a dark theme, and a PDF for the board."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from driving import (
    answering,
    building,
    choose,
    click,
    facts,
    fill,
    headline,
    listed,
    made_up,
    name_file,
    noted,
    open_dialog,
    road_and_plots,
    run,
    run_sample,
    said,
    save,
    settle,
    warned,
)
from planning import plugin
from qgis import utils
from qgis.core import QgsApplication, QgsLayoutItemLabel, QgsLayoutItemMap, QgsProject, QgsUnitTypes
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtTest import QTest


def test_units_follow_the_project_unless_the_scenario_has_its_own(dialog):
    fill(dialog, *road_and_plots(), k=3)
    QgsProject.instance().setDistanceUnits(QgsUnitTypes.DistanceUnit.DistanceMiles)
    run(dialog)
    assert "at least 3.11 mi apart" in said(dialog)
    assert dialog.form.editors["max_offset"].unit.currentText() == "mi"
    assert "bridged gap, 0.186 mi" in [mark.name for mark in dialog.overlay.marks.shown]
    choose(dialog.form.editors["units"].combo, "Kilometres")
    assert "at least 5 km apart" in said(dialog)


def test_numbers_follow_the_locale():
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        utils.reloadPlugin("site_dispersion")
        dialog = open_dialog()
        run_sample(dialog)
    finally:
        QLocale.setDefault(usual)
    assert facts(dialog)["Measured"] == "along the route (2.569 km)"
    assert "5,16 million" in said(dialog)
    assert "1.691.468" in listed(dialog, "Population")
    assert dialog.form.editors["min_cost"].spin.text() == "80"


def test_the_sample_has_a_headline_facts_and_notes_but_no_warning(dialog):
    run_sample(dialog)
    assert headline(dialog) == "9 sites with a total population of 5.16 million (proven best)"
    assert facts(dialog)["Closest pair"] == "249 km, Furtwangen and Donauwörth"
    assert "7.28 million" in facts(dialog)["Without it"]
    assert dialog.results.summary.warnings.isHidden()
    assert "“Maximum offset”" in noted(dialog)


@pytest.mark.parametrize("settings", [{}, {"c": 2}, {"value": None, "min_cost": None}])
def test_no_word_of_the_solvers_reaches_the_reader(dialog, settings):
    run_sample(dialog)
    fill(dialog, **settings)
    settle()
    titles = dialog.results.table.model().listing.header
    words = " ".join([said(dialog), noted(dialog), *titles]).lower()
    assert not re.search(r"\b(cost|floor|bottleneck|bound|objective|optimum)\b|\[\[|_", words)


def test_a_fact_names_an_option_by_its_label(dialog):
    run_sample(dialog)
    fill(dialog, min_cost=None)
    settle()
    assert "“Spread to keep”" in facts(dialog)["Spacing rule"]


def test_a_name_that_looks_like_html_stays_text(dialog):
    road, _plots = road_and_plots()
    names = [["<b>A</b>"], ["B &amp; <img src=x>"]]
    plots = made_up("Lots", ["Point(0 20)", "Point(9000 20)"], "&field=name:string", names)
    fill(dialog, road, plots, k=2)
    run(dialog)
    assert facts(dialog)["Closest pair"].endswith("<b>A</b> and B &amp; <img src=x>")


def red_marks_and_rows(dialog):
    """Return how many sites are red on the map, and how many in the table."""
    marks = [mark for mark in dialog.overlay.marks.shown if mark.colour == "#d1495b"]
    model = dialog.results.table.model()
    cells = [model.index(row, 0) for row in range(model.rowCount())]
    tinted = [cell for cell in cells if cell.data(Qt.ItemDataRole.BackgroundRole) is not None]
    return len(marks), len(tinted)


def test_the_closest_pair_is_red_only_in_a_plan_for_spread(dialog):
    run_sample(dialog)
    assert red_marks_and_rows(dialog) == (0, 0)
    choose(dialog.form.aim, "The widest spread")
    assert red_marks_and_rows(dialog) == (2, 2)
    choose(dialog.form.aim, "No gap too long")
    fill(dialog, max_spacing="300 km")
    settle()
    assert listed(dialog)
    assert red_marks_and_rows(dialog) == (0, 0)


def test_warnings_that_do_not_fit_under_the_headline_are_under_notes(dialog):
    run_sample(dialog)
    warning = plugin("dispersion_gis.engine").Message.warning
    messages = [warning("test", f"Doubt {number}.") for number in range(1, 6)]
    dialog.results.show_plan(replace(dialog.live.preview, messages=messages))
    assert warned(dialog) == "Doubt 1.\nDoubt 2.\nDoubt 3.\n2 more warnings are under Notes."
    assert noted(dialog) == "Warning: Doubt 4.\n\nWarning: Doubt 5."


def test_every_widget_has_a_parent_and_goes_with_the_panel(dialog):
    """A widget that Python's garbage collector deletes can crash QGIS in a change of theme."""
    run_sample(dialog)
    results = dialog.results
    widgets = [results.comparing, results.tradeoff, *dialog.form.rows.values()]
    utils.unloadPlugin("site_dispersion")
    assert all(sip.isdeleted(widget) for widget in widgets)


@pytest.mark.parametrize("theme", ["default", "Night Mapping", "Blend of Gray"])
def test_the_curve_s_text_stands_out_in_each_theme(dialog, theme):
    run_sample(dialog)
    QgsApplication.setUITheme(theme)
    try:
        curve = dialog.results.tradeoff
        dialog.results.setCurrentWidget(curve)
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


def write_interstate(folder):
    """Write two carriageways in pieces, a road that crosses them, and a plain table of stores."""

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


@pytest.mark.parametrize("data", ["made up", "real"])
def test_from_an_empty_project_to_a_pdf_in_miles(dialog, tmp_path, data):
    if data == "made up":
        write_interstate(tmp_path)
        folder = tmp_path
        miles = 828  # of a meridian from 30° to 42°
    else:
        folder = Path("data/i55_walmart").resolve()
        miles = 1518 / 1.609344
    if not folder.exists():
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
    assert " km" not in said(dialog) + noted(dialog)

    save(dialog, tmp_path / "board.pdf", "pdf")
    assert (tmp_path / "board.pdf").read_bytes().startswith(b"%PDF")
    layout = QgsProject.instance().layoutManager().layoutByName("Stores on I-55")
    labels = [one.text() for one in layout.items() if isinstance(one, QgsLayoutItemLabel)]
    assert headline(dialog) in labels
    (drawn,) = (one.layers() for one in layout.items() if isinstance(one, QgsLayoutItemMap))
    assert (drawn[0].name(), drawn[-1]) == ("Sites", form.layers["route"].layer)
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", tmp_path / "board.pdf", "-"], text=True)
        assert all(city in text for city in listed(dialog, "city"))
        assert "At mi" in text
        assert " km" not in text
