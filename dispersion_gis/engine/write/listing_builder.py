"""A listing is a short table of text for people. This module builds one from a result's table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, Callable, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measures import MINUTE, Length, Measure
from ..read.columns import id_text
from ..result_table import Table
from ..wording import number
from .shown_numbers import ShownNumber, decimals_for, shown_amount, shown_count, shown_share

# An attribute with one of these words in its name identifies a row, and is not an amount.
NAME_OF_AN_ID = re.compile(r"(?i)(id|no|nr|code|zip|plz|fips|ref|phone)\b")
SEPARATORS_FROM = 10_000  # an attribute that stays below this may hold years
# A table's unit is chosen for this share of its largest entry. So one entry of 1,050 m does not
# turn all others into fractions of a kilometre.
TYPICAL_SHARE = 1 / 3
# Subtracting this share of the last decimal makes ordinary rounding round down. It is just under
# a half, so that a number that is round already stays as it is.
ALMOST_HALF = 0.4999


class Listing(NamedTuple):
    """A table of text, ready to be shown."""

    header: list[str]
    is_number: list[bool]  # for each column; numbers are aligned to the right
    rows: list[list[str]]
    more: int  # the number of further rows, which are not shown
    marked: tuple[int, ...] = ()  # the rows of the sites that a map shows in red


class ListingBuilder:
    """Collects the columns of a listing from the first ``most`` rows of a table.

    A column is left out if the table lacks its field, or if all its cells are blank. Distances
    are in ``measure``. Lengths on the ground are in ``units``, which is the user's option.
    """

    def __init__(self, table: Table, most: int, measure: Measure, units: str | None) -> None:
        self._table = table
        self._shown = table.only(slice(most))
        self._measure = measure
        self._length = Length(units)
        self._header: list[str] = []
        self._is_number: list[bool] = []
        self._columns: list[list[str]] = []
        self.add_texts("Corridor", self.values("route_id"))

    @property
    def source_rows(self) -> list[int]:
        """For each row that is shown, its row in the layer that the user gave."""
        count = len(self._shown)
        if self._table.rows is None:
            return list(range(count))
        return self._table.rows[:count].tolist()

    def values(self, field: str) -> list[Any]:
        """Return a field's value in each row that is shown. A missing value is None."""
        if field not in self._shown.columns:
            return [None] * len(self._shown)
        values = self._shown.columns[field].tolist()
        return [None if value != value else value for value in values]  # only NaN is unequal

    def add_texts(
        self, title: str, texts: Iterable[str | None], *, is_number: bool = False
    ) -> None:
        """Add a column with one text for each row, unless all are blank."""
        cells = [text or "" for text in texts]
        if any(cells):
            self._header.append(title)
            self._is_number.append(is_number)
            self._columns.append(cells)

    def add_counts(self, title: str, field: str) -> None:
        self._add_numbers(title, field, shown_count)

    def add_shares(self, title: str, field: str) -> None:
        self._add_numbers(title, field, shown_share)

    def add_amounts(self, title: str, field: str) -> None:
        """Add a column of values or demand, all with the same number of decimals."""
        if field in self._table.columns:
            decimals = decimals_for(self._table.columns[field])
            self._add_numbers(title, field, lambda value: shown_amount(value, decimals))

    def add_distances(self, title: str, name: str, *, round_down: bool = False) -> None:
        """Add a column of distances in the plan's measure. ``name`` lacks the unit: "cost"."""
        self._add_with_unit(title, self._measure.field(name), self._measure, round_down)

    def add_lengths(self, title: str, field: str) -> None:
        """Add a column of lengths on the ground, from a field that holds metres."""
        self._add_with_unit(title, field, self._length, round_down=False)

    def add_attribute(self, title: str, values: Sequence[Any]) -> None:
        """Add one of the user's attributes, unrounded. ``values`` covers the user's whole layer.

        Large amounts get separators between the thousands. Years and ids do not.
        """
        shown = [values[row] for row in self.source_rows]
        known = [value for value in shown if id_text(value)]
        is_number = all(type(value) in (int, float, Decimal) for value in known)
        if not is_number:
            self.add_texts(title, map(id_text, shown))
            return

        is_large = any(abs(value) >= SEPARATORS_FROM for value in known)
        separator = "," if is_large and not NAME_OF_AN_ID.search(title) else ""
        texts = [_attribute_text(value, separator) for value in shown]
        self.add_texts(title, texts, is_number=True)

    def listing(self) -> Listing:
        """Return the listing with the columns that were added."""
        rows = [list(row) for row in zip(*self._columns)]
        more = len(self._table) - len(self._shown)
        return Listing(self._header, self._is_number, rows, more)

    def _add_with_unit(self, title: str, field: str, measure: Measure, round_down: bool) -> None:
        """Add a column of sizes, without their signs. The unit is put at the end of the title."""
        if field not in self._table.columns:
            return
        unit_name, unit_size = measure.shown_unit(self._largest_in(measure) * TYPICAL_SHARE)
        largest = _largest_size(self._table.columns[field]) / unit_size
        decimals = _decimals_in_unit(unit_size, largest)
        reduction = ALMOST_HALF * 10.0**-decimals if round_down else 0

        def shown(stored: float) -> ShownNumber:
            size = max(abs(stored) / unit_size - reduction, 0)
            return shown_amount(round(size, decimals), decimals)

        self._add_numbers(f"{title} {unit_name}", field, shown)

    def _largest_in(self, measure: Measure) -> float:
        """Return the largest size in all fields of this measure, so that they share one unit."""
        ending = f"_{measure.stored_unit}"
        columns = self._table.columns
        return max(_largest_size(columns[field]) for field in columns if field.endswith(ending))

    def _add_numbers(self, title: str, field: str, shown: Callable[[Any], str]) -> None:
        """Add a column from a field of numbers. ``shown`` turns one number into its text."""
        texts = [None if value is None else shown(value) for value in self.values(field)]
        self.add_texts(title, texts, is_number=True)


def _largest_size(values: Array) -> float:
    """Return the largest absolute value that is finite, or 0 if there is none."""
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def _decimals_in_unit(unit_size: float, largest: float) -> int:
    """Return the decimals for a column whose largest entry is ``largest`` of the shown unit."""
    if unit_size <= 1:  # a small unit, such as metres or feet
        return 0
    if largest >= 10:
        return 1
    return 2 if unit_size == MINUTE else 3  # about a second, or a metre


def _attribute_text(value: Any, separator: str) -> str:
    """Return one of the user's numbers in full, or nothing if it is missing."""
    if not id_text(value):
        return ""
    if isinstance(value, int):
        return number(value, f"{separator}d")
    return number(value, f"{separator}.12g")  # further digits are usually rounding errors
