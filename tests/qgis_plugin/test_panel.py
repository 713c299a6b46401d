"""The panel's main path: running, the map, cancelling and closing."""

import random
import sys
import threading
from pathlib import Path

import pytest
from driving import (
    accept_offer,
    click,
    fill,
    headline,
    listed,
    made_up,
    noted,
    pixel_of,
    road_and_plots,
    run,
    run_sample,
    said,
    settle,
    wait_until,
)
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

LEFT = Qt.MouseButton.LeftButton


def marks(dialog):
    return dialog.overlay.marks.shown


def test_the_plugin_is_in_the_menu_and_needs_only_qgis(dialog):
    run_sample(dialog)
    assert "Site Dispersion" in [action.text() for action in iface.vectorMenu().actions()]
    assert utils.plugins["site_dispersion"].action in iface.pluginToolBar().actions()
    assert iface.mainWindow().dockWidgetArea(dialog) == Qt.DockWidgetArea.RightDockWidgetArea
    assert not {"shapely", "geopandas", "pyproj", "pandas", "dispersion_gis"} & set(sys.modules)
    assert "9 sites" in headline(dialog)
    assert "(proven best)" in headline(dialog)
    assert "“Maximum offset”" in noted(dialog)
    assert {"Vienna", "Budapest", "Belgrade"} <= set(listed(dialog))


def test_the_first_run_zooms_and_later_ones_do_not(dialog):
    fill(dialog, *road_and_plots(), k=3)
    settle()
    canvas = iface.mapCanvas()
    canvas.setExtent(QgsRectangle(0, 0, 10, 10))
    run(dialog)
    assert all(canvas.extent().contains(mark.place) for mark in marks(dialog))
    assert marks(dialog)[2].place.x() - marks(dialog)[0].place.x() > canvas.extent().width() / 3
    canvas.zoomIn()
    view = canvas.extent()
    fill(dialog, k=4)
    run(dialog)
    assert canvas.extent() == view


def test_help_opens_the_manual_that_came_with_the_plugin(dialog):
    class Browser(QObject):
        @pyqtSlot(QUrl)
        def show(self, url):
            self.page = Path(url.toLocalFile())

    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    click(dialog.buttons["help"])
    QDesktopServices.unsetUrlHandler("file")
    assert "site_dispersion" in browser.page.parts
    assert "<strong>Try the sample</strong>" in browser.page.read_text("utf-8")


def test_dragging_k_moves_the_sites_without_locating_again(dialog):
    run_sample(dialog)
    loaded = dialog.live.loaded
    for k in (8, 7, 6, 5):
        dialog.form.editors["k"].slider.setValue(k)
        wait_until(lambda: True)
    settle()
    assert [mark.number for mark in marks(dialog)] == list("12345")
    assert [mark.name for mark in marks(dialog)] == listed(dialog)
    fill(dialog, c=2)
    settle()
    assert "to the 2 nearest, summed" in said(dialog)
    assert dialog.live.loaded is loaded
    assert QgsProject.instance().count() == 2


def test_an_impossible_k_is_explained_and_the_route_stays(dialog):
    run_sample(dialog)
    for k in (20, 21):
        fill(dialog, k=k, min_spacing="200 km")
        settle()
    assert "At 200 km apart at most 12 sites fit, not 21" in said(dialog)
    assert "“Minimum spacing”" in said(dialog)
    assert not dialog.buttons["save"].isEnabled()
    accept_offer(dialog, "Go to “Minimum spacing”")
    assert dialog.form.editors["min_spacing"].isVisible()
    assert marks(dialog) == []
    assert dialog.overlay.route.numberOfVertices() > 1000
    fill(dialog, k=4)
    settle()
    assert len(listed(dialog)) == 4
    assert "fit" not in said(dialog)


def test_run_without_layers_says_what_to_do(dialog):
    run(dialog)
    assert "Try the sample" in said(dialog)


def test_the_preview_shows_gaps_follows_the_crs_and_zooms(dialog):
    fill(dialog, *road_and_plots(), k=3)
    run(dialog)
    assert [mark.name for mark in marks(dialog)] == ["p0", "p5", "p10", "bridged gap, 300 m"]
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    assert marks(dialog)[0].place.x() == pytest.approx(9)
    table = dialog.results.table
    third_name = table.visualRect(table.model().index(2, 1))
    QTest.mouseClick(table.viewport(), LEFT, pos=third_name.center())
    view = iface.mapCanvas().extent()
    assert [view.contains(mark.place) for mark in marks(dialog)[:3]] == [False, False, True]


