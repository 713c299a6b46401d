"""Paints lines, dots and named marks over the map. One canvas item holds any number of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPen, QPolygonF

from dispersion_gis.engine import Array, bridged_gaps, line_image, map_lines
from dispersion_gis.engine.write import palette

MOST_DOTS = 15_000  # in view. More would make panning slow
MOST_NETWORK_SEGMENTS = 5_000  # in view. For more, an image is quicker to paint than lines
MOST_MINOR_NAMES = 3  # in view. More would draw the eye away from the sites
OUTLINE_SHARE = 1 / 7  # the width of a mark's white outline, as a share of its radius

# In pixels.
NUMBER_FONT_SIZE = 12
LONG_NUMBER_FONT_SIZE = 9  # for three digits or more
NAME_GAP = 3  # between a name and the height of its mark's centre

# A name is first written in white at each of these shifts. That is far quicker than an outline.
HALO_SHIFTS = [(-2, 0), (-1, -1), (-1, 1), (0, -2), (0, 2), (1, -1), (1, 1), (2, 0)]


class SketchMark(NamedTuple):
    """A disc or a square at a place on the map."""

    place: QgsPointXY
    colour: str
    radius: float  # pixels
    number: str = ""  # or a sign, written inside the mark
    name: str = ""  # written beside the mark
    is_square: bool = False
    is_minor: bool = False  # of such marks in view, only the first are painted, and few are named


class SketchStroke(NamedTuple):
    """Lines or dots that share one colour and one width."""

    xy: Array  # in the map's CRS. A row of NaN starts another line
    colour: str
    width: float  # pixels
    is_dots: bool = False
    is_network: bool = False  # if so, it is painted as an image while much of it is in view


def to_pixels(canvas: QgsMapCanvas, xy: Array) -> Array:
    """Return the position on the canvas of each point, which is given in the map's CRS.

    QGIS converts one point at a time, which is slow. The conversion is affine, so three points
    are enough to find it and to apply it to the whole array.
    """

    def pixel_of(x: float, y: float) -> Array:
        pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        return np.array([pixel.x(), pixel.y()])

    centre = canvas.extent().center()
    step = canvas.extent().width() or 1
    centre_pixel = pixel_of(centre.x(), centre.y())
    step_in_x = pixel_of(centre.x() + step, centre.y()) - centre_pixel
    step_in_y = pixel_of(centre.x(), centre.y() + step) - centre_pixel
    with np.errstate(invalid="ignore"):  # a point that the map's CRS cannot show is infinite
        steps_from_centre = (xy - (centre.x(), centre.y())) / step
        return centre_pixel + steps_from_centre @ np.array([step_in_x, step_in_y])


class Sketch(QgsMapCanvasItem):
    """An item that covers the whole canvas, and paints its strokes and then its marks."""

    def __init__(self, canvas: QgsMapCanvas, level: float) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._view = QRectF()  # the canvas, in pixels
        self.strokes: Sequence[SketchStroke] = ()
        self.shown: Sequence[SketchMark] = ()  # the most important first
        self.setZValue(level)
        self.updatePosition()

    def draw(self, strokes: Sequence[SketchStroke] = (), marks: Sequence[SketchMark] = ()) -> None:
        """Replace all that the item shows."""
        self.strokes = strokes
        self.shown = marks
        self.update()

    def boundingRect(self) -> QRectF:
        return self._view

    def updatePosition(self) -> None:
        """Cover the canvas again. QGIS calls this when the view has changed."""
        self.prepareGeometryChange()
        self._view = QRectF(self._canvas.rect())
        self.update()

    def paint(self, painter: QPainter, _option: Any = None, _widget: Any = None) -> None:
        """Paint the strokes, the marks above them, and the names above all."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for stroke in self.strokes:
            self._paint_stroke(painter, stroke)

        major = []
        minor = []
        for mark in self.shown:
            centre = self.toCanvasCoordinates(mark.place)
            if not self._view.contains(centre):
                continue
            if mark.is_minor:
                minor.append((mark, centre))
            else:
                major.append((mark, centre))

        for mark, centre in minor[: bridged_gaps.MOST_MARKED_GAPS]:
            self._paint_mark(painter, mark, centre)
        taken = []  # the boxes that a name must not cover
        for mark, centre in reversed(major):  # so that the first mark lies on top
            taken.append(self._paint_mark(painter, mark, centre))
        for mark, centre in major + minor[:MOST_MINOR_NAMES]:
            box = self._free_box_for_name(mark, centre, taken)
            if box is not None:
                self._paint_name(painter, mark, box)
                taken.append(box)

    def _paint_stroke(self, painter: QPainter, stroke: SketchStroke) -> None:
        """Paint a stroke's dots or lines in its colour and width."""
        pen = QPen(QColor(stroke.colour), stroke.width)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(pen)
        pixels = to_pixels(self._canvas, stroke.xy)
        if stroke.is_dots:
            self._paint_dots(painter, pixels.round(), stroke)
        else:
            self._paint_lines(painter, pixels, stroke)

    def _paint_dots(self, painter: QPainter, pixels: Array, stroke: SketchStroke) -> None:
        """Paint one dot in each occupied cell of a grid. The grid is coarser for very many dots."""
        pixels = pixels[self._touches_view(pixels, pixels)]
        cell_size = 1 if len(pixels) <= MOST_DOTS else stroke.width
        cells = (pixels / cell_size).round()
        # np.unique is far quicker on complex numbers than on the rows of an array.
        occupied = np.unique(cells[:, 0] + 1j * cells[:, 1])
        dots = (occupied * cell_size).tolist()
        painter.drawPoints(QPolygonF([QPointF(dot.real, dot.imag) for dot in dots]))

    def _paint_lines(self, painter: QPainter, pixels: Array, stroke: SketchStroke) -> None:
        """Paint each segment that is in view. Equal ones count as one."""
        starts, ends = map_lines.segments_of(map_lines.simplified(pixels, cell_size=1))
        in_view = np.flatnonzero(self._touches_view(starts, ends))
        starts = starts.take(in_view, axis=0)
        ends = ends.take(in_view, axis=0)
        if stroke.is_network and len(in_view) > MOST_NETWORK_SEGMENTS:
            self._paint_as_image(painter, starts, ends)
        elif len(in_view):
            distinct = {tuple(segment) for segment in np.hstack([starts, ends]).tolist()}
            painter.drawLines([QLineF(*segment) for segment in distinct])

    def _paint_as_image(self, painter: QPainter, starts: Array, ends: Array) -> None:
        """Paint segments as one image that covers the canvas."""
        width = int(self._view.width())
        height = int(self._view.height())
        content = line_image.draw_line_image(starts, ends, width, height).rgba().tobytes()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self._view, QImage(content, width, height, QImage.Format.Format_RGBA8888))

    def _touches_view(self, starts: Array, ends: Array) -> Array:
        """Return a mask of the segments whose bounding box overlaps the canvas. NaN never does."""
        size = (self._view.width(), self._view.height())
        overlaps = (np.maximum(starts, ends) >= 0) & (np.minimum(starts, ends) <= size)
        return overlaps[:, 0] & overlaps[:, 1]

    def _paint_mark(self, painter: QPainter, mark: SketchMark, centre: QPointF) -> QRectF:
        """Paint a mark with its number, and return the box that it covers."""
        to_corner = QPointF(mark.radius, mark.radius)
        box = QRectF(centre - to_corner, centre + to_corner)
        painter.setPen(QPen(QColor(palette.WHITE), OUTLINE_SHARE * mark.radius))
        painter.setBrush(QColor(mark.colour))
        if mark.is_square:
            painter.drawRect(box)
        else:
            painter.drawEllipse(box)

        font = QFont(self._canvas.font())
        font.setBold(True)
        font.setPixelSize(NUMBER_FONT_SIZE if len(mark.number) < 3 else LONG_NUMBER_FONT_SIZE)
        painter.setFont(font)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.number)
        return box

    def _free_box_for_name(
        self, mark: SketchMark, centre: QPointF, taken: list[QRectF]
    ) -> QRectF | None:
        """Return a box at a corner of the mark where its name covers nothing, if there is one."""
        if not mark.name:
            return None
        metrics = QFontMetricsF(self._canvas.font())
        width = metrics.horizontalAdvance(mark.name)
        height = metrics.height()
        beside = mark.radius + 1
        for left in (centre.x() + beside, centre.x() - beside - width):
            for top in (centre.y() - NAME_GAP - height, centre.y() + NAME_GAP):
                box = QRectF(left, top, width, height)
                if self._view.contains(box) and not any(map(box.intersects, taken)):
                    return box
        return None

    def _paint_name(self, painter: QPainter, mark: SketchMark, box: QRectF) -> None:
        """Write a mark's name on a white halo. A dot without a number gives it its colour."""
        font = self._canvas.font()
        start = QPointF(box.left(), box.top() + QFontMetricsF(font).ascent())
        painter.setFont(font)
        painter.setPen(QColor(palette.WHITE))
        for shift in HALO_SHIFTS:
            painter.drawText(start + QPointF(*shift), mark.name)
        painter.setPen(QColor(palette.INK if mark.number or mark.is_square else mark.colour))
        painter.drawText(start, mark.name)
