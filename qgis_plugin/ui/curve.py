"""The smallest cost for each number of sites. A click on the curve sets k."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF, QTextOption
from qgis.PyQt.QtWidgets import QWidget

from dispersion_gis.engine import distance_text
from dispersion_gis.engine.write import Table, palette

from ..core.qt import tr


class Curve(QWidget):
    picked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self._points: dict[int, tuple[float, bool]] = {}  # for each k: objective, and if proven
        self._current: int | None = None
        self._hovered: int | None = None
        self._remark = ""
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_sweep(self, table: Table | None) -> None:
        """With corridors, the weakest one sets each value."""
        self._points, self._hovered = {}, None
        columns = {"k": np.empty(0)} if table is None else table.columns
        for k in np.unique(columns["k"]).tolist():
            objective, optimal = (
                columns[name][columns["k"] == k] for name in ("objective_m", "optimal")
            )
            if not np.isnan(objective).any():
                self._points[k] = float(objective.min()), bool(optimal.all())
        self.say("" if table is None else tr("No value of k has a plan on every corridor."))

    def say(self, remark: str) -> None:
        """Why there is no curve."""
        self._remark = remark
        self.update()

    def set_current(self, k: int | None) -> None:
        self._current = k
        self.update()

    def place_of(self, k: int) -> QPointF:
        plot, first, last = self._plot(), min(self._points), max(self._points)
        highest = max(value for value, _ in self._points.values()) or 1
        x = plot.left() + plot.width() * (k - first) / (last - first or 1)
        return QPointF(x, plot.bottom() - plot.height() * self._points[k][0] / highest)

    def paintEvent(self, _event: Any) -> None:
        painter, ink = QPainter(self), self.palette().text().color()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        centred, plot, line = (
            Qt.AlignmentFlag.AlignCenter,
            self._plot(),
            self.fontMetrics().height(),
        )
        if not self._points:
            remark = self._remark or tr("The curve appears here after a run.")
            painter.drawText(plot, remark, QTextOption(centred))
            return
        shown = self._hovered if self._hovered in self._points else self._current
        caption = tr("Click the curve to set k.")
        if shown is not None and shown in self._points:
            value, proven = self._points[shown]
            caption = tr("k = {}: smallest cost {}").format(shown, distance_text(value))
            caption += tr(". Click to set k.") if proven else tr(", not proven. Click to set k.")
        painter.drawText(QRectF(0, 2, self.width(), line), centred, caption)
        for k in list(self._points)[:: len(self._points) // 10 + 1]:
            painter.drawText(
                QRectF(self.place_of(k).x() - 30, plot.bottom() + 3, 60, line), centred, str(k)
            )
        top = distance_text(max(value for value, _ in self._points.values()))
        painter.drawText(plot, top, QTextOption(Qt.AlignmentFlag.AlignRight))
        painter.setPen(QPen(QColor(palette.CANDIDATE), 0.5))
        painter.drawLine(plot.topLeft(), plot.topRight())
        painter.drawLine(plot.bottomLeft(), plot.bottomRight())
        painter.setPen(QPen(QColor(palette.ROUTE), 2))
        painter.drawPolyline(QPolygonF([self.place_of(k) for k in self._points]))
        for k, (_, proven) in self._points.items():
            colour = QColor(palette.BOTTLENECK if k == self._current else palette.ROUTE)
            painter.setPen(QPen(ink if k == self._hovered else colour, 1.5))
            painter.setBrush(colour if proven else self.palette().base())
            radius = 5.0 if k in (self._current, self._hovered) else 2.5
            painter.drawEllipse(self.place_of(k), radius, radius)

    def mouseMoveEvent(self, event: Any) -> None:
        self._hovered = self._nearest(event)
        self.update()

    def mousePressEvent(self, event: Any) -> None:
        if self._points:
            self.picked.emit(self._nearest(event))

    def leaveEvent(self, _event: Any) -> None:
        self._hovered = None
        self.update()

    def _nearest(self, event: Any) -> int | None:
        return min(
            self._points, key=lambda k: abs(self.place_of(k).x() - event.pos().x()), default=None
        )

    def _plot(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(16, line + 12, -16, -line - 6)
