"""Functions that work the panel as a user does, and that make layers for it.

The tests that use them run inside QGIS: see scripts/in_qgis.py.
"""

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
from qgis.PyQt.QtGui import QTextDocumentFragment
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox
from qgis.utils import iface, plugins

QUIET_TURNS = 6  # of the event loop. One task needs a few turns to start the next
ORIGIN = (500_000, 5_300_000)  # of made-up layers: a point in Germany, in UTM zone 32

QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)


# Waiting


def wait_until(condition, seconds=120):
    """Run Qt's event loop, at least once, until ``condition()`` is true."""
    deadline = time.monotonic() + seconds
    while True:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if condition():
            return
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.0005)


def settle():
    """Wait until no task is left, and no new one has started for a few turns."""
    quiet_turns = 0

    def is_quiet():
        nonlocal quiet_turns
        is_busy = QgsApplication.taskManager().count() > 0
        quiet_turns = 0 if is_busy else quiet_turns + 1
        return quiet_turns >= QUIET_TURNS

    wait_until(is_quiet)


# Working the panel and the map


def open_dialog():
    """Press the plugin's toolbar button, and return the panel."""
    plugins["site_dispersion"].action.trigger()
    return plugins["site_dispersion"].panel


def click(widget):
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def fill(dialog, route=None, candidates=None, existing=None, demand=None, **options):
    """Choose these layers and set these options. All others stay as they are."""
    layers = {"route": route, "candidates": candidates, "existing": existing, "demand": demand}
    for role, layer in layers.items():
        if layer is not None:
            dialog.form.layers[role].combo.setLayer(layer)
    for name, value in options.items():
        dialog.form.editors[name].set_value(value)


def run(dialog):
    click(dialog.buttons["run"])
    settle()


def offers(dialog):
    """Return the buttons that are shown under the headline, by their titles."""
    buttons = dialog.results.summary.offer_buttons
    return {button.text(): button for button in buttons if not button.isHidden()}


def accept_offer(dialog, title):
    """Press the button under the headline that has this title."""
    click(offers(dialog)[title])
    settle()


def run_sample(dialog):
    accept_offer(dialog, "Try the sample")


def choose(combo, text):
    """Choose an entry with the keyboard, so that the box knows that a user did it."""
    row = combo.findText(text)
    assert row >= 0, text
    combo.showPopup()
    combo.view().setCurrentIndex(combo.model().index(row, 0))
    QTest.keyClick(combo.view(), Qt.Key.Key_Return)
    settle()


def pixel_of(x, y):
    """Return the pixel of the canvas that shows a place, which is given in the map's CRS."""
    pixel = iface.mapCanvas().getCoordinateTransform().transform(QgsPointXY(x, y))
    return QPoint(round(pixel.x()), round(pixel.y()))


def right_click(x, y, *titles):
    """Right-click the map, and follow the menu entries that begin with these titles.

    Return the entries of the last menu that was opened.
    """
    entries = []
    failures = []

    def use_menu():
        menu = QApplication.activePopupWidget()
        try:
            settle()
            entries.extend(_follow_entries(menu, titles))
        except Exception as error:
            failures.append(error)
        menu.close()

    iface.actionPan().trigger()
    QTimer.singleShot(0, use_menu)
    QTest.mouseClick(iface.mapCanvas().viewport(), Qt.MouseButton.RightButton, pos=pixel_of(x, y))
    settle()
    assert not failures
    return entries


def _follow_entries(menu, titles):
    """Open or trigger the entry for each title in turn. Return the entries of the last menu."""
    for title in titles:
        action = next(action for action in menu.actions() if action.text().startswith(title))
        if action.menu() is None:
            action.trigger()
        else:
            menu = action.menu()
    return [action.text() for action in menu.actions() if action.isVisible() and action.text()]


# Answering dialogs


@contextmanager
def answering(answer):
    """Hand each modal window that opens inside the block to ``answer``."""

    def answer_open_window():
        window = QApplication.activeModalWidget()
        if window is not None:
            answer(window)

    timer = QTimer()
    timer.timeout.connect(answer_open_window)
    timer.start(20)
    yield
    timer.stop()


def building(expression):
    """Type this into the expression builder that opens inside the block."""

    def answer(window):
        window.setExpressionText(expression)
        window.accept()

    return answering(answer)


def rename(dialog, name):
    """Give the current scenario this name."""

    def answer(window):
        window.setTextValue(name)
        window.accept()

    with answering(answer):
        dialog.scenarios.entries["rename"].trigger()


def name_file(window, path):
    """Type a path into a file dialog, and press Enter."""
    box = window.findChild(QLineEdit, "fileNameEdit")
    box.setText(str(path))
    QTest.keyClick(box, Qt.Key.Key_Return)


