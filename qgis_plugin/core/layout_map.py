"""The map of a print layout, with its scale bar, its legend and the basemap's credit."""

from __future__ import annotations

import math
from contextlib import suppress

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsFeatureRequest,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsRuleBasedRenderer,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from dispersion_gis.engine.write import palette

from .layout_pages import Pages, font, text_format
from .project import HIDDEN, titles
from .qt import tr
from .snapshot import moved

LOWEST, TALLEST, LEGEND_ROW, CREDIT = 75.0, 150.0, 6.2, 4.5  # millimetres
FRAMED = {"sites": "", "route": "", "existing": "\"status\" = 'counted'"}
SEGMENTS, LEGEND_COLUMNS = 2, 5
QGIS_UNITS = {
    "km": QgsUnitTypes.DistanceUnit.DistanceKilometers,
    "mi": QgsUnitTypes.DistanceUnit.DistanceMiles,
    "m": QgsUnitTypes.DistanceUnit.DistanceMeters,
    "ft": QgsUnitTypes.DistanceUnit.DistanceFeet,
}


def add_map(
    pages: Pages,
    layers: dict[str, QgsVectorLayer],
    basemap: list[QgsMapLayer],
    units: str | None,
    below: list[float],
) -> None:
    """``below`` has the heights that would best be left of the page; the first that can, is."""
    project = pages.layout.project()
    shown = {
        name: layers[name]
        for name in titles()
        if name in layers and name not in HIDDEN and layers[name].isSpatial()
    }
    crs = project.crs() if project.crs().isValid() else layers["sites"].crs()
    extent = _extent(project, shown, crs)
    credits = dict.fromkeys(text for layer in basemap for text in layer.metadata().rights())
    beneath = _legend_height(shown) + CREDIT * bool(credits) + 1.5
    pages.need(LOWEST + beneath)
    spare = (pages.room - beneath - height for height in [*below, 0])
    height = min(TALLEST, next((one for one in spare if one >= LOWEST), LOWEST))
    height_of_plan = pages.width * extent.height() / extent.width()
    height = min(height, max(height_of_plan, LOWEST))  # a flat route leaves room for the tables

    item = QgsLayoutItemMap(pages.layout)
    item.setCrs(crs)
    item.setLayers([*shown.values(), *(one for one in basemap if one not in layers.values())])
    item.setKeepLayerSet(True)
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor(palette.CANDIDATE))
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.15))
    pages.put(item, tr("Map"), height, 1)
    item.zoomToExtent(extent)
    pages.layout.setReferenceMap(item)
    _add_scale_bar(pages, item, units)
    if credits:
        pages.text(tr("Credit"), " · ".join(credits), text_format(6, palette.FAINT_INK), 1)
    _add_legend(pages, item, shown)


def _extent(
    project: QgsProject, layers: dict[str, QgsVectorLayer], crs: QgsCoordinateReferenceSystem
) -> QgsRectangle:
    """Of the plan, with room for the labels. Far candidates would only make it small."""
    boxes = [
        shape.boundingBox()
        for name, layer in layers.items()
        if name in FRAMED
        for transform in [QgsCoordinateTransform(layer.crs(), crs, project)]
        for feature in layer.getFeatures(
            QgsFeatureRequest().setFilterExpression(FRAMED[name] or "TRUE")
        )
        if not (shape := moved(feature.geometry(), transform)).isEmpty()
    ] or [QgsRectangle(0, 0, 0, 0)]
    left, right = min(box.xMinimum() for box in boxes), max(box.xMaximum() for box in boxes)
    bottom, top = min(box.yMinimum() for box in boxes), max(box.yMaximum() for box in boxes)
    edge = 0.08 * max(right - left, top - bottom) or (0.01 if crs.isGeographic() else 1000)
    return QgsRectangle(left - edge, bottom - edge, right + edge, top + edge)


def _metres_across(item: QgsLayoutItemMap) -> float:
    """The map's width, at the scale of its middle."""
    extent, crs, ground = item.extent(), item.crs(), QgsDistanceArea()
    if crs.isValid() and ground.setEllipsoid(crs.ellipsoidAcronym() or "WGS84"):
        ground.setSourceCrs(crs, item.layout().project().transformContext())
        middle = extent.center()
        with suppress(QgsCsException):
            beside = QgsPointXY(middle.x() + extent.width() / 100, middle.y())
            if (metres := 100 * ground.measureLine(middle, beside)) > 0:
                return metres
    return extent.width() * QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QGIS_UNITS["m"])


