"""A layer of the result, in the plain arrays that every front can write."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..solvers.arrays import Array
from .measure.contours import Rings

SITE_NUMBER_COLUMNS = ("site_no", "replaces")


@dataclass(frozen=True, eq=False)
class Table:
    """A layer of the result: computed columns, beside rows of an input layer or new shapes."""

    columns: dict[str, Array]  # a null is NaN or None
    source: str | None = None  # the role of the input layer, such as "candidates"
    rows: Array | None = None  # of the source; None for all
    lines: list[Array] | None = None  # map coordinates; a row of NaN starts another part
    points: Array | None = None  # map coordinates
    polygons: list[list[Rings]] | None = None  # map coordinates; each row may have several
    corners: Array | None = None  # map coordinates of simple polygons, by row, corner and axis

    def __len__(self) -> int:
        first_column = next(iter(self.columns.values()))
        return len(first_column)

    def only(self, which: Array | list[int] | slice) -> Table:
        """Return the computed columns of the chosen rows, with no source and no geometry."""
        return Table({name: column[which] for name, column in self.columns.items()})

    @property
    def leading(self) -> int:
        """The number of computed columns that stand before the user's own attributes.

        Only a site's number does.
        """
        first_name = next(iter(self.columns))
        return 1 if first_name in SITE_NUMBER_COLUMNS else 0

    def records(self) -> list[dict[str, Any]]:
        """Return each row as a dictionary of plain Python values, with None for a null."""
        columns = [column.tolist() for column in self.columns.values()]
        records = []
        for row in zip(*columns):
            # Only NaN differs from itself.
            values = [None if value != value else value for value in row]
            records.append(dict(zip(self.columns, values)))
        return records


def line_parts(xy: Array) -> list[Array]:
    """Split one of a table's lines into its parts, which rows of NaN separate."""
    breaks = np.flatnonzero(np.isnan(xy[:, 0]))
    starts = [0, *(breaks + 1)]
    stops = [*breaks, len(xy)]
    return [xy[start:stop] for start, stop in zip(starts, stops)]
