"""What a front hands to the workflow, and the tables that it gets back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Callable

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..wording import number
from .amounts import Amounts
from .columns import id_text

MOST_ROWS = 20_000_000
NO_GEOMETRY = "no geometry"
NOT_A_PLACE = "a line, not a place"


@dataclass(frozen=True, eq=False)
class Lines:
    """The route layer. Coordinates are WGS84 longitude and latitude, or on the planar grid."""

    xy: Array
    piece: Array  # for each vertex, the number of its line, rising
    feature: Array  # for each line, the row of the layer that it belongs to
    columns: Mapping[str, Sequence[Any]]  # those that ``by`` and ``k`` name; None for a null


@dataclass(frozen=True, eq=False)
class Places:
    """Candidates, existing sites or demand, one for each row of their layer."""

    xy: Array  # NaN where a row has no position
    names: Sequence[Any] | None = None  # None for a null
    reasons: Mapping[int, str] = field(default_factory=dict)  # why a row has no position
    amounts: Amounts | None = None  # the candidates' values, or the demand's weights
    read_from: str = ""  # the columns of a table that gave the positions, in words
    swapped: Callable[[Array], Array] = np.fliplr  # where places lie with the layer's axes swapped

    def name(self, row: int) -> str:
        return "" if self.names is None else id_text(self.names[row])


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Rows of the candidates."""

    required: Array = field(default_factory=lambda: np.empty(0, np.intp))
    excluded: Array = field(default_factory=lambda: np.empty(0, np.intp))


@dataclass(frozen=True, eq=False)
class Table:
    """A layer of the result: our columns, beside rows of an input layer or lines of our own."""

    columns: dict[str, Array]  # a null is NaN or None
    source: str | None = None  # "candidates" or "existing"
    rows: Array | None = None  # of the source; None for all
    lines: list[Array] | None = None  # map coordinates; a row of NaN starts another part

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def only(self, which: Array | list[int] | slice) -> Table:
        return Table({name: column[which] for name, column in self.columns.items()})

    @property
    def leading(self) -> int:
        """How many of our columns stand before the user's: a site's number does."""
        return int(next(iter(self.columns)) in ("site_no", "replaces"))

    def records(self) -> list[dict[str, Any]]:
        lists = (column.tolist() for column in self.columns.values())
        return [
            {name: None if value != value else value for name, value in zip(self.columns, row)}
            for row in zip(*lists)
        ]


def with_columns(noun: str, read_from: str) -> str:
    return f"{noun} ({read_from})" if read_from else noun


def line_parts(xy: Array) -> list[Array]:
    """Of one of a table's lines."""
    breaks = np.flatnonzero(np.isnan(xy[:, 0]))
    return [xy[start + 1 : stop] for start, stop in zip([-1, *breaks], [*breaks, len(xy)])]


def check_size(rows: int, what: str) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"There are {number(rows)} rows in {what}; the limit is {number(MOST_ROWS)}. Cut the "
            "layer to the "
            "area of the route."
        )
