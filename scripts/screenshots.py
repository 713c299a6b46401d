"""Take the manual's screenshots: python -m scripts.in_qgis --script scripts/screenshots.py"""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import driving
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsLayoutExporter,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QToolBar
from qgis.utils import iface
from site_dispersion.core.project import paint

FOLDER = Path("docs/images")
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "mSelectionToolBar", "mPluginToolBar")
WINDOW_SIZE = (1366, 768)
PAGE_DPI = 90
LAND_STYLE = {"color": "#ebe9dd", "outline_color": "#b9b7a8", "outline_width": "0.15"}


def wait_for_map() -> None:
    """Wait for all tasks, then at least a second, and until the map is drawn."""
    driving.settle()
    earliest = time.monotonic() + 1
    driving.wait_until(lambda: time.monotonic() > earliest and not iface.mapCanvas().isDrawing())


def take_screenshot(name: str) -> None:
    iface.messageBar().clearWidgets()
    wait_for_map()
    iface.mainWindow().grab().save(str(FOLDER / f"qgis-{name}.png"))


def set_legend_width(pixels: int) -> None:
    window = iface.mainWindow()
    legend = window.findChild(QDockWidget, "Layers")
    window.resizeDocks([legend], [pixels], Qt.Orientation.Horizontal)


def tidy_window() -> None:
    """Give the window a fixed size and font, and hide what the screenshots do not need."""
    QApplication.setFont(QFont("DejaVu Sans", 9))
    window = iface.mainWindow()
    window.setGeometry(0, 0, *WINDOW_SIZE)
    window.findChild(QDockWidget, "Browser").hide()
    for bar in window.findChildren(QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in TOOLBARS)


def panel_in_new_project() -> Any:
    iface.newProject(False)
    panel = driving.open_dialog()
    set_legend_width(150)
    wait_for_map()
    return panel


def show_what_if(panel: Any) -> None:
    """Rule out Vienna in a copy of the sample, and open the trade-off."""
    driving.click(panel.scenarios.duplicate)
    driving.rename(panel, "Without Vienna")
    driving.settle()
    vienna = next(mark.place for mark in panel.overlay.marks.shown if mark.name == "Vienna")
    driving.right_click(vienna.x(), vienna.y(), "Rule out Vienna")
    panel.results.setCurrentWidget(panel.results.tradeoff)


def show_comparison(panel: Any) -> None:
    """Give the copy one site fewer, and compare it with the sample."""
    driving.fill(panel, k=8)
    panel.form.reveal("k")
    panel.results.setCurrentWidget(panel.results.comparing)


def show_saved_layers(panel: Any) -> None:
    """Save the sample, close the panel, and leave only the saved layers on the map."""
    panel.results.setCurrentWidget(panel.results.table)
    driving.choose(panel.scenarios.combo, "Danube sample")
    driving.save(panel, Path("danube.gpkg").resolve())
    panel.close()
    legend = QgsProject.instance().layerTreeRoot()
    for role in ("route", "candidates"):
        legend.findLayer(panel.form.layers[role].layer).setItemVisibilityChecked(False)
    set_legend_width(270)
    wait_for_map()
    iface.mapCanvas().zoomToFullExtent()
    iface.mapCanvas().zoomByFactor(1.1)


def show_network(panel: Any) -> None:
    """Spread eight cafés over the streets of Helsinki, in the dark theme."""
    streets = driving.add("data/sample/helsinki_streets.geojson", "Streets")
    paint(streets, "#dde3e8")
    cafes = driving.add("data/sample/helsinki_cafes.csv", "Cafés")
    driving.fill(panel, streets, cafes, k=8, distance="network", max_gap="0 m", max_offset="60 m")
    wait_for_map()
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    QgsApplication.setUITheme("Night Mapping")
    panel.form.reveal("distance")
    driving.run(panel)


def add_countries() -> None:
    """Add the world map that comes with QGIS, beneath all other layers."""
    path = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    countries = QgsVectorLayer(f"{path}|layername=countries", "Countries")
    countries.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(LAND_STYLE)))
    countries.setLabelsEnabled(False)
    metadata = countries.metadata()
    metadata.setRights(["Borders: Natural Earth"])
    countries.setMetadata(metadata)
    QgsProject.instance().addMapLayer(countries, False)
    QgsProject.instance().layerTreeRoot().addLayer(countries)


def take_print_layout(panel: Any) -> None:
    """Make the sample's PDF over a map of countries, and keep its first page as a picture."""
    driving.run_sample(panel)
    add_countries()
    driving.fill(panel, title="Danube stores, phase one", date="Board meeting, March")
    driving.settle()
    driving.save(panel, Path("danube.pdf").resolve(), button="pdf")
    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    page = QgsLayoutExporter(layout).renderPageToImage(0, dpi=PAGE_DPI)
    page.save(str(FOLDER / "print-layout.png"))


def main() -> None:
    FOLDER.mkdir(parents=True)
    tidy_window()

    panel = panel_in_new_project()
    driving.run_sample(panel)
    take_screenshot("preview")
    show_what_if(panel)
    take_screenshot("what-if")
    show_comparison(panel)
    take_screenshot("compare")
    show_saved_layers(panel)
    take_screenshot("saved")

    take_print_layout(panel_in_new_project())
    show_network(panel_in_new_project())
    take_screenshot("network")


if __name__ == "__main__":
    main()
