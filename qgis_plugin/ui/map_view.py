"""Decides when the map zooms, and whether it shows the preview or a saved plan's layers."""

from __future__ import annotations

from qgis.core import QgsLayerTreeNode, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from ..core.loaded_layers import LoadedLayers
from ..core.plan_layers import shows
from ..core.preview import Preview
from ..core.project import plans_on_show
from .form import Form
from .live_preview import LivePreview
from .overlay import Overlay
from .widgets import single_shot_timer


class MapView(QObject):
    """Keeps the overlay up to date. The map never shows both it and the layers of a plan."""

    def __init__(self, canvas: QgsMapCanvas, form: Form, live: LivePreview) -> None:
        super().__init__(form)
        self._canvas = canvas
        self._form = form
        self.overlay = Overlay(canvas)
        self._must_zoom = False
        self._zooms_if_out_of_view = False
        live.loaded_changed.connect(self._show_layers)
        live.planned.connect(self._show_plan)
        form.layer_replaced.connect(self._zoom_to_next_plan)

        # While layers are added or removed, the legend is incomplete. The timer waits for the end.
        self._update_timer = single_shot_timer(self, self.update)
        legend = QgsProject.instance().layerTreeRoot()
        legend.visibilityChanged.connect(self.update)
        legend.addedChildren.connect(self._update_soon)
        legend.removedChildren.connect(self._update_soon)

    def set_next_zoom(self, *, always: bool, if_out_of_view: bool) -> None:
        """Say whether the map zooms to the next plan. It does not zoom to the plans after that."""
        self._must_zoom = always
        self._zooms_if_out_of_view = if_out_of_view

    def hide_plans(self, except_for: Preview | None = None) -> None:
        """Untick the layers of all plans in the legend, except those that show this preview."""
        for node, sites in self._visible_plans().items():
            if except_for is None or not shows(sites, except_for):
                node.setItemVisibilityChecked(False)

    def update(self) -> None:
        """Show the overlay, unless the layers of a plan are visible."""
        self.overlay.set_visible(not self._visible_plans())

    def _update_soon(self) -> None:
        self._update_timer.start(0)

    def _zoom_to_next_plan(self) -> None:
        self._must_zoom = True

    def _visible_plans(self) -> dict[QgsLayerTreeNode, QgsVectorLayer]:
        """Return the legend entry of each visible plan, with its layer of sites."""
        rows = self._form.layers.values()
        input_ids = [row.layer.id() for row in rows if row.layer is not None]
        return plans_on_show(QgsProject.instance(), input_ids)

    def _show_layers(self, loaded: LoadedLayers | None) -> None:
        """Draw the route of newly loaded layers, and the places that QGIS itself cannot draw."""
        project = QgsProject.instance()
        if loaded is not None and not project.crs().isValid():  # the project has only tables
            project.setCrs(loaded.reprojection.output_crs)

        roles_without_geometry = []
        for role, row in self._form.layers.items():
            if row.layer is None or not row.layer.isSpatial():
                roles_without_geometry.append(role)
        self.overlay.show_layers(loaded, roles_without_geometry)
        self.update()

    def _show_plan(self, preview: Preview | None) -> None:
        """Draw a new plan in place of all others, and zoom to it if that was asked for."""
        self.overlay.show_plan(preview)
        if preview is None:
            return
        self.hide_plans(except_for=preview)
        if self._must_zoom or (self._zooms_if_out_of_view and self._is_plan_out_of_view()):
            self.overlay.zoom_to_plan()
        self.set_next_zoom(always=False, if_out_of_view=False)
        self.update()

    def _is_plan_out_of_view(self) -> bool:
        extent = self.overlay.extent()
        return extent is not None and not extent.intersects(self._canvas.extent())
