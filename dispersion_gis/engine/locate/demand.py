"""Turn a layer or a raster of demand into the weighted points that the solvers serve.

The points are the layer's rows, followed by the cells of the areas that were cut. Such an area's
own point has no weight, as its cells carry it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Union

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..measure.grouping import row_of_smallest
from ..measure.measured_lines import Located
from ..options import NOUNS, Options
from ..progress import Monitor
from ..read.areas import Areas
from ..read.crs_checks import ELSEWHERE, check_fit
from ..read.demand_checks import field_warnings
from ..read.layers import Places
from ..read.raster import RasterBand
from ..wording import counted
from .area_cells import Cells, cut_into_cells, widths_of
from .placed import NO_CORRIDOR, Placed
from .placing import Locator
from .raster_cells import read_cells
from .reach import Reach

DemandSource = Union[Places, RasterBand]

COARSE_SHARE = 0.3  # of the catchment. With wider cells, a total may be off by more than about 3%
WEIGHT_BITS = 36  # that a cell's weight keeps of its area's, so that sums have no rounding error


@dataclass(frozen=True, eq=False)
class DemandPoints:
    """The demand of a plan, after locating."""

    source: DemandSource
    catchment: float | None  # for which the points were made
    rows: Placed  # of the layer, or the cells that were read of a raster
    row_weights: Array  # 1 without an attribute, and NaN for a row that cannot be used
    points: Placed
    weights: Array  # of the points
    row_of_point: Array
    messages: list[Message]
    is_whole: bool = True  # false for a raster of which only the part in reach was read

    @property
    def is_raster(self) -> bool:
        return isinstance(self.source, RasterBand)

    def fits(self, options: Options) -> bool:
        """Return whether these points serve for the catchment of these options."""
        has_only_points = isinstance(self.source, Places) and self.source.areas is None
        return has_only_points or options.catchment == self.catchment


def locate_demand(
    source: DemandSource, locator: Locator, reach: Reach, options: Options, monitor: Monitor
) -> DemandPoints:
    """Read the cells of a raster, cut the large areas, and locate all the points."""
    is_whole = True
    if isinstance(source, RasterBand):
        places, is_whole = read_cells(source, reach, monitor)
    else:
        places = source

    cells = None
    messages = field_warnings(options.demand_field)
    if places.areas is not None and options.has_matrix:
        messages += _whole_area_warnings(places.areas, reach, options)
    elif places.areas is not None:
        cells = cut_into_cells(places.areas, reach, monitor)
    elif not options.has_matrix:
        messages += _point_warnings(places, reach)
    has_cells = cells is not None and len(cells.rows) > 0

    # A large area may be in reach although its own point is far away.
    farthest = np.inf if has_cells else max(ELSEWHERE, reach.radius)
    messages += check_fit(reach.surface, locator.tree, places, NOUNS["demand"], farthest)
    rows = locator.place(places) if places is source else locator.place_as_given(places)
    weights = _weights_of(rows)
    demand = DemandPoints(
        source=source,
        catchment=options.catchment,
        rows=rows,
        row_weights=weights,
        points=rows,
        weights=weights,
        row_of_point=np.arange(len(rows)),
        messages=messages,
        is_whole=is_whole,
    )
    if cells is None:
        return demand
    demand = replace(demand, messages=messages + _cell_messages(cells, demand, reach, options))
    return _with_cells(demand, cells, locator)


def _weights_of(rows: Placed) -> Array:
    """Return the amount of each row: 1 without an attribute, and NaN if it cannot be used."""
    amounts = rows.places.amounts
    weights = np.ones(len(rows)) if amounts is None else amounts.values
    is_usable = (weights >= 0) & (rows.corridor != NO_CORRIDOR)
    return np.where(is_usable, weights, np.nan)


def _with_cells(demand: DemandPoints, cells: Cells, locator: Locator) -> DemandPoints:
    """Return the demand with these cells as further points, which take their areas' weights."""
    has_demand = demand.row_weights[cells.rows] > 0
    if not has_demand.any():
        return demand
    cell_rows = cells.rows[has_demand]
    cell_weights = _divided(demand.row_weights, cell_rows, cells.shares[has_demand])
    own_weights = demand.row_weights.copy()
    own_weights[cell_rows] = 0

    rows = demand.rows
    placed = locator.place_as_given(Places(cells.xy[has_demand]))
    points = replace(
        rows,
        places=Places(np.vstack([rows.places.xy, placed.places.xy])),
        points=np.vstack([rows.points, placed.points]),
        corridor=np.append(rows.corridor, placed.corridor),
        located=Located(*map(np.append, rows.located, placed.located)),
    )
    return replace(
        demand,
        points=points,
        weights=np.append(own_weights, cell_weights),
        row_of_point=np.append(demand.row_of_point, cell_rows),
    )


