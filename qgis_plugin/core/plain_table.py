"""Read a spreadsheet that was opened as a layer without geometry, as the library would read it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
)

from dispersion_gis.engine import InputError, Message
from dispersion_gis.engine.read import (
    Guide,
    PositionFinder,
    TableGrid,
    TablePositions,
    could_be_degrees,
    headers,
    id_text,
    separators,
    table_positions,
    type_columns,
    with_columns,
)
from dispersion_gis.engine.write import safe_names

from .qgis_crs import QgisCrs, polygon_through
from .qt import make_field, plain, tr

SHEET_SUFFIXES = (*separators.SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods")
UNNAMED = re.compile(r"[Ff]ield_?\d+")  # what GDAL calls a column where it sees no header
WGS84_PREFIX = re.compile(r"^SRID=4326;", re.IGNORECASE)  # which PostGIS puts before WKT
TELLING_BYTES = 200  # at the start of a file, which show UTF-16 or a byte order mark

CellRows = list[list[Any]]
CellColumns = Sequence[Sequence[Any]]


class TableRows(NamedTuple):
    """A table as fields and features."""

    fields: QgsFields
    features: list[QgsFeature]
    doubts: dict[str, Message]  # about the numbers in a field
    notes: list[Message]
    found: TablePositions | None  # for these features, which exclude rows of totals


class PlainTable:
    """The cells under a table's true header, which may not be the header that QGIS took."""

    def __init__(
        self, name: str, fields: QgsFields, features: list[QgsFeature], path: Path | None
    ) -> None:
        self._name = f"“{name}”"
        self._notes: list[Message] = []
        suffix = "" if path is None else path.suffix.lower()
        self._is_sheet = suffix in SHEET_SUFFIXES
        self.is_reread = False  # whether the cells came from the file, and not from the layer

        rows = _cell_rows(fields, features)
        layout = headers.find_layout(rows)
        if path is not None and suffix in separators.SUFFIXES and not layout.has_known_words:
            from_file = self._reread(path, len(fields))
            if from_file is not None:
                rows, layout = from_file
                features = [QgsFeature(feature_id) for feature_id in range(1, len(rows))]
                self.is_reread = True

        # Row 0 holds the names of the fields, so row 1 is the first feature.
        kept = self._data_rows(rows, layout)
        self._features = [features[row - 1] for row in kept]
        self._columns: CellColumns = list(zip_longest(*(rows[row] for row in kept)))
        if kept:
            self._notes += headers.layout_notes(rows, layout, self._name)

        # The layer's own fields are kept, unless the header is not the one that QGIS took.
        self._fields: QgsFields | None = None
        if layout.header in (None, 0) and not self.is_reread:
            self._fields = fields
            self._titles = fields.names()
        else:
            self._titles = _field_names(headers.header_cells(rows, layout), len(self._columns))

    def __len__(self) -> int:
        return len(self._features)

    def positions(self, grids: Sequence[TableGrid]) -> TablePositions:
        """Return the position of each row, in the grid that fits. Refuse a table that has none."""
        found = self._find(grids)
        if found.cells is None and found.reading.grid.in_degrees and not could_be_degrees(found.xy):
            cause = tr(
                "The coordinates of {} are not degrees, and do not fit the route in its own CRS."
            )
            raise InputError(
                cause.format(with_columns(self._name, found.read_from)),
                tr(
                    "Use “Create points layer from table” in the Processing toolbox, with their "
                    "CRS."
                ),
            )
        return found

    def evident_positions(self) -> TablePositions | None:
        """Return the position of each row in degrees, or None if the table alone does not tell."""
        without_route = Guide(QgisCrs.wgs84(QgsCoordinateTransformContext()))
        try:
            return self._find(without_route.grids())
        except InputError:
            return None

    def rows(self, found: TablePositions | None) -> TableRows:
        """Return the table as features, with geometry if the positions have been found."""
        columns = self._columns
        originals = self._features
        if found is not None:
            totals = set(found.totals)
            originals = [one for row, one in enumerate(originals) if row not in totals]
            found, columns = found.without_totals(columns, self._name)
        typed = type_columns(self._titles, columns, found)
        fields, new_cells = self._typed_fields(columns, typed.numbers)

        features = []
        for row, original in enumerate(originals):
            cells = [None] * len(fields) if self._fields is None else original.attributes()
            for position, column in new_cells.items():
                cells[position] = column[row]
            feature = QgsFeature(fields, original.id())
            feature.setAttributes(cells)
            if found is not None and row not in found.reasons:
                feature.setGeometry(_geometry(found, columns, row))
            features.append(feature)

        # A doubt matters only for a column that was converted here.
        doubts = {self._titles[at]: one for at, one in typed.doubts.items() if at in new_cells}
        doubted = {doubt.cause for doubt in doubts.values()}
        notes = self._notes + [note for note in typed.notes if note.cause in doubted]
        if found is not None:
            notes += found.notes
        return TableRows(fields, features, doubts, notes, found)

    def _find(self, grids: Sequence[TableGrid]) -> TablePositions:
        return table_positions(PositionFinder(self._titles, self._columns, self._name, grids))

    def _data_rows(self, rows: CellRows, layout: headers.TableLayout) -> list[int]:
        """Return the rows under the header, without repeats of it and a sheet's blank rows."""
        header_row = [] if layout.header is None else rows[layout.header]
        kept = []
        for row in range(max(layout.start, 1), len(rows)):
            is_blank = self._is_sheet and not any(map(id_text, rows[row]))
            if not is_blank and rows[row] != header_row:
                kept.append(row)
        return kept

    def _typed_fields(
        self, columns: CellColumns, numbers: dict[int, list[Any]]
    ) -> tuple[QgsFields, dict[int, list[Any]]]:
        """Return a field for each column, and the cells of each column whose field is new.

        ``numbers`` holds the columns that can be read as numbers. A field of the layer is replaced
        only if it is a spreadsheet's, and QGIS took its numbers for text.
        """
        fields = QgsFields()
        new_cells = {}
        for position, title in enumerate(self._titles):
            own = None if self._fields is None else self._fields.at(position)
            may_become_numbers = own is None or (self._is_sheet and not own.isNumeric())
            if position in numbers and may_become_numbers:
                new_cells[position] = numbers[position]
                has_fractions = float in map(type, numbers[position])
                fields.append(make_field(title, float if has_fractions else int))
            elif own is None:
                new_cells[position] = [id_text(cell) or None for cell in columns[position]]
                fields.append(make_field(title, str))
            else:
                fields.append(own)
        return fields, new_cells

    def _reread(self, path: Path, field_count: int) -> tuple[CellRows, headers.TableLayout] | None:
        """Return the rows of a text file and their layout, if QGIS split it into other columns.

        QGIS takes the separator and the number of columns from the first line, even from a title.
        """
        try:
            text, is_unicode = text_of_file(path)
        except OSError:
            return None
        separator, top_rows, layout = separators.find_separator(text)
        if layout.header is None or len(top_rows[layout.header]) == field_count:
            return None

        cause = tr("QGIS does not show the columns of {}, so they were read from its file.")
        self._notes.append(Message.note("table_reread", cause.format(self._name)))
        if not is_unicode:
            cause = tr("{} is not Unicode, and was read as Western European.")
            self._notes.append(Message.note("encoding_guessed", cause.format(self._name)))
        return list(separators.split_rows(text, separator)), layout


