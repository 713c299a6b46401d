"""Write a plan's layers to files.

Where a function takes both, it writes to ``draft``, a temporary file that is later moved to
``path``. Messages name ``path``, which is the one that the user knows.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsField, QgsFields, QgsVectorFileWriter
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from dispersion_gis.engine import Monitor, Result
from dispersion_gis.engine.write import (
    Output,
    Sheet,
    geopackage,
    plan_workbook,
    report_html,
    spreadsheet,
    staging,
    workbook_bytes,
)

from . import time_zones
from .loaded_layers import LoadedLayers
from .output_layer import OutputLayer
from .qt import has_zone, make_field, plain, tr

ADD_LAYER = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
ODS_FORMULA_PREFIX = "of:="  # GDAL writes text that starts like this as a formula


def write_geopackage(
    loaded: LoadedLayers, output: Output, path: Path, overwrite: bool, monitor: Monitor
) -> None:
    """Write every table of the output to a GeoPackage. Other layers in that file are kept."""
    with geopackage.writing(
        path,
        output.tables,
        overwrite=overwrite,
        inputs=loaded.inputs,
        in_use=True,
        weight_field=output.weight_field,
    ) as draft:
        for name, table in output.tables.items():
            options = _save_options("GPKG", name)
            options.datasourceOptions = [f"VERSION={geopackage.VERSION}"]
            if draft.exists():
                options.actionOnExistingFile = ADD_LAYER
            layer = OutputLayer(loaded, table, output.names)
            _write(layer, _features(layer, name, monitor), draft, path, options)


def export(
    loaded: LoadedLayers, result: Result, path: Path, overwrite: bool, monitor: Monitor
) -> None:
    """Write the workbook (.xlsx), the sites (.csv) or the HTML report, by the file's ending."""
    staging.check_file(path, overwrite=overwrite, inputs=loaded.inputs)
    output = loaded.output(result)
    sites = OutputLayer(loaded, output.tables["sites"], output.names)
    ending = path.suffix.lower()
    if ending == ".xlsx":
        rows = _excel_rows(_features(sites, "sites", monitor), path)
        staging.write_bytes(path, plan_workbook(result, output, sites.fields.names(), rows))
    elif ending == ".csv":
        with staging.draft_of(path) as draft:
            write_file(sites, "sites", draft, path, monitor)
            staging.move_into_place(draft, path)
    else:
        result.catchments(monitor)  # the map needs them, and here the work can be cancelled
        staging.write_bytes(path, report_html(result, output).encode(errors="replace"))


def write_file(
    layer: OutputLayer,
    name: str,
    draft: Path,
    path: Path,
    monitor: Monitor,
    encoding: str = "UTF-8",
) -> None:
    """Write a new file with this one layer, in the format that the file's ending names."""
    features = _features(layer, name, monitor)
    ending = path.suffix.lower()
    if ending == ".csv":
        rows = [list(map(plain, feature.attributes())) for feature in features]
        draft.write_bytes(spreadsheet.csv_bytes(layer.fields.names(), rows))
    elif ending == ".xlsx":
        rows = _excel_rows(features, path)
        sheet = Sheet(name, layer.fields.names(), rows, own_columns=layer.own_columns)
        draft.write_bytes(workbook_bytes([sheet]))
    elif ending == ".ods":
        rows = [feature.attributes() for feature in features]
        spreadsheet.check_excel_rows(len(rows), path)
        ods_fields, ods_features = _for_ods(layer.fields, rows)
        _write(layer, ods_features, draft, path, _save_options("ODS", name), ods_fields)
    else:
        driver = QgsVectorFileWriter.driverForExtension(ending)
        options = _save_options(driver, name)
        options.fileEncoding = encoding
        options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
        options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(driver)
        _write(layer, features, draft, path, options)


def write_table(
    layer: OutputLayer, name: str, path: Path, geometry_column: str, monitor: Monitor
) -> None:
    """Add the layer to a file that can hold several. The file is changed in place."""
    # All features are made first, so that the user cannot cancel in the middle of writing.
    features = list(_features(layer, name, monitor))

    driver = QgsVectorFileWriter.driverForExtension(path.suffix)
    layer_options = []
    if geometry_column:
        layer_options.append(f"GEOMETRY_NAME={geometry_column}")
    if driver == "SQLite":
        layer_options.append("LAUNDER=NO")  # a simplified name might be that of another table
    options = _save_options(driver, name)
    options.layerOptions = layer_options
    if path.exists() and (path.is_dir() or path.stat().st_size > 0):
        options.actionOnExistingFile = ADD_LAYER
    _write(layer, features, path, path, options)


def _features(layer: OutputLayer, name: str, monitor: Monitor) -> Iterable[QgsFeature]:
    return layer.features(monitor, tr("Writing {}").format(name))


def _excel_rows(features: Iterable[QgsFeature], path: Path) -> list[list[Any]]:
    """Return the cells of each feature. Raise OutputError if a sheet cannot hold that many rows."""
    rows = []
    for feature in features:
        rows.append([_excel_cell(value) for value in feature.attributes()])
    spreadsheet.check_excel_rows(len(rows), path)
    return rows


def _excel_cell(value: Any) -> Any:
    """Return a Python value for a cell. Excel has no time zones, so a time with one is text."""
    if isinstance(value, QDateTime) and value.isValid() and not has_zone(value):
        return value.toPyDateTime()
    if isinstance(value, QDate) and value.isValid():
        return value.toPyDate()
    if isinstance(value, QTime) and value.isValid():
        return value.toPyTime()
    return plain(value)


def _for_ods(fields: QgsFields, rows: list[list[Any]]) -> tuple[QgsFields, list[QgsFeature]]:
    """Return the fields and the features to write as an OpenDocument spreadsheet.

    GDAL gives a whole column one type. So if one value must be text, its column becomes text.
    """
    ods_fields = QgsFields()
    columns = []
    for column, field in enumerate(fields):
        heading = _ods_cell(field.name(), "")
        cells = [_ods_cell(row[column], field.name()) for row in rows]
        if any(isinstance(cell, str) for cell in cells):
            ods_fields.append(make_field(heading, str))
        else:
            ods_fields.append(QgsField(heading, field.type()))
        columns.append(cells)

    features = []
    for cells_of_row in zip(*columns):
        feature = QgsFeature(ods_fields)
        feature.setAttributes(list(cells_of_row))
        features.append(feature)
    return ods_fields, features


def _ods_cell(value: Any, column_name: str) -> Any:
    """Return a value for a cell of an OpenDocument spreadsheet. It is never read as a formula."""
    if isinstance(value, (QDate, QDateTime, QTime)) and not has_zone(value):
        return value
    value = spreadsheet.excel_value(plain(value), column_name)
    if isinstance(value, str) and value.startswith(ODS_FORMULA_PREFIX):
        return f"'{value}"
    return value


def _save_options(driver: str, layer_name: str) -> QgsVectorFileWriter.SaveVectorOptions:
    """Return the options for writing one layer in UTF-8, with this driver of GDAL."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    options.layerName = layer_name
    options.fileEncoding = "UTF-8"
    return options


def _write(
    layer: OutputLayer,
    features: Iterable[QgsFeature],
    draft: Path,
    path: Path,
    options: QgsVectorFileWriter.SaveVectorOptions,
    fields: QgsFields | None = None,
) -> None:
    """Write the features with QGIS's own writer. ``fields`` can replace those of the layer."""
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
        del writer  # this commits and closes the file
    if layer.times_as_text and options.driverName == "GPKG":
        time_zones.declare_times(draft, options.layerName, layer.times_as_text)
