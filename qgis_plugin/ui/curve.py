"""A curve of plans to click on, readable in a light and in a dark theme."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF, QTextOption
from qgis.PyQt.QtWidgets import QFrame

from dispersion_gis.engine.write import palette

from ..core.qt import tr

Align = Qt.AlignmentFlag


class Point(NamedTuple):
    x: float
    y: float
    proven: bool
    x_text: str
    y_text: str
    caption: str
    setting: Any  # that gives this plan


class Curve(QFrame):
    picked = pyqtSignal(object)  # a point's setting

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.points: list[Point] = []
        self._current: Point | None = None
        self._hovered: Point | None = None
        self._remark = ""
        self.setToolTip(hint)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_points(self, points: list[Point], remark: str = "") -> None:
        """The remark says why there are none."""
        self.points, self._hovered, self._remark = points, None, remark
        self.update()

    def set_current(self, point: Point | None) -> None:
        self._current = point
        self.update()

    def place_of(self, point: Point) -> QPointF:
        plot, (left, right), (low, high) = self._plot(), *self._ranges()
        x = plot.left() + plot.width() * (point.x - left) / (right - left or 1)
        return QPointF(x, plot.bottom() - plot.height() * (point.y - low) / (high - low or 1))

    def paintEvent(self, _event: Any) -> None:
        """On a ground of its own: a theme's style sheet need not agree with the palette."""
        painter, ground = QPainter(self), self.palette().base().color()
        is_dark = ground.lightness() < 128
        ink = QColor(palette.LAND if is_dark else palette.INK)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), ground)
        painter.setPen(ink)
        if not self.points:
            remark = self._remark or tr("The curve appears here after a run.")
            area = QRectF(self.rect()).adjusted(8, 0, -8, 0)
            painter.drawText(area, remark, QTextOption(Align.AlignCenter))
            return
        self._draw_axes(painter)
        painter.setPen(QPen(QColor(palette.ROUTE), 2))
        painter.drawPolyline(QPolygonF(list(map(self.place_of, self.points))))
        dots = [(one, palette.ROUTE, 5.0 if one is self._hovered else 2.5) for one in self.points]
        for point, colour, radius in dots + [(one, palette.BOTTLENECK, 5) for one in self._marked]:
            painter.setPen(QPen(ink if point is self._hovered else QColor(colour), 1.5))
            painter.setBrush(QColor(colour) if point.proven else ground)
            painter.drawEllipse(self.place_of(point), radius, radius)

    def mouseMoveEvent(self, event: Any) -> None:
        earlier, self._hovered = self._hovered, self._nearest(event)
        if event.buttons() and self._hovered not in (None, earlier):
            self.mousePressEvent(event)
        self.update()

    def mousePressEvent(self, event: Any) -> None:
        if point := self._nearest(event):
            self.picked.emit(point.setting)

    def leaveEvent(self, _event: Any) -> None:
        self._hovered = None
        self.update()

    @property
    def _marked(self) -> list[Point]:
        return [self._current] if self._current else []

    @property
    def _is_tall(self) -> bool:
        """Enough for a line that gives the highest value."""
        return self.height() > 9 * self.fontMetrics().height()

    def _draw_axes(self, painter: QPainter) -> None:
        plot, metrics, shown = self._plot(), self.fontMetrics(), self._hovered or self._current
        line, caption = metrics.height(), self.toolTip()
        if shown is not None:
            caption = shown.caption + ("" if shown.proven else tr(", not proven"))
        painter.drawText(QRectF(0, 2, self.width(), line), Align.AlignCenter, caption)
        taken = -1.0
        for point in self.points:
            width = metrics.horizontalAdvance(point.x_text)
            left = min(max(self.place_of(point).x() - width / 2, 0), self.width() - width - 2)
            if left > taken:
                painter.drawText(QPointF(left, plot.bottom() + 4 + metrics.ascent()), point.x_text)
                taken = left + width + line
        top = max(self.points, key=lambda point: point.y)
        level = self.place_of(top).y()
        if self._is_tall:
            painter.drawText(QPointF(plot.left(), level - metrics.descent() - 4), top.y_text)
        painter.setPen(QPen(QColor(palette.CANDIDATE), 0.5))
        for y in (level, plot.bottom()):
            painter.drawLine(QPointF(plot.left(), y), QPointF(plot.right(), y))

    def _ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        xs, ys = zip(*(point[:2] for point in self.points + self._marked))
        return (min(xs), max(xs)), (min(0, *ys), max(0, *ys))

    def _nearest(self, event: Any) -> Point | None:
        at = QPointF(event.pos())
        return min(
            self.points, key=lambda one: (self.place_of(one) - at).manhattanLength(), default=None
        )

    def _plot(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(16, (1 + self._is_tall) * line + 10, -16, -line - 6)
