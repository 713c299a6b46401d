"""What a front must offer so that the engine can read its layers.

The library implements these protocols with GeoPandas and pyproj, and the plugin with PyQGIS.
The engine makes every decision about the layers, so both fronts give the same answer.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message, Severity
from .amounts import Amounts


class NoConversionError(InputError):
    """No way is known to convert coordinates from one CRS to another."""


class UnusableExpressionError(InputError):
    """An expression is faulty, or it uses an attribute that the layer lacks."""


class CoordinateSystem(Protocol):
    """A coordinate reference system (CRS). Where a layer has none, None is used in its place."""

    native: Any  # the front's own object

    @property
    def name(self) -> str:
        """Its code, such as EPSG:25832, or its title if it has no code."""

    @property
    def is_geographic(self) -> bool:
        """Whether its coordinates are degrees."""

    @property
    def is_on_earth(self) -> bool:
        """False for a local grid whose place on the Earth is unknown."""

    @property
    def metres_per_unit(self) -> float:
        """The length of a grid's unit."""

    @property
    def north_first(self) -> bool:
        """Whether the first axis of a grid officially points north."""

    def convert(self, xy: Array, target: CoordinateSystem) -> Array:
        """Return the coordinates in the target CRS, with the easting or longitude first.

        A point that has no place there becomes infinite. May raise NoConversionError.
        """


class LinePieces(NamedTuple):
    """The single lines of a layer, in the layer's own CRS."""

    xy: Array  # the vertices of all lines, one line after the other
    piece: Array  # for each vertex, the number of its line
    rows: Array  # for each line, the row of the layer that it comes from
    z: Array  # for each vertex, its Z value, or NaN


class PlacePoints(NamedTuple):
    """One point for each row of a layer, in the layer's own CRS."""

    xy: Array  # NaN where a row has no geometry, or is a line
    line_rows: list[int]  # the rows that are lines


class AreaRings(NamedTuple):
    """The rings of a layer's areas, in the layer's own CRS, row after row."""

    xy: Array  # the vertices of all rings, one ring after the other
    ring: Array  # for each vertex, the number of its ring
    rows: Array  # for each ring, the row of the layer that it comes from
    is_hole: Array  # for each ring


class Georeferenced(Protocol):
    """What the engine needs to convert the coordinates of a layer or a raster."""

    noun: str  # what messages call it, such as "the candidates"
    crs: CoordinateSystem | None
    crs_is_assumed: bool  # a table's numbers were taken as degrees only because they are small
    crs_remedy: str  # a sentence that says how to give the layer a CRS in this front
    read_from: str  # the columns of a table that gave the positions, in words
    notes: list[Message]  # on how it was read; the engine adds to them


class InputLayer(Georeferenced, Protocol):
    """One input, such as the route or the candidates, after a front has read it."""

    subject: str  # its noun at the start of a sentence, such as "The layer of the candidates"
    columns: Sequence[Any]  # the names of its attributes
    reasons: Mapping[int, str]  # why a row has no geometry

    def __len__(self) -> int: ...

    def values(self, column: Any) -> list[Any]:
        """Return the cells of an attribute as Python values, with None for a null."""

    def first_row(self) -> list[Any]:
        """Return the first cell of each attribute, as ``values`` would."""

    def line_pieces(self) -> LinePieces:
        """Return the layer's lines. If it has none, return the outer rings of its areas."""

    def place_points(self, step: int = 1) -> PlacePoints:
        """Return a point on the geometry of each row, or of every ``step``-th row."""

    def area_rings(self) -> AreaRings:
        """Return the outer rings and the holes of the rows that are areas."""

    def attribute_named(self, text: str, option: str) -> Any:
        """Return the attribute that the option's text names, or None if it names none."""

    def attribute_amounts(self, column: Any) -> Amounts:
        """Return the cells of an attribute as amounts."""

    def expression_amounts(self, text: str, option: str) -> Amounts:
        """Return an expression's result for each row. May raise UnusableExpressionError."""


def warn_of_doubt(notes: list[Message], doubt: Message) -> None:
    """Put a doubt about a column's numbers among the notes, as a warning and only once.

    Such a doubt is at most a note while the table is read. Call this when the result turns out to
    depend on that column.
    """
    notes[:] = [note for note in notes if note.cause != doubt.cause]
    notes.append(replace(doubt, severity=Severity.WARNING))
