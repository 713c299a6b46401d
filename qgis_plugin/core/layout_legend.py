"""The legend under a layout's map. Lengths are in millimetres."""

from __future__ import annotations

import math

from qgis.core import (
    Qgis,
    QgsFeatureRequest,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from .layout_pages import PageFlow
from .layout_text import font, text_format
from .project import titles
from .qt import tr

COLUMN_COUNT = 5
SYMBOL_HEIGHT = 6.0
ROW_HEIGHT = 6.2  # a symbol, and a little to spare
PADDING = 0.5  # on each side of the legend
FONT_SIZE = 7.5  # points


def legend_height(layers: dict[str, QgsVectorLayer]) -> float:
    """Return the height of a legend that has every symbol of these layers."""
    symbol_count = sum(len(layer.renderer().legendSymbolItems()) for layer in layers.values())
    row_count = math.ceil(symbol_count / COLUMN_COUNT)
    return row_count * ROW_HEIGHT + 2 * PADDING


def add_legend(
    pages: PageFlow, map_item: QgsLayoutItemMap, layers: dict[str, QgsVectorLayer]
) -> None:
    """Add a legend of those symbols of the plan's layers that the map shows."""
    legend = QgsLayoutItemLegend(pages.layout)
    # Either call gives the legend a layer tree of its own, in place of the project's.
    if hasattr(legend, "setSyncMode"):  # QGIS 4
        legend.setSyncMode(Qgis.LegendSyncMode.Manual)
    else:
        legend.setAutoUpdateModel(False)

    root = legend.model().rootGroup()
    root.removeAllChildren()
    for name, layer in layers.items():
        node = root.addLayer(layer)
        node.setUseLayerName(False)  # the layer's own name might hold an expression
        node.setName(titles()[name])
        QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
        # The demand keeps all its symbols, because they also explain the colours that are mixed.
        if name != "demand" and isinstance(layer.renderer(), QgsRuleBasedRenderer):
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, _rules_on_map(layer, map_item))
            legend.model().refreshLayerLegend(node)

    legend.setLinkedMap(map_item)
    _set_style(legend)
    pages.put(legend, tr("Legend"), legend_height(layers), gap=0.5)


def _set_style(legend: QgsLayoutItemLegend) -> None:
    """Arrange the symbols in tight rows across the page."""
    legend.setColumnCount(COLUMN_COUNT)
    legend.setSplitLayer(True)
    legend.setBoxSpace(PADDING)
    legend.setColumnSpace(4)
    legend.setSymbolHeight(SYMBOL_HEIGHT)
    legend.setBackgroundEnabled(False)
    parts = QgsLegendStyle.Style
    for part in (parts.Title, parts.Group, parts.Subgroup, parts.Symbol):
        legend.setStyleMargin(part, 0)
    if Qgis.QGIS_VERSION_INT >= 33000:
        legend.rstyle(parts.SymbolLabel).setTextFormat(text_format(FONT_SIZE))
    else:
        legend.setStyleFont(parts.SymbolLabel, font(FONT_SIZE))
    legend.setResizeToContents(False)


def _rules_on_map(layer: QgsVectorLayer, map_item: QgsLayoutItemMap) -> list[int]:
    """Return the indices of the style's rules that draw at least one feature on the map.

    QGIS's own filter for legends would test every feature, each time that the page is drawn.
    """
    rules = [rule for rule in layer.renderer().rootRule().descendants() if rule.symbol()]
    conditions = [rule.filterExpression() or "TRUE" for rule in rules if not rule.isElse()]
    any_condition = " OR ".join(f"({condition})" for condition in conditions) or "FALSE"

    request = QgsFeatureRequest().setLimit(1)
    request.setDestinationCrs(map_item.crs(), map_item.layout().project().transformContext())
    request.setFilterRect(map_item.extent())
    indices = []
    for index, rule in enumerate(rules):
        if rule.isElse():
            request.setFilterExpression(f"NOT ({any_condition})")
        else:
            request.setFilterExpression(rule.filterExpression() or "TRUE")
        if rule.active() and list(layer.getFeatures(request)):
            indices.append(index)
    return indices
