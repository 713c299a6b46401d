"""Split CSV text into cells, whichever separator it has and whatever stands above the header."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from statistics import median_high
from typing import NamedTuple

from .headers import SEEN_ROWS, TableLayout, find_layout

SUFFIXES = (".csv", ".tsv", ".txt", ".psv")
SEPARATORS = ",;\t|"
TOP_LETTERS = 2_000_000  # the header is looked for in this many characters at the start
# A line as WKT can be very long. This is the most that the csv module accepts on Windows.
LONGEST_CELL = 2**31 - 1

# The first line by which a file tells Excel its separator: sep=;
DECLARED_SEPARATOR = re.compile(r'"?sep=(?P<separator>.)"?\r?\n')

# UTF-32 comes before UTF-16, because its little-endian mark starts with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class SeparatorScore(NamedTuple):
    """How well a separator splits a text. Scores are compared field by field; higher wins."""

    has_known_titles: bool
    has_several_columns: bool
    has_title_for_each_column: bool  # also true where there is no header
    title_count: int
    minus_rows_above_data: int  # negative, so that an earlier start wins
    is_not_comma: bool  # commas also occur inside cells, so they are weaker evidence
    column_count: int


def evident_encoding(start: bytes) -> str | None:
    """Return the Unicode encoding that the first bytes of a file show, or None."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # In UTF-16, one of the two bytes of each ASCII character is zero. Other text has no zeros.
    if start.count(0) <= len(start) / 4:
        return None
    zeros_in_first_bytes = start[0::2].count(0)
    zeros_in_second_bytes = start[1::2].count(0)
    if zeros_in_first_bytes > zeros_in_second_bytes:
        return "utf-16-be"
    return "utf-16-le"


def split_rows(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    """Return an iterator over the rows. With ``strict``, a misplaced quote raises ``csv.Error``."""
    csv.field_size_limit(LONGEST_CELL)
    lines = io.StringIO(text.replace("\x00", ""), newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def find_separator(
    text: str, names: Sequence[str | None] = ()
) -> tuple[str, list[list[str]], TableLayout]:
    """Return the separator that splits the text best, with the first rows and their layout.

    ``names`` are titles that the user gave for the columns of coordinates.

    >>> find_separator("name;place\\nUlm;48.4, 10.0\\n")[0]
    ';'
    """
    start = text[:TOP_LETTERS]
    top_rows = {}
    layouts = {}
    scores = {}
    for separator in _possible_separators(start):
        top_rows[separator] = list(islice(split_rows(start, separator), SEEN_ROWS))
        layouts[separator] = find_layout(top_rows[separator], names)
        scores[separator] = _score(separator, top_rows[separator], layouts[separator])
    best = max(scores, key=lambda separator: scores[separator])
    return best, top_rows[best], layouts[best]


def _possible_separators(text: str) -> list[str]:
    """Return the separator that the text declares, or else those that occur in it, or a comma."""
    declared = DECLARED_SEPARATOR.match(text)
    if declared:
        return [declared["separator"]]
    occurring = [separator for separator in SEPARATORS if separator in text]
    return occurring or [","]


def _score(separator: str, rows: list[list[str]], layout: TableLayout) -> SeparatorScore:
    """Return how well a separator fits, given the rows and the layout that it produces."""
    row_lengths = [len(row) for row in rows[layout.start :] if row]
    column_count = median_high(row_lengths) if row_lengths else 1
    title_count = 0 if layout.header is None else len(rows[layout.header])
    return SeparatorScore(
        has_known_titles=layout.has_known_words,
        has_several_columns=column_count > 1,
        has_title_for_each_column=layout.header is None or title_count >= column_count,
        title_count=title_count,
        minus_rows_above_data=-layout.start,
        is_not_comma=separator != ",",
        column_count=column_count,
    )
