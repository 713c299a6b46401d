"""Older QGIS drops a time's zone as it reads or writes a file. GDAL, underneath it, does not."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal, ogr
from qgis.core import Qgis, QgsFeature, QgsFields
from qgis.PyQt.QtCore import QDateTime

ARE_DROPPED = Qgis.QGIS_VERSION_INT < 34000  # the first version known to keep them
GDAL_UTC, GDAL_STEP = 100, 900  # its code for UTC, and the seconds for each step from there


def restore(features: list[QgsFeature], fields: QgsFields, origin: tuple[Path, str]) -> None:
    """Give each time the zone that it has in the file, unless it was edited since."""
    names = [one.name() for one in fields if one.typeName().lower() == "datetime"]
    if not (ARE_DROPPED and names and origin[1]):
        return
    file = open_vector(origin[0])
    layer = file and file.GetLayerByName(origin[1])
    if layer is None:
        return
    by_id = {feature.id(): feature for feature in features}
    for row in layer:
        feature = by_id.get(row.GetFID())
        for name in names if feature is not None else ():
            time, at = feature[name], row.GetFieldIndex(name)  # type: ignore[index]
            if at < 0 or not isinstance(time, QDateTime) or not row.IsFieldSetAndNotNull(at):
                continue
            *stored, zone = row.GetFieldAsDateTime(at)
            shown = map(int, time.toString("yyyy M d H m s").split())
            if zone > 1 and list(map(int, stored)) == list(shown):  # 0 is unknown, and 1 local
                time.setOffsetFromUtc((zone - GDAL_UTC) * GDAL_STEP)
                feature[name] = time  # type: ignore[index]


def declare_times(path: Path, layer_name: str, names: list[str]) -> None:
    """Columns of a GeoPackage that were written as text, to keep their zone, become times again."""
    file = ogr.Open(str(path), update=1)
    layer = file.GetLayerByName(layer_name)
    for name in names:
        at = layer.GetLayerDefn().GetFieldIndex(name)
        layer.AlterFieldDefn(at, ogr.FieldDefn(name, ogr.OFTDateTime), ogr.ALTER_TYPE_FLAG)


def open_vector(path: Path) -> gdal.Dataset | None:
    options = ["LIST_ALL_TABLES=YES"] if path.suffix.lower() == ".sqlite" else []
    try:
        return gdal.OpenEx(str(path), gdal.OF_VECTOR, open_options=options)
    except RuntimeError:  # if some plugin has turned GDAL's exceptions on
        return None
