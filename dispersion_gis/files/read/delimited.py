"""CSV as people save it: any usual encoding and separator, with titles above the header."""

from __future__ import annotations

import csv
import re
from pathlib import Path

import charset_normalizer

from ...engine.read.headers import Layout
from ...engine.read.separators import TOP_LETTERS, evident_encoding, find_separator, split_rows
from ...engine.wording import counted
from ...solvers.errors import InputError
from . import limits, sheets
from .file_options import Request
from .source import Source

STRAY, UNUSUAL = re.compile("[\udc80-\udcff]"), re.compile("[^\x00-\x7f]")
CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "mac_roman",
    "cp850", "cp932", "gb18030", "cp949", "cp950",
]  # fmt: skip


def read(path: Path, request: Request) -> Source:
    with path.open("rb") as file:
        start = file.read(TOP_LETTERS)
    rough_encoding = evident_encoding(start[:200]) or "latin-1"
    limits.check_lines(path, rough_encoding)
    if len(start) == TOP_LETTERS:  # a look at the header may save reading a large file
        _layout(start.decode(rough_encoding, "replace"), request)
    text, notes = _decode(path.read_bytes(), path, request.encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    separator, layout = _layout(text, request)
    rows: list[list[str]] = []
    try:
        rows.extend(split_rows(text, separator, strict=True))
    except csv.Error as error:
        if "expected after" not in str(error):
            raise InputError(
                f"Row {len(rows) + 1} of {path} opens a quotation mark that is never closed. "
                "Close it, or remove it."
            ) from None
        rows = _leniently(text, separator, path)
    source = sheets.from_rows(rows, layout, request, path.name)
    source.notes += notes
    return source


def _layout(text: str, request: Request) -> tuple[str, Layout]:
    separator, top, layout = find_separator(text, (request.x_field, request.y_field))
    sheets.check_header(top, layout, request)
    return separator, layout


def _leniently(text: str, separator: str, path: Path) -> list[list[str]]:
    """Text may follow a closing quote, provided that no stray quote has swallowed a row."""
    rows = list(split_rows(text, separator))
    for number, row in enumerate(rows, 1):
        if any("\n" in cell and separator in cell for cell in row):
            raise InputError(
                f"Row {number} of {path} has a stray quotation mark, which runs it into the next "
                "rows. Remove the mark, or double it."
            )
    return rows


def _decode(content: bytes, path: Path, encoding: str | None) -> tuple[str, list[str]]:
    if evident := evident_encoding(content[:200]):
        return content.decode(evident), []
    text = content.decode("utf-8", errors="surrogateescape")
    strays = len(STRAY.findall(text))
    if not strays:
        return text, []
    if encoding is None and len(UNUSUAL.findall(text)) > 2 * strays:
        text = STRAY.sub(
            lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text
        )
        return text, [f"{path.name} is UTF-8 but for {counted(strays, 'byte')}, read as cp1252."]
    guess = encoding or _guess(content)
    try:
        text = content.decode(guess)
    except (UnicodeDecodeError, LookupError):
        raise InputError(
            f"{path} is neither Unicode nor {guess}. Set encoding (--encoding), or save it as "
            '"CSV UTF-8".'
        ) from None
    if encoding:
        return text, []
    example = next(iter(re.findall(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:1_000_000])), "")
    return text, [
        f"{path.name} does not say its encoding, and was read as {guess}, which gives "
        f"{example!r}. If that is misspelt, set encoding."
    ]


def _guess(content: bytes) -> str:
    """Only words with unusual bytes say anything. Western European wins unless it reads badly."""
    words = b" ".join(
        re.findall(rb"[A-Za-z]{0,30}[\x80-\xff][^,;\t\r\n|]{0,60}", content[:5_000_000])[:2000]
    )
    matches = list(
        charset_normalizer.from_bytes(words or content, cp_isolation=CODE_PAGES, threshold=1)
    )
    least = min((match.chaos for match in matches), default=0)
    sensible = {
        name for m in matches if m.chaos <= least + 0.02 for name in m.could_be_from_charset
    }
    return next((name for name in CODE_PAGES if name in sensible), CODE_PAGES[0])
