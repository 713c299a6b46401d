"""Paints a plan's demand and catchments over the map, with their legend."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF

from dispersion_gis.engine import Array, Options
from dispersion_gis.engine.write import demand_dots, demand_legend, map_content, palette

from .sketch import Sketch, to_pixels

CATCHMENT_ALPHA = 170  # of 255. The dots can then be seen over any layer, such as a black raster
LEGEND_ALPHA = 230

# In pixels.
OUTLINE_WIDTH = 1  # Qt paints wider lines far more slowly
LEGEND_PADDING = 6
SYMBOL_WIDTH = 22


class DemandOnMap(NamedTuple):
    """The demand and the catchments of a plan, in the CRS of the map."""

    points: demand_dots.WeightedPoints
    catchments: list[map_content.CatchmentRings]
    options: Options


class DemandSketch(Sketch):
    """An item that covers the canvas. Its dots are merged and sized anew for each view."""

    def __init__(self, canvas: QgsMapCanvas, level: float) -> None:
        super().__init__(canvas, level)
        self.demand: DemandOnMap | None = None

    def show_demand(self, demand: DemandOnMap | None) -> None:
        self.demand = demand
        self.update()

    def paint(self, painter: QPainter, _option: Any = None, _widget: Any = None) -> None:
        """Paint the catchments' insides, the dots, the catchments' outlines, and the legend."""
        if self.demand is None:
            return
        points, catchments, options = self.demand
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

        paths = [self._path_of(group.rings) for group in catchments]
        for group, path in zip(catchments, paths):
            painter.fillPath(path, _translucent(group.fill, CATCHMENT_ALPHA))

        in_pixels = points._replace(places=to_pixels(self._canvas, points.places))
        dots = demand_dots.dots_in_view(in_pixels, self._view.width(), self._view.height())
        for shape in dots.shapes:
            pen = QPen(QColor(shape.colour), 2 * shape.radius)
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            painter.drawPoints(_polygon(shape.xy))

        for group, path in zip(catchments, paths):
            painter.strokePath(path, _outline(group.colour, is_dashed=not group.is_new))
        self._paint_legend(painter, demand_legend.demand_symbols(dots, catchments, options))

    def _path_of(self, rings: list[Array]) -> QPainterPath:
        """Return the path, in pixels, of those rings that are in view."""
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)  # so that an overlap is no hole
        ring_ends = np.cumsum([len(ring) for ring in rings])
        pixels = to_pixels(self._canvas, np.vstack(rings))
        for ring in np.split(pixels, ring_ends[:-1]):
            is_in_view = self._touches_view(ring.min(axis=0)[None], ring.max(axis=0)[None])[0]
            if is_in_view and np.isfinite(ring).all():
                path.addPolygon(_polygon(ring))
        return path

    def _paint_legend(self, painter: QPainter, symbols: list[demand_legend.MapSymbol]) -> None:
        """Paint a box in the lower left corner, with a line for each symbol."""
        if not symbols:
            return
        painter.setFont(self._canvas.font())
        metrics = QFontMetricsF(self._canvas.font())
        text_width = max(metrics.horizontalAdvance(symbol.label) for symbol in symbols)
        width = SYMBOL_WIDTH + text_width + LEGEND_PADDING
        height = len(symbols) * metrics.height() + 2 * LEGEND_PADDING
        box = QRectF(0, self._view.height() - height, width, height)
        painter.fillRect(box, _translucent(palette.WHITE, LEGEND_ALPHA))

        for row, symbol in enumerate(symbols):
            top = box.top() + LEGEND_PADDING + row * metrics.height()
            centre = QPointF(SYMBOL_WIDTH / 2, top + metrics.height() / 2)
            to_corner = QPointF(symbol.size, symbol.size)
            painter.setPen(_outline(symbol.colour, is_dashed=symbol.is_dashed))
            painter.setBrush(QColor(symbol.fill or symbol.colour))
            draw = painter.drawEllipse if symbol.form == "dot" else painter.drawRect
            draw(QRectF(centre - to_corner, centre + to_corner))
            painter.setPen(QColor(palette.INK))
            painter.drawText(QPointF(SYMBOL_WIDTH, top + metrics.ascent()), symbol.label)


def _polygon(pixels: Array) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in pixels.tolist()])


def _outline(colour: str, *, is_dashed: bool) -> QPen:
    style = Qt.PenStyle.DashLine if is_dashed else Qt.PenStyle.SolidLine
    return QPen(QColor(colour), OUTLINE_WIDTH, style)


def _translucent(colour: str, alpha: int) -> QColor:
    translucent = QColor(colour)
    translucent.setAlpha(alpha)
    return translucent
