"""Pick the start, the end or a via point with one click on the map."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ..core.layer_reprojection import measuring_crs
from .editors import Points
from .form import Form


class _Tool(QgsMapTool):
    """It waits for the button's release, which the pan tool would take for a click of its own."""

    clicked = pyqtSignal(QgsPointXY, bool)  # and whether it is the left button

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        self.clicked.emit(event.mapPoint(), event.button() == Qt.MouseButton.LeftButton)


class Picker:
    def __init__(self, canvas: QgsMapCanvas, form: Form) -> None:
        self._canvas, self._form, self._tool = canvas, form, _Tool(canvas)
        self._editor: Points | None = None
        self._previous: Any = None
        self._tool.clicked.connect(self._clicked)
        self._tool.deactivated.connect(self._release)
        for editor in form.editors.values():
            if isinstance(editor, Points):
                editor.button.clicked.connect(partial(self._toggle, editor))

    def stop(self) -> None:
        """Give the map its earlier tool back."""
        if self._canvas.mapTool() is self._tool:
            self._canvas.unsetMapTool(self._tool)
            if self._previous is not None and not sip.isdeleted(self._previous):
                self._canvas.setMapTool(self._previous)

    def _toggle(self, editor: Points, checked: bool) -> None:
        self.stop()
        if checked:
            self._previous, self._editor = self._canvas.mapTool(), editor
            self._canvas.setMapTool(self._tool)

    def _release(self) -> None:
        if self._editor is not None:
            self._editor.button.setChecked(False)
        self._editor = None

    def _clicked(self, point: QgsPointXY, is_left: bool) -> None:
        editor, rows = self._editor, self._form.layers
        layer = rows["route" if rows["candidates"].layer is None else "candidates"].layer
        grid = QgsCoordinateReferenceSystem() if layer is None else layer.crs()
        crs = measuring_crs(grid, self._form.editors["planar"].value())
        transform = QgsCoordinateTransform(
            self._canvas.mapSettings().destinationCrs(), crs, QgsProject.instance()
        )
        try:
            point = transform.transform(point)
        except QgsCsException:
            return  # off the globe: wait for another click
        self.stop()
        if editor is not None and is_left:
            editor.picked(point.x(), point.y())
