"""The cells of an Excel file, with the lists of texts and styles that they refer to."""

from __future__ import annotations

import datetime
import re
from html import escape
from typing import Any, NamedTuple

from .shown_numbers import ShownNumber
from .spreadsheet import excel_value

NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
GENERAL = "General"  # Excel's default number format
WHOLE_NUMBER = "#,##0"
FIRST_CUSTOM_FORMAT = 164  # lower ids belong to Excel's own formats

# Excel stores a date as the days since DAY_ZERO. It counts as if 1900 had been a leap year, so
# dates before FIRST_TRUE_DAY are written as text.
DAY_ZERO = datetime.datetime(1899, 12, 30)
FIRST_TRUE_DAY = datetime.datetime(1900, 3, 1)
ONE_DAY = datetime.timedelta(days=1)

START_OF_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as the letter A
ESCAPED_UNDERSCORE = "_x005F_"

FONT = '<sz val="11"/><name val="Calibri"/><family val="2"/>'
FONTS = f'<fonts count="2"><font>{FONT}</font><font><b/>{FONT}</font></fonts>'  # plain, then bold
WRAPPED = '<alignment horizontal="left" vertical="top" wrapText="1"/>'
# Excel expects these defaults in every style sheet, before and after the styles of the cells.
DEFAULTS_BEFORE = (
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
)
DEFAULTS_AFTER = (
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
)


class CellStyle(NamedTuple):
    number_format: str = GENERAL
    is_bold: bool = False
    is_wrapped: bool = False


class CellWriter:
    """Writes the cells of one workbook. A cell refers to its text and its style by a number."""

    def __init__(self) -> None:
        self._text_ids: dict[str, int] = {}
        self._style_ids = {CellStyle(): 0}

    def cell_xml(self, address: str, value: Any, style: CellStyle) -> str:
        """Return the XML of the cell at an address such as "B2", or nothing if it is blank."""
        if value is None or value == "":
            return ""
        style_id = self._style_ids.setdefault(style, len(self._style_ids))
        if isinstance(value, str):
            kind = "s"  # a shared string, which is never taken for a formula
            value = self._text_ids.setdefault(value, len(self._text_ids))
        elif isinstance(value, bool):
            kind = "b"
            value = int(value)
        else:
            kind = "n"
        return f'<c r="{address}" s="{style_id}" t="{kind}"><v>{value}</v></c>'

    def shared_strings_xml(self) -> str:
        """Return the list of the texts in all cells that have been written."""
        items = [
            f'<si><t xml:space="preserve">{_escaped(text)}</t></si>' for text in self._text_ids
        ]
        return f"<sst {NAMESPACE}>{''.join(items)}</sst>"

    def styles_xml(self) -> str:
        """Return the style sheet for all cells that have been written."""
        format_ids: dict[str, int] = {}
        for style in self._style_ids:
            if style.number_format != GENERAL:
                format_ids.setdefault(style.number_format, FIRST_CUSTOM_FORMAT + len(format_ids))
        formats = "".join(
            f'<numFmt numFmtId="{format_id}" formatCode="{code}"/>'
            for code, format_id in format_ids.items()
        )
        if formats:
            formats = f"<numFmts>{formats}</numFmts>"

        styles = [_style_xml(style, format_ids) for style in self._style_ids]
        return (
            f"<styleSheet {NAMESPACE}>{formats}{FONTS}{DEFAULTS_BEFORE}"
            f'<cellXfs count="{len(styles)}">{"".join(styles)}</cellXfs>'
            f"{DEFAULTS_AFTER}</styleSheet>"
        )


def stored_value(value: Any, column: str, number_format: str) -> tuple[Any, str]:
    """Return what a cell stores for a value, and the number format that shows it.

    A cell stores a number, a truth value, a text or None. ``number_format`` applies to a plain
    number. ``column`` is named in an error.
    """
    if isinstance(value, ShownNumber):
        return value.value, value.excel_format
    value = excel_value(value, column)
    if isinstance(value, (int, float)):
        return value, number_format
    if value is None or isinstance(value, str):
        return value, GENERAL
    if isinstance(value, (datetime.date, datetime.time)):
        return _stored_time(value)
    return excel_value(str(value), column), GENERAL


def _stored_time(value: datetime.date | datetime.time) -> tuple[float | str, str]:
    """Return a date or a time as Excel's number of days, and the format that shows it."""
    if isinstance(value, datetime.time):
        moment = datetime.datetime.combine(DAY_ZERO, value)
        return (moment - DAY_ZERO) / ONE_DAY, "hh:mm:ss"

    if isinstance(value, datetime.datetime):
        moment = datetime.datetime.combine(value, value.time())  # also from a pandas Timestamp
        number_format = "yyyy-mm-dd hh:mm:ss"
    else:
        moment = datetime.datetime.combine(value, datetime.time())
        number_format = "yyyy-mm-dd"
    if moment < FIRST_TRUE_DAY:
        return str(value), GENERAL
    return (moment - DAY_ZERO) / ONE_DAY, number_format


def _style_xml(style: CellStyle, format_ids: dict[str, int]) -> str:
    """Return the XML of a cell style. ``format_ids`` numbers all formats but the general one."""
    format_id = format_ids.get(style.number_format, 0)
    font_id = 1 if style.is_bold else 0
    alignment = WRAPPED if style.is_wrapped else ""
    return (
        f'<xf numFmtId="{format_id}" fontId="{font_id}" fillId="0" borderId="0" xfId="0" '
        f'applyNumberFormat="1" applyFont="1" applyAlignment="1">{alignment}</xf>'
    )


def _escaped(text: str) -> str:
    """Return a text in the form from which Excel reads it back unchanged."""
    text = START_OF_ESCAPE.sub(ESCAPED_UNDERSCORE, text)
    text = escape(text, quote=False)
    return text.replace("\r", "&#13;")  # XML would read a bare one as a line feed