def _divided(row_weights: Array, rows: Array, shares: Array) -> Array:
    """Return each cell's part of its row's weight. The parts of a whole number add up exactly."""
    wholes = row_weights[rows]
    steps = 2.0 ** (np.ceil(np.log2(wholes)) - WEIGHT_BITS)
    parts = np.round(wholes * shares / steps) * steps
    largest = row_of_smallest(rows, -shares)
    parts[largest] += wholes[largest] - np.bincount(rows, parts)[rows[largest]]
    return parts


def _cell_messages(
    cells: Cells, demand: DemandPoints, reach: Reach, options: Options
) -> list[Message]:
    """Return a note on the areas that were cut, or a warning if the cells are too coarse."""
    size = options.length_text(cells.size)
    if cells.size > COARSE_SHARE * reach.usual_radius > 0:
        warning = Message.warning(
            "coarse_cells",
            f"The demand is counted in cells up to {size} wide, as finer ones would be too many. "
            f"Against a catchment of {options.catchment_text}, the totals are only rough.",
            "Use fewer candidates, or plan a smaller region.",
        )
        return [warning]
    count = len(np.unique(cells.rows))
    if not count:
        return []
    areas = counted(count, "raster cell" if demand.is_raster else "area")
    cause = (
        f"Counted by the share that lies within reach: {areas}. The demand is taken as evenly "
        f"spread over each, and is measured in parts up to {size} wide."
    )
    messages = [Message.note("areas_by_share", cause)]
    if demand.rows.places.amounts is None:
        cause = "Each area of the demand counts as 1, whatever its size."
        remedy = "To count people, name their attribute in [[demand_field]]."
        messages.append(Message.warning("areas_without_amounts", cause, remedy))
    return messages


def _whole_area_warnings(areas: Areas, reach: Reach, options: Options) -> list[Message]:
    """Return a warning if areas are large against the catchment, which a matrix cannot divide."""
    widths = widths_of(areas, reach.surface)
    is_large = widths > COARSE_SHARE * reach.usual_radius
    if not is_large.any():
        return []
    warning = Message.warning(
        "areas_counted_whole",
        "A matrix has one distance for each area, so an area is served wholly or not at all. "
        f"Large against the catchment: {counted(int(is_large.sum()), 'area')}, up to "
        f"{options.length_text(float(widths.max()))} across. The total may be far off.",
        'Make the matrix for smaller areas, or give the streets and set [[distance="network"]].',
    )
    return [warning]


def _point_warnings(places: Places, reach: Reach) -> list[Message]:
    """Return a warning if the points stand for areas that are large against the catchment."""
    if places.area_behind_points is None:
        return []
    column, width = places.area_behind_points
    if width <= COARSE_SHARE * reach.usual_radius:
        return []
    warning = Message.warning(
        "areas_as_points",
        f"Each row of the demand counts wholly at its coordinates, although {column!r} gives it "
        "an area. The total may be far off.",
        "To count each area by its share, give the table without the coordinates.",
    )
    return [warning]
