"""One of the engine's tables as QGIS fields and features."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMultiPolygon,
    QgsPointXY,
    QgsPolygon,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array, Monitor
from dispersion_gis.engine.write import Table

from . import time_zones
from .loaded_layers import LoadedLayers
from .qgis_crs import line_through, polygon_through
from .qt import enum_number, has_zone, make_field, plain
from .snapshot import Snapshot, moved

NESTED_TYPES = (8, 9, 11)  # Qt's type numbers of a map, a list and a list of strings
FEATURES_PER_PULSE = 2000  # between two reports of progress


def is_nested(field: QgsField) -> bool:
    """Return whether the field holds lists or maps.

    QGIS 3.44 may give a JSON field the type of text, and still fill it with lists.
    """
    is_json = field.typeName().upper() in ("JSON", "JSONB")
    return is_json or enum_number(field.type()) in NESTED_TYPES


class OutputLayer:
    """A table that is ready to be written.

    A table may have a *source*: the input layer whose features its rows describe. Each row then
    gets the geometry and the user's attributes of its feature.
    """

    def __init__(
        self,
        loaded: LoadedLayers,
        table: Table,
        names: dict[str, list[str]],
        *,
        for_file: bool = True,
    ) -> None:
        """``names`` has, for each source, what the user's attributes are called in the output."""
        self._table = table
        self._reprojection = loaded.reprojection
        self.context = loaded.reprojection.context
        self.crs = loaded.reprojection.output_crs
        self.own_columns = list(table.columns)

        self._user_columns = None
        self.times_as_text: list[str] = []  # columns whose time zones QGIS would drop from a file
        self.wkb_type = _type_of_geometry(table)
        fields = [make_field(name, column.dtype) for name, column in table.columns.items()]
        if table.source:
            source = loaded.layers[table.source]
            self._user_columns = _UserColumns(source, names[table.source], for_file=for_file)
            self.times_as_text = self._user_columns.times_as_text
            self.wkb_type = source.wkb_type
            fields = self._merged(fields, self._user_columns.fields)

        self.fields = QgsFields()
        for field in fields:
            self.fields.append(field)

    def features(self, monitor: Monitor, stage: str) -> Iterator[QgsFeature]:
        """Yield a feature for each row, and report the progress under the name ``stage``."""
        table = self._table
        user_columns = self._user_columns
        if user_columns is not None:
            transform = QgsCoordinateTransform(user_columns.source.crs, self.crs, self.context)
        if table.points is not None:
            points = self._reprojection.projected(table.points, self.crs).tolist()
        if table.corners is not None:
            corners = self._reprojection.projected(table.corners.reshape(-1, 2), self.crs)
            corners = corners.reshape(table.corners.shape)

        for row, record in enumerate(table.records()):
            if row % FEATURES_PER_PULSE == 0:
                monitor.pulse(stage, row / len(table))
            values = [_list_as_json(value) for value in record.values()]
            geometry = QgsGeometry()
            if user_columns is not None:
                source_row = row if table.rows is None else table.rows[row]
                original = user_columns.source.features[source_row]
                values = self._merged(values, user_columns.values(original))
                geometry = moved(original.geometry(), transform)
            elif table.lines:
                geometry = self._line(table.lines[row])
            elif table.points is not None:
                geometry = QgsGeometry.fromPointXY(QgsPointXY(*points[row]))
            elif table.corners is not None:
                geometry = polygon_through(corners[row])
            elif table.polygons is not None:
                geometry = self._multipolygon(table.polygons[row])

            feature = QgsFeature(self.fields)
            feature.setAttributes(values)
            feature.setGeometry(geometry)
            yield feature

    def _merged(self, own: list[Any], users: list[Any]) -> list[Any]:
        """Return the table's leading columns, then the user's, then the rest of the table's."""
        leading = self._table.leading
        return own[:leading] + users + own[leading:]

    def _line(self, vertices: Array) -> QgsGeometry:
        geometry = self._reprojection.line(vertices, self.crs)
        if QgsWkbTypes.isMultiType(self.wkb_type):
            geometry.convertToMultiType()
        return geometry

    def _multipolygon(self, polygons: list[list[Array]]) -> QgsGeometry:
        """Return polygons as one geometry in the output's CRS. Each is its shell and its holes."""
        multipolygon = QgsMultiPolygon()
        for rings in polygons:
            shell, *holes = [
                line_through(self._reprojection.projected(xy, self.crs)) for xy in rings
            ]
            polygon = QgsPolygon()
            polygon.setExteriorRing(shell)
            for hole in holes:
                polygon.addInteriorRing(hole)
            multipolygon.addGeometry(polygon)
        return QgsGeometry(multipolygon)


class _UserColumns:
    """The attributes of an input layer, as they are written beside the plan's columns.

    Lists and maps become JSON text. Times with a zone become UTC, and also text if this QGIS would
    drop the zone when it writes a file.
    """

    def __init__(self, source: Snapshot, names: list[str], *, for_file: bool) -> None:
        self.source = source
        self.fields: list[QgsField] = []
        self.times_as_text: list[str] = []
        self._nested_columns = []
        self._text_time_columns = []

        drops_zones = for_file and time_zones.ARE_DROPPED
        for column, name in enumerate(names):
            field = source.fields.at(source.written[column])
            if is_nested(field):
                self._nested_columns.append(column)
                self.fields.append(make_field(name, str))
            elif drops_zones and self._has_zones(field):
                self._text_time_columns.append(column)
                self.times_as_text.append(name)
                self.fields.append(make_field(name, str))
            else:
                self.fields.append(QgsField(name, field.type()))

    def values(self, feature: QgsFeature) -> list[Any]:
        """Return a feature's value for each of ``fields``."""
        attributes = feature.attributes()
        values = [attributes[column] for column in self.source.written]
        values = [value.toUTC() if has_zone(value) else value for value in values]
        for column in self._text_time_columns:
            values[column] = plain(values[column])
        for column in self._nested_columns:
            if isinstance(values[column], (list, dict)):
                values[column] = json.dumps(values[column], ensure_ascii=False, default=plain)
        return values

    def _has_zones(self, field: QgsField) -> bool:
        """Return whether any value of the field is a time with a zone."""
        if not field.isDateOrTime():
            return False
        return any(has_zone(feature[field.name()]) for feature in self.source.features)


def _type_of_geometry(table: Table) -> QgsWkbTypes.Type:
    """Return the geometry type of a table's own shapes. A row of NaN separates a line's parts."""
    if table.points is not None:
        return QgsWkbTypes.Type.Point
    if table.corners is not None:
        return QgsWkbTypes.Type.Polygon
    if table.polygons is not None:
        return QgsWkbTypes.Type.MultiPolygon
    if table.lines is None:
        return QgsWkbTypes.Type.NoGeometry
    if any(np.isnan(vertices).any() for vertices in table.lines):
        return QgsWkbTypes.Type.MultiLineString
    return QgsWkbTypes.Type.LineString


def _list_as_json(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list) else value
