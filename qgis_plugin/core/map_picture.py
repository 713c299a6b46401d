"""Draw the lower layers of a layout's map in the background, as one picture.

QGIS exports a layout on the main thread. A city's streets or a basemap's tiles would block that
thread for many seconds. So all layers beneath the sites are drawn first, by QGIS's own threads.
The export then uses that picture, and draws only the sites and their names as shapes and text.
"""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import (
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsMapRendererParallelJob,
    QgsVectorLayer,
)

from dispersion_gis.engine import Monitor

from .qt import tr

DOTS_PER_INCH = 300  # the usual resolution for print
MILLIMETRES_PER_INCH = 25.4
SECONDS_PER_PULSE = 0.05  # between two checks for cancellation


class MapPicture:
    """A picture of the map's layers beneath the sites. Drawing starts at once.

    Only :meth:`wait` may run off the main thread.
    """

    def __init__(self, item: QgsLayoutItemMap, sites: QgsVectorLayer) -> None:
        self._item = item
        layers = item.layers()
        first_beneath = layers.index(sites) + 1
        self._on_top = layers[:first_beneath]

        dots_per_millimetre = DOTS_PER_INCH / MILLIMETRES_PER_INCH
        size = item.rect().size() * dots_per_millimetre
        settings = item.mapSettings(item.extent(), size, DOTS_PER_INCH, True)
        settings.setLayers(layers[first_beneath:])
        settings.setBackgroundColor(item.backgroundColor())
        self._is_drawn = threading.Event()
        self._job = QgsMapRendererParallelJob(settings)
        self._job.finished.connect(self._is_drawn.set)
        self._job.start()

    def wait(self, monitor: Monitor) -> bool:
        """Wait until the picture is drawn, and return True. The monitor can cancel the wait."""
        while not self._is_drawn.wait(SECONDS_PER_PULSE):
            monitor.pulse(tr("Drawing the map"))
        return True

    def cancel(self) -> None:
        if self._job.isActive():
            self._job.cancel()

    @contextmanager
    def in_place_of_the_layers(self) -> Iterator[None]:
        """Inside this context, the map shows the picture in place of the layers that it holds."""
        item = self._item
        layout = item.layout()
        layers = item.layers()
        has_background = item.hasBackground()
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder) / "map.bmp")  # far faster to write than a PNG
            if not self._job.renderedImage().save(path):
                yield  # the export draws every layer itself, which only takes longer
                return
            layout.undoStack().blockCommands(True)
            picture = _picture_behind(item, path)
            item.setLayers(self._on_top)
            item.setBackgroundEnabled(False)
            try:
                yield
            finally:
                item.setLayers(layers)
                item.setBackgroundEnabled(has_background)
                layout.removeLayoutItem(picture)
                layout.undoStack().blockCommands(False)


def _picture_behind(item: QgsLayoutItemMap, path: str) -> QgsLayoutItemPicture:
    """Add the image file to the layout, directly behind the map and with the same frame."""
    picture = QgsLayoutItemPicture(item.layout())
    item.layout().addLayoutItem(picture)
    picture.setResizeMode(QgsLayoutItemPicture.ResizeMode.Stretch)
    picture.setPicturePath(path, QgsLayoutItemPicture.Format.FormatRaster)
    picture.attemptResize(item.sizeWithUnits())
    picture.setRotation(item.rotation())
    picture.setPos(item.pos())
    picture.setZValue(item.zValue() - 0.5)  # items are numbered in whole steps
    return picture
