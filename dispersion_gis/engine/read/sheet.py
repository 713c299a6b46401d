"""A table's positions and numbers, as every front reads them."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..wording import listed
from .coordinates import coordinate, read_axis, unreadable
from .numerals import MISSING, Numbers, is_missing, numeral, read_numbers
from .position_trials import Columns, Reading
from .positions import PositionFinder
from .totals import total_rows


@dataclass(eq=False)
class TablePositions:
    reading: Reading
    read_from: str  # the columns, in words
    xy: Array  # NaN where a row has none; of WKT, the first vertex
    reasons: dict[int, str]  # for each such row
    is_wkt: bool
    is_assumed: bool  # nothing but the size of the numbers says that they are degrees
    totals: list[int]  # rows that add up others
    notes: list[str]

    def without_totals(self, columns: Columns, name: str) -> tuple[TablePositions, Columns]:
        """Their labels would turn columns of numbers into text."""
        if not self.totals:
            return self, columns
        firsts = (
            next((str(cells[row])[:30] for cells in columns if not is_missing(cells[row])), "")
            for row in self.totals
        )
        rows = listed((f"the row that starts with {text!r}" for text in firsts), len(self.totals))
        notes = [*self.notes, f"Not read, as a total of other rows of {name}: {rows}."]
        kept = np.delete(np.arange(len(self.xy)), self.totals).tolist()
        reasons = {at: self.reasons[row] for at, row in enumerate(kept) if row in self.reasons}
        fewer = replace(self, xy=self.xy[kept], reasons=reasons, totals=[], notes=notes)
        return fewer, [[cells[row] for row in kept] for cells in columns]


def read_positions(finder: PositionFinder, reading: Reading) -> TablePositions:
    columns, read_from = finder.columns, finder.describe(reading)
    xy, own = reading.positions(columns), [axis.column for axis in reading[:2]]
    reasons = {}
    for row in np.flatnonzero(np.isnan(xy[:, 0])).tolist():
        x, y = (columns[at][row] for at in own)
        reasons[row] = unreadable(y if np.isfinite(coordinate(x, "ew")) else x)
    if len(reasons) == len(xy) > 0:
        raise InputError(
            f"No row of {finder.name} has a usable position in {read_from} (the first: "
            f"{reasons[0]}). Write decimal degrees such as 48.2085, or 48°12'31\"N."
        )
    is_wkt = own[0] == own[1] and finder.holds_wkt(own[0])
    totals, is_assumed = total_rows(columns, xy, own), finder.promise != "degrees"
    return TablePositions(reading, read_from, xy, reasons, is_wkt, is_assumed, totals, finder.notes)


class Typed(NamedTuple):
    numbers: dict[int, list[Any]]  # for each column that holds nothing else; None for a null
    doubts: dict[int, str]  # on such columns, to be said where one is used
    notes: list[str]
    currencies: dict[int, str]


def type_columns(titles: Sequence[Any], columns: Columns, found: TablePositions | None) -> Typed:
    """Numbers only if every cell is one. "007" and "NA" (Namibia) stay text."""
    axes = [found.reading.x.column, found.reading.y.column] if found else []
    marks = {read_numbers(_texts(columns[at][:200])).mark for at in axes}
    hint = max(marks) if len(marks - {""}) == 1 else ""  # the coordinates show the file's habit
    typed = Typed({}, {}, [], {})
    for at, cells in enumerate(columns):
        numbers = _numbers(cells, hint)
        if numbers is None:
            continue
        of = numbers.of
        if numbers.doubt and found and at in axes:
            texts = list(_texts(of))
            values = read_axis(texts, "nsew", is_large=found.reading.grid.is_large)
            of = {**of, **dict(zip(texts, values.tolist()))}
        elif numbers.doubt:
            typed.doubts[at] = numbers.note(repr(str(titles[at])))
            if any(
                re.search(r",\d{3}", text) or (isinstance(of[text], int) and "." in text)
                for text in _texts(of)
            ):
                typed.notes.append(typed.doubts[at])  # it no longer looks as it was written
        typed.numbers[at], typed.currencies[at] = list(map(of.get, cells)), numbers.currency
    return typed


def _numbers(cells: Sequence[Any], hint: str) -> Numbers | None:
    if any(numeral(text) is None for text in _texts(cells[:20])):
        return None
    distinct = set(cells)
    texts = _texts(distinct)
    others: set[Any] = {cell for cell in distinct if not isinstance(cell, str)} - {None}
    if not (texts or others) or any(type(cell) not in (int, float) for cell in others):
        return None
    numbers = read_numbers(texts, hint, has_whole=bool(others))
    if len(numbers.of) < len(texts) or numbers.has_codes or numbers.has_unit:
        return None
    is_foreign = hint and numbers.mark not in ("", hint)
    if is_foreign and all(re.fullmatch(r"\d+([.,]\d\d?|(\.\d+){3})?", text) for text in texts):
        return None  # bus lines such as "1,2", versions, or network addresses
    numbers.of.update({one: int(one) if abs(one) < 1e15 and not one % 1 else one for one in others})
    return numbers


def _texts(cells: Collection[Any]) -> set[str]:
    return {cell for cell in cells if isinstance(cell, str) and cell.strip().lower() not in MISSING}
