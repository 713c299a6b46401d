"""Read the cells of a raster of demand that a plan needs.

A small raster is read whole, like any layer. Of a large one, only the cells in reach of a site are
read. Cells that are far smaller than the catchment are merged, and keep their total.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..measure.polygons import Polygons
from ..measure.surface import Plane, norm
from ..progress import Monitor
from ..read.amounts import Amounts
from ..read.areas import Areas
from ..read.layers import Places
from ..read.no_data import code_text
from ..read.raster import RasterBand, Window
from ..wording import amount_text, counted, listed, number
from .reach import Reach

STAGE = "Reading the raster"
MOST_READ_WHOLE = 1_000_000  # cells
MOST_READ = 2_000_000_000  # cells, to limit the time
MOST_KEPT = 5_000_000  # cells with demand, after merging, to limit the memory
TILE_SIDE = 512  # cells. About so many are read at once, on each axis
# A raster may use these for "no data" without saying so: nines, and the limits of integer types.
USUAL_CODES = [99_999, 999_999, 9_999_999, 2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1]
LARGEST_BYTE = 255
BEYOND_ANY_COUNT = 1e30
GOLDEN_RATIO = (1 + math.sqrt(5)) / 2  # its multiples spread most evenly between whole numbers
NEAR_EDGE = 1e-6  # of a cell: more than the rounding error of a middle that lies on an edge
STAGGER = np.sqrt([[2, 3], [7, 13]])  # irrational steps, so that no pattern repeats
CELL_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


class RasterCells(NamedTuple):
    """The cells of a raster that hold demand."""

    places: Places  # with their rectangles as areas, unless they were merged
    is_whole: bool  # if not, the cells that no site can reach are missing


def read_cells(band: RasterBand, reach: Reach, monitor: Monitor) -> RasterCells:
    """Return the raster's cells with demand as places. Raise an InputError if there are none."""
    raster = band.raster
    outlines = band.outline_positions(reach.outlines())
    boxes = _boxes_inside(outlines, raster.width, raster.height)
    if not len(boxes):
        raise _no_demand_error(band)
    cell_sides = _cell_sides(band, reach.surface, boxes.mean(axis=1))
    widest_side = reach.cell_size / math.sqrt(2)  # such a square is never cut again
    merged = np.clip(widest_side // cell_sides, 1, [raster.width, raster.height]).astype(np.intp)

    is_whole = raster.width * raster.height <= MOST_READ_WHOLE
    if is_whole:
        boxes = np.array([[[0, 0], [raster.width, raster.height]]])
    tiles = _tiles(band, boxes, merged)
    reader = TileReader(band, merged, reach)
    for done, tile in enumerate(tiles):
        monitor.pulse(STAGE, done / len(tiles))
        reader.read(tile, float(norm(cell_sides)) / 2, keep_all=is_whole)
    positions, amounts = reader.cells()
    if not len(amounts):
        raise _no_demand_error(band)

    is_merged = (merged > 1).any()
    areas = None
    if not is_merged or cell_sides.max() > widest_side:
        areas = Areas(_rectangles(positions, merged), band.measured)
    note = _reading_note(band, amounts, merged, is_whole=is_whole)
    notes = (note, *band.messages, *reader.warnings(), *_outside_warnings(band, reach))
    places = Places(
        band.measured(_staggered(positions)), amounts=Amounts(amounts, {}, notes), areas=areas
    )
    return RasterCells(places, is_whole)


class TileReader:
    """Collects the cells with demand from one tile after another."""

    def __init__(self, band: RasterBand, merged: Array, reach: Reach) -> None:
        """``merged`` says how many columns and how many rows become one cell."""
        self._band = band
        self._merged = merged
        self._reach = reach
        self._positions = [np.empty((0, 2))]
        self._amounts = [np.empty(0)]
        self._kept = 0
        self._codes: Counter[float] = Counter()  # the values that are no counts

    def read(self, tile: Window, cell_radius: float, *, keep_all: bool) -> None:
        """Add the tile's cells that a site can reach, or all of them."""
        values = self._band.read(tile)
        is_code = (values < 0) | (values > BEYOND_ANY_COUNT) | np.isin(values, USUAL_CODES)
        if self._band.raster.has_bytes:
            is_code |= values == LARGEST_BYTE
        codes, counts = np.unique(values[is_code], return_counts=True)
        self._codes.update(dict(zip(codes.tolist(), counts.tolist())))

        rows, columns = np.nonzero((values > 0) & ~is_code)
        positions, amounts = self._merge(columns, rows, values[rows, columns])
        if not len(amounts):
            return
        positions += (tile.column, tile.row)
        xy = self._band.measured(positions)
        surface = self._reach.surface
        is_kept = surface.holds(xy)  # a map of the world has corners that are not on the Earth
        if not keep_all:
            is_kept[is_kept] = self._reach.touches(surface.to_space(xy[is_kept]), cell_radius)

        self._positions.append(positions[is_kept])
        self._amounts.append(amounts[is_kept])
        self._kept += int(is_kept.sum())
        if self._kept > MOST_KEPT:
            raise _too_large_error(self._band, f"{number(MOST_KEPT)} cells with demand")

    def cells(self) -> tuple[Array, Array]:
        """Return the cell position and the amount of each cell that was added."""
        return np.vstack(self._positions), np.concatenate(self._amounts)

    def warnings(self) -> list[Message]:
        """Return a warning on the values that were left out, if there are any."""
        if not self._codes:
            return []
        each = (
            f"{code_text(code)} ({counted(count, 'cell')})"
            for code, count in self._codes.most_common()
        )
        cause = (
            f"Left out of {self._band.raster.name}, as no count of demand: "
            f"{listed(each, len(self._codes))}."
        )
        remedy = "If such a value means no data, set it as the raster's no-data value."
        return [Message.warning("no_data_code", cause, remedy)]

    def _merge(self, columns: Array, rows: Array, amounts: Array) -> tuple[Array, Array]:
        """Return the position and the total of each block of cells. It lies where its demand is.

        Each row of blocks is shifted against the last, like bricks. On a square grid, a whole
        diagonal of blocks could lie on the edge of a catchment, all in or all out.
        """
        width, height = self._merged
        block_rows = rows // height
        shifts = (block_rows * GOLDEN_RATIO % 1 * width).astype(np.intp)
        block_columns = (columns + shifts) // width
        block = block_rows * (block_columns.max(initial=0) + 1) + block_columns
        totals = np.bincount(block, amounts)
        has_demand = totals > 0
        moments = [np.bincount(block, amounts * (index + 0.5)) for index in (columns, rows)]
        positions = np.column_stack(moments)[has_demand] / totals[has_demand, None]
        return positions, totals[has_demand]


def _boxes_inside(outlines: Array, width: int, height: int) -> Array:
    """Return the part of each outline's bounding box that lies in the raster, if it has one.

    The result is indexed by box, by lower or upper corner, and by axis.
    """
    lower = np.maximum(np.fmin.reduce(outlines, axis=1), 0)
    upper = np.minimum(np.fmax.reduce(outlines, axis=1), [width, height])
    is_inside = (lower < upper).all(axis=1)
    return np.stack([lower, upper], axis=1)[is_inside]


def _cell_sides(band: RasterBand, surface: Plane, positions: Array) -> Array:
    """Return the largest width and the largest height of a cell at these positions, in metres."""
    step = 0.01  # of a cell, so that it stays on the Earth at the raster's edge
    points = []
    for direction in ([0, 0], [step, 0], [0, step]):
        xy = band.measured(positions + direction)
        points.append(surface.to_space(np.where(surface.holds(xy)[:, None], xy, np.nan)))
    sides = [np.fmax.reduce(norm(point - points[0])) / step for point in points[1:]]
    return np.nan_to_num(sides, nan=np.inf)


def _tiles(band: RasterBand, boxes: Array, merged: Array) -> list[Window]:
    """Return the tiles that these boxes touch. Each is a whole number of merged cells wide."""
    raster = band.raster
    tile_sides = merged * np.maximum(TILE_SIDE // merged, 1)
    first_tiles = (boxes[:, 0] // tile_sides).astype(np.intp)
    stop_tiles = np.ceil(boxes[:, 1] / tile_sides).astype(np.intp)
    is_needed = np.zeros(stop_tiles.max(axis=0)[::-1], dtype=bool)
    for left, top, right, bottom in np.unique(np.hstack([first_tiles, stop_tiles]), axis=0):
        is_needed[top:bottom, left:right] = True

    tile_width, tile_height = tile_sides.tolist()
    tiles = []
    for tile_row, tile_column in np.argwhere(is_needed).tolist():
        column = tile_column * tile_width
        row = tile_row * tile_height
        width = min(tile_width, raster.width - column)
        height = min(tile_height, raster.height - row)
        tiles.append(Window(column, row, width, height))
    if sum(tile.width * tile.height for tile in tiles) > MOST_READ:
        raise _too_large_error(band, f"{number(MOST_READ)} cells")
    return tiles


def _staggered(middles: Array) -> Array:
    """Return the point by which each cell counts, within half a raster cell of its middle.

    The middles would not do: a whole diagonal of them could lie on the edge of a catchment.
    """
    columns_and_rows = np.floor(middles + NEAR_EDGE)
    fractions = (columns_and_rows @ STAGGER + 0.5) % 1  # a Kronecker sequence, spread evenly
    return middles + fractions - 0.5


def _rectangles(positions: Array, merged: Array) -> Polygons:
    """Return the rectangle around each cell position, as large as a merged cell."""
    corners = positions[:, None] + CELL_CORNERS * merged
    cells = np.arange(len(positions))
    cell_of_corner = np.repeat(cells, len(CELL_CORNERS))
    return Polygons(corners.reshape(-1, 2), cell_of_corner, cell_of_corner, cells)


def _reading_note(band: RasterBand, amounts: Array, merged: Array, *, is_whole: bool) -> Message:
    """Return the note that says how much of the raster was read, and if cells were merged."""
    part = "all of" if is_whole else "the part in reach of the candidates of"
    cause = (
        f"Read {part} {band.raster.name}: a demand of {amount_text(float(amounts.sum()))} in "
        f"{counted(len(amounts), 'cell')}."
    )
    if (merged > 1).any():
        cause += f" Each is the sum of up to {merged[0]} by {merged[1]} cells of the raster."
    return Message.note("raster_read", cause)


def _outside_warnings(band: RasterBand, reach: Reach) -> list[Message]:
    """Return a warning if some sites lie beyond the edge of the raster."""
    raster = band.raster
    xy = reach.surface.to_map(reach.centres)
    positions = band.outline_positions(xy[:, None]).reshape(-1, len(xy), 2)
    is_within_limits = (positions >= 0) & (positions <= [raster.width, raster.height])
    is_inside = is_within_limits.all(axis=2).any(axis=0)
    if is_inside.all():
        return []
    outside = np.flatnonzero(~is_inside)
    warning = Message.warning(
        "sites_outside_raster",
        f"{raster.name} does not cover {number(len(outside))} of the "
        f"{number(len(xy))} candidates and existing sites, such as the one at "
        f"{reach.surface.place_text(reach.centres[outside[0]])}. No demand is counted beyond its "
        "edge.",
        "If people live there, merge the tiles into one raster, or into a virtual raster (.vrt).",
    )
    return [warning]


def _no_demand_error(band: RasterBand) -> InputError:
    return InputError(
        f"The raster {band.raster.name} has no demand within [[catchment]] of a candidate.",
        f"Check that it covers the candidates. {band.raster.crs_remedy}",
    )


def _too_large_error(band: RasterBand, limit: str) -> InputError:
    return InputError(
        f"The part of {band.raster.name} that the candidates reach passes the limit of {limit}.",
        "Use a raster with larger cells, or plan a smaller region.",
    )
