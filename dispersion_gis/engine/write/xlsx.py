"""Sheets of plain values as an Excel file, written with the standard library alone.

QGIS may have no openpyxl, and GDAL writes neither formats nor widths. An Excel file is a zip
archive of XML files, which are called its parts.
"""

from __future__ import annotations

import io
import string
import zipfile
from collections.abc import Collection, Sequence
from html import escape
from typing import Any, NamedTuple

from .xlsx_cells import GENERAL, NAMESPACE, WHOLE_NUMBER, CellStyle, CellWriter, stored_value

PACKAGE = "http://schemas.openxmlformats.org/package/2006"
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"
FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews>"
)

# The widths of columns, in letters.
NARROWEST = 6
WIDEST = 30
WIDEST_PROSE = 100
PADDING = 2
ROWS_MEASURED = 100  # a column is made wide enough for this many of its first rows


class Sheet(NamedTuple):
    """One sheet of a workbook."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    is_prose: bool = False  # wide columns of wrapped text
    own_columns: Collection[str] = ()  # ours, and not the user's; those in metres are shown whole
    heading_rows: Collection[int] = ()  # the indices of rows that are bold, like the header


class _WorkbookPart(NamedTuple):
    name: str  # its path in the folder xl, without the ending
    kind: str
    xml: str


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    """Return the content of an Excel file with these sheets."""
    writer = CellWriter()
    parts = []
    for number, sheet in enumerate(sheets, start=1):
        xml = _sheet_xml(sheet, writer)
        parts.append(_WorkbookPart(f"worksheets/sheet{number}", "worksheet", xml))
    parts.append(_WorkbookPart("styles", "styles", writer.styles_xml()))
    parts.append(_WorkbookPart("sharedStrings", "sharedStrings", writer.shared_strings_xml()))

    kinds = {part.name: part.kind for part in parts}
    files = {
        "[Content_Types].xml": _content_types_xml({"workbook": "sheet.main", **kinds}),
        "_rels/.rels": _relations_xml({"xl/workbook": "officeDocument"}),
        "xl/workbook.xml": _workbook_xml(sheets),
        "xl/_rels/workbook.xml.rels": _relations_xml(kinds),
    }
    for part in parts:
        files[f"xl/{part.name}.xml"] = part.xml

    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in files.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')
    return content.getvalue()


def _workbook_xml(sheets: Sequence[Sheet]) -> str:
    """Return the part that names the sheets. Sheet n is the workbook's relation n."""
    names = "".join(
        f'<sheet name="{escape(sheet.name)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, sheet in enumerate(sheets, start=1)
    )
    return (
        f'<workbook {NAMESPACE} xmlns:r="{RELATION}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{names}</sheets></workbook>"
    )


def _content_types_xml(kinds: dict[str, str]) -> str:
    """Return the file that gives the type of each part. ``kinds`` has them by the part's name."""
    parts = "".join(
        f'<Override PartName="/xl/{name}.xml" ContentType="{CONTENT}.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{parts}</Types>'
    )


def _relations_xml(kinds: dict[str, str]) -> str:
    """Return a file that links to parts, numbered from 1. ``kinds`` has their kinds by name."""
    relations = "".join(
        f'<Relationship Id="rId{number}" Type="{RELATION}/{kind}" Target="{name}.xml"/>'
        for number, (name, kind) in enumerate(kinds.items(), start=1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{relations}</Relationships>'


def _sheet_xml(sheet: Sheet, writer: CellWriter) -> str:
    """Return the part for one sheet. Its header stays in view when the rows scroll."""
    last_cell = f"{_column_letters(len(sheet.header) - 1)}{len(sheet.rows) + 1}"
    return (
        f'<worksheet {NAMESPACE}><dimension ref="A1:{last_cell}"/>{FROZEN_HEADER}'
        f"<cols>{_widths_xml(sheet)}</cols>"
        f"<sheetData>{_rows_xml(sheet, writer)}</sheetData></worksheet>"
    )


def _rows_xml(sheet: Sheet, writer: CellWriter) -> str:
    """Return the XML of a sheet's header and rows."""
    letters = [_column_letters(column) for column in range(len(sheet.header))]
    are_distances = {name for name in sheet.own_columns if name.endswith(("_m", "_s"))}
    formats = [WHOLE_NUMBER if name in are_distances else GENERAL for name in sheet.header]
    # Excel numbers the header 1, so the row with the index 0 has the number 2.
    bold_numbers = {1, *(index + 2 for index in sheet.heading_rows)}

    rows = []
    for number, row in enumerate([sheet.header, *sheet.rows], start=1):
        cells = []
        for value, letter, name, column_format in zip(row, letters, sheet.header, formats):
            stored, number_format = stored_value(value, name, column_format)
            style = CellStyle(number_format, number in bold_numbers, sheet.is_prose)
            cells.append(writer.cell_xml(f"{letter}{number}", stored, style))
        rows.append(f'<row r="{number}">{"".join(cells)}</row>')
    return "".join(rows)


def _widths_xml(sheet: Sheet) -> str:
    """Return the XML that makes each column as wide as its text, within limits."""
    widest = WIDEST_PROSE if sheet.is_prose else WIDEST
    columns = zip(sheet.header, *sheet.rows[:ROWS_MEASURED])
    xml = ""
    for number, column in enumerate(columns, start=1):
        longest = max(len(str(value or "")) for value in column)
        width = min(max(longest + PADDING, NARROWEST), widest)
        xml += f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
    return xml


def _column_letters(column: int) -> str:
    """Return Excel's name for the column with this index.

    >>> [_column_letters(column) for column in (0, 25, 26, 702)]
    ['A', 'Z', 'AA', 'AAA']
    """
    whole_alphabets, position = divmod(column, len(string.ascii_uppercase))
    last_letter = string.ascii_uppercase[position]
    if whole_alphabets == 0:
        return last_letter
    return _column_letters(whole_alphabets - 1) + last_letter
