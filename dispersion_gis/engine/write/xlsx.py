"""Sheets of plain values as an Excel file, with the standard library alone.

QGIS may have no openpyxl, and GDAL writes neither formats nor widths.
"""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Collection, Iterator, Sequence
from html import escape
from typing import Any, NamedTuple

from .listing import Figure
from .spreadsheet import excel_value

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# Excel counts days as if 1900 had been a leap year, so earlier dates are written as text.
DAY_ZERO, FIRST_DAY = datetime.datetime(1899, 12, 30), datetime.datetime(1900, 3, 1)
NARROWEST, WIDEST, WIDEST_PROSE = 6, 30, 100  # letters


class Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    is_prose: bool = False  # wide columns of wrapped text
    own_columns: Collection[str] = ()  # ours, and not the user's; those in metres are shown whole


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    cells, content = _Cells(), io.BytesIO()
    parts = {
        f"worksheets/sheet{number}": ("worksheet", _sheet(sheet, cells))
        for number, sheet in enumerate(sheets, 1)
    }
    parts |= {
        "styles": ("styles", cells.styles()),
        "sharedStrings": ("sharedStrings", cells.texts()),
    }
    names = "".join(
        f'<sheet name="{escape(sheet.name)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, sheet in enumerate(sheets, 1)
    )
    kinds = {"workbook": "sheet.main", **{name: kind for name, (kind, _) in parts.items()}}
    files = {
        "[Content_Types].xml": _content_types(kinds),
        "_rels/.rels": _relations({"xl/workbook": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATION}"><bookViews><workbookView/>'
        f"</bookViews><sheets>{names}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations({name: kinds[name] for name in parts}),
        **{f"xl/{name}.xml": xml for name, (_, xml) in parts.items()},
    }
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in files.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')
    return content.getvalue()


def _content_types(kinds: dict[str, str]) -> str:
    parts = "".join(
        f'<Override PartName="/xl/{name}.xml" ContentType="{CONTENT}.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{parts}</Types>'
    )


def _relations(kinds: dict[str, str]) -> str:
    each = "".join(
        f'<Relationship Id="rId{number}" Type="{RELATION}/{kind}" Target="{name}.xml"/>'
        for number, (name, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{each}</Relationships>'


def _sheet(sheet: Sheet, cells: _Cells) -> str:
    letters = [_letters(at) for at in range(len(sheet.header))]
    in_metres = {name for name in sheet.own_columns if name.endswith("_m")}

    def rows() -> Iterator[str]:
        for number, row in enumerate([sheet.header, *sheet.rows], 1):
            each = (
                cells.xml(
                    f"{letter}{number}",
                    *_stored(value, name, is_metres=name in in_metres),
                    bold=number == 1,
                    wrapped=sheet.is_prose,
                )
                for letter, value, name in zip(letters, row, sheet.header)
            )
            yield f'<row r="{number}">{"".join(each)}</row>'

    widths = ""
    for number, column in enumerate(zip(sheet.header, *sheet.rows[:100]), 1):
        longest = max(NARROWEST, *(len(str(value or "")) + 2 for value in column))
        width = min(longest, WIDEST_PROSE if sheet.is_prose else WIDEST)
        widths += f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
    return (
        f'<worksheet {MAIN}><dimension ref="A1:{letters[-1]}{len(sheet.rows) + 1}"/>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols>"
        f"<sheetData>{''.join(rows())}</sheetData></worksheet>"
    )


def _letters(column: int) -> str:
    """
    >>> [_letters(column) for column in (0, 25, 26, 702)]
    ['A', 'Z', 'AA', 'AAA']
    """
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class _Cells:
    """Numbers the texts and the styles as they turn up."""

    def __init__(self) -> None:
        self._texts: dict[str, int] = {}
        self._styles = {("General", False, False): 0}

    def xml(self, place: str, value: Any, form: str, *, bold: bool, wrapped: bool) -> str:
        if value is None or value == "":
            return ""
        style = self._styles.setdefault((form, bold, wrapped), len(self._styles))
        if isinstance(value, str):  # a shared string is never a formula
            kind, value = "s", self._texts.setdefault(value, len(self._texts))
        else:
            kind, value = ("b", int(value)) if isinstance(value, bool) else ("n", value)
        return f'<c r="{place}" s="{style}" t="{kind}"><v>{value}</v></c>'

    def texts(self) -> str:
        # Excel would take _x0041_ for an A, and XML a carriage return for a line feed.
        literal = (re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text) for text in self._texts)
        each = (escape(text, quote=False).replace("\r", "&#13;") for text in literal)
        items = "".join(f'<si><t xml:space="preserve">{text}</t></si>' for text in each)
        return f"<sst {MAIN}>{items}</sst>"

    def styles(self) -> str:
        own = dict.fromkeys(form for form, _, _ in self._styles if form != "General")
        ids = {form: number for number, form in enumerate(own, 164)}  # lower ones are Excel's
        forms = "".join(f'<numFmt numFmtId="{ids[form]}" formatCode="{form}"/>' for form in ids)
        prose = '<alignment horizontal="left" vertical="top" wrapText="1"/>'
        styles = "".join(
            f'<xf numFmtId="{ids.get(form, 0)}" fontId="{bold:d}" fillId="0" borderId="0" xfId="0" '
            f'applyNumberFormat="1" applyFont="1" applyAlignment="1">{prose * wrapped}</xf>'
            for form, bold, wrapped in self._styles
        )
        font = '<sz val="11"/><name val="Calibri"/><family val="2"/></font>'
        return (
            f"<styleSheet {MAIN}>{forms and f'<numFmts>{forms}</numFmts>'}"
            f'<fonts count="2"><font>{font}<font><b/>{font}</fonts>'
            '<fills count="2"><fill><patternFill patternType="none"/></fill>'
            '<fill><patternFill patternType="gray125"/></fill></fills>'
            '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border>'
            '</borders><cellStyleXfs count="1">'
            '<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
            f'</cellStyleXfs><cellXfs count="{len(self._styles)}">{styles}</cellXfs>'
            '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
            "</styleSheet>"
        )


def _stored(value: Any, column: str, *, is_metres: bool) -> tuple[Any, str]:
    """A number, a truth value, text or None, and the format that shows it."""
    if isinstance(value, Figure):
        return value.value, value.form
    value, day = excel_value(value, column), datetime.timedelta(days=1)
    if isinstance(value, datetime.time):
        return (datetime.datetime.combine(DAY_ZERO, value) - DAY_ZERO) / day, "hh:mm:ss"
    if isinstance(value, datetime.date):
        time = value.time() if isinstance(value, datetime.datetime) else None
        moment = datetime.datetime.combine(value, time or datetime.time())
        if moment < FIRST_DAY:
            return str(value), "General"
        return (moment - DAY_ZERO) / day, "yyyy-mm-dd" + " hh:mm:ss" * (time is not None)
    if value is None or isinstance(value, (str, int, float)):
        is_whole_metres = is_metres and not isinstance(value, str)
        return value, "#,##0" if is_whole_metres else "General"
    return excel_value(str(value), column), "General"
