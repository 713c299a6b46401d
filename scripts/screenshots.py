"""Take the manual's screenshots: python -m scripts.in_qgis --script scripts/screenshots.py"""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import driving
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QToolBar
from qgis.utils import iface
from site_dispersion.core.project import paint

FOLDER = Path("docs/images")
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "mSelectionToolBar", "mPluginToolBar")


def pause() -> None:
    driving.settle()
    until = time.monotonic() + 1
    driving.wait_until(lambda: time.monotonic() > until and not iface.mapCanvas().isDrawing())


def shoot(name: str) -> None:
    iface.messageBar().clearWidgets()
    pause()
    iface.mainWindow().grab().save(str(FOLDER / f"qgis-{name}.png"))


def set_layers_width(pixels: int) -> None:
    window = iface.mainWindow()
    dock = window.findChild(QDockWidget, "Layers")
    window.resizeDocks([dock], [pixels], Qt.Orientation.Horizontal)


def danube(panel: Any) -> None:
    driving.run_sample(panel)
    shoot("preview")
    driving.click(panel.scenarios.duplicate)
    with driving.answering(lambda box: (box.setTextValue("Without Vienna"), box.accept())):
        panel.scenarios.entries["rename"].trigger()
    driving.settle()
    vienna = next(mark.place for mark in panel.overlay.marks.shown if mark.name == "Vienna")
    driving.right_click(vienna.x(), vienna.y(), "Rule out Vienna")
    panel.results.tabs.setCurrentWidget(panel.results.tradeoff)
    shoot("what-if")
    driving.fill(panel, k=8)
    panel.form.setCurrentIndex(0)
    panel.results.tabs.setCurrentWidget(panel.results.comparing)
    shoot("compare")
    panel.results.tabs.setCurrentIndex(0)
    driving.choose(panel.scenarios.combo, "Danube sample")
    driving.save(panel, Path("danube.gpkg").resolve())
    panel.close()
    for layer in (panel.form.layers[role].layer for role in ("route", "candidates")):
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    set_layers_width(270)
    pause()
    iface.mapCanvas().zoomToFullExtent()
    iface.mapCanvas().zoomByFactor(1.1)
    shoot("saved")


def helsinki(panel: Any) -> None:
    streets = driving.add("data/sample/helsinki_streets.geojson", "Streets")
    paint(streets, "#dde3e8")
    driving.fill(panel, streets, driving.add("data/sample/helsinki_cafes.csv", "Cafés"))
    driving.fill(panel, k=8, distance="network", max_gap="0 m", max_offset="60 m")
    pause()
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    QgsApplication.setUITheme("Night Mapping")
    panel.form.reveal("distance")
    driving.run(panel)
    shoot("network")


def main() -> None:
    FOLDER.mkdir(parents=True)
    QApplication.setFont(QFont("DejaVu Sans", 9))
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1400, 840)
    window.findChild(QDockWidget, "Browser").hide()
    for bar in window.findChildren(QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in TOOLBARS)
    for story in (danube, helsinki):
        iface.newProject(False)
        panel = driving.open_dialog()
        set_layers_width(170)
        pause()
        story(panel)


if __name__ == "__main__":
    main()
