"""A spreadsheet that was opened as a layer without geometry, read as the library reads it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsPointXY

from dispersion_gis.engine.read import (
    Grid,
    PositionFinder,
    TablePositions,
    headers,
    id_text,
    separators,
    type_columns,
)
from dispersion_gis.engine.write import safe_names

from .qt import make_field, plain, tr

SHEETS = (*separators.SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods")
UNNAMED = re.compile(r"[Ff]ield_?\d+")  # what GDAL calls a column where it sees no header


class Rows(NamedTuple):
    fields: QgsFields
    features: list[QgsFeature]
    doubts: dict[str, str]
    notes: list[str]
    found: TablePositions | None


class PlainTable:
    def __init__(
        self, name: str, fields: QgsFields, features: list[QgsFeature], path: Path | None
    ) -> None:
        self._name, self._notes = f"“{name}”", list[str]()
        self._is_sheet = path is not None and path.suffix.lower() in SHEETS
        names = ["" if UNNAMED.fullmatch(one) else one for one in fields.names()]
        rows = [names, *([plain(cell) for cell in one.attributes()] for one in features)]
        layout = headers.find_layout(rows)
        is_text = path is not None and path.suffix.lower() in separators.SUFFIXES
        self._fields: QgsFields | None = fields if not layout.header else None
        self.is_reread = False
        if (
            path
            and is_text
            and not layout.has_known_words
            and (wider := self._reread(path, len(names)))
        ):
            (rows, layout), self._fields, self.is_reread = wider, None, True
            features = [QgsFeature(row) for row in range(1, len(rows))]
        top = [] if layout.header is None else rows[layout.header]
        kept = [
            at
            for at in range(max(layout.start, not self.is_reread), len(rows))
            if rows[at] != top and (not self._is_sheet or any(map(id_text, rows[at])))
        ]
        self._features = [features[at - 1] for at in kept]
        self._columns: Sequence[Sequence[Any]] = list(zip_longest(*(rows[at] for at in kept)))
        titles = [id_text(cell) for cell in headers.header_cells(rows, layout)]
        titles += [""] * (len(self._columns) - len(titles))
        numbered = [title or f"column_{at + 1}" for at, title in enumerate(titles)]
        self._titles = (
            fields.names() if self._fields else safe_names(numbered[: len(self._columns)], ())
        )
        self._notes += headers.layout_notes(rows, layout, self._name) if kept else []

    def __len__(self) -> int:
        return len(self._features)

    def finder(self, grids: Sequence[Grid]) -> PositionFinder:
        return PositionFinder(self._titles, self._columns, self._name, grids)

    def rows(self, found: TablePositions | None) -> Rows:
        """With a point or shape for each, once the positions are found."""
        columns, features = self._columns, self._features
        if found is not None:
            totals = set(found.totals)
            features = [one for row, one in enumerate(features) if row not in totals]
            found, columns = found.without_totals(columns, self._name)
        typed = type_columns(self._titles, columns, found)
        fields, values = QgsFields(), {}
        for at, title in enumerate(self._titles):
            own = self._fields.at(at) if self._fields else None
            if at in typed.numbers and (own is None or (self._is_sheet and not own.isNumeric())):
                values[at] = typed.numbers[at]
                own = make_field(title, "f" if float in map(type, values[at]) else "i")
            elif own is None:
                own, values[at] = make_field(title, "O"), [id_text(c) or None for c in columns[at]]
            fields.append(own)
        made = []
        for row, original in enumerate(features):
            cells = original.attributes() if self._fields else [None] * len(fields)
            for at, column in values.items():
                cells[at] = column[row]
            made.append(feature := QgsFeature(fields, original.id()))
            feature.setAttributes(cells)
            if found is not None and row not in found.reasons:
                feature.setGeometry(_geometry(found, columns, row))
        doubts = {self._titles[at]: doubt for at, doubt in typed.doubts.items() if at in values}
        notes = self._notes + [note for note in typed.notes if note in doubts.values()]
        return Rows(fields, made, doubts, notes + (found.notes if found else []), found)

    def _reread(self, path: Path, width: int) -> tuple[list[list[Any]], headers.Layout] | None:
        """QGIS takes the separator and the number of columns from the first line, even a title."""
        try:
            content = path.read_bytes()
        except OSError:
            return None
        try:
            text, is_legacy = (
                content.decode(separators.evident_encoding(content[:200]) or "utf-8"),
                False,
            )
        except UnicodeDecodeError:
            text, is_legacy = content.decode("cp1252", "replace"), True
        separator, top, layout = separators.find_separator(text)
        if layout.header is None or len(top[layout.header]) == width:
            return None
        note = tr("QGIS does not show the columns of {}, so they were read from its file.")
        self._notes.append(note.format(self._name))
        if is_legacy:
            note = tr("{} is not Unicode, and was read as Western European.")
            self._notes.append(note.format(self._name))
        return list(separators.split_rows(text, separator)), layout


def _geometry(found: TablePositions, columns: Sequence[Sequence[Any]], row: int) -> QgsGeometry:
    x = found.reading.x
    if not found.is_wkt:
        return QgsGeometry.fromPointXY(QgsPointXY(*found.xy[row].tolist()))
    shape = QgsGeometry.fromWkt(re.sub(r"(?i)^SRID=4326;", "", str(columns[x.column][row]).strip()))
    if x.half and not shape.isNull():
        shape.get().swapXy()
    return shape
