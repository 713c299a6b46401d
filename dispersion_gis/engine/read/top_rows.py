"""Judge the first rows of a table: which could be its header, a row of units, or a place.

The kinds of the cells decide, so a header may be in any language. Known titles such as "lat" only
help. The thresholds were chosen by trial.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from enum import Enum
from itertools import zip_longest
from typing import Any, NamedTuple

from .coordinates import holds_pair, read_coordinate
from .numerals import is_missing, parse_numeral
from .titles import named_columns, titled_columns

# A row with known titles, and more than this share of the fullest row's cells, gets a bonus.
FULL_ROW_SHARE = 0.7
KNOWN_TITLES_BONUS = 2  # counted as so many more titles

COORDINATE_UNIT = re.compile(
    r"""
    [\[(]?
    (
        [°º] .{0,6}                                                 # °N
        | (de[cz]\w* \.? [ ]?)? (deg|grad|degr[eé]\w*) \b .*        # dec. degrees, Dezimalgrad
        | dd | wgs[ ]?84 | m | ft | met(re|er)s | 度
    )
    [\])]?
    """,
    re.IGNORECASE | re.VERBOSE,
)
# The word "unit" in several languages.
WORD_FOR_UNIT = re.compile(
    "units?|einheit(en)?|unit[éà]s?|unidad(es)?|eenheid|単位|单位", re.IGNORECASE
)
DIGIT = re.compile(r"\d")
TWO_DECIMAL_PLACES = re.compile(r"\d[.,]\d\d")  # as in "lat 48.25", which is data and no title


class CellKind(Enum):
    BLANK = "blank"
    WORD = "word"  # any text that is none of the other kinds
    NUMBER = "number"
    PAIR = "pair"  # both coordinates of a place


class HeaderScore(NamedTuple):
    """How likely a row is to be the header. Scores are compared field by field; higher wins."""

    is_possible: bool
    has_named_titles: bool  # those that the user gave
    titles_over_numbers: int
    has_known_titles: bool  # such as lat and lon
    word_count: int


def cell_kind(cell: Any) -> CellKind:
    """Return whether a cell is blank, a word, a number, or a pair of coordinates."""
    if is_missing(cell):
        return CellKind.BLANK
    is_text = isinstance(cell, str)
    if is_text and not DIGIT.search(cell):
        return CellKind.WORD
    if not math.isnan(read_coordinate(cell)):
        return CellKind.NUMBER
    if is_text and parse_numeral(cell) is not None:
        return CellKind.NUMBER
    if holds_pair(cell):
        return CellKind.PAIR
    return CellKind.WORD


class TopRows:
    """The first rows of a table, with the kind of each cell. Methods take the number of a row."""

    def __init__(self, rows: Sequence[Sequence[Any]]) -> None:
        self._rows = rows
        self._kinds = [[cell_kind(cell) for cell in row] for row in rows]
        kinds_by_column = zip_longest(*self._kinds, fillvalue=CellKind.BLANK)
        self._numeric_columns = {
            column for column, kinds in enumerate(kinds_by_column) if _is_numeric_column(kinds)
        }
        # For each row: how many of its cells are not blank, and whether it could be a place.
        self.filled_counts = [len(kinds) - kinds.count(CellKind.BLANK) for kinds in self._kinds]
        self.is_place = [_could_be_place(kinds) for kinds in self._kinds]
        self._data_start = _start_of_places(self.is_place)

    def header_score(self, row: int, names: Sequence[str | None]) -> HeaderScore:
        """Return how likely the row is to be the header. ``names`` are the user's titles."""
        has_named_titles = named_columns(self._rows[row], names) is not None
        has_known_titles = self._has_known_titles(row)

        words = self._words_over_numbers(row)
        title_count = sum(not COORDINATE_UNIT.fullmatch(word.strip()) for word in words)
        is_full = self.filled_counts[row] > FULL_ROW_SHARE * max(self.filled_counts)
        if has_known_titles and is_full:
            title_count += KNOWN_TITLES_BONUS

        # The header may itself look like the first place, if it has years among its titles.
        is_above_data = row <= self._data_start
        fits_columns = title_count > 0 or not self._numeric_columns
        return HeaderScore(
            is_possible=has_named_titles or has_known_titles or (is_above_data and fits_columns),
            has_named_titles=has_named_titles,
            titles_over_numbers=title_count,
            has_known_titles=has_known_titles,
            word_count=self._kinds[row].count(CellKind.WORD),
        )

    def is_row_of_units(self, row: int) -> bool:
        """Return whether a row under the header gives the units of the columns, and is no place."""
        if not self._numeric_columns or self.is_place[row]:
            return False
        words_over_numbers = self._words_over_numbers(row)
        if any(COORDINATE_UNIT.fullmatch(word.strip()) for word in words_over_numbers):
            return True
        words = self._words_by_column(row)
        first_word = next(iter(words.values()), "")
        if WORD_FOR_UNIT.fullmatch(first_word.strip(" :")):
            return True
        if CellKind.NUMBER in self._kinds[row]:
            return False

        # A place that lacks its coordinates still has a name. A remark in brackets is no name.
        has_name = any(
            column not in self._numeric_columns and not word.startswith(("(", "["))
            for column, word in words.items()
        )
        # Such a place may repeat a word like "unknown", but units differ from column to column.
        numeric_count = len(self._numeric_columns)
        has_word_for_each = numeric_count > 2 and len(words_over_numbers) == numeric_count
        return not has_name or has_word_for_each

    def _has_known_titles(self, row: int) -> bool:
        """Return whether the row has titles such as "lat" and "lon" above columns of numbers.

        In a table with no places at all, the row need only be fuller than every row above it.
        """
        if CellKind.WORD not in self._kinds[row]:
            return False
        cells = self._rows[row]
        titled = titled_columns(cells)
        if titled is None:
            return False
        columns = {titled.x, titled.y}
        if any(TWO_DECIMAL_PLACES.search(str(cells[column])) for column in columns):
            return False
        if columns <= self._numeric_columns:
            return True
        fullest_above = max(self.filled_counts[:row], default=0)
        return self.filled_counts[row] > fullest_above and not any(self.is_place)

    def _words_by_column(self, row: int) -> dict[int, str]:
        """Return the text of each cell of the row that is a word."""
        return {
            column: str(self._rows[row][column])
            for column, kind in enumerate(self._kinds[row])
            if kind is CellKind.WORD
        }

    def _words_over_numbers(self, row: int) -> set[str]:
        """Return the different words that the row has in the columns of numbers."""
        words = self._words_by_column(row)
        return {word for column, word in words.items() if column in self._numeric_columns}


def _could_be_place(kinds: list[CellKind]) -> bool:
    """Return whether a row with these kinds of cells has enough numbers for a position."""
    return CellKind.PAIR in kinds or kinds.count(CellKind.NUMBER) >= 2


def _start_of_places(is_place: list[bool]) -> int:
    """Return the first row that is a place and is followed by another, or is the last row.

    One such row alone may be a line of the title. If there is none, return the number of rows.
    """
    last_row = len(is_place) - 1
    for row in range(len(is_place)):
        if is_place[row] and (row == last_row or is_place[row + 1]):
            return row
    return len(is_place)


def _is_numeric_column(kinds: Sequence[CellKind]) -> bool:
    """Return whether a column has at most two words for each number, from its first number on.

    A pair of coordinates counts as a number.
    """
    number_rows = [
        row for row, kind in enumerate(kinds) if kind in (CellKind.NUMBER, CellKind.PAIR)
    ]
    if not number_rows:
        return False
    word_count = kinds[number_rows[0] :].count(CellKind.WORD)
    return word_count <= 2 * len(number_rows)
