"""Lines, dots and named marks, painted over the map in one item however many they are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPolygonF

from dispersion_gis.engine import Array
from dispersion_gis.engine.write import palette

MOST_PAINTED = 15_000
HALO = [QPointF(x, y) for x in range(-2, 3) for y in range(-2, 3) if abs(x) + abs(y) == 2]


class Mark(NamedTuple):
    place: QgsPointXY
    colour: str
    radius: float
    number: str = ""
    name: str = ""
    square: bool = False


class Stroke(NamedTuple):
    xy: Array  # in the map's CRS; a row of NaN starts another line
    colour: str
    width: float
    is_dots: bool = False
    can_wait: bool = False  # until the map is zoomed in so far that it is quick to paint


def pixels(canvas: QgsMapCanvas, xy: Array) -> Array:
    to_pixels, extent = canvas.getCoordinateTransform().transform, canvas.extent()
    x, y, step = extent.center().x(), extent.center().y(), extent.width() or 1
    origin, *axes = (
        np.array(list(to_pixels(QgsPointXY(x + across, y + up))))
        for across, up in ((0, 0), (step, 0), (0, step))
    )
    with np.errstate(invalid="ignore"):  # off the map's globe
        return origin + (xy - (x, y)) / step @ (np.array(axes) - origin)


class Sketch(QgsMapCanvasItem):
    def __init__(self, canvas: QgsMapCanvas, level: float) -> None:
        super().__init__(canvas)
        self._canvas, self._size = canvas, QRectF()
        self.shown: Sequence[Mark] = ()
        self.strokes: Sequence[Stroke] = ()
        self.setZValue(level)
        self.updatePosition()

    def draw(self, strokes: Sequence[Stroke] = (), marks: Sequence[Mark] = ()) -> None:
        self.strokes, self.shown = strokes, marks
        self.update()

    def boundingRect(self) -> QRectF:
        return self._size

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self._size = QRectF(self._canvas.rect())
        self.update()

    def paint(self, painter: QPainter, _option: Any = None, _widget: Any = None) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for stroke in self.strokes:
            self._stroke(painter, stroke)
        placed = ((self.toCanvasCoordinates(mark.place), mark) for mark in self.shown)
        visible = [(at, mark) for at, mark in placed if self._size.contains(at)]
        font, taken = QFont(self._canvas.font()), []
        font.setBold(True)
        for at, mark in reversed(visible):
            reach = QPointF(mark.radius, mark.radius)
            taken.append(box := QRectF(at - reach, at + reach))
            painter.setPen(QPen(QColor(palette.WHITE), mark.radius / 7))
            painter.setBrush(QColor(mark.colour))
            (painter.drawRect if mark.square else painter.drawEllipse)(box)
            font.setPixelSize(12 if len(mark.number) < 3 else 9)
            painter.setFont(font)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.number)
        for at, mark in visible:
            if mark.name:
                self._name(painter, at, mark, taken)

    def _stroke(self, painter: QPainter, stroke: Stroke) -> None:
        """Only what is in view, and once for each pixel."""
        pen, at = QPen(QColor(stroke.colour), stroke.width), pixels(self._canvas, stroke.xy).round()
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(pen)
        first, last = (at, at) if stroke.is_dots else (at[:-1], at[1:])
        size = (self._size.width(), self._size.height())
        keeps = ((np.maximum(first, last) >= 0) & (np.minimum(first, last) <= size)).all(axis=1)
        if stroke.is_dots:
            cell = 1 if keeps.sum() <= MOST_PAINTED else stroke.width
            dots = (np.unique((at[keeps] / cell).round() @ (1, 1j)) * cell).tolist()
            painter.drawPoints(QPolygonF([QPointF(dot.real, dot.imag) for dot in dots]))
            return
        ends = np.hstack([first, last])[keeps & (first != last).any(axis=1)]
        if len(ends) and not (stroke.can_wait and len(ends) > MOST_PAINTED):
            painter.drawLines([QLineF(*one) for one in set(map(tuple, ends.tolist()))])

    def _name(self, painter: QPainter, at: QPointF, mark: Mark, taken: list[QRectF]) -> None:
        """In the first free corner, if there is one."""
        font, reach = self._canvas.font(), mark.radius + 1
        metrics = QFontMetricsF(font)
        width, height = metrics.horizontalAdvance(mark.name), metrics.height()
        corners = [(x, y) for x in (reach, -reach - width) for y in (-height - 3, 3)]
        for x, y in corners:
            box = QRectF(at.x() + x, at.y() + y, width, height)
            if self._size.contains(box) and not any(map(box.intersects, taken)):
                start = QPointF(box.left(), box.top() + metrics.ascent())
                painter.setFont(font)
                painter.setPen(QColor(palette.WHITE))
                for shift in HALO:  # far quicker than an outline
                    painter.drawText(start + shift, mark.name)
                painter.setPen(QColor(palette.INK if mark.number else mark.colour))
                painter.drawText(start, mark.name)
                taken.append(box)
                return
