"""Decides what the map shows: the preview or a plan's layers, never both, and where it looks."""

from __future__ import annotations

from qgis.core import QgsLayerTreeNode, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, QTimer

from ..core.loaded_layers import LoadedLayers
from ..core.plan_layers import shows
from ..core.preview import Preview
from ..core.project import plans_on_show
from .form import Form
from .live_preview import LivePreview
from .overlay import Overlay


class MapView(QObject):
    def __init__(self, canvas: QgsMapCanvas, form: Form, live: LivePreview) -> None:
        super().__init__(form)
        self._canvas, self._form, self.overlay = canvas, form, Overlay(canvas)
        self._must_zoom = self._may_zoom = False
        live.surveyed.connect(self._show_survey)
        live.planned.connect(self._show_plan)
        form.layer_replaced.connect(self._expect_other_place)
        self._soon, root = QTimer(self), QgsProject.instance().layerTreeRoot()
        self._soon.setSingleShot(True)  # once the legend is whole again
        self._soon.timeout.connect(self.update)
        root.visibilityChanged.connect(self.update)
        for signal in (root.addedChildren, root.removedChildren):
            signal.connect(self._update_soon)

    def begin(self, *, must_zoom: bool, may_zoom: bool) -> None:
        """For the first plan of another scenario. It may zoom if the plan is out of view."""
        self._must_zoom, self._may_zoom = must_zoom, may_zoom

    def hide_plans(self, but: Preview | None = None) -> None:
        for node, sites in self._plans().items():
            if but is None or not shows(sites, but):
                node.setItemVisibilityChecked(False)

    def update(self) -> None:
        self.overlay.set_visible(not self._plans())

    def _update_soon(self) -> None:
        self._soon.start(0)

    def _plans(self) -> dict[QgsLayerTreeNode, QgsVectorLayer]:
        inputs = [row.layer.id() for row in self._form.layers.values() if row.layer is not None]
        return plans_on_show(QgsProject.instance(), inputs)

    def _expect_other_place(self) -> None:
        self._must_zoom = True

    def _show_survey(self, loaded: LoadedLayers | None) -> None:
        project, undrawn = QgsProject.instance(), []
        if loaded is not None:
            rows = self._form.layers.items()
            undrawn = [role for role, row in rows if row.layer is None or not row.layer.isSpatial()]
            if not project.crs().isValid():  # only tables are loaded
                project.setCrs(loaded.reprojection.output_crs)
        self.overlay.show_survey(loaded, undrawn)
        self.update()

    def _show_plan(self, preview: Preview | None) -> None:
        self.overlay.show_plan(preview)
        if preview is None:
            return
        self.hide_plans(but=preview)
        extent = self.overlay.extent() if self._may_zoom else None
        if self._must_zoom or (extent is not None and not extent.intersects(self._canvas.extent())):
            self.overlay.zoom_to_plan()
        self._must_zoom = self._may_zoom = False
        self.update()
