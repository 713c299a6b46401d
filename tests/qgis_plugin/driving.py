"""Work the panel as a user does. These tests run inside QGIS: see scripts/in_qgis.py."""

import sqlite3
import time
from contextlib import closing, contextmanager
from html import unescape

from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox
from qgis.utils import iface, plugins

QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while True:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if condition():
            return
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.0005)


def settle():
    """Wait until no task is left. One task takes some turns of the event loop to start the next."""
    quiet_turns = 0

    def is_quiet():
        nonlocal quiet_turns
        is_busy = QgsApplication.taskManager().count() > 0
        quiet_turns = 0 if is_busy else quiet_turns + 1
        return quiet_turns >= 6

    wait_until(is_quiet)


def open_dialog():
    plugins["site_dispersion"].action.trigger()
    return plugins["site_dispersion"].panel


def click(widget):
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def fill(dialog, route=None, candidates=None, existing=None, demand=None, **options):
    layers = {"route": route, "candidates": candidates, "existing": existing, "demand": demand}
    for role, layer in layers.items():
        if layer is not None:
            dialog.form.layers[role].combo.setLayer(layer)
    for name, value in options.items():
        dialog.form.editors[name].set_value(value)


def run(dialog):
    click(dialog.buttons["run"])
    settle()


def run_sample(dialog):
    assert dialog.results.remedy.text() == "Try the sample"
    click(dialog.results.remedy)
    settle()


def said(dialog):
    """All that stands above the tabs."""
    results = dialog.results
    return " ".join(one.text() for one in (results.headline, results.cautions, results.explanation))


def choose(combo, text):
    """With the keyboard, so that the box knows that a user did it."""
    combo.showPopup()
    assert combo.findText(text) >= 0, text
    combo.view().setCurrentIndex(combo.model().index(combo.findText(text), 0))
    QTest.keyClick(combo.view(), Qt.Key.Key_Return)
    settle()


def pixel_of(x, y):
    """Of a place in the map's CRS."""
    pixel = iface.mapCanvas().getCoordinateTransform().transform(QgsPointXY(x, y))
    return QPoint(round(pixel.x()), round(pixel.y()))


def right_click(x, y, *titles):
    """Go down the map's menu by the beginnings of its entries. Gives those of the last menu."""
    seen, failures = [], []

    def answer():
        top = menu = QApplication.activePopupWidget()
        try:
            settle()
            for title in titles:
                action = next(one for one in menu.actions() if one.text().startswith(title))
                menu = action.menu() or menu
            seen.extend(one.text() for one in menu.actions() if one.isVisible() and one.text())
            if titles and not action.menu():
                action.trigger()
        except Exception as error:
            failures.append(error)
        top.close()

    iface.actionPan().trigger()
    QTimer.singleShot(0, answer)
    QTest.mouseClick(iface.mapCanvas().viewport(), Qt.MouseButton.RightButton, pos=pixel_of(x, y))
    settle()
    assert not failures
    return seen


@contextmanager
def answering(answer):
    """Each modal window that opens meanwhile is handed to ``answer``."""
    timer = QTimer()
    timer.timeout.connect(lambda: (window := QApplication.activeModalWidget()) and answer(window))
    timer.start(20)
    yield
    timer.stop()


def building(expression):
    """Type this into the expression builder that opens meanwhile."""

    def answer(window):
        window.setExpressionText(expression)
        window.accept()

    return answering(answer)


def name_file(window, path):
    name = window.findChild(QLineEdit, "fileNameEdit")
    name.setText(str(path))
    QTest.keyClick(name, Qt.Key.Key_Return)


def save(dialog, path, button="save", replace=None):
    """Type the name into the file dialog, and answer the question that may follow."""
    asked = []

    def answer(window):
        if isinstance(window, QFileDialog):
            name_file(window, path)
        elif isinstance(window, QMessageBox):
            asked.append(window.text())
            choices = QMessageBox.StandardButton
            window.button(choices.Yes if replace else choices.No).click()

    with answering(answer):
        click(dialog.buttons[button])
    assert bool(asked) == (replace is not None)
    settle()


def reopen(path):
    """Save the project under this name, close it and open it again."""
    assert QgsProject.instance().write(str(path))
    iface.newProject(False)
    iface.addProject(str(path))
    settle()


def open_saved(dialog, path):
    with answering(lambda window: name_file(window, path)):
        dialog.scenarios.entries["open"].trigger()
    settle()


def listed(dialog, title="Name"):
    model = dialog.results.table.model()
    titles = [
        model.headerData(at, Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole)
        for at in range(model.columnCount())
    ]
    return [model.index(row, titles.index(title)).data() for row in range(model.rowCount())]


def message():
    item = iface.messageBar().currentItem()
    return unescape(item.text()) if item else ""


def add(source, name="layer"):
    layer = QgsVectorLayer(str(source), name)
    assert layer.isValid(), source
    return QgsProject.instance().addMapLayer(layer)


def made_up(name, shapes, fields="", rows=(), crs="EPSG:32632"):
    """A memory layer from WKT, in metres from a point in Germany."""
    kind, features = shapes[0].split("(")[0].strip(), []
    layer = QgsVectorLayer(f"{kind}?crs={crs}{fields}", name, "memory")
    for at, shape in enumerate(shapes):
        feature, geometry = QgsFeature(layer.fields()), QgsGeometry.fromWkt(shape)
        geometry.translate(500_000, 5_300_000)
        feature.setGeometry(geometry)
        feature.setAttributes(list(rows[at]) if rows else [])
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return QgsProject.instance().addMapLayer(layer)


def road_and_plots(count=11):
    road = made_up("Road", ["LineString(0 0, 4000 0)", "LineString(4300 0, 10000 0)"])
    shapes = [f"Point({10_000 * at / (count - 1)} 20)" for at in range(count)]
    return road, made_up("Plots", shapes, "&field=name:string", [[f"p{at}"] for at in range(count)])


def write(layer, path, name=None):
    """To a file, beside the layers that it holds."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.layerName = name or path.stem
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    context = QgsProject.instance().transformContext()
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, options)[0]
    return path


def query(path, sql):
    with closing(sqlite3.connect(str(path))) as database:
        return database.execute(sql).fetchall()
