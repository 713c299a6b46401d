"""Cells that a spreadsheet opens correctly: no digit is lost, and text never runs as a formula."""

from __future__ import annotations

import csv
import datetime
import io
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from ...solvers.errors import OutputError

START_OF_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
NEGATIVE_NUMBER = re.compile(r"-\d+([.,]\d+)?")
FORBIDDEN_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
REPLACEMENT_CHARACTER = "\ufffd"

# The limits of Excel.
EXCEL_ROWS = 1_048_575  # below the header
EXCEL_LETTERS = 32_767  # in one cell
EXCEL_DIGITS = 15  # of a number


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Return a CSV file in UTF-8, with the byte-order mark that Excel needs. None is left blank.

    >>> csv_bytes(["name", "x"], [["=1+1", -2]]).decode("utf-8-sig").splitlines()
    ['name,x', "'=1+1,-2"]
    """
    text = io.StringIO()
    writer = csv.writer(text)
    for row in [header, *rows]:
        writer.writerow(map(_never_a_formula, row))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def excel_value(value: Any, column: str = "") -> Any:
    """Return a value in a form that Excel can hold: unchanged if possible, or else as text.

    The caller must store a string in a cell of type text. ``column`` is named in an error.

    >>> [excel_value(value) for value in (2**53 + 1, 7, "a\\ufffeb", math.inf, math.nan)]
    ['9007199254740993', 7, 'a\ufffdb', 'inf', None]
    """
    if _must_become_text(value):
        value = str(value)
    if isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if not isinstance(value, str):
        return value
    if len(value) > EXCEL_LETTERS:
        raise OutputError(f"A value of {column!r} is too long for Excel.", "Write CSV instead.")
    return FORBIDDEN_IN_XML.sub(REPLACEMENT_CHARACTER, value)


def check_excel_rows(count: int, path: object) -> None:
    """Raise an error if this many rows do not fit on a sheet."""
    if count > EXCEL_ROWS:
        raise OutputError(
            f"Excel holds at most {EXCEL_ROWS:,} rows.", f"Write CSV instead of {path}."
        )


def _must_become_text(value: Any) -> bool:
    """Return whether Excel would lose part of a value: digits, a time zone, or raw bytes."""
    if isinstance(value, Decimal):
        return value.is_finite() and abs(value) >= 10**EXCEL_DIGITS
    if isinstance(value, numbers.Integral):
        return abs(int(value)) >= 10**EXCEL_DIGITS
    if isinstance(value, (datetime.datetime, datetime.time)):
        return value.tzinfo is not None
    return isinstance(value, bytes)


def _never_a_formula(cell: Any) -> Any:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    if not isinstance(cell, str):
        return cell
    if START_OF_FORMULA.match(cell) and not NEGATIVE_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
