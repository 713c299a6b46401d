"""Read the position of every row of a table, once its columns of coordinates are known."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..wording import listed
from .cell_codes import CodedCells, h3_cells, square_cells
from .coordinates import EAST_WEST, read_coordinate, unreadable
from .numerals import is_missing
from .positions import PositionFinder
from .readings import CellsByColumn, Reading
from .total_rows import find_total_rows

SHOWN_CHARACTERS = 30  # of the first cell of a row of totals


@dataclass(eq=False)
class TablePositions:
    """The positions of a table's rows, and how they were found."""

    reading: Reading
    read_from: str  # the reading, in words
    xy: Array  # NaN where a row has no position. For well-known text, the first vertex
    reasons: dict[int, str]  # why, for each row that has no position
    is_wkt: bool
    is_assumed: bool  # nothing but the size of the numbers says that they are degrees
    totals: list[int]  # the rows that add up other rows
    notes: list[Message]
    cells: CodedCells | None = None  # if the table is keyed by cell codes. ``xy`` is in their CRS

    def without_totals(
        self, columns: CellsByColumn, name: str
    ) -> tuple[TablePositions, CellsByColumn]:
        """Return the positions and the columns without the rows of totals, and with a note.

        A label such as "Total" would turn a column of numbers into text. ``name`` names the table.
        """
        if not self.totals:
            return self, columns
        starts = [f"the row that starts with {_first_text(columns, row)!r}" for row in self.totals]
        note = Message.note(
            "row_of_totals",
            f"Not read, as a total of other rows of {name}: {listed(starts, len(starts))}.",
        )
        kept_rows = np.delete(np.arange(len(self.xy)), self.totals).tolist()
        reasons = {
            new_row: self.reasons[old_row]
            for new_row, old_row in enumerate(kept_rows)
            if old_row in self.reasons
        }
        positions = replace(
            self, xy=self.xy[kept_rows], reasons=reasons, totals=[], notes=[*self.notes, note]
        )
        if self.cells is not None:
            positions.cells = self.cells._replace(corners=self.cells.corners[kept_rows])
        kept_columns = [[cells[row] for row in kept_rows] for cells in columns]
        return positions, kept_columns


def table_positions(finder: PositionFinder) -> TablePositions:
    """Return the position of each row: from a column of cell codes, or from coordinates."""
    coded = finder.coded_column()
    if coded is None:
        return _read_coordinates(finder, finder.find())
    return _read_codes(finder, *coded)


def _read_codes(finder: PositionFinder, reading: Reading, is_h3: bool) -> TablePositions:
    """Return the cell of each row, and its middle as the row's position."""
    codes = finder.columns[reading.x.column]
    cells = h3_cells(codes, finder.name) if is_h3 else square_cells(codes, finder.name)
    xy = cells.corners.mean(axis=1)
    unreadable_rows = np.flatnonzero(np.isnan(xy[:, 0])).tolist()
    title = str(finder.messages.titles[reading.x.column])
    read_from = f"the cell codes in {title!r}"
    grid = "H3" if is_h3 else f"the grid EPSG:{cells.epsg}"
    cause = f"The rows of {finder.name} are cells of {grid}, by the codes in {title!r}."
    return TablePositions(
        reading=reading,
        read_from=read_from,
        xy=xy,
        reasons={row: unreadable(codes[row]) for row in unreadable_rows},
        is_wkt=False,
        is_assumed=False,
        totals=find_total_rows(finder.columns, xy, reading.used_columns),
        notes=[Message.note("position_columns", cause)],
        cells=cells,
    )


def _read_coordinates(finder: PositionFinder, reading: Reading) -> TablePositions:
    """Return the positions of all rows of the finder's table. Raise an error if no row has one."""
    columns = finder.columns
    read_from = finder.messages.describe(reading)
    xy = reading.positions(columns)
    unreadable_rows = np.flatnonzero(np.isnan(xy[:, 0])).tolist()
    reasons = {row: _why_no_position(columns, reading, row) for row in unreadable_rows}
    if reasons and len(reasons) == len(xy):
        raise InputError(
            f"No row of {finder.name} has a usable position in {read_from} (the first: "
            f"{reasons[0]}).",
            "Write decimal degrees such as 48.2085, or 48°12'31\"N.",
        )
    return TablePositions(
        reading=reading,
        read_from=read_from,
        xy=xy,
        reasons=reasons,
        is_wkt=reading.is_of_pairs and finder.holds_wkt(reading.x.column),
        is_assumed=not finder.degrees_are_stated,
        totals=find_total_rows(columns, xy, reading.used_columns),
        notes=finder.notes,
    )


def _why_no_position(columns: CellsByColumn, reading: Reading, row: int) -> str:
    """Return what is wrong with the row's cell for x, or else with its cell for y."""
    x_cell = columns[reading.x.column][row]
    if not np.isfinite(read_coordinate(x_cell, EAST_WEST)):
        return unreadable(x_cell)
    return unreadable(columns[reading.y.column][row])


def _first_text(columns: CellsByColumn, row: int) -> str:
    """Return the start of the row's first cell that is not empty."""
    for cells in columns:
        if not is_missing(cells[row]):
            return str(cells[row])[:SHOWN_CHARACTERS]
    return ""
