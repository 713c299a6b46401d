"""On a laptop's screen of 1366 × 768, the panel shows what decides the plan without scrolling."""

import pytest
from driving import choose, fill, listed, made_up, road_and_plots, run, run_sample, settle, warned
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface

WINDOW = (1366, 698)  # the screen, less the title bar and the task bar
ALWAYS_SHOWN = ("route", "candidates", "existing", "aim", "k", "max_offset")
ROWS_BY_AIM = {
    "The widest spread": (),
    "The highest value": ("value", "min_cost"),
    "The most demand served": ("demand", "demand_field", "catchment", "min_cost"),
    "No gap too long": ("max_spacing",),
}


@pytest.fixture(autouse=True)
def _laptop():
    """Give the window a laptop's size, and Windows' font size, before the panel opens."""
    window = iface.mainWindow()
    usual_size = window.size()
    usual_font = QApplication.font()
    font = QFont(usual_font)
    font.setPixelSize(12)  # 9 points at 96 dpi
    QApplication.setFont(font)
    window.resize(*WINDOW)
    yield
    QApplication.setFont(usual_font)
    window.resize(usual_size)


def is_in_full_view(widget):
    return widget.isVisible() and widget.visibleRegion().boundingRect() == widget.rect()


def rows_in_view(table):
    return table.viewport().visibleRegion().boundingRect().height() // table.rowHeight(0)


def plan_the_sample(dialog, aim):
    run_sample(dialog)
    choose(dialog.form.aim, aim)
    if aim == "The most demand served":
        towns = dialog.form.layers["candidates"].layer
        fill(dialog, demand=towns, demand_field="population", catchment="30 km")
    if aim == "No gap too long":
        fill(dialog, max_spacing="300 km")
    settle()


@pytest.mark.parametrize("aim", ROWS_BY_AIM)
def test_the_settings_the_headline_and_six_sites_are_in_view(dialog, aim):
    plan_the_sample(dialog, aim)
    window = iface.mainWindow()
    assert (window.width(), window.height()) == WINDOW
    assert iface.mapCanvas().width() > dialog.width()
    for name in ALWAYS_SHOWN + ROWS_BY_AIM[aim]:
        assert is_in_full_view(dialog.form.rows[name]), name
    assert is_in_full_view(dialog.results.summary.headline)
    assert is_in_full_view(dialog.buttons["layers"])
    assert len(listed(dialog)) >= 6
    assert rows_in_view(dialog.results.table) >= 6


def test_all_facts_of_the_sample_are_in_view(dialog):
    run_sample(dialog)
    assert is_in_full_view(dialog.results.summary.facts)


def test_a_warning_is_in_view(dialog):
    road, _plots = road_and_plots()
    fill(dialog, road, made_up("Far", ["Point(0 900)", "Point(5000 0)", "Point(9000 0)"]), k=3)
    run(dialog)
    assert "from the route" in warned(dialog)
    assert is_in_full_view(dialog.results.summary.warnings)
    assert is_in_full_view(dialog.form.editors["k"].slider)
