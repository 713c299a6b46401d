"""Read Excel and OpenDocument workbooks. Each sheet is a layer."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

from ...engine.read.headers import SEEN_ROWS, find_layout
from ...solvers.messages import Message
from . import limits, sheets
from .file_layer import ANY_DIMENSION, FileLayer, LayerKind
from .file_options import ReadingRequest
from .source import Source

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
ZIP_SIGNATURE = b"PK\x03\x04"  # the first bytes of every format but .xls
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
MOST_UNPACKED_BYTES = 2 * 10**9
MOST_COLUMNS = 2000  # that are read; a GeoPackage can hold no more

CellRows = list[list[Any]]


def is_workbook(path: Path) -> bool:
    """Return whether a file begins as a workbook does, whatever its name says."""
    with path.open("rb") as file:
        return file.read(4) in (ZIP_SIGNATURE, XLS_SIGNATURE)


def layers(path: Path, request: ReadingRequest) -> list[FileLayer]:
    """Return a layer for each sheet of the workbook."""
    rows_by_title = read_sheets(path)
    found = []
    for title, rows in rows_by_title.items():
        name = path.name if len(rows_by_title) == 1 else f"{title!r} of {path.name}"
        found.append(_layer(title, rows, name, request))
    return found


def _layer(title: str, rows: CellRows, name: str, request: ReadingRequest) -> FileLayer:
    """Return a sheet as a layer. ``name`` is what messages call it."""
    top_rows = [row[:MOST_COLUMNS] for row in rows[:SEEN_ROWS]]
    layout = find_layout(top_rows, (request.x_field, request.y_field))

    def read() -> Source:
        sheets.check_header(rows, layout, request)
        source = sheets.from_rows([row[:MOST_COLUMNS] for row in rows], layout, request, name)
        if any(_count_filled(row[MOST_COLUMNS:]) for row in rows):
            cause = f"Not read: the cells of {name} past column {MOST_COLUMNS:,}."
            source.notes.append(Message.note("columns_not_read", cause))
        return source

    if layout.has_known_words:
        return FileLayer(
            (title,), read, LayerKind.TITLED_TABLE, quick_dimensions=lambda: ANY_DIMENSION
        )
    rows_with_several_cells = [row for row in top_rows if _count_filled(row) > 1]
    looks_like_a_table = len(rows_with_several_cells) > 1
    return FileLayer((title,), read, LayerKind.TABLE, is_notable=looks_like_a_table)


def _count_filled(cells: list[Any]) -> int:
    return len(cells) - cells.count("")


def read_sheets(path: Path) -> dict[str, CellRows]:
    """Return the rows of each sheet by its title. The file's content decides the format."""
    members = []
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()
            _check_size(archive, path)
    with path.open("rb") as file:
        if "xl/workbook.xml" in members:
            return _read_xlsx(file, path)
        if "content.xml" in members:
            return _read_with_calamine(_ods_without_line_breaks(file))
        return _read_with_calamine(file)


def _check_size(archive: zipfile.ZipFile, path: Path) -> None:
    """Refuse a workbook that would take too much memory."""
    unpacked_bytes = sum(member.file_size for member in archive.infolist())
    if unpacked_bytes > MOST_UNPACKED_BYTES:
        raise limits.SizeLimitError(
            f"{path} unpacks to more than the limit of 2 GB.", "Save the sheet as CSV."
        )
    for name in archive.namelist():
        if name == "content.xml":
            limits.check_ods_extent(archive.read(name), path)
        elif re.fullmatch(r"xl/worksheets/sheet[^/]*\.bin", name):
            limits.check_xlsb_extent(archive.read(name), path)


def _read_with_calamine(file: IO[bytes]) -> dict[str, CellRows]:
    """Return the rows of each sheet of an .xls, .xlsb or .ods file."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(file)
    return {title: book.get_sheet_by_name(title).to_python() for title in book.sheet_names}


def _ods_without_line_breaks(file: IO[bytes]) -> io.BytesIO:
    """Return a copy of an .ods file without white space between the tags of its tables.

    GDAL writes line breaks there, and the last calamine for Python 3.9 refuses them.
    """
    buffer = io.BytesIO()
    with zipfile.ZipFile(file) as given, zipfile.ZipFile(buffer, "w") as copy:
        for name in given.namelist():
            content = given.read(name)
            if name == "content.xml":
                content = re.sub(rb">\s+(?=</?table:)", b">", content)
            copy.writestr(name, content)
    buffer.seek(0)
    return buffer


def _read_xlsx(file: IO[bytes], path: Path) -> dict[str, CellRows]:
    """Return the rows of each sheet of an .xlsx file.

    This uses openpyxl, because calamine does not give a cell's number format. Excel keeps the
    leading zeros of a postcode there.
    """
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that openpyxl does not keep
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        return {sheet.title: _xlsx_rows(sheet, path) for sheet in book.worksheets}


def _xlsx_rows(sheet: Any, path: Path) -> CellRows:
    """Return the rows of a sheet. Past MOST_COLUMNS, empty cells are left out to save memory."""
    rows: CellRows = []
    blank_row: list[Any] = []  # shared, because a sheet may have a million of them
    for cells in sheet.iter_rows():
        limits.check_rows(len(rows), path)
        if not cells:
            rows.append(blank_row)
            continue
        row = [_shown_value(cell) for cell in cells[:MOST_COLUMNS]]
        row += [cell.value for cell in cells[MOST_COLUMNS:] if cell.value is not None]
        rows.append(row)
    return rows


def _shown_value(cell: Any) -> Any:
    """Return a cell's value. A whole number in a format such as 00000 gets its leading zeros."""
    value = cell.value
    if value is None:
        return ""
    if type(value) is int and re.fullmatch(r"00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value