def text_of_file(path: Path) -> tuple[str, bool]:
    """Return the text of a file, and whether it is Unicode. If not, it is read as Western."""
    content = path.read_bytes()
    try:
        return content.decode(separators.evident_encoding(content[:TELLING_BYTES]) or "utf-8"), True
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace"), False


def _cell_rows(fields: QgsFields, features: list[QgsFeature]) -> CellRows:
    """Return a layer as the rows of a sheet. The first holds the names of the fields."""
    rows = [["" if UNNAMED.fullmatch(name) else name for name in fields.names()]]
    for feature in features:
        rows.append([plain(cell) for cell in feature.attributes()])
    return rows


def _field_names(header: Sequence[Any], count: int) -> list[str]:
    """Return distinct names for ``count`` columns. One without a title is called column_3 or so."""
    names = []
    for position in range(count):
        title = id_text(header[position]) if position < len(header) else ""
        names.append(title or f"column_{position + 1}")
    return safe_names(names, ())


def _geometry(found: TablePositions, columns: CellColumns, row: int) -> QgsGeometry:
    """Return the point of a row, its grid cell, or the shape that it holds as well-known text."""
    if found.cells is not None:
        return polygon_through(found.cells.corners[row])
    if not found.is_wkt:
        x, y = found.xy[row].tolist()
        return QgsGeometry.fromPointXY(QgsPointXY(x, y))
    x_axis = found.reading.x
    text = str(columns[x_axis.column][row]).strip()
    shape = QgsGeometry.fromWkt(WGS84_PREFIX.sub("", text))
    is_latitude_first = x_axis.half == 1
    if is_latitude_first and not shape.isNull():
        shape.get().swapXy()
    return shape
