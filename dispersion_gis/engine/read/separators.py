"""Split CSV text into cells, whichever separator it has and whatever stands above the header."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from .headers import SEEN_ROWS, Layout, find_layout

SUFFIXES = (".csv", ".tsv", ".txt", ".psv")
SEPARATORS = ",;\t|"
TOP_LETTERS = 2_000_000  # in which the header is looked for
MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def evident_encoding(start: bytes) -> str | None:
    for mark, marked in MARKS:
        if start.startswith(mark):
            return marked
    if start.count(0) > len(start) / 4:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return None


def split_rows(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    csv.field_size_limit(2**31 - 1)  # a long line as WKT
    lines = io.StringIO(text.replace("\x00", ""), newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def find_separator(
    text: str, names: Sequence[str | None] = ()
) -> tuple[str, list[list[str]], Layout]:
    """The one that gives the header as many cells as the rows; the top rows, and their layout.

    >>> find_separator("name;place\\nUlm;48.4, 10.0\\n")[0]
    ';'
    """
    start = text[:TOP_LETTERS]
    declared = re.match(r'"?sep=(.)"?\r?\n', start)
    marks = declared[1] if declared else [one for one in SEPARATORS if one in start] or ","
    tops = {one: list(islice(split_rows(start, one), SEEN_ROWS)) for one in marks}
    layouts = {one: find_layout(top, names) for one, top in tops.items()}

    def merit(separator: str) -> tuple[Any, ...]:
        top, (header, first, has_known_words, _) = tops[separator], layouts[separator]
        widths = sorted(len(row) for row in top[first:] if row) or [1]
        usual = widths[len(widths) // 2]
        titles = 0 if header is None else len(top[header])
        is_whole = header is None or titles >= usual
        return has_known_words, usual > 1, is_whole, titles, -first, separator != ",", usual

    separator = max(marks, key=merit)
    return separator, tops[separator], layouts[separator]
