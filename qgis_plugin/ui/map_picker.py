"""Lets the user pick the start, the end or a via point with one click on the map."""

from __future__ import annotations

from functools import partial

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
from .editors import PointEditor
from .form import Form


class _ClickTool(QgsMapTool):
    """Reports a click when the button is released.

    If it reported the press, the pan tool would be back in time to take the release for a click.
    """

    clicked = pyqtSignal(QgsPointXY, bool)  # the point, and whether it was the left button

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        self.clicked.emit(event.mapPoint(), event.button() == Qt.MouseButton.LeftButton)


class PointPicker:
    """Takes over the map for one click when the button of a point's editor is pressed."""

    def __init__(self, canvas: QgsMapCanvas, form: Form) -> None:
        self._canvas = canvas
        self._form = form
        self._editor: PointEditor | None = None  # that waits for a point
        self._earlier_tool: QgsMapTool | None = None
        self._tool = _ClickTool(canvas)
        self._tool.clicked.connect(self._on_map_clicked)
        self._tool.deactivated.connect(self._release_editor)
        for editor in form.editors.values():
            if isinstance(editor, PointEditor):
                editor.button.clicked.connect(partial(self._on_button_clicked, editor))

    def stop(self) -> None:
        """Stop picking, and give the map its earlier tool back."""
        if self._canvas.mapTool() is not self._tool:
            return
        self._canvas.unsetMapTool(self._tool)
        if self._earlier_tool is not None and not sip.isdeleted(self._earlier_tool):
            self._canvas.setMapTool(self._earlier_tool)

    def _on_button_clicked(self, editor: PointEditor, is_pressed: bool) -> None:
        """Start picking for this editor, or stop if its button was released."""
        self.stop()
        if is_pressed:
            self._editor = editor
            self._earlier_tool = self._canvas.mapTool()
            self._canvas.setMapTool(self._tool)

    def _release_editor(self) -> None:
        if self._editor is not None:
            self._editor.button.setChecked(False)
        self._editor = None

    def _on_map_clicked(self, click: QgsPointXY, is_left_button: bool) -> None:
        """Give the clicked point to the editor, and stop. Any other button only stops."""
        map_crs = self._canvas.mapSettings().destinationCrs()
        transform = QgsCoordinateTransform(map_crs, self._crs_of_points(), QgsProject.instance())
        try:
            point = transform.transform(click)
        except QgsCsException:
            return  # the click is off the globe, so wait for another
        editor = self._editor  # stop() forgets it
        self.stop()
        if editor is not None and is_left_button:
            editor.take_point(point.x(), point.y())

    def _crs_of_points(self) -> QgsCoordinateReferenceSystem:
        """Return the CRS in which the options give a point. The plan is measured in that CRS."""
        layer = self._form.layers["candidates"].layer
        if layer is None:
            layer = self._form.layers["route"].layer
        layer_crs = QgsCoordinateReferenceSystem() if layer is None else layer.crs()
        return measuring_crs(layer_crs, self._form.editors["planar"].value())
