"""Makes a plan's PDF. The map is drawn in the background, so that QGIS stays usable."""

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
    """Makes one PDF at a time, with the worker that it is given."""

    printed = pyqtSignal(object, list)  # the path, and Messages about the layout

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self._worker = worker
        self._picture: MapPicture | None = None  # that is being drawn
        worker.changed.connect(self._stop_drawing_if_idle)

    def print(self, plan: plan_layouts.PlanOnMap, path: Path) -> None:
        """Make or find the plan's layout, draw its map in the background, and then export it."""
        layout, note = plan_layouts.layout_for(QgsProject.instance(), plan)
        sites = plan.layers["sites"]
        map_item = plan_layouts.maps_of(layout, sites)[0]
        picture = MapPicture(map_item, sites)
        self._picture = picture
        drawn_layers = map_item.layers()

        def export(_is_drawn: bool) -> None:
            is_gone = sip.isdeleted(layout) or sip.isdeleted(map_item)
            if is_gone or map_item.layers() != drawn_layers:
                cause = tr("The layout or its layers changed while the map was drawn.")
                raise OutputError(cause, tr("Try again."))
            with OverrideCursor(Qt.CursorShape.WaitCursor), picture.in_place_of_the_layers():
                print_layout.export_pdf(layout, path)
            self.printed.emit(path, [note])

        self._worker.start(picture.wait, export)

    def _stop_drawing_if_idle(self) -> None:
        """Stop drawing the map once the worker has finished or was cancelled."""
        if self._picture is not None and not self._worker.busy:
            self._picture.cancel()
            self._picture = None
