"""Find the rows of a table that add up or average other rows. They are no places.

There are three signs of such a row: a label such as "Total", numbers that are the sums of those in
other rows, and no position of its own. Two signs are needed, so that a filling station called
Total stays.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from .amounts import read_plain_amounts
from .readings import CellsByColumn

TOTAL_LABEL = re.compile(
    r"""
    \b (?:
        (?:sub-?)? tota (?:ls?|le|al|lt|ux)                 # total, subtotal, totaal, totaux
        | sum | summ[ae] | suma | som(?:me|a)
        | average | mean
        | (?:ins)?gesamt\w* | zwischensumme | \w*ergebnis   # German
        | razem | ogółem | celkem | spolu | összesen | ukupno
        | yhteensä | i[ ]alt | toplam | jumlah
        | итого | всего | разом
        | σύνολο
        | المجموع
    ) \b
    | [合総總总小][計计] | 합계 | 총계                         # these need no space around them
    """,
    re.IGNORECASE | re.VERBOSE,
)

LAST_ROWS = 3  # the first row and so many last rows are tested even if they have no label
# In other rows, labels are looked for only in so many first columns, of a table that is no longer.
LABEL_COLUMNS = 4
MOST_SEARCHED_ROWS = 20_000

# Relative tolerances, for totals that were rounded.
SUM_TOLERANCE = 1e-4
POSITION_TOLERANCE = 1e-5


def find_total_rows(
    columns: CellsByColumn, xy: Array, position_columns: Collection[int]
) -> list[int]:
    """Return the rows that are totals, subtotals or averages of other rows, in rising order.

    ``xy`` has each row's position, which was read from ``position_columns``.
    """
    row_count = len(xy)
    if row_count <= 2:
        return []
    end_rows = {0, *range(row_count - LAST_ROWS, row_count)}
    labelled_rows = _labelled_rows(columns, end_rows, row_count)
    test = _TotalTest(columns, xy, position_columns, labelled_rows)

    totals: list[int] = []
    for row in sorted(labelled_rows | end_rows):
        groups = _groups_to_add_up(row, row_count, totals)
        if any(test.is_total(row, group) for group in groups if len(group) >= 2):
            totals.append(row)
    return totals


def _labelled_rows(columns: CellsByColumn, end_rows: set[int], row_count: int) -> set[int]:
    """Return the rows that have a label such as "Total". In ``end_rows``, any column counts."""
    rows: set[int] = set()
    for cells in columns:
        rows.update(row for row in end_rows if _is_label(cells[row]))
    if row_count <= MOST_SEARCHED_ROWS:
        for cells in columns[:LABEL_COLUMNS]:
            rows.update(row for row, cell in enumerate(cells) if _is_label(cell))
    return rows


def _is_label(cell: Any) -> bool:
    return isinstance(cell, str) and TOTAL_LABEL.search(cell) is not None


def _groups_to_add_up(row: int, row_count: int, earlier_totals: list[int]) -> list[Array]:
    """Return the groups of rows that a row could be the total of.

    The first row could add up all below it. Another could add up all places above it, or as a
    subtotal, those since the last total.
    """
    if row == 0:
        return [np.arange(1, row_count)]
    if not earlier_totals:
        return [np.arange(row)]
    places_above = np.setdiff1d(np.arange(row), earlier_totals)
    since_last_total = np.arange(earlier_totals[-1] + 1, row)
    return [places_above, since_last_total]


class _TotalTest:
    """Tests whether a row of one table is the total of a group of its other rows."""

    def __init__(
        self,
        columns: CellsByColumn,
        xy: Array,
        position_columns: Collection[int],
        labelled_rows: set[int],
    ) -> None:
        self._columns = columns
        self._xy = xy
        self._position_columns = position_columns
        self._labelled_rows = labelled_rows
        self._numbers_by_column: dict[int, Array] = {}  # filled when a column is first needed

    def is_total(self, row: int, group: Array) -> bool:
        """Return whether the row shows two of the three signs of being the group's total."""
        row_count = len(self._xy)
        position = self._xy[row]
        has_no_position = bool(np.isnan(position[0]) or (position == 0).all())
        is_at_sum, is_at_mean = self._is_at_sum_or_mean(row, group)

        if row in self._labelled_rows:
            is_near_end = row >= row_count - LAST_ROWS
            is_in_footer = is_near_end and self._labelled_rows.issuperset(range(row, row_count))
            if is_at_sum or (is_near_end and has_no_position) or (is_in_footer and is_at_mean):
                return True
            if has_no_position:
                return self._adds_up(row, group, fewest_parts=2)
            no_place_follows = np.isnan(self._xy[row + 1 :]).all()
            if row == 0 or no_place_follows:
                return self._adds_up(row, group, fewest_parts=3)

        has_position_of_total = is_at_sum or is_at_mean or (has_no_position and row > 0)
        return has_position_of_total and self._adds_up(row, group, fewest_parts=3)

    def _is_at_sum_or_mean(self, row: int, group: Array) -> tuple[bool, bool]:
        """Return whether the row's coordinates are the sum of the group's, and whether the mean.

        That happens when a spreadsheet's formula is copied across all columns.
        """
        group_xy = self._xy[group]
        group_xy = group_xy[~np.isnan(group_xy[:, 0])]
        sum_xy = group_xy.sum(axis=0)
        mean_xy = sum_xy / max(len(group_xy), 1)
        is_at_sum = np.allclose(sum_xy, self._xy[row], rtol=POSITION_TOLERANCE, atol=0)
        is_at_mean = np.allclose(mean_xy, self._xy[row], rtol=POSITION_TOLERANCE, atol=0)
        return is_at_sum, is_at_mean

    def _adds_up(self, row: int, group: Array, fewest_parts: int) -> bool:
        """Return whether the row's numbers are the sums of the group's.

        At least half of the columns that can be tested must add up. One is enough if the row has
        no position. A column can be tested if it has ``fewest_parts`` numbers other than zero.
        """
        tested_count = 0
        matching_count = 0
        for column, cells in enumerate(self._columns):
            if column in self._position_columns or not _holds_nonzero_number(cells[row]):
                continue
            values = self._numbers(column)
            parts = values[group]
            parts = parts[~np.isnan(parts) & (parts != 0)]
            last_three = np.append(values[group[-2:]], values[row])
            is_row_number = (np.diff(last_three) == 1).all()  # 1, 2, 3 adds up by chance
            if len(parts) < fewest_parts or is_row_number:
                continue
            tested_count += 1
            if abs(parts.sum() - values[row]) <= SUM_TOLERANCE * abs(values[row]):
                matching_count += 1

        if matching_count == 0:
            return False
        return bool(np.isnan(self._xy[row, 0])) or matching_count >= tested_count / 2

    def _numbers(self, column: int) -> Array:
        """Return the number in each cell of a column, or NaN."""
        if column not in self._numbers_by_column:
            self._numbers_by_column[column] = read_plain_amounts(self._columns[column]).values
        return self._numbers_by_column[column]


def _holds_nonzero_number(cell: Any) -> bool:
    (value,) = read_plain_amounts([cell]).values
    return not np.isnan(value) and value != 0
