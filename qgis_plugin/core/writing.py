"""The workflow's tables as QGIS features, and into files."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from dispersion_gis.engine import Monitor, Result
from dispersion_gis.engine.write import (
    Output,
    Sheet,
    Table,
    geopackage,
    plan_workbook,
    report_html,
    spreadsheet,
    staging,
    workbook_bytes,
)

from . import time_zones
from .loaded_layers import LoadedLayers
from .qt import has_zone, make_field, plain, tr
from .snapshot import moved

NESTED = (8, 9, 11)  # Qt's type numbers of a map, a list and a list of strings
ADD_LAYER = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer


def _is_nested(field: QgsField) -> bool:
    """QGIS 3.44 may give a JSON field the type of text, and still fill it with lists."""
    number = getattr(field.type(), "value", field.type())  # PyQt6's enums are not numbers
    return number in NESTED or field.typeName().upper() in ("JSON", "JSONB")


class Layer:
    """One table, beside the user's attributes where it has a source."""

    def __init__(
        self,
        loaded: LoadedLayers,
        table: Table,
        names: dict[str, list[str]],
        *,
        for_file: bool = True,
    ) -> None:
        self.context = loaded.reprojection.context
        self._loaded, self._table = loaded, table
        self.own_columns = list(table.columns)
        self._source = loaded.layers[table.source] if table.source else None
        self.crs = loaded.reprojection.output_crs
        self.wkb_type = QgsWkbTypes.Type.NoGeometry
        if table.lines is not None:
            has_parts = any(np.isnan(xy).any() for xy in table.lines)
            self.wkb_type = (
                QgsWkbTypes.Type.MultiLineString if has_parts else QgsWkbTypes.Type.LineString
            )
        fields = [make_field(name, column.dtype.kind) for name, column in table.columns.items()]
        self._nested: list[int] = []
        self._as_text: list[int] = []
        self.times_as_text: list[str] = []  # columns whose zones QGIS would drop from a file
        if self._source is not None:
            self.wkb_type = self._source.wkb_type
            theirs = [self._source.fields.at(at) for at in self._source.written]
            self._nested = [at for at, one in enumerate(theirs) if _is_nested(one)]
            if for_file and time_zones.ARE_DROPPED:
                self._as_text = [
                    at
                    for at, one in enumerate(theirs)
                    if one.isDateOrTime()
                    and any(has_zone(row[one.name()]) for row in self._source.features)
                ]
                self.times_as_text = [names[str(table.source)][at] for at in self._as_text]
            fields[table.leading : table.leading] = [
                make_field(name, "O")
                if at in self._nested + self._as_text
                else QgsField(name, one.type())
                for at, (one, name) in enumerate(zip(theirs, names[str(table.source)]))
            ]
        self.fields = QgsFields()
        for one in fields:
            self.fields.append(one)

    def features(self, monitor: Monitor, stage: str) -> Iterator[QgsFeature]:
        table, source, reprojection = self._table, self._source, self._loaded.reprojection
        transform = source and QgsCoordinateTransform(source.crs, self.crs, reprojection.context)
        for at, record in enumerate(table.records()):
            if not at % 2000:
                monitor.pulse(stage, at / len(table))
            values = [json.dumps(one) if isinstance(one, list) else one for one in record.values()]
            geometry = QgsGeometry()
            if source is not None:
                original = source.features[at if table.rows is None else table.rows[at]]
                values[table.leading : table.leading] = self._theirs(original, source.written)
                geometry = moved(original.geometry(), transform)
            elif table.lines:
                geometry = reprojection.line(table.lines[at], self.crs)
                if QgsWkbTypes.isMultiType(self.wkb_type):
                    geometry.convertToMultiType()
            feature = QgsFeature(self.fields)
            feature.setAttributes(values)
            feature.setGeometry(geometry)
            yield feature

    def _theirs(self, feature: QgsFeature, written: list[int]) -> list[Any]:
        attributes = feature.attributes()
        values = [attributes[at] for at in written]
        values = [value.toUTC() if has_zone(value) else value for value in values]
        for at in self._as_text:
            values[at] = plain(values[at])
        for at in self._nested:
            if isinstance(values[at], (list, dict)):
                values[at] = json.dumps(values[at], ensure_ascii=False, default=plain)
        return values


def write_geopackage(
    loaded: LoadedLayers, output: Output, path: Path, overwrite: bool, monitor: Monitor
) -> None:
    guard = geopackage.writing(
        path, output.tables, overwrite=overwrite, inputs=loaded.inputs, in_use=True
    )
    with guard as draft:
        for name, table in output.tables.items():
            options = _options("GPKG", name)
            options.datasourceOptions = [f"VERSION={geopackage.VERSION}"]
            if draft.exists():
                options.actionOnExistingFile = ADD_LAYER
            layer = Layer(loaded, table, output.names)
            features = layer.features(monitor, tr("Writing {}").format(name))
            _write(layer, features, draft, path, options)


