"""Apply the engine's decisions on OpenStreetMap data to features: their tags, and their lines."""

from __future__ import annotations

from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsMultiLineString,
    QgsVectorLayer,
)

from dispersion_gis.engine import Array, InputError, Monitor
from dispersion_gis.engine.read import OsmWays, scan_osm

from .qt import make_field, tr


def osm_dataset_of(layer: QgsVectorLayer | None) -> str | None:
    """Return GDAL's name for the raw OpenStreetMap file of a layer, or None if it has none."""
    if layer is None or layer.providerType() != "ogr" or layer.storageType() != "OSM":
        return None
    dataset, _, _options = layer.source().partition("|")
    return dataset


def read_ways(dataset: str, name: str, monitor: Monitor) -> OsmWays:
    """Read which nodes the ways of a file have. GDAL opens it, as it may lie in a zip file."""
    file = gdal.VSIFOpenL(dataset, "rb")
    if file is None:
        raise InputError(tr("{} cannot be opened.").format(name), tr("Repair its data source."))

    def read(size: int) -> bytes:
        monitor.pulse(tr("Reading {}").format(name))
        return bytes(gdal.VSIFReadL(1, size, file) or b"")

    try:
        return OsmWays(scan_osm(read, name), name)
    finally:
        gdal.VSIFCloseL(file)


def lines_geometry(lines: list[Array]) -> QgsGeometry:
    """Return these lines as one geometry, which is null if there are none."""
    if not lines:
        return QgsGeometry()
    parts = QgsMultiLineString()
    for xy in lines:
        parts.addGeometry(QgsLineString(xy[:, 0].tolist(), xy[:, 1].tolist()))
    return QgsGeometry(parts)


def add_columns(
    fields: QgsFields, features: list[QgsFeature], columns: dict[str, list[Any]]
) -> QgsFields:
    """Give the features more attributes, and return the fields that they then have."""
    if not columns:
        return fields
    extended = QgsFields(fields)
    for name, cells in columns.items():
        first_value = next((cell for cell in cells if cell is not None), "")
        extended.append(make_field(name, type(first_value)))
    for feature, added in zip(features, zip(*columns.values())):
        attributes = [*feature.attributes(), *added]
        feature.setFields(extended)
        feature.setAttributes(attributes)
    return extended
