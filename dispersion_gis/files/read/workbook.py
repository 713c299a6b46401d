"""Excel and OpenDocument workbooks. A sheet is a layer."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ...engine.read.layers import check_size
from ...solvers.errors import InputError
from . import limits, sheets
from .file_options import Request
from .source import Source

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
MOST_BYTES = 2 * 10**9  # unpacked
MOST_COLUMNS = 2000

Rows = list[list[Any]]


def is_one(path: Path) -> bool:
    """Whatever its name says."""
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(path: Path, request: Request) -> Source:
    book = _sheets(path)
    if request.layer is not None:
        names = [name for name in book if name.lower() == request.layer.lower()]
        if not names:
            raise InputError(
                f"{path} has no sheet {request.layer!r}. Set {request.option('layer')} to one of: "
                f"{', '.join(book)}."
            )
        book = {names[0]: book[names[0]]}
    headers = {name: sheets.find_header(rows, request) for name, rows in book.items()}
    fitting = [name for name, at in headers.items() if at is not None]
    if len(fitting) > 1:
        raise InputError(
            f"Several sheets of {path} could be {request.noun}: {', '.join(fitting)}. Choose one "
            f"with {request.option('layer')}."
        )
    if not fitting:
        tops = (row for rows in book.values() for row in rows[:5])
        raise sheets.no_positions(max(tops, key=len, default=[]), request, str(path))
    rows = book[fitting[0]][headers[fitting[0]] :]
    sheets.check_header(rows[0], request)
    source = sheets.from_rows([row[:MOST_COLUMNS] for row in rows], request, str(path))
    if any(cell != "" for row in rows for cell in row[MOST_COLUMNS:]):
        source.notes.append(f"Not read: the cells of {path.name} past column {MOST_COLUMNS:,}.")
    return source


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
