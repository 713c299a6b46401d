"""Take the manual's screenshots: python -m scripts.in_qgis --script scripts/screenshots.py"""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import driving
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont, QPainter
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QToolBar
from qgis.utils import iface

FOLDER = Path("docs/images")
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "mSelectionToolBar", "mPluginToolBar")


def pause() -> None:
    driving.settle()
    until = time.monotonic() + 1
    driving.wait_until(lambda: time.monotonic() > until and not iface.mapCanvas().isDrawing())


def shoot(name: str, dialog: Any) -> None:
    """Without a window manager there are no frames, so the dialog gets an outline."""
    pause()
    window = iface.mainWindow()
    picture = window.grab()
    if dialog.isVisible():
        painter, corner = QPainter(picture), dialog.pos()
        painter.drawPixmap(corner, dialog.grab())
        painter.setPen(QColor("#777777"))
        painter.drawRect(dialog.rect().translated(corner))
        painter.end()
    picture.save(str(FOLDER / f"{name}.png"))


def main() -> None:
    FOLDER.mkdir(parents=True)
    QApplication.setFont(QFont("DejaVu Sans", 9))
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1400, 870)
    window.findChild(QDockWidget, "Browser").hide()
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [170], Qt.Orientation.Horizontal)
    for bar in window.findChildren(QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in TOOLBARS)
    iface.messageBar().clearWidgets()
    dialog = driving.open_dialog()
    dialog.setGeometry(window.width() - 474, 104, 466, 730)
    pause()
    driving.run_sample(dialog)
    shoot("qgis-preview", dialog)

    towns = QgsProject.instance().mapLayersByName("Towns")[0]
    dialog.form.what_if.setCollapsed(False)
    towns.selectByExpression("name IN ('Vienna', 'Belgrade')")
    driving.click(dialog.form.mark_buttons["required"])
    towns.removeSelection()
    driving.fill(dialog, k=7)
    dialog.results.tabs.setCurrentWidget(dialog.results.curve)
    shoot("qgis-what-if", dialog)

    driving.save(dialog, Path("danube.gpkg").resolve())
    dialog.close()
    for layer in (towns, *QgsProject.instance().mapLayersByName("Danube")):
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [270], Qt.Orientation.Horizontal)
    iface.mapCanvas().zoomToFullExtent()
    iface.mapCanvas().zoomByFactor(1.1)
    shoot("qgis-saved", dialog)


if __name__ == "__main__":
    main()
