"""Make a plan's PDF while QGIS stays usable."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal
from qgis.utils import OverrideCursor

from dispersion_gis.engine import OutputError

from ..core import plan_layouts, print_layout
from ..core.map_picture import MapPicture
from ..core.qt import tr
from .tasks import Worker


class Printer(QObject):
    printed = pyqtSignal(object, list)  # the path, and what else there is to say

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self._worker = worker
        self._picture: MapPicture | None = None
        worker.changed.connect(self._stop_if_cancelled)

    def print(self, plan: plan_layouts.PlanOnMap, path: Path) -> None:
        """Make or find the plan's layout, draw its map in the background, and then export it."""
        layout, note = plan_layouts.layout_for(QgsProject.instance(), plan)
        sites = plan.layers["sites"]
        item = plan_layouts.maps_of(layout, sites)[0]
        picture = self._picture = MapPicture(item, sites)
        layers = item.layers()

        def export(_is_drawn: bool) -> None:
            if sip.isdeleted(layout) or sip.isdeleted(item) or item.layers() != layers:
                message = tr("The layout or its layers changed while the map was drawn. Try again.")
                raise OutputError(message)
            with OverrideCursor(Qt.CursorShape.WaitCursor), picture.in_place_of_the_layers():
                print_layout.export_pdf(layout, path)
            self.printed.emit(path, [note])

        self._worker.start(picture.wait, export)

    def _stop_if_cancelled(self) -> None:
        if self._picture is not None and not self._worker.busy:
            self._picture.cancel()
            self._picture = None
