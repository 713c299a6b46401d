"""The workflow's tables as QGIS features, and into files."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from dispersion_gis.planning.delivery import Delivery
from dispersion_gis.planning.layers import Table
from dispersion_gis.planning.outputs import geopackage, staging
from dispersion_gis.planning.outputs.report import report_html
from dispersion_gis.planning.outputs.spreadsheet import csv_bytes
from dispersion_gis.planning.result import Result
from dispersion_gis.planning.watch import Watch

from .qt import make_field, plain, tr
from .snapshot import moved
from .study import Study

NESTED = (8, 9, 11)  # Qt's type numbers of a map, a list and a list of strings


def _is_nested(field: QgsField) -> bool:
    """QGIS 3.44 may give a JSON field the type of text, and still fill it with lists."""
    return field.type() in NESTED or field.typeName().upper() in ("JSON", "JSONB")


class Layer:
    """One table, beside the user's attributes where it has a source."""

    def __init__(self, study: Study, table: Table, names: dict[str, list[str]]) -> None:
        self._study, self._table = study, table
        self._source = study.layers[table.source] if table.source else None
        self.crs = study.measuring.output_crs
        self.wkb_type = QgsWkbTypes.Type.LineString if table.lines else QgsWkbTypes.Type.NoGeometry
        fields = [make_field(name, column.dtype.kind) for name, column in table.columns.items()]
        self._nested: list[int] = []
        if self._source is not None:
            self.wkb_type = self._source.wkb_type
            theirs = [self._source.fields.at(at) for at in self._source.written]
            self._nested = [at for at, one in enumerate(theirs) if _is_nested(one)]
            fields[table.leading : table.leading] = [
                make_field(name, "O") if at in self._nested else QgsField(name, one.type())
                for at, (one, name) in enumerate(zip(theirs, names[str(table.source)]))
            ]
        self.fields = QgsFields()
        for one in fields:
            self.fields.append(one)

    def features(self, watch: Watch, stage: str) -> Iterator[QgsFeature]:
        table, source, measuring = self._table, self._source, self._study.measuring
        transform = source and QgsCoordinateTransform(source.crs, self.crs, measuring.context)
        for at, record in enumerate(table.records()):
            if not at % 2000:
                watch.pulse(stage, at / len(table))
            values, geometry = list(record.values()), QgsGeometry()
            if source is not None:
                original = source.features[at if table.rows is None else table.rows[at]]
                values[table.leading : table.leading] = self._theirs(original, source.written)
                geometry = moved(original.geometry(), transform)
            elif table.lines:
                geometry = measuring.line(table.lines[at], self.crs)
            feature = QgsFeature(self.fields)
            feature.setAttributes(values)
            feature.setGeometry(geometry)
            yield feature

    def _theirs(self, feature: QgsFeature, written: list[int]) -> list[Any]:
        attributes = feature.attributes()
        values = [attributes[at] for at in written]
        for at in self._nested:
            if isinstance(values[at], (list, dict)):
                values[at] = json.dumps(values[at], ensure_ascii=False, default=plain)
        return values


def write_geopackage(
    study: Study, delivery: Delivery, path: Path, overwrite: bool, watch: Watch
) -> None:
    guard = geopackage.writing(
        path, delivery.tables, overwrite=overwrite, inputs=study.inputs, in_use=True
    )
    with guard as draft:
        for name, table in delivery.tables.items():
            options = _options("GPKG", name)
            options.datasourceOptions = [f"VERSION={geopackage.VERSION}"]
            if draft.exists():
                action = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
                options.actionOnExistingFile = action
            _write(study, Layer(study, table, delivery.names), draft, path, options, watch)


def export(study: Study, result: Result, path: Path, overwrite: bool, watch: Watch) -> None:
    """The report, or the sites as CSV or Excel, by the name's ending."""
    staging.check_file(path, overwrite=overwrite, inputs=study.inputs)
    delivery = study.delivery(result)
    sites = Layer(study, delivery.tables["sites"], delivery.names)
    if path.suffix.lower() == ".xlsx":
        with staging.draft_of(path) as draft:
            _write(study, sites, draft, path, _options("XLSX", "sites"), watch)
            staging.move_into_place(draft, path)
    elif path.suffix.lower() == ".csv":
        rows = (
            list(map(plain, one.attributes())) for one in sites.features(watch, tr("Exporting"))
        )
        staging.write_bytes(path, csv_bytes(sites.fields.names(), rows))
    else:
        staging.write_bytes(path, report_html(result, delivery).encode(errors="replace"))


def _options(driver: str, layer: str) -> Any:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = driver, layer, "UTF-8"
    return options


def _write(study: Study, layer: Layer, draft: Path, path: Path, options: Any, watch: Watch) -> None:
    context = study.measuring.context
    writer = QgsVectorFileWriter.create(
        str(draft), layer.fields, layer.wkb_type, layer.crs, context, options
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise staging.failure(path, writer.errorMessage())
        for feature in layer.features(watch, tr("Writing {}").format(options.layerName)):
            if not writer.addFeature(feature):
                raise staging.failure(path, writer.errorMessage())
    finally:
        del writer  # which commits and closes the file
