"""Read the cells of a statistical grid from their codes: INSPIRE, GEOSTAT or H3."""

from __future__ import annotations

import re
from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..measure.surface import unwrap_longitudes
from .numerals import is_missing

# CRS3035RES1000mN2989000E4321000, which may have a country before it.
INSPIRE = re.compile(
    r"(?:[A-Z]{2}_)?CRS(?P<epsg>\d{4,5})RES(?P<size>\d{1,6})(?P<unit>k?m)"
    r"N(?P<north>\d{1,8})E(?P<east>\d{1,8})",
    re.IGNORECASE,
)
# 1kmN2989E4321 or 1kmE4321N2989. The coordinates lack as many zeros as the size in metres ends in.
GEOSTAT = re.compile(
    r"(?P<size>\d{1,6})(?P<unit>k?m)(?=.*N(?P<north>\d+))(?=.*E(?P<east>\d+))(?:[NE]\d{1,8}){2}",
    re.IGNORECASE,
)
EUROPEAN_GRID = 3035  # the EPSG code of ETRS89-LAEA, which GEOSTAT's codes imply
LONGITUDE_LATITUDE = 4326
SQUARE_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])

H3_TEXT = re.compile(r"8[0-9a-f]{14}", re.IGNORECASE)
H3_DECIMAL = re.compile(r"[56]\d{17}")  # the same index, as databases store it
H3_FINEST = 15  # resolution
H3_BASE_CELLS = 122
H3_WIDEST = 2_215_000  # metres across a base cell


class Square(NamedTuple):
    """A cell of a square grid, in metres."""

    epsg: int
    size: int
    east: int  # of the lower left corner
    north: int


class CodedCells(NamedTuple):
    """The shape of each row of a table that is keyed by cell codes."""

    epsg: int
    corners: Array  # by row, corner and axis. NaN for a row whose code cannot be read


def code_column(sample: Sequence[Sequence[Any]]) -> tuple[int, bool] | None:
    """Return the column that holds the codes of the smallest cells, and whether they are H3's.

    Return None if no column mostly holds codes.

    >>> code_column([["10kmN298E432"], ["Fulda"], ["1kmN2989E4321"]])
    (2, False)
    """
    found = []  # whether it is H3, a number that is lower for smaller cells, and the column
    for column, cells in enumerate(sample):
        filled = [cell for cell in cells if not is_missing(cell)]
        sizes = [square.size for square in map(_square, filled) if square is not None]
        indices = [index for index in map(_h3_index, filled) if index is not None]
        if 2 * len(sizes) > len(filled):
            found.append((False, max(sizes), column))
        elif 2 * len(indices) > len(filled):
            found.append((True, -min(map(_h3_resolution, indices)), column))
    if not found:
        return None
    is_h3, _, column = min(found)
    return column, is_h3


def cell_width(code: Any) -> float | None:
    """Return about how many metres a cell is across, or None if this is no cell's code.

    >>> cell_width("1kmN2989E4321"), round(cell_width("89a901291abffff"))
    (1000, 349)
    """
    square = _square(code)
    if square is not None:
        return square.size
    index = _h3_index(code)
    if index is None:
        return None
    return H3_WIDEST / 7 ** (_h3_resolution(index) / 2)  # each cell has seven children


def square_cells(codes: Sequence[Any], name: str) -> CodedCells:
    """Return the squares of INSPIRE or GEOSTAT codes. ``name`` names the table."""
    unknown = (np.nan,) * len(Square._fields)
    epsg, size, east, north = np.array([_square(code) or unknown for code in codes], dtype=float).T
    grids = np.unique(epsg[~np.isnan(epsg)]).astype(int).tolist()
    if len(grids) > 1:
        raise InputError(
            f"The cell codes in {name} are on several grids: EPSG {', '.join(map(str, grids))}.",
            "Keep the rows of one grid.",
        )
    lower_left = np.column_stack([east, north])
    return CodedCells(grids[0], lower_left[:, None] + size[:, None, None] * SQUARE_CORNERS)


def h3_cells(codes: Sequence[Any], name: str) -> CodedCells:
    """Return the hexagons of H3 indices. A cell with fewer corners repeats its last."""
    try:
        import h3

        boundary_of = h3.cell_to_boundary
    except (ImportError, AttributeError):
        raise InputError(
            f"{name} is keyed by H3 cells, which need version 4 of the Python package h3.",
            "Add it with: python -m pip install h3. For QGIS on Windows, type that into the "
            "OSGeo4W Shell. Or use a file that has the cells' shapes.",
        ) from None

    boundaries = {}
    for row, index in enumerate(map(_h3_index, codes)):
        if index is not None and h3.is_valid_cell(format(index, "x")):
            boundaries[row] = boundary_of(format(index, "x"))
    most_corners = max(map(len, boundaries.values()), default=len(SQUARE_CORNERS))
    latitude_first = np.full((len(codes), most_corners, 2), np.nan)
    for row, boundary in boundaries.items():
        latitude_first[row] = boundary + boundary[-1:] * (most_corners - len(boundary))

    corners = latitude_first[..., ::-1].copy()
    unwrap_longitudes(corners)
    return CodedCells(LONGITUDE_LATITUDE, corners)


def _square(code: Any) -> Square | None:
    """Return the square of an INSPIRE or GEOSTAT code, or None if it is neither.

    >>> _square("250mN298925E432150")
    Square(epsg=3035, size=250, east=4321500, north=2989250)
    """
    if not isinstance(code, str):
        return None
    long_form = INSPIRE.fullmatch(code.strip())
    parts = long_form or GEOSTAT.fullmatch(code.strip())
    if parts is None:
        return None
    size = int(parts["size"]) * (1000 if parts["unit"].lower() == "km" else 1)
    if not size:
        return None
    if long_form:
        return Square(int(parts["epsg"]), size, int(parts["east"]), int(parts["north"]))
    scale = 10 ** (len(str(size)) - len(str(size).rstrip("0")))
    return Square(EUROPEAN_GRID, size, scale * int(parts["east"]), scale * int(parts["north"]))


def _h3_index(code: Any) -> int | None:
    """Return the number of an H3 cell, or None if the bits of the code do not have that form."""
    if not isinstance(code, (str, Integral)):
        return None
    text = str(code).strip()
    if H3_TEXT.fullmatch(text):
        index = int(text, 16)
    elif H3_DECIMAL.fullmatch(text):
        index = int(text)
    else:
        return None
    # From the top: the mode of a cell, the resolution, the base cell, and 3 bits for each finer
    # resolution. The bits of those that are not used are all set.
    is_cell = index >> 56 == 0x08
    base_cell = (index >> 45) & 0x7F
    unused_bits = 2 ** (3 * (H3_FINEST - _h3_resolution(index))) - 1
    if is_cell and base_cell < H3_BASE_CELLS and index & unused_bits == unused_bits:
        return index
    return None


def _h3_resolution(index: int) -> int:
    return (index >> 52) & 0xF
