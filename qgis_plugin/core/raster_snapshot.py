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
    QgsRaster,
    QgsRasterLayer,
    QgsRectangle,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array, InputError
from dispersion_gis.engine.read import Raster, Window, band_titles

from .qgis_crs import QgisCrs
from .qt import tr
from .snapshot import Snapshot, check_valid, origin_of


@dataclass(eq=False)
class RasterSnapshot(Snapshot):
    """A snapshot without features. It has its own copy of the layer's data provider."""

    provider: Any = None

    @classmethod
    def of_raster(cls, layer: QgsRasterLayer) -> RasterSnapshot:
        """Return the snapshot of a raster layer. Main thread only."""
        check_valid(layer)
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
            file_name="" if self.origin is None else self.origin[0].name,
            has_bytes=provider.sourceDataType(1) == Qgis.DataType.Byte,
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
        mask_band = _mask_band(self.provider)
        with lock:
            values = self._read_band(band + 1, extent, window)
            if mask_band is not None:
                values[~(self._read_band(mask_band, extent, window) > 0)] = np.nan
        return values.reshape(window.height, window.width)

    def _read_band(self, number: int, extent: QgsRectangle, window: Window) -> Array:
        """Return the values of one band as a flat array. QGIS numbers the bands from 1."""
        block = self.provider.block(number, extent, window.width, window.height)
        if not block.isValid() or not block.convert(Qgis.DataType.Float64):
            cause = tr("The raster “{}” cannot be read.").format(self.name)
            raise InputError(cause, tr("It may be damaged: download or save it again."))

        values = np.frombuffer(bytes(block.data()), np.float64).copy()
        if block.hasNoDataValue():
            values[values == block.noDataValue()] = np.nan
        for no_data in self.provider.userNoDataValues(number):  # set in Layer Properties
            is_outside = (values < no_data.min()) | (values > no_data.max())  # NaN is no limit
            values[~is_outside] = np.nan
        return values


def attribute_names(layer: Any) -> list[str]:
    """Return the names of a layer's fields. For a raster with several bands, return theirs."""
    if not isinstance(layer, QgsRasterLayer):
        return layer.fields().names()
    names = _band_names(layer.dataProvider()) if layer.isValid() else []
    return band_titles(names) if len(names) > 1 else []


def _band_names(provider: Any) -> list[str]:
    """Return the name of each band, or "". QGIS writes it as "Band 2: name"."""
    numbers = [n for n in range(1, provider.bandCount() + 1) if n != _mask_band(provider)]
    return [provider.generateBandName(number).partition(": ")[2] for number in numbers]


def _mask_band(provider: Any) -> int | None:
    """Return the number of the last band if it is the file's mask, which is 0 for no data."""
    last = provider.bandCount()
    is_mask = provider.colorInterpretation(last) == QgsRaster.ColorInterpretation.AlphaBand
    return last if last > 1 and is_mask else None