def test_start_is_picked_on_the_map_which_stays_where_it_is(dialog):
    road, plots = road_and_plots()
    fill(dialog, road, plots, k=2)
    run(dialog)
    canvas = iface.mapCanvas()
    QgsProject.instance().setCrs(road.crs())
    canvas.setExtent(road.extent().buffered(2000))
    iface.actionPan().trigger()
    tool = canvas.mapTool()
    view = canvas.center()
    click(dialog.form.editors["start"].button)
    QTest.mouseClick(canvas.viewport(), LEFT, pos=pixel_of(508_000, 5_300_000))
    settle()
    assert listed(dialog)[1] == "p0"
    assert dialog.live.loaded.survey.length == pytest.approx(8000, abs=60)
    assert canvas.mapTool() is tool
    assert canvas.center().distance(view) < 1


def test_selected_only_existing_sites_and_edits(dialog):
    road, plots = road_and_plots()
    plots.selectByExpression("name IN ('p1', 'p2', 'p6')")
    fill(dialog, road, plots, made_up("Stores", ["Point(7000 0)"]), k=1)
    dialog.form.layers["candidates"].selected_only.setChecked(True)
    run(dialog)
    assert listed(dialog) == ["p1"]
    plots.selectByExpression("name IN ('p9', 'p6')")
    settle()
    assert listed(dialog) == ["p9"]
    plots.startEditing()
    plots.changeGeometry(7, QgsGeometry.fromWkt("Point(500000 5300000)"))
    settle()
    assert listed(dialog) == ["p6"]
    plots.rollBack()
    plots.removeSelection()
    settle()
    assert "Nothing is selected in “Plots”" in said(dialog)


def test_a_click_on_the_curve_sets_k(dialog):
    fill(dialog, *road_and_plots(), min_cost="3 km")
    run(dialog)
    assert len(listed(dialog)) == 4
    curve = dialog.results.curve
    dialog.results.setCurrentWidget(curve)
    settle()
    points = {point.x: point for point in curve.points}
    assert [points[k].y for k in (2, 3, 6)] == pytest.approx([10_000, 5000, 2000], rel=1e-3)
    QTest.mouseClick(curve, LEFT, pos=curve.pixel_of(points[6]).toPoint())
    settle()
    assert len(listed(dialog)) == dialog.form.editors["k"].value() == 6


@pytest.fixture
def busy(dialog):
    """Return the panel in the middle of a search that would go on for hours."""
    rng = random.Random(0)
    towns = [rng.uniform(0, 1e5) for _ in range(30)]
    shapes = [f"Point({rng.gauss(rng.choice(towns), 100)} 5)" for _ in range(20_000)]
    road = made_up("Road", ["LineString(0 0, 100000 0)"])
    fill(dialog, road, made_up("Plots", shapes), k=100, c=8, time_limit=100_000)
    click(dialog.buttons["run"])
    # Once a search has a plan, its progress bar says more than the name of the stage.
    wait_until(lambda: dialog.progress.isVisible() and "%" in dialog.progress.bar.format())
    assert QgsApplication.taskManager().countActiveTasks() == 1
    return dialog


def test_cancel_and_run_again(busy):
    click(busy.buttons["cancel"])
    settle()
    assert headline(busy) == "Cancelled."
    assert not busy.progress.isVisible()
    fill(busy, c=1)
    run(busy)
    assert len(marks(busy)) == 100


def test_closing_in_mid_run(busy):
    busy.close()
    settle()
    assert busy.overlay.route.numberOfVertices() == 0


def test_removing_the_layers_in_mid_run(busy):
    QgsProject.instance().removeAllMapLayers()
    settle()
    assert busy.live.loaded is None


def test_unloading_in_mid_run(busy):
    items = len(iface.mapCanvas().scene().items())
    assert utils.unloadPlugin("site_dispersion")
    settle()
    assert len(iface.mapCanvas().scene().items()) == items - 4
    assert QgsApplication.processingRegistry().providerById("dispersion") is None


def test_a_layer_removed_while_it_is_being_read(dialog):
    fill(dialog, *road_and_plots(30_000))
    click(dialog.buttons["run"])
    QgsProject.instance().removeAllMapLayers()
    settle()
    assert marks(dialog) == []


def test_work_is_done_off_the_main_thread_and_shown_on_it(dialog):
    threads = {}
    dialog.live.planned.connect(
        lambda _preview: threads.update(shown=threading.current_thread()),
        Qt.ConnectionType.DirectConnection,
    )
    run_sample(dialog)
    dialog.live.worker.start(
        lambda _monitor: threading.current_thread(), lambda one: threads.update(worked=one)
    )
    settle()
    assert threads["shown"] is threading.main_thread() is not threads["worked"]
