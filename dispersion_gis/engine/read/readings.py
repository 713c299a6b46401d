"""The ways in which a table could hold positions.

A *reading* is one such way: a column for x, a column for y, and a CRS. The limits in this module
were chosen by trial.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from .coordinates import ANY_HEMISPHERE, EAST_WEST, NORTH_SOUTH, holds_pair, read_axis, split_pair
from .numerals import is_missing
from .table_grids import TableGrid

CellsByColumn = Sequence[Sequence[Any]]

SAMPLE_ROWS = 400  # readings are tried on at most so many rows
CELLS_FOR_KIND = 12  # so many cells show whether a column holds numbers, pairs or neither
MOST_COLUMNS_FOR_AXIS = 6  # only so many columns are tried as x, and so many as y
MOST_PAIR_COLUMNS = 24

# What ``looks_like_coordinates`` asks for.
SMALLEST_GRID_COORDINATE = 10_000  # for the median
SHARE_WITH_THREE_DECIMALS = 0.25  # for degrees
ROUNDING_ERROR = 1e-7  # degrees


class Axis(NamedTuple):
    """Where a table keeps one of the two coordinates."""

    column: int
    half: int | None = None  # if each cell holds both coordinates: 0 for the first, 1 the second


class Reading(NamedTuple):
    """One way to read positions from a table."""

    x: Axis
    y: Axis
    grid: TableGrid

    @classmethod
    def of_columns(cls, x_column: int, y_column: int, grid: TableGrid) -> Reading:
        """Return the reading that takes each coordinate from a column of its own."""
        return cls(Axis(x_column), Axis(y_column), grid)

    @classmethod
    def of_pairs(cls, column: int, grid: TableGrid) -> Reading:
        """Return the reading that takes both coordinates from one column, with x first."""
        return cls(Axis(column, half=0), Axis(column, half=1), grid)

    @property
    def swapped(self) -> Reading:
        """The same reading with x and y exchanged."""
        return Reading(self.y, self.x, self.grid)

    @property
    def is_of_pairs(self) -> bool:
        """Whether both coordinates come from one cell."""
        return self.x.half is not None

    @property
    def has_y_first(self) -> bool:
        """Whether both coordinates come from one cell, in which y stands before x."""
        return self.y.half == 0

    @property
    def used_columns(self) -> set[int]:
        return {self.x.column, self.y.column}

    def has_axes_of(self, other: Reading) -> bool:
        """Return whether both readings take x and y from the same cells, whatever their CRS."""
        return self.x == other.x and self.y == other.y

    def positions(self, columns: CellsByColumn) -> Array:
        """Return x and y for each row. Both are NaN if either cannot be read."""
        x_cells = columns[self.x.column]
        y_cells = columns[self.y.column]
        if self.x.half is not None and self.y.half is not None:
            pairs = [split_pair(cell) for cell in x_cells]
            x_cells = [pair[self.x.half] for pair in pairs]
            y_cells = [pair[self.y.half] for pair in pairs]
        x = read_axis(x_cells, EAST_WEST, is_large=self.grid.is_large)
        y = read_axis(y_cells, NORTH_SOUTH, is_large=self.grid.is_large)
        xy = np.column_stack([x, y])
        xy[np.isnan(x) | np.isnan(y)] = np.nan
        return xy


def sample_of(columns: CellsByColumn) -> CellsByColumn:
    """Return the table with at most SAMPLE_ROWS rows, taken at even steps."""
    return [_at_even_steps(cells, SAMPLE_ROWS) for cells in columns]


def possible_readings(sample: CellsByColumn, grids: Sequence[TableGrid]) -> Iterator[Reading]:
    """Yield the readings that are worth a trial, for each grid.

    These are each column of pairs in both orders, and each combination of two likely columns of
    numbers.
    """
    number_columns, pair_columns = _number_and_pair_columns(sample)
    for grid in grids:
        for column in pair_columns[:MOST_PAIR_COLUMNS]:
            reading = Reading.of_pairs(column, grid)
            yield reading
            yield reading.swapped

        values_by_column = {
            column: read_axis(sample[column], ANY_HEMISPHERE, is_large=grid.is_large)
            for column in number_columns
        }
        x_columns = _likeliest_columns(values_by_column, grid, axis=0)
        y_columns = _likeliest_columns(values_by_column, grid, axis=1)
        for x_column, y_column in product(x_columns, y_columns):
            if x_column != y_column:
                yield Reading.of_columns(x_column, y_column, grid)


def looks_like_coordinates(values: Array, grid: TableGrid) -> bool:
    """Return whether the numbers vary, and have more digits than ratings, ages and ids have."""
    if len(values) == 0:
        return False
    is_constant = len(values) > 2 and np.ptp(values) == 0
    if is_constant:
        return False
    if not grid.in_degrees:
        return bool(np.median(np.abs(values)) >= SMALLEST_GRID_COORDINATE)
    has_third_decimal = np.abs(values - values.round(2)) > ROUNDING_ERROR
    return bool(has_third_decimal.mean() >= SHARE_WITH_THREE_DECIMALS)


def _number_and_pair_columns(sample: CellsByColumn) -> tuple[list[int], list[int]]:
    """Return the columns that mostly hold one number, and those that mostly hold a pair."""
    number_columns = []
    pair_columns = []
    for column, all_cells in enumerate(sample):
        filled_cells = [cell for cell in all_cells if not is_missing(cell)]
        if not filled_cells:
            continue
        cells = _at_even_steps(filled_cells, CELLS_FOR_KIND)
        half = len(cells) / 2
        if sum(holds_pair(cell) for cell in cells) >= half:
            pair_columns.append(column)
        elif np.isfinite(read_axis(cells, ANY_HEMISPHERE)).sum() >= half:
            number_columns.append(column)
    return number_columns, pair_columns


def _likeliest_columns(values_by_column: dict[int, Array], grid: TableGrid, axis: int) -> list[int]:
    """Return the few columns whose numbers come nearest to the guide's range on one axis.

    Of equally near columns, those that look like coordinates come first.
    """

    def rank(column: int) -> tuple[float, bool]:
        values = values_by_column[column]
        looks_wrong = not looks_like_coordinates(values[~np.isnan(values)], grid)
        return grid.distance_outside_guide(values, axis), looks_wrong

    return sorted(values_by_column, key=rank)[:MOST_COLUMNS_FOR_AXIS]


def _at_even_steps(cells: Sequence[Any], most: int) -> list[Any]:
    """Return at most so many of the cells, spread over the whole column."""
    step = len(cells) // most + 1
    return list(cells[::step])
