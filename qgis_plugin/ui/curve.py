"""A chart in which each point is a plan that the user can click on."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF, QTextOption
from qgis.PyQt.QtWidgets import QFrame

from dispersion_gis.engine.write import palette

from ..core.qt import tr

# In pixels.
SIDE_MARGIN = 16
TEXT_GAP = 4  # between a text and the line or the edge next to it
SMALL_DOT = 2.5  # radius
LARGE_DOT = 5.0  # radius, of the current plan and of the point under the pointer

MIDDLE_LIGHTNESS = 128  # of 255. A darker background needs light text
TALL_CHART_LINES = 9  # of text. A taller chart has room to write its highest value


class CurvePoint(NamedTuple):
    """One plan on a curve."""

    x: float
    y: float
    is_proven: bool  # if not, its dot is hollow
    x_text: str
    y_text: str
    caption: str  # shown above the chart
    setting: Any = None  # the value of the option that gives this plan


class Curve(QFrame):
    """Draws the points, and reports the one that is clicked. It suits light and dark themes."""

    picked = pyqtSignal(object)  # the point's setting

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.points: list[CurvePoint] = []
        self._current: CurvePoint | None = None  # the plan on the map, which may be off the curve
        self._hovered: CurvePoint | None = None
        self._why_empty = ""
        self.setToolTip(hint)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_points(self, points: list[CurvePoint], why_empty: str = "") -> None:
        """Show these points. If there are none, show the text in their place."""
        self.points = points
        self._hovered = None
        self._why_empty = why_empty
        self.update()

    def set_current(self, point: CurvePoint | None) -> None:
        self._current = point
        self.update()

    def pixel_of(self, point: CurvePoint) -> QPointF:
        """Return where a point is drawn. The vertical axis always includes zero."""
        drawn = self.points if self._current is None else [*self.points, self._current]
        across = _share_of_range(point.x, [one.x for one in drawn])
        up = _share_of_range(point.y, [0, *(one.y for one in drawn)])
        plot = self._plot_area()
        return QPointF(plot.left() + across * plot.width(), plot.bottom() - up * plot.height())

    def paintEvent(self, _event: Any) -> None:
        """Paint the chart and its background. A theme's own background may not suit its palette."""
        background = self.palette().base().color()
        is_dark = background.lightness() < MIDDLE_LIGHTNESS
        ink = QColor(palette.LAND if is_dark else palette.INK)
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), background)
        painter.setPen(ink)
        if not self.points:
            text = self._why_empty or tr("The curve appears here after a run.")
            area = QRectF(self.rect()).adjusted(SIDE_MARGIN, 0, -SIDE_MARGIN, 0)
            painter.drawText(area, text, QTextOption(Qt.AlignmentFlag.AlignCenter))
            return
        self._draw_caption(painter)
        self._draw_x_labels(painter)
        self._draw_levels(painter)
        self._draw_points(painter, ink, background)

    def mouseMoveEvent(self, event: Any) -> None:
        """Highlight the nearest point. While a button is held, also pick each new one."""
        earlier = self._hovered
        self._hovered = self._nearest_point(event)
        if event.buttons() and self._hovered is not None and self._hovered != earlier:
            self.picked.emit(self._hovered.setting)
        self.update()

    def mousePressEvent(self, event: Any) -> None:
        point = self._nearest_point(event)
        if point is not None:
            self.picked.emit(point.setting)

    def leaveEvent(self, _event: Any) -> None:
        self._hovered = None
        self.update()

    @property
    def _is_tall(self) -> bool:
        return self.height() > TALL_CHART_LINES * self.fontMetrics().height()

    def _plot_area(self) -> QRectF:
        """Return the part of the widget that is left for the points, between the texts."""
        line = self.fontMetrics().height()
        lines_above = 2 if self._is_tall else 1
        above = lines_above * line + TEXT_GAP + LARGE_DOT
        below = line + TEXT_GAP
        return QRectF(self.rect()).adjusted(SIDE_MARGIN, above, -SIDE_MARGIN, -below)

    def _draw_caption(self, painter: QPainter) -> None:
        """Describe the point under the pointer, or else the current plan, above the chart."""
        point = self._hovered or self._current
        if point is None:
            caption = self.toolTip()
        elif point.is_proven:
            caption = point.caption
        else:
            caption = tr("{}, not proven").format(point.caption)
        area = QRectF(0, TEXT_GAP / 2, self.width(), self.fontMetrics().height())
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, caption)

    def _draw_x_labels(self, painter: QPainter) -> None:
        """Write each point's x under it, unless that would touch the label before."""
        metrics = self.fontMetrics()
        baseline = self._plot_area().bottom() + TEXT_GAP + metrics.ascent()
        free_from = -math.inf
        for point in self.points:
            width = metrics.horizontalAdvance(point.x_text)
            centred = self.pixel_of(point).x() - width / 2
            rightmost = self.width() - width - TEXT_GAP
            left = min(max(centred, 0), rightmost)
            if left > free_from:
                painter.drawText(QPointF(left, baseline), point.x_text)
                free_from = left + width + metrics.height()

    def _draw_levels(self, painter: QPainter) -> None:
        """Draw a thin line at the bottom, and one through the highest point with its value."""
        plot = self._plot_area()
        highest = max(self.points, key=lambda point: point.y)
        top = self.pixel_of(highest).y()
        if self._is_tall:
            baseline = top - self.fontMetrics().descent() - TEXT_GAP
            painter.drawText(QPointF(plot.left(), baseline), highest.y_text)
        painter.setPen(QPen(QColor(palette.CANDIDATE), 0.5))
        for level in (top, plot.bottom()):
            painter.drawLine(QPointF(plot.left(), level), QPointF(plot.right(), level))

    def _draw_points(self, painter: QPainter, ink: QColor, background: QColor) -> None:
        """Draw the line through the points, a dot on each, and a large dot for the current plan."""

        def draw_dot(point: CurvePoint, colour: QColor, radius: float) -> None:
            outline = ink if point is self._hovered else colour
            painter.setPen(QPen(outline, 1.5))
            painter.setBrush(colour if point.is_proven else background)
            painter.drawEllipse(self.pixel_of(point), radius, radius)

        blue = QColor(palette.ROUTE)
        painter.setPen(QPen(blue, 2))
        painter.drawPolyline(QPolygonF([self.pixel_of(point) for point in self.points]))
        for point in self.points:
            draw_dot(point, blue, LARGE_DOT if point is self._hovered else SMALL_DOT)
        if self._current is not None:
            draw_dot(self._current, ink, LARGE_DOT)

    def _nearest_point(self, event: Any) -> CurvePoint | None:
        """Return the point that is nearest to the pointer, or None if the curve is empty."""
        pointer = QPointF(event.pos())

        def pixels_away(point: CurvePoint) -> float:
            return (self.pixel_of(point) - pointer).manhattanLength()

        return min(self.points, key=pixels_away, default=None)


def _share_of_range(value: float, values: list[float]) -> float:
    """Return where a value lies between the lowest of the values (0) and the highest (1)."""
    lowest = min(values)
    highest = max(values)
    if lowest == highest:
        return 0
    return (value - lowest) / (highest - lowest)
