"""Cells that a spreadsheet opens correctly: no digit is lost, and text never runs as a formula."""

from __future__ import annotations

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from ...solvers.errors import OutputError

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
NUMBER = re.compile(r"-\d+([.,]\d+)?")
NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
EXCEL_ROWS, EXCEL_LETTERS, EXCEL_DIGITS = 1_048_575, 32_767, 15


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. A null is None.

    >>> csv_bytes(["name", "x"], [["=1+1", -2]]).decode("utf-8-sig").splitlines()
    ['name,x', "'=1+1,-2"]
    """
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in [header, *rows])
    return text.getvalue().encode("utf-8-sig", errors="replace")


def excel_value(value: Any, column: str = "") -> Any:
    """A value that a workbook can hold. The writer must type a string as text.

    >>> [excel_value(value) for value in (2**53 + 1, 7, "a\\ufffeb", math.inf, math.nan)]
    ['9007199254740993', 7, 'a\ufffdb', 'inf', None]
    """
    if isinstance(value, Decimal):
        is_too_long = value.is_finite() and abs(value) >= 10**EXCEL_DIGITS
        value = str(value) if is_too_long else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    too_exact = isinstance(value, numbers.Integral) and abs(int(value)) >= 10**EXCEL_DIGITS
    if too_exact or isinstance(value, bytes) or getattr(value, "tzinfo", None):
        value = str(value)
    if not isinstance(value, str):
        return value
    if len(value) > EXCEL_LETTERS:
        raise OutputError(f"A value of {column!r} is too long for Excel. Write CSV instead.")
    return NOT_XML.sub("\ufffd", value)


def check_excel_rows(count: int, path: object) -> None:
    if count > EXCEL_ROWS:
        raise OutputError(f"Excel holds at most {EXCEL_ROWS:,} rows. Write CSV instead of {path}.")


def _inert(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and FORMULA.match(cell) and not NUMBER.fullmatch(cell)
    return f"'{cell}" if is_formula else cell
