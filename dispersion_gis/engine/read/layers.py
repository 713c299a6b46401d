"""Layers as plain arrays: what a front hands to the engine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Callable

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..wording import number
from .amounts import Amounts
from .areas import Areas
from .columns import id_text
from .line_heights import Heights
from .line_traffic import Traffic
from .line_traits import LineTraits

MOST_ROWS = 20_000_000  # in one layer

# Reasons why a row has no position.
NO_GEOMETRY = "no geometry"
NOT_A_PLACE = "a line, not a place"


@dataclass(frozen=True, eq=False)
class Lines:
    """The route layer. Coordinates are WGS84 longitude and latitude, or on the planar grid."""

    xy: Array  # the vertices of all lines, one line after another
    piece: Array  # for each vertex, the number of its line, in rising order
    feature: Array  # for each line, the row of the layer that it belongs to
    columns: Mapping[str, Sequence[Any]]  # the attributes that by and k name; None for a null
    traffic: Traffic | None = None  # if the options ask for speeds or directions
    # For each value of ``feature``: its row among all rows, with a line or without. It is set if
    # the plan depends on more of the layer than the shape of its lines.
    rows: Array | None = None
    values: Amounts | None = None  # of each feature, if the candidates take their value from them
    # Only a network needs the rest.
    traits: LineTraits | None = None  # of each row
    heights: Heights | None = None  # of each vertex
    rounding_error: float = 0.0  # of the coordinates, in metres

    def trait_arrays(self) -> list[Array]:
        """Return all that was read about the lines, besides their positions and ``columns``."""
        arrays = [np.array([self.rounding_error])]
        if self.traits is not None:
            traits = self.traits
            arrays += [traits.level, traits.is_street, traits.direction, np.array([traits.is_osm])]
        if self.traffic is not None:
            arrays += [self.traffic.speeds, self.traffic.is_open]
        if self.heights is not None:
            arrays.append(self.heights.metres)
        return arrays


@dataclass(frozen=True, eq=False)
class Places:
    """Candidates, existing sites or demand: one point for each row of their layer."""

    xy: Array  # NaN where a row has no position
    names: Sequence[Any] | None = None  # None for a null
    reasons: Mapping[int, str] = field(default_factory=dict)  # why a row has no position
    amounts: Amounts | None = None  # the candidates' values, or the demand's weights
    read_from: str = ""  # the columns of a table that gave the positions, in words
    # Takes rows of xy. Returns where they would lie if the axes of the layer's CRS were exchanged.
    swapped: Callable[[Array], Array] = np.fliplr
    areas: Areas | None = None  # the shapes of the demand, if some of its rows are areas
    # If the demand is points: an attribute that gives each an area, and its width in metres.
    area_behind_points: tuple[str, float] | None = None

    def name(self, row: int) -> str:
        """Return the label of a row, or "" if it has none."""
        if self.names is None:
            return ""
        return id_text(self.names[row])


NO_PLACES = Places(np.empty((0, 2)))  # for a layer that was not given


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The rows of the candidates that must be in the plan, and those that must not."""

    required: Array = field(default_factory=lambda: np.empty(0, np.intp))
    excluded: Array = field(default_factory=lambda: np.empty(0, np.intp))


def with_columns(noun: str, read_from: str) -> str:
    """Return a layer's name for a message, with the columns that gave its positions, if any.

    >>> with_columns("the candidates", "'lon' and 'lat'")
    "the candidates ('lon' and 'lat')"
    """
    if not read_from:
        return noun
    return f"{noun} ({read_from})"


def check_size(rows: int, what: str) -> None:
    """Raise an error if a layer has too many rows. ``what`` names the layer."""
    if rows > MOST_ROWS:
        raise InputError(
            f"There are {number(rows)} rows in {what}; the limit is {number(MOST_ROWS)}.",
            "Cut the layer to the area of the route.",
        )
