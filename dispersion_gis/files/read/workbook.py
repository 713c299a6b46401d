"""Excel and OpenDocument workbooks. A sheet is a layer."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ...engine.read.headers import SEEN_ROWS, find_layout
from ...engine.read.layers import check_size
from ...solvers.errors import InputError
from . import limits, sheets
from .file_options import Request
from .layer_choice import ANYTHING, TABLE, TITLED_TABLE, Layer
from .source import Source

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
MOST_BYTES = 2 * 10**9  # unpacked
MOST_COLUMNS = 2000

Rows = list[list[Any]]


def is_one(path: Path) -> bool:
    """Whatever its name says."""
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def layers(path: Path, request: Request) -> list[Layer]:
    book = _sheets(path)
    return [
        _layer(title, rows, path.name if len(book) == 1 else f"{title!r} of {path.name}", request)
        for title, rows in book.items()
    ]


def _layer(title: str, rows: Rows, name: str, request: Request) -> Layer:
    top = [row[:MOST_COLUMNS] for row in rows[:SEEN_ROWS]]
    layout = find_layout(top, (request.x_field, request.y_field))

    def read() -> Source:
        sheets.check_header(rows, layout, request)
        source = sheets.from_rows([row[:MOST_COLUMNS] for row in rows], layout, request, name)
        if any(cell != "" for row in rows for cell in row[MOST_COLUMNS:]):
            source.notes.append(f"Not read: the cells of {name} past column {MOST_COLUMNS:,}.")
        return source

    if layout.has_known_words:
        return Layer((title,), read, TITLED_TABLE, lambda: ANYTHING)
    is_table = sum(sum(cell != "" for cell in row) > 1 for row in top) > 1
    return Layer((title,), read, TABLE, is_notable=is_table)


def _sheets(path: Path) -> dict[str, Rows]:
    members = []
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            _check_size(archive, path)
    with path.open("rb") as file:
        if any(member.filename == "xl/workbook.xml" for member in members):
            return _with_formats(file, path)
        from python_calamine import CalamineWorkbook

        is_ods = any(member.filename == "content.xml" for member in members)
        other = CalamineWorkbook.from_filelike(_on_one_line(file) if is_ods else file)
        return {name: other.get_sheet_by_name(name).to_python() for name in other.sheet_names}


def _check_size(archive: zipfile.ZipFile, path: Path) -> None:
    if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of 2 GB. Save the sheet as CSV.")
    for name in archive.namelist():
        if name == "content.xml":
            limits.check_ods_extent(archive.read(name), path)
        elif re.fullmatch(r"xl/worksheets/sheet[^/]*\.bin", name):
            limits.check_xlsb_extent(archive.read(name), path)


def _on_one_line(file: Any) -> io.BytesIO:
    """GDAL puts line breaks between cells, which the last calamine for Python 3.9 refuses."""
    copy = io.BytesIO()
    with zipfile.ZipFile(file) as given, zipfile.ZipFile(copy, "w") as tight:
        for name in given.namelist():
            content = given.read(name)
            if name == "content.xml":
                content = re.sub(rb">\s+(?=</?table:)", b">", content)
            tight.writestr(name, content)
    copy.seek(0)
    return copy


def _with_formats(file: Any, path: Path) -> dict[str, Rows]:
    """Only openpyxl tells a cell's format, which is where Excel keeps a postcode's zeros."""
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that it does not keep
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        return {sheet.title: _rows(sheet, path) for sheet in book.worksheets}


def _rows(sheet: Any, path: Path) -> Rows:
    """Of what lies past the last column that is read, only the values are kept."""
    rows: Rows = []
    blank: list[Any] = []
    for number, row in enumerate(sheet.iter_rows()):
        check_size(number, str(path))
        beyond = [cell.value for cell in row[MOST_COLUMNS:] if cell.value is not None]
        rows.append([*map(_shown, row[:MOST_COLUMNS]), *beyond] if row else blank)
    return rows


def _shown(cell: Any) -> Any:
    value = cell.value
    if type(value) is int and re.fullmatch(r"00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else value
