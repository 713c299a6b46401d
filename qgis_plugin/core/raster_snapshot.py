"""A raster layer of demand, in a form that a background task can read."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from threading import Lock
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsCoordinateTransformContext,
    QgsFields,
    QgsRasterLayer,
    QgsRectangle,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array, InputError
from dispersion_gis.engine.read import Raster, Window, band_titles

from .qgis_crs import QgisCrs
from .qt import tr
from .snapshot import Snapshot, origin_of


@dataclass(eq=False)
class RasterSnapshot(Snapshot):
    """A snapshot without features. It has its own copy of the layer's data provider."""

    provider: Any = None

    @classmethod
    def of_raster(cls, layer: QgsRasterLayer) -> RasterSnapshot:
        """Return the snapshot of a raster layer. Main thread only."""
        if not layer.isValid():
            cause = tr("The layer “{}” cannot be read.").format(layer.name())
            raise InputError(cause, tr("Repair its data source."))
        if not layer.dataProvider().xSize():
            cause = tr("“{}” is a map from a server, and holds no counts.").format(layer.name())
            raise InputError(cause, tr("Download the data as a GeoTIFF, and choose that."))
        provider = layer.dataProvider().clone()
        provider.enableProviderResampling(False)
        return cls(
            name=layer.name(),
            fields=QgsFields(),
            crs=layer.crs(),
            wkb_type=QgsWkbTypes.Type.NoGeometry,
            count=0,
            fetch=list,
            origin=origin_of(layer),
            provider=provider,
        )

    def raster(self, context: QgsCoordinateTransformContext) -> Raster:
        """Return the raster in the engine's form."""
        provider = self.provider
        extent = provider.extent()
        cell_width = extent.width() / provider.xSize()
        cell_height = extent.height() / provider.ySize()
        transform = np.array(
            [[cell_width, 0, extent.xMinimum()], [0, -cell_height, extent.yMaximum()]]
        )
        return Raster(
            name=f"“{self.name}”",
            width=provider.xSize(),
            height=provider.ySize(),
            transform=transform,
            band_names=_band_names(provider),
            read=partial(self._read_window, Lock(), transform),
            noun=f"“{self.name}”",
            crs=QgisCrs.if_valid(self.crs, context),
            crs_remedy=tr("Set the true CRS in its Layer Properties."),
        )

    def _read_window(self, lock: Lock, transform: Array, band: int, window: Window) -> Array:
        """Return the values in a window, with NaN for no data. One task reads at a time."""
        first_corner = transform @ [window.column, window.row, 1]
        last_corner = transform @ [window.column + window.width, window.row + window.height, 1]
        extent = QgsRectangle(*first_corner.tolist(), *last_corner.tolist())
        with lock:
            block = self.provider.block(band + 1, extent, window.width, window.height)
        if not block.isValid() or not block.convert(Qgis.DataType.Float64):
            cause = tr("The raster “{}” cannot be read.").format(self.name)
            raise InputError(cause, tr("It may be damaged: download or save it again."))

        values = np.frombuffer(bytes(block.data()), np.float64).copy()
        if block.hasNoDataValue():
            values[values == block.noDataValue()] = np.nan
        for no_data in self.provider.userNoDataValues(band + 1):  # set in Layer Properties
            is_outside = (values < no_data.min()) | (values > no_data.max())  # NaN is no limit
            values[~is_outside] = np.nan
        return values.reshape(window.height, window.width)


def attribute_names(layer: Any) -> list[str]:
    """Return the names of a layer's fields. For a raster with several bands, return theirs."""
    if not isinstance(layer, QgsRasterLayer):
        return layer.fields().names()
    if not layer.isValid() or layer.bandCount() == 1:
        return []
    return band_titles(_band_names(layer.dataProvider()))


def _band_names(provider: Any) -> list[str]:
    """Return the name of each band, or "". QGIS writes it as "Band 2: name"."""
    labels = [provider.generateBandName(band + 1) for band in range(provider.bandCount())]
    return [label.partition(": ")[2] for label in labels]
