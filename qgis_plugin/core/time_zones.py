"""Keep the time zone of a date and time, which older QGIS drops as it reads or writes a file.

GDAL, which QGIS uses for files, does keep the zone. So these functions ask GDAL directly.
"""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal, ogr
from qgis.core import Qgis, QgsFeature, QgsFields
from qgis.PyQt.QtCore import QDateTime

ARE_DROPPED = Qgis.QGIS_VERSION_INT < 34000  # 3.40 is the first version known to keep them

# GDAL stores a zone as a code. 100 is UTC, and each step from there is a quarter of an hour.
UNKNOWN_OR_LOCAL_CODES = (0, 1)
UTC_CODE = 100
SECONDS_PER_STEP = 15 * 60


def restore(features: list[QgsFeature], fields: QgsFields, origin: tuple[Path, str]) -> None:
    """Give each time the zone that it has in the file, unless the time has been edited since."""
    path, layer_name = origin
    names = [field.name() for field in fields if field.typeName().lower() == "datetime"]
    if not (ARE_DROPPED and names and layer_name):
        return
    file = open_vector(path)
    if file is None:
        return
    layer = file.GetLayerByName(layer_name)
    if layer is None:
        return
    feature_by_id = {feature.id(): feature for feature in features}
    for stored in layer:
        feature = feature_by_id.get(stored.GetFID())
        if feature is not None:
            for name in names:
                _restore_zone(feature, stored, name)


def _restore_zone(feature: QgsFeature, stored: ogr.Feature, name: str) -> None:
    """Give one field of a feature its stored zone, if it still shows the stored date and time."""
    time = feature[name]
    position = stored.GetFieldIndex(name)
    if position < 0 or not isinstance(time, QDateTime) or not stored.IsFieldSetAndNotNull(position):
        return
    *stored_parts, zone_code = stored.GetFieldAsDateTime(position)  # from the year to the second
    shown_parts = time.toString("yyyy M d H m s").split()
    is_unchanged = list(map(int, stored_parts)) == list(map(int, shown_parts))
    if is_unchanged and zone_code not in UNKNOWN_OR_LOCAL_CODES:
        time.setOffsetFromUtc((zone_code - UTC_CODE) * SECONDS_PER_STEP)
        feature[name] = time


def declare_times(path: Path, layer_name: str, names: list[str]) -> None:
    """Declare these columns of a GeoPackage as times. They were written as text, with zones."""
    file = ogr.Open(str(path), update=1)
    layer = file.GetLayerByName(layer_name)
    for name in names:
        position = layer.GetLayerDefn().GetFieldIndex(name)
        layer.AlterFieldDefn(position, ogr.FieldDefn(name, ogr.OFTDateTime), ogr.ALTER_TYPE_FLAG)


def open_vector(path: Path) -> gdal.Dataset | None:
    """Return a file opened by GDAL for reading, or None if it cannot be opened."""
    options = ["LIST_ALL_TABLES=YES"] if path.suffix.lower() == ".sqlite" else []
    try:
        return gdal.OpenEx(str(path), gdal.OF_VECTOR, open_options=options)
    except RuntimeError:  # raised only if some plugin has turned GDAL's exceptions on
        return None
