import sys
import threading

import pytest
from driving import (
    click,
    fill,
    listed,
    made_up,
    message,
    open_dialog,
    road_and_plots,
    run,
    run_sample,
    settle,
    wait_until,
)
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface

LEFT = Qt.MouseButton.LeftButton


def marks(dialog):
    return dialog.overlay.marks.shown


def test_the_plugin_is_in_the_menu_and_needs_only_qgis(dialog):
    run_sample(dialog)
    assert "Site Dispersion" in [action.text() for action in iface.vectorMenu().actions()]
    assert utils.plugins["site_dispersion"].action in iface.pluginToolBar().actions()
    assert not dialog.isModal()
    assert not {"shapely", "geopandas", "pyproj", "pandas", "dispersion_gis"} & set(sys.modules)
    assert "9 sites along 2,569 km" in dialog.results.headline.text()
    assert "proven optimal" in dialog.results.headline.text()
    assert "higher is better" in dialog.results.explanation.text()
    assert "“Maximum offset”" in dialog.results.warnings.toPlainText()


def test_dragging_k_moves_the_sites_without_locating_again(dialog):
    run_sample(dialog)
    loaded = dialog.live.loaded
    for k in (8, 7, 6, 5):
        dialog.form.editors["k"].slider.setValue(k)
        wait_until(lambda: True)
    settle()
    assert [mark.number for mark in marks(dialog)] == list("12345")
    assert [mark.name for mark in marks(dialog)] == listed(dialog)
    fill(dialog, c=1)
    settle()
    assert "its nearest neighbour" in dialog.results.explanation.text()
    assert dialog.live.loaded is loaded
    assert QgsProject.instance().count() == 2


def test_an_impossible_k_is_explained_once_and_the_route_stays(dialog):
    run_sample(dialog)
    for k in (20, 21):
        fill(dialog, k=k)
        settle()
    assert "At 200 km apart at most 12 sites fit, not 21" in message()
    assert "“Minimum spacing”" in message()
    assert len([item for item in iface.messageBar().items() if "fit" in item.text()]) == 1
    assert not dialog.buttons["save"].isEnabled()
    assert marks(dialog) == []
    assert dialog.overlay.route.numberOfVertices() > 1000
    fill(dialog, k=4)
    settle()
    assert len(listed(dialog)) == 4
    assert "fit" not in message()


def test_run_without_layers_says_what_to_do(dialog):
    run(dialog)
    assert "Load sample" in message()


def test_the_preview_shows_gaps_follows_the_crs_and_zooms(dialog):
    fill(dialog, *road_and_plots(), k=3)
    run(dialog)
    assert [mark.name for mark in marks(dialog)] == ["p0", "p5", "p10", "bridged gap, 300 m"]
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    assert marks(dialog)[0].place.x() == pytest.approx(9)
    table = dialog.results.table
    QTest.mouseClick(
        table.viewport(), LEFT, pos=table.visualRect(table.model().index(2, 1)).center()
    )
    view = iface.mapCanvas().extent()
    assert [view.contains(mark.place) for mark in marks(dialog)[:3]] == [False, False, True]


def test_start_is_picked_on_the_map(dialog):
    road, plots = road_and_plots()
    fill(dialog, road, plots, k=2)
    run(dialog)
    canvas = iface.mapCanvas()
    QgsProject.instance().setCrs(road.crs())
    canvas.setExtent(road.extent().buffered(2000))
    tool = canvas.mapTool()
    click(dialog.form.editors["start"].button)
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(508_000, 5_300_000))
    QTest.mouseClick(canvas.viewport(), LEFT, pos=QPoint(round(pixel.x()), round(pixel.y())))
    settle()
    assert listed(dialog)[1] == "p0"
    assert dialog.live.loaded.survey.length == pytest.approx(8000, abs=60)
    assert canvas.mapTool() is tool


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
    assert "Nothing is selected in “Plots”" in message()


def test_what_if_by_selection(dialog):
    road, plots = road_and_plots()
    fill(dialog, road, plots, k=3)
    run(dialog)
    dialog.form.what_if.setCollapsed(False)
    for kind, names, expected in [
        ("required", "'p4'", ["p0", "p4", "p10"]),
        ("excluded", "'p0', 'p10'", ["p1", "p4", "p9"]),
        ("scored", "'p1', 'p2'", ["p1", "p2"]),
    ]:
        plots.selectByExpression(f"name IN ({names})")
        click(dialog.form.mark_buttons[kind])
        settle()
        assert listed(dialog) == expected
        assert "The free optimum" in dialog.results.explanation.text()
    for expected in (["p1", "p4", "p9"], ["p0", "p5", "p10"]):
        click(dialog.form.mark_buttons["clear"])
        settle()
        assert listed(dialog) == expected


def test_a_click_on_the_curve_sets_k(dialog):
    run_sample(dialog)
    assert dialog.form.advanced.title() == "Advanced"
    fill(dialog, min_cost="300 km")
    curve = dialog.results.curve
    dialog.results.tabs.setCurrentWidget(curve)
    settle()
    assert curve.place_of(4).y() < curve.place_of(8).y()
    QTest.mouseClick(curve, LEFT, pos=curve.place_of(6).toPoint())
    settle()
    assert len(listed(dialog)) == dialog.form.editors["k"].value() == 6


def test_settings_are_remembered_and_stored_ones_stay_readable(dialog):
    from qgis.core import QgsSettings

    road, plots = road_and_plots()
    fill(dialog, road, plots, k=4, min_spacing="2 mi", start="9,47.85", loop=False)
    click(dialog.buttons["close"])
    utils.reloadPlugin("site_dispersion")
    options = open_dialog().form.options()
    assert (options.k, options.min_spacing, options.start, options.loop) == (
        4,
        3218.688,
        (9, 47.85),
        False,
    )

    utils.unloadPlugin("site_dispersion")
    first_format = '{"version": 1, "options": {"k": 7, "max_offset": "3.0 km", "start": "1,2"},'
    first_format += ' "layers": {"route": "gone"}}'
    QgsSettings().setValue("site_dispersion/dialog", first_format)
    utils.loadPlugin("site_dispersion")
    utils.startPlugin("site_dispersion")
    options = open_dialog().form.options()
    assert (options.k, options.max_offset, options.start) == (7, 3000, None)


@pytest.fixture
def busy(dialog):
    """In the middle of a search that would go on for hours."""
    import random

    rng = random.Random(0)
    towns = [rng.uniform(0, 1e5) for _ in range(30)]
    shapes = [f"Point({rng.gauss(rng.choice(towns), 100)} 5)" for _ in range(20_000)]
    layers = made_up("Road", ["LineString(0 0, 100000 0)"]), made_up("Plots", shapes)
    fill(dialog, *layers, k=100, c=8, time_limit=100_000)
    click(dialog.buttons["run"])
    wait_until(lambda: "of the bound" in dialog.progress.format() and dialog.progress.isVisible())
    assert QgsApplication.taskManager().countActiveTasks() == 1
    return dialog


def test_cancel_and_run_again(busy):
    click(busy.buttons["cancel"])
    settle()
    assert busy.results.headline.text() == "Cancelled."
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
    assert len(iface.mapCanvas().scene().items()) == items - 2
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