def _add_scale_bar(pages: Pages, item: QgsLayoutItemMap, units: str | None) -> None:
    metres = _metres_across(item)
    units = units or ("km" if metres >= 8000 else "m")
    across = metres * QgsUnitTypes.fromUnitToUnitFactor(QGIS_UNITS["m"], QGIS_UNITS[units])
    power = 10.0 ** math.floor(math.log10(across / 9))
    step = max(power * digit for digit in (1, 2, 5) if digit == 1 or power * digit <= across / 9)
    bar = QgsLayoutItemScaleBar(pages.layout)
    pages.layout.addLayoutItem(bar)
    bar.setId(tr("Scale bar"))
    bar.setLinkedMap(item)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(QGIS_UNITS[units])
    bar.setUnitLabel(units)
    bar.setTextFormat(text_format(7))
    bar.setHeight(1.2)
    bar.setBoxContentSpace(0.8)
    bar.setLabelBarSpace(0.8)
    bar.setBackgroundColor(QColor(255, 255, 255, 200))
    bar.setBackgroundEnabled(True)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(SEGMENTS)

    def width_with(segment: float, multiplier: float) -> float:
        bar.setMapUnitsPerScaleBarUnit(multiplier)
        bar.setUnitsPerSegment(segment * multiplier)
        bar.resizeToMinimumWidth()
        return bar.sizeWithUnits().width()

    # QGIS measures along the map's edge, and in a project without an ellipsoid on the grid, which
    # in Web Mercator doubles every length in Helsinki. The same labels on twice the bar show that.
    drawn = (width_with(step, 2) - width_with(step, 1)) / SEGMENTS
    true = pages.width * step / across
    correction = true / drawn if drawn > 0 and abs(true / drawn - 1) > 0.01 else 1
    # A project stores six digits. With more, 400 km would read 400.001 km once it is reopened.
    width_with(step, float(f"{correction:.4g}"))
    bar.attemptResize(QgsLayoutSize(0, 0))  # which it takes for the least that will do
    pages.move(bar, 1.5, pages.y - 2.5 - bar.sizeWithUnits().height())


def _legend_height(layers: dict[str, QgsVectorLayer]) -> float:
    symbols = sum(len(layer.renderer().legendSymbolItems()) for layer in layers.values())
    return 1 + LEGEND_ROW * math.ceil(symbols / LEGEND_COLUMNS)


def _rules_on_map(layer: QgsVectorLayer, item: QgsLayoutItemMap) -> list[int]:
    """Return the numbers of the style's rules that draw at least one feature on the map.

    QGIS's own filter for legends would test every feature, each time that the page is drawn.
    """
    rules = [rule for rule in layer.renderer().rootRule().descendants() if rule.symbol()]
    conditions = [rule.filterExpression() or "TRUE" for rule in rules if not rule.isElse()]
    any_other = " OR ".join(f"({condition})" for condition in conditions) or "FALSE"
    request = QgsFeatureRequest().setLimit(1)
    request.setDestinationCrs(item.crs(), item.layout().project().transformContext())
    request.setFilterRect(item.extent())
    numbers = []
    for number, rule in enumerate(rules):
        if rule.isElse():
            request.setFilterExpression(f"NOT ({any_other})")
        else:
            request.setFilterExpression(rule.filterExpression() or "TRUE")
        if list(layer.getFeatures(request)):
            numbers.append(number)
    return numbers


def _add_legend(pages: Pages, item: QgsLayoutItemMap, layers: dict[str, QgsVectorLayer]) -> None:
    """Of the plan's symbols that the map shows, in rows beneath it."""
    legend, styles = QgsLayoutItemLegend(pages.layout), QgsLegendStyle.Style
    # Either call gives the legend a tree of its own, in place of the project's.
    if hasattr(legend, "setSyncMode"):  # QGIS 4
        legend.setSyncMode(Qgis.LegendSyncMode.Manual)
    else:
        legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for name, layer in layers.items():
        node = root.addLayer(layer)
        node.setUseLayerName(False)  # which may hold an expression
        node.setName(titles()[name])
        QgsLegendRenderer.setNodeLegendStyle(node, styles.Hidden)
        if isinstance(layer.renderer(), QgsRuleBasedRenderer):
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, _rules_on_map(layer, item))
            legend.model().refreshLayerLegend(node)
    legend.setLinkedMap(item)
    legend.setColumnCount(LEGEND_COLUMNS)
    legend.setSplitLayer(True)
    legend.setBoxSpace(0.5)
    legend.setColumnSpace(4)
    legend.setSymbolHeight(6)
    legend.setBackgroundEnabled(False)
    for style in (styles.Title, styles.Group, styles.Subgroup, styles.Symbol):
        legend.setStyleMargin(style, 0)
    if Qgis.QGIS_VERSION_INT >= 33000:
        legend.rstyle(styles.SymbolLabel).setTextFormat(text_format(7.5))
    else:
        legend.setStyleFont(styles.SymbolLabel, font(7.5))
    legend.setResizeToContents(False)
    pages.put(legend, tr("Legend"), _legend_height(layers), 0.5)