def save(dialog, path, button="save", replace=None):
    """Press a button, and type the path into its file dialog.

    ``replace`` is the answer to the question that follows. With None, no question may follow.
    """
    questions = []

    def answer(window):
        if isinstance(window, QFileDialog):
            name_file(window, path)
        elif isinstance(window, QMessageBox):
            questions.append(window.text())
            choices = QMessageBox.StandardButton
            window.button(choices.Yes if replace else choices.No).click()

    with answering(answer):
        click(dialog.buttons[button])
    assert bool(questions) == (replace is not None)
    settle()


def reopen(path):
    """Save the project under this name, close it and open it again."""
    assert QgsProject.instance().write(str(path))
    iface.newProject(False)
    iface.addProject(str(path))
    settle()


def open_saved(dialog, path):
    """Open a saved plan through the menu of the scenarios."""
    with answering(lambda window: name_file(window, path)):
        dialog.scenarios.entries["open"].trigger()
    settle()


# Reading what the user sees


def headline(dialog):
    return dialog.results.summary.headline.text()


def warned(dialog):
    """Return the warnings that stand under the headline."""
    return dialog.results.summary.warnings.text()


def facts(dialog):
    """Return the text of each fact under the headline by its label, as Qt shows them."""
    shown = QTextDocumentFragment.fromHtml(dialog.results.summary.facts.text()).toPlainText()
    cells = shown.strip().splitlines()
    return dict(zip(cells[::2], cells[1::2]))


def said(dialog):
    """Return all the words that stand between the form and the tabs of the results."""
    summary = dialog.results.summary
    texts = [headline(dialog), summary.advice.text(), summary.error.text(), warned(dialog)]
    texts += [f"{label}: {text}" for label, text in facts(dialog).items()]
    return "\n".join(text for text in texts if text)


def noted(dialog):
    """Return the text of the tab "Notes"."""
    return dialog.results.notes.toPlainText()


def listed(dialog, title="Name"):
    """Return the cells of one column in the table of sites."""
    model = dialog.results.table.model()
    titles = [
        model.headerData(column, Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole)
        for column in range(model.columnCount())
    ]
    return [model.index(row, titles.index(title)).data() for row in range(model.rowCount())]


def message():
    """Return the text in QGIS's message bar."""
    item = iface.messageBar().currentItem()
    return unescape(item.text()) if item else ""


# Making layers and reading files


def add(source, name="layer"):
    """Add a file to the project, and return its layer."""
    layer = QgsVectorLayer(str(source), name)
    assert layer.isValid(), source
    return QgsProject.instance().addMapLayer(layer)


def made_up(name, shapes, fields="", rows=(), crs="EPSG:32632"):
    """Add a memory layer to the project, and return it.

    ``shapes`` are WKT, in metres from ORIGIN. ``fields`` is text such as "&field=name:string".
    """
    geometry_type = shapes[0].split("(")[0].strip()
    layer = QgsVectorLayer(f"{geometry_type}?crs={crs}{fields}", name, "memory")
    features = []
    for index, shape in enumerate(shapes):
        geometry = QgsGeometry.fromWkt(shape)
        geometry.translate(*ORIGIN)
        feature = QgsFeature(layer.fields())
        feature.setGeometry(geometry)
        feature.setAttributes(list(rows[index]) if rows else [])
        features.append(feature)
    is_added, _features = layer.dataProvider().addFeatures(features)
    assert is_added
    layer.updateExtents()
    return QgsProject.instance().addMapLayer(layer)


def road_and_plots(count=11):
    """Add a road of 10 km with a gap of 300 m, and evenly spaced plots named p0, p1 and so on."""
    road = made_up("Road", ["LineString(0 0, 4000 0)", "LineString(4300 0, 10000 0)"])
    shapes = [f"Point({10_000 * index / (count - 1)} 20)" for index in range(count)]
    names = [[f"p{index}"] for index in range(count)]
    plots = made_up("Plots", shapes, "&field=name:string", names)
    return road, plots


def write(layer, path, name=None):
    """Write a layer into a file, beside any layers that the file holds. Return the path."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.layerName = name or path.stem
    if path.exists():
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    context = QgsProject.instance().transformContext()
    error, *_details = QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, options)
    assert not error
    return path


def moved_to_file(layer, path):
    """Replace a memory layer in the project with a file of the same features. Return its layer."""
    stored = add(write(layer, path), layer.name())
    QgsProject.instance().removeMapLayer(layer.id())
    return stored


def query(path, sql):
    """Return the rows that an SQL query finds in a GeoPackage."""
    with closing(sqlite3.connect(str(path))) as database:
        return database.execute(sql).fetchall()
