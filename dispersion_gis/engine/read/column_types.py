"""Decide which columns of a spreadsheet are numbers. The others stay text."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...solvers.messages import Message, Severity
from .coordinates import ANY_HEMISPHERE, read_axis
from .number_columns import NumberColumn, read_number_column
from .numerals import FLOAT_LIMIT, is_missing, parse_numeral
from .readings import CellsByColumn, Reading
from .sheet import TablePositions

# Only so many cells at the top of a column are looked at, to save time:
CELLS_FOR_DECIMAL_MARK = 200  # for the decimal mark of the coordinates
CELLS_FOR_QUICK_TEST = 20  # to rule out a column of words

# Digits with separators that may be a label and no number.
NUMBER_LIKE_LABEL = re.compile(
    r"""
    \d+
    (?:
        [.,] \d\d?          # the bus lines 1,2 or the version 3.10
        | (?: \.\d+ ){3}    # the network address 192.168.100.200
    )?
    """,
    re.VERBOSE,
)
COMMA_AND_THREE_DIGITS = re.compile(r",\d{3}")


class ColumnTypes(NamedTuple):
    """The columns of a table that hold only numbers. The dictionaries' keys are their positions."""

    numbers: dict[int, list[Any]]  # the cells as numbers; None for a null
    # A note for each column whose decimal mark was guessed. A front makes it a warning if the plan
    # uses that column.
    doubts: dict[int, Message]
    notes: list[Message]  # those of the doubts that are shown even if the column is not used
    currencies: dict[int, str]


def type_columns(
    titles: Sequence[Any], columns: CellsByColumn, found: TablePositions | None
) -> ColumnTypes:
    """Return the columns in which every cell is a number or empty, with their cells as numbers.

    A column with "007", or with "NA" (Namibia) among other words, stays text. ``found`` has the
    table's positions, if they are known.
    """
    reading = None if found is None else found.reading
    table_mark = "" if reading is None else _decimal_mark_of_coordinates(columns, reading)
    types = ColumnTypes(numbers={}, doubts={}, notes=[], currencies={})
    for column, cells in enumerate(columns):
        numbers = _read_if_all_numbers(cells, table_mark)
        if numbers is None:
            continue
        number_by_cell = {**numbers.by_text, **_stored_numbers(cells)}
        if numbers.doubt and reading is not None and column in reading.used_columns:
            # A column of coordinates must show the same numbers that gave the positions.
            texts = list(numbers.by_text)
            coordinates = read_axis(texts, ANY_HEMISPHERE, is_large=reading.grid.is_large)
            number_by_cell.update(zip(texts, coordinates.tolist()))
        elif numbers.doubt:
            warning = numbers.doubt_warning(repr(str(titles[column])))
            types.doubts[column] = replace(warning, severity=Severity.NOTE)
            if _looks_changed(numbers):
                types.notes.append(types.doubts[column])
        types.numbers[column] = [number_by_cell.get(cell) for cell in cells]
        types.currencies[column] = numbers.currency
    return types


def _decimal_mark_of_coordinates(columns: CellsByColumn, reading: Reading) -> str:
    """Return the decimal mark that the coordinates show, or "" if they show none or both."""
    marks = set()
    for column in reading.used_columns:
        texts = _filled_texts(columns[column][:CELLS_FOR_DECIMAL_MARK])
        marks.add(read_number_column(texts).decimal_mark)
    marks.discard("")
    return marks.pop() if len(marks) == 1 else ""


def _read_if_all_numbers(cells: Sequence[Any], table_mark: str) -> NumberColumn | None:
    """Return the numbers in a column's texts, or None if the column must not become numbers."""
    first_texts = _filled_texts(cells[:CELLS_FOR_QUICK_TEST])
    if any(parse_numeral(text) is None for text in first_texts):
        return None

    distinct_cells = set(cells)
    texts = _filled_texts(distinct_cells)
    stored = [cell for cell in distinct_cells if cell is not None and not isinstance(cell, str)]
    if not texts and not stored:
        return None
    if any(type(cell) not in (int, float) for cell in stored):  # such as a date or a boolean
        return None

    numbers = read_number_column(texts, table_mark, has_number_cells=bool(stored))
    has_words = len(numbers.by_text) < len(texts)
    if has_words or numbers.has_identifiers or numbers.has_unit:
        return None
    has_other_mark = table_mark != "" and numbers.decimal_mark not in ("", table_mark)
    if has_other_mark and all(NUMBER_LIKE_LABEL.fullmatch(text) for text in texts):
        return None
    return numbers


def _stored_numbers(cells: Collection[Any]) -> dict[Any, float]:
    """Return the value of each cell that is stored as a number. A whole number becomes an int."""
    numbers = {}
    for cell in set(cells):
        if cell is None or isinstance(cell, str):
            continue
        is_whole = abs(cell) < FLOAT_LIMIT and cell % 1 == 0
        numbers[cell] = int(cell) if is_whole else cell
    return numbers


def _looks_changed(numbers: NumberColumn) -> bool:
    """Return whether a guess changes how a number looks, as when "1.200" becomes 1200."""
    for text, value in numbers.by_text.items():
        lost_its_point = "." in text and isinstance(value, int)
        if lost_its_point or COMMA_AND_THREE_DIGITS.search(text):
            return True
    return False


def _filled_texts(cells: Iterable[Any]) -> set[str]:
    """Return the different texts among the cells, without those that mean "empty"."""
    return {cell for cell in cells if isinstance(cell, str) and not is_missing(cell)}
