"""The map of a print layout, with its scale bar, its legend and the basemap's credit.

Lengths on the page are in millimetres, and were chosen by eye.
"""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutItemMap,
    QgsLayoutMeasurement,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from dispersion_gis.engine.write import palette

from .layout_legend import add_legend, legend_height
from .layout_pages import PageFlow
from .layout_scale_bar import add_scale_bar
from .layout_text import text_format
from .project import HIDDEN, titles
from .qt import tr
from .snapshot import moved

LEAST_HEIGHT = 75.0
GREATEST_HEIGHT = 150.0
CREDIT_HEIGHT = 4.5
GAPS_HEIGHT = 1.5  # the gaps below the map and below the legend
FRAME_WIDTH = 0.15

# The features that the map must show. Far candidates would only make the plan small.
FEATURES_IN_VIEW = {
    "sites": "TRUE",
    "route": "TRUE",
    "existing": "\"status\" = 'counted'",
    "catchments": "TRUE",
}
# A plan by a matrix has no catchments, so the demand that it serves takes their place.
SERVED_DEMAND = '"served_by" IS NOT NULL'
BORDER_SHARE = 0.08  # of the plan's longer side; it leaves room for the sites' names
BORDER_OF_POINT = 1000  # map units, for a plan that is a single point
BORDER_OF_POINT_DEGREES = 0.01  # about as much, in a geographic CRS


def add_map(
    pages: PageFlow,
    layers: dict[str, QgsVectorLayer],
    basemap: list[QgsMapLayer],
    units: str | None,
    room_wanted: list[float],
) -> None:
    """Add a map of the plan's layers over the basemap, in the project's CRS.

    ``room_wanted`` has heights to leave free on the page below, from the most wanted one down.
    """
    project = pages.layout.project()
    shown = {}
    for name in titles():
        if name in layers and name not in HIDDEN and layers[name].isSpatial():
            shown[name] = layers[name]
    crs = project.crs() if project.crs().isValid() else layers["sites"].crs()
    extent = _extent(project, shown, crs)
    credit = _credit(basemap)

    height_below = legend_height(shown) + GAPS_HEIGHT
    if credit:
        height_below += CREDIT_HEIGHT
    pages.need(LEAST_HEIGHT + height_below)
    height_of_plan = pages.width * extent.height() / extent.width()
    height = _height(height_of_plan, pages.room - height_below, room_wanted)

    beneath = [layer for layer in basemap if layer not in layers.values()]
    map_item = QgsLayoutItemMap(pages.layout)
    map_item.setCrs(crs)
    map_item.setLayers([*_from_top_to_bottom(shown), *beneath])
    map_item.setKeepLayerSet(True)
    map_item.setFrameEnabled(True)
    map_item.setFrameStrokeColor(QColor(palette.CANDIDATE))
    map_item.setFrameStrokeWidth(QgsLayoutMeasurement(FRAME_WIDTH))
    pages.put(map_item, tr("Map"), height, gap=1)
    map_item.zoomToExtent(extent)
    pages.layout.setReferenceMap(map_item)

    add_scale_bar(pages, map_item, units)
    if credit:
        pages.text(tr("Credit"), credit, text_format(6, palette.FAINT_INK), gap=1)
    add_legend(pages, map_item, shown)


def _from_top_to_bottom(layers: dict[str, QgsVectorLayer]) -> list[QgsVectorLayer]:
    """Return the plan's layers in order. A network goes last, as a city would hide all beneath."""
    ordered = dict(layers)
    is_network = "route" in layers and QgsWkbTypes.isMultiType(layers["route"].wkbType())
    if is_network:
        ordered["route"] = ordered.pop("route")
    return list(ordered.values())


def _credit(basemap: list[QgsMapLayer]) -> str:
    """Return the copyright notices of these layers in one line, each once."""
    notices = [notice for layer in basemap for notice in layer.metadata().rights()]
    return " · ".join(dict.fromkeys(notices))


def _height(height_of_plan: float, room: float, room_wanted: list[float]) -> float:
    """Return the map's height. It leaves the first of ``room_wanted`` that a page can spare.

    The map is no taller than the plan needs, so a flat route leaves more room for the tables.
    """
    for wanted in room_wanted:
        if room - wanted >= LEAST_HEIGHT:
            room -= wanted
            break
    height = min(height_of_plan, room, GREATEST_HEIGHT)
    return max(height, LEAST_HEIGHT)


def _extent(
    project: QgsProject, layers: dict[str, QgsVectorLayer], crs: QgsCoordinateReferenceSystem
) -> QgsRectangle:
    """Return the extent of the plan in this CRS, with a border."""
    conditions = dict(FEATURES_IN_VIEW)
    if "catchments" not in layers:
        conditions["demand"] = SERVED_DEMAND
    boxes = []
    for name, condition in conditions.items():
        if name not in layers:
            continue
        transform = QgsCoordinateTransform(layers[name].crs(), crs, project)
        for feature in layers[name].getFeatures(condition):
            geometry = moved(feature.geometry(), transform)
            if not geometry.isEmpty():
                boxes.append(geometry.boundingBox())

    left = min((box.xMinimum() for box in boxes), default=0)
    right = max((box.xMaximum() for box in boxes), default=0)
    bottom = min((box.yMinimum() for box in boxes), default=0)
    top = max((box.yMaximum() for box in boxes), default=0)
    border = BORDER_SHARE * max(right - left, top - bottom)
    if border == 0:
        border = BORDER_OF_POINT_DEGREES if crs.isGeographic() else BORDER_OF_POINT
    return QgsRectangle(left - border, bottom - border, right + border, top + border)
