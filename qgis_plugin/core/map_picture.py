"""Draw the ground of a layout's map in the background, as one picture.

QGIS exports a layout on the main thread, and a city's streets or a basemap's tiles would hold
that for many seconds. So all layers beneath the sites are drawn first, by QGIS's own threads. The
export then takes that picture, and draws only the sites and their names as shapes and text.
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
from qgis.PyQt.QtCore import QSizeF

from dispersion_gis.engine import Monitor

from .qt import tr

DOTS_AN_INCH = 300  # the usual resolution for print
MILLIMETRES_AN_INCH = 25.4
SECONDS_A_PULSE = 0.05


class MapPicture:
    """Starts to draw as it is made. Only :meth:`wait` may run off the main thread."""

    def __init__(self, item: QgsLayoutItemMap, sites: QgsVectorLayer) -> None:
        self._item = item
        layers = item.layers()
        first_beneath = layers.index(sites) + 1
        self._on_top = layers[:first_beneath]

        dots = DOTS_AN_INCH / MILLIMETRES_AN_INCH
        size = QSizeF(item.rect().width() * dots, item.rect().height() * dots)
        settings = item.mapSettings(item.extent(), size, DOTS_AN_INCH, True)
        settings.setLayers(layers[first_beneath:])
        settings.setBackgroundColor(item.backgroundColor())
        self._is_drawn = threading.Event()
        self._job = QgsMapRendererParallelJob(settings)
        self._job.finished.connect(self._is_drawn.set)
        self._job.start()

    def wait(self, monitor: Monitor) -> bool:
        """Return True once the picture is drawn."""
        while not self._is_drawn.wait(SECONDS_A_PULSE):
            monitor.pulse(tr("Drawing the map"))
        return True

    def cancel(self) -> None:
        if self._job.isActive():
            self._job.cancel()

    @contextmanager
    def in_place_of_the_layers(self) -> Iterator[None]:
        """Put the picture behind the map, and take its layers out of the map meanwhile."""
        item = self._item
        layout = item.layout()
        layers = item.layers()
        has_background = item.hasBackground()
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder) / "map.bmp")  # which is written far faster than a PNG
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
    picture = QgsLayoutItemPicture(item.layout())
    item.layout().addLayoutItem(picture)
    picture.setResizeMode(QgsLayoutItemPicture.ResizeMode.Stretch)
    picture.setPicturePath(path, QgsLayoutItemPicture.Format.FormatRaster)
    picture.attemptResize(item.sizeWithUnits())
    picture.setRotation(item.rotation())
    picture.setPos(item.pos())
    picture.setZValue(item.zValue() - 0.5)  # items are numbered in whole steps
    return picture