def export(
    loaded: LoadedLayers, result: Result, path: Path, overwrite: bool, monitor: Monitor
) -> None:
    """The report, the workbook, or the sites as CSV, by the name's ending."""
    staging.check_file(path, overwrite=overwrite, inputs=loaded.inputs)
    output, ending = loaded.output(result), path.suffix.lower()
    sites = Layer(loaded, output.tables["sites"], output.names)
    if ending == ".xlsx":
        rows = _for_excel(sites.features(monitor, tr("Writing {}").format("sites")), path)
        staging.write_bytes(path, plan_workbook(result, output, sites.fields.names(), rows))
    elif ending == ".csv":
        with staging.draft_of(path) as draft:
            write_file(sites, "sites", draft, path, monitor)
            staging.move_into_place(draft, path)
    else:
        staging.write_bytes(path, report_html(result, output).encode(errors="replace"))


def write_file(
    layer: Layer, name: str, draft: Path, path: Path, monitor: Monitor, encoding: str = "UTF-8"
) -> None:
    """A new file of one layer, in the format of its ending. ``path`` is for messages."""
    features, ending = layer.features(monitor, tr("Writing {}").format(name)), path.suffix.lower()
    if ending == ".csv":
        rows = [list(map(plain, one.attributes())) for one in features]
        draft.write_bytes(spreadsheet.csv_bytes(layer.fields.names(), rows))
    elif ending == ".xlsx":
        rows = _for_excel(features, path)
        sheet = Sheet(name, layer.fields.names(), rows, own_columns=layer.own_columns)
        draft.write_bytes(workbook_bytes([sheet]))
    elif ending == ".ods":
        rows = [one.attributes() for one in features]
        spreadsheet.check_excel_rows(len(rows), path)
        fields, cells = _for_ods(layer.fields, rows)
        _write(layer, cells, draft, path, _options("ODS", name), fields)
    else:
        options = _options(QgsVectorFileWriter.driverForExtension(ending), name)
        options.fileEncoding = encoding
        options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
        options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
        _write(layer, features, draft, path, options)


def write_table(
    layer: Layer, name: str, path: Path, geometry_column: str, monitor: Monitor
) -> None:
    """Into a file of several layers, in place."""
    features = list(layer.features(monitor, tr("Writing {}").format(name)))  # no cancelling halfway
    options = _options(QgsVectorFileWriter.driverForExtension(path.suffix), name)
    options.layerOptions = [
        *([f"GEOMETRY_NAME={geometry_column}"] if geometry_column else []),
        *(["LAUNDER=NO"] if options.driverName == "SQLite" else []),  # or it takes another's name
    ]
    if path.exists() and (path.is_dir() or path.stat().st_size):
        options.actionOnExistingFile = ADD_LAYER
    _write(layer, features, path, path, options)


def _for_excel(features: Iterable[QgsFeature], path: Path) -> list[list[Any]]:
    def cell(value: Any) -> Any:
        if isinstance(value, (QDate, QDateTime, QTime)) and value.isValid() and not has_zone(value):
            return getattr(value, f"toPy{type(value).__name__[1:]}")()
        return plain(value)

    rows = [list(map(cell, one.attributes())) for one in features]
    spreadsheet.check_excel_rows(len(rows), path)
    return rows


def _for_ods(fields: QgsFields, rows: list[list[Any]]) -> tuple[QgsFields, list[QgsFeature]]:
    """GDAL types whole columns, so one value that must be text makes text of its column."""

    def cell(value: Any, name: str) -> Any:
        if isinstance(value, (QDate, QDateTime, QTime)) and not has_zone(value):
            return value
        value = spreadsheet.excel_value(plain(value), name)
        is_formula = isinstance(value, str) and value.startswith("of:=")
        return f"'{value}" if is_formula else value

    typed, columns = QgsFields(), []
    for at, one in enumerate(fields):
        name, cells = cell(one.name(), ""), [cell(row[at], one.name()) for row in rows]
        is_text = any(isinstance(value, str) for value in cells)
        typed.append(make_field(name, "O") if is_text else QgsField(name, one.type()))
        columns.append(cells)
    features = [QgsFeature(typed) for _ in rows]
    for feature, values in zip(features, zip(*columns)):
        feature.setAttributes(list(values))
    return typed, features


def _options(driver: str, layer: str) -> Any:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = driver, layer, "UTF-8"
    return options


def _write(
    layer: Layer,
    features: Iterable[QgsFeature],
    draft: Path,
    path: Path,
    options: Any,
    fields: QgsFields | None = None,
) -> None:
    writer = QgsVectorFileWriter.create(
        str(draft), fields or layer.fields, layer.wkb_type, layer.crs, layer.context, options
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise staging.failure(path, writer.errorMessage())
        for feature in features:
            if not writer.addFeature(feature):
                raise staging.failure(path, writer.errorMessage())
    finally:
        del writer  # which commits and closes the file
    if layer.times_as_text and options.driverName == "GPKG":
        time_zones.declare_times(draft, options.layerName, layer.times_as_text)
