"""Read CSV as people save it: in any usual encoding and separator, with titles above the header."""

from __future__ import annotations

import csv
from pathlib import Path

from ...engine.read.headers import TableLayout
from ...engine.read.separators import TOP_LETTERS, find_separator, split_rows
from ...solvers.errors import InputError
from . import limits, sheets
from .file_options import ReadingRequest
from .source import Source
from .text_encoding import decode, unicode_encoding

BYTE_ORDER_MARK = "\ufeff"
END_OF_FILE_MARKS = "\x1a\x00"  # which old programs add
TEXT_AFTER_QUOTE = "expected after"  # how Python's csv module reports a cell such as "a"b


def read(path: Path, request: ReadingRequest) -> Source:
    """Read a CSV file, and find the positions in its columns."""
    _check_size(path, request)
    text, notes = decode(path.read_bytes(), path, request.encoding)
    text = text.lstrip(BYTE_ORDER_MARK).rstrip(END_OF_FILE_MARKS)
    separator, layout = _checked_layout(text, request)
    rows = _split(text, separator, path)
    source = sheets.from_rows(rows, layout, request, path.name)
    source.notes += notes
    return source


def _check_size(path: Path, request: ReadingRequest) -> None:
    """Refuse a file with too many rows or columns, before it is read into memory."""
    with path.open("rb") as file:
        start = file.read(TOP_LETTERS)
    rough_encoding = unicode_encoding(start) or "latin-1"  # good enough for counting
    limits.check_lines(path, rough_encoding)
    is_large = len(start) == TOP_LETTERS
    if is_large:
        _checked_layout(start.decode(rough_encoding, "replace"), request)


def _checked_layout(text: str, request: ReadingRequest) -> tuple[str, TableLayout]:
    """Return the separator and where the header is. Refuse a header with too many columns."""
    separator, top_rows, layout = find_separator(text, (request.x_field, request.y_field))
    sheets.check_header(top_rows, layout, request)
    return separator, layout


def _split(text: str, separator: str, path: Path) -> list[list[str]]:
    """Split the text into rows of cells. Refuse a quotation mark that is never closed."""
    rows: list[list[str]] = []
    try:
        rows.extend(split_rows(text, separator, strict=True))  # keeps the rows before an error
    except csv.Error as error:
        if TEXT_AFTER_QUOTE in str(error):
            return _split_leniently(text, separator, path)
        raise InputError(
            f"Row {len(rows) + 1} of {path} opens a quotation mark that is never closed.",
            "Close it, or remove it.",
        ) from None
    return rows


def _split_leniently(text: str, separator: str, path: Path) -> list[list[str]]:
    """Split the text, and allow text after a closing quotation mark.

    Refuse a cell that holds both a line break and a separator, because a stray quotation mark
    has then joined several rows.
    """
    rows = list(split_rows(text, separator))
    for number, row in enumerate(rows, 1):
        if any("\n" in cell and separator in cell for cell in row):
            raise InputError(
                f"Row {number} of {path} has a stray quotation mark, which runs it into the next "
                "rows.",
                "Remove the mark, or double it.",
            )
    return rows
