"""The preview on the map. It is drawn over the canvas, and leaves the project as it is."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsGeometry,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsRubberBand
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen
from qgis.PyQt.QtWidgets import QWidget

from dispersion_gis.engine import Array, distance_text
from dispersion_gis.engine.write import palette

from ..core.loaded_layers import LoadedLayers
from ..core.qt import tr
from .live_preview import Preview

MOST_NUMBERED, MOST_GAPS = 300, 200


class Mark(NamedTuple):
    place: QgsPointXY
    colour: str
    radius: float
    number: str = ""
    name: str = ""
    square: bool = False


class Overlay:
    def __init__(self, canvas: QgsMapCanvas, dialog: QWidget) -> None:
        self._canvas, self._dialog = canvas, dialog
        self._loaded: LoadedLayers | None = None
        self._preview: Preview | None = None
        self._gaps: list[Mark] = []
        self.route = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self.route.setSymbol(_arrowed_line())
        self.marks = _Marks(canvas)
        canvas.destinationCrsChanged.connect(self._reproject)

    def show_route(self, loaded: LoadedLayers | None) -> None:
        self._loaded, self._gaps = loaded, []
        self.route.reset(QgsWkbTypes.GeometryType.LineGeometry)
        if loaded is not None:
            crs, survey = self._canvas.mapSettings().destinationCrs(), loaded.survey
            routes = [corridor.route for corridor in survey.corridors if corridor.route]
            lines = [
                loaded.reprojection.line(survey.surface.line_to_map(one.line), crs)
                for one in routes
            ]
            self.route.setToGeometry(QgsGeometry.collectGeometry(lines), None)
            for route in routes:
                ends = route.measure[route.bridges()]
                ends = ends[np.argsort(ends[:, 0] - ends[:, 1])[:MOST_GAPS]]
                for place, (first, last) in zip(
                    self._places(loaded, route.at(ends.mean(axis=1))), ends
                ):
                    name = tr("bridged gap, {}").format(distance_text(last - first))
                    self._gaps.append(Mark(place, palette.BRIDGE, 5, name=name))
        self.show_plan(None)

    def show_plan(self, preview: Preview | None) -> None:
        self._preview = preview
        self.marks.show_marks((self._sites(preview) if preview else []) + self._gaps)
        self.set_visible(True)

    def set_visible(self, visible: bool) -> None:
        self.route.setVisible(visible)
        self.marks.setVisible(visible)

    def zoom_to_site(self, index: int) -> None:
        """Close enough to tell it from the candidates around it."""
        if self._preview is not None:
            result = self._preview.result
            point = result.survey.candidates.points[result.rows[[index]]]
            centre, whole = (
                self._places(self._preview.loaded, point)[0],
                self.route.asGeometry().boundingBox(),
            )
            size = max(whole.width(), whole.height()) / (2 * len(result.rows))
            self.zoom(QgsRectangle.fromCenterAndSize(centre, size, size))

    def zoom(self, extent: QgsRectangle) -> None:
        """Into the part of the map to the left of the dialog, where that covers the right."""
        canvas, dialog = self._canvas, self._dialog
        free = canvas.mapFromGlobal(dialog.frameGeometry().topLeft()).x() / canvas.width()
        if 0.3 < free < 1:
            extent.setXMaximum(extent.xMinimum() + extent.width() / free)
        canvas.setExtent(extent)
        canvas.refresh()

    def dispose(self) -> None:
        self._canvas.destinationCrsChanged.disconnect(self._reproject)
        for item in (self.route, self.marks):
            self._canvas.scene().removeItem(item)

    def _reproject(self) -> None:
        preview, visible = self._preview, self.marks.isVisible()
        self.show_route(self._loaded)
        self.show_plan(preview)
        self.set_visible(visible)

    def _sites(self, preview: Preview) -> list[Mark]:
        result, new, existing = preview.result, [], []
        numbered = len(result.rows) <= MOST_NUMBERED
        for part in result.parts:
            bottleneck = part.bottleneck
            for at, place in enumerate(self._places(preview.loaded, result.points(part))):
                name = result.name(part, at) if numbered else ""
                if at >= part.spacing.new:
                    existing.append(Mark(place, palette.EXISTING, 6, "", name, square=True))
                else:
                    colour = palette.BOTTLENECK if bottleneck[at] else palette.SITE
                    new.append(
                        Mark(place, colour, 11 if numbered else 4, part.number(at) * numbered, name)
                    )
        return new + existing

    def _places(self, loaded: LoadedLayers, points: Array) -> list[QgsPointXY]:
        xy = loaded.survey.surface.to_map(points)
        xy = loaded.reprojection.projected(xy, self._canvas.mapSettings().destinationCrs())
        return [QgsPointXY(x, y) for x, y in xy.tolist()]


def _arrowed_line() -> QgsLineSymbol:
    symbol = QgsLineSymbol.createSimple(
        {"color": palette.ROUTE, "width": "0.9", "joinstyle": "round"}
    )
    head = {
        "name": "filled_arrowhead",
        "color": palette.ROUTE,
        "outline_style": "no",
        "size": "5.2",
    }
    arrows = QgsMarkerLineSymbolLayer(True, 40)
    arrows.setOffsetAlongLine(18)
    arrows.setAverageAngleLength(8)
    arrows.setSubSymbol(QgsMarkerSymbol.createSimple(head))
    symbol.appendSymbolLayer(arrows)
    return symbol


class _Marks(QgsMapCanvasItem):
    """Covers the whole canvas, so that any number of marks is one item."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas, self._size = canvas, QRectF()
        self.shown: list[Mark] = []
        self.setZValue(100)
        self.updatePosition()

    def show_marks(self, marks: list[Mark]) -> None:
        self.shown = marks
        self.update()

    def boundingRect(self) -> QRectF:
        return self._size

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self._size = QRectF(self._canvas.rect())

    def paint(self, painter: QPainter, _option: Any = None, _widget: Any = None) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        placed = ((self.toCanvasCoordinates(mark.place), mark) for mark in self.shown)
        visible = [(at, mark) for at, mark in placed if self._size.contains(at)]
        font, taken = QFont(self._canvas.font()), []
        font.setBold(True)
        for at, mark in reversed(visible):
            box = QRectF(
                at - QPointF(mark.radius, mark.radius), at + QPointF(mark.radius, mark.radius)
            )
            painter.setPen(QPen(QColor(palette.WHITE), mark.radius / 7))
            painter.setBrush(QColor(mark.colour))
            (painter.drawRect if mark.square else painter.drawEllipse)(box)
            font.setPixelSize(12 if len(mark.number) < 3 else 9)
            painter.setFont(font)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.number)
            taken.append(box)
        for at, mark in visible:
            if mark.name:
                self._name(painter, at, mark, taken)

    def _name(self, painter: QPainter, at: QPointF, mark: Mark, taken: list[QRectF]) -> None:
        """In the first free corner, if there is one."""
        font, reach = self._canvas.font(), mark.radius + 1
        metrics = QFontMetricsF(font)
        width, height = metrics.horizontalAdvance(mark.name), metrics.height()
        corners = [(x, y) for x in (reach, -reach - width) for y in (-height - 3, 3)]
        for x, y in corners:
            box = QRectF(at.x() + x, at.y() + y, width, height)
            if self._size.contains(box) and not any(map(box.intersects, taken)):
                letters = QPainterPath()
                letters.addText(box.left(), box.top() + metrics.ascent(), font, mark.name)
                halo = QPen(QColor(palette.WHITE), 3)
                halo.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
                painter.strokePath(letters, halo)
                painter.fillPath(letters, QColor(palette.INK if mark.number else mark.colour))
                taken.append(box)
                return
