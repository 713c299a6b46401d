"""The ways in which a table could hold positions, each tried on a sample against the route."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Earth, Plane, norm
from .coordinates import halves, read_axis
from .crs_checks import ELSEWHERE, far_limit
from .numerals import is_missing

SAMPLE, GLANCE, OUTLINE = 400, 12, 4000
MOST_COLUMNS = 6  # that are tried for each axis
SAME_PLACE = 25.0  # metres
Columns = Sequence[Sequence[Any]]


def outline(xy: Array, piece: Array) -> Array:
    """Points spread evenly along lines; of a layer of points, a sample."""
    known = np.isfinite(xy).all(axis=1)
    xy, piece = xy[known], piece[known]
    steps = np.where(np.diff(piece) == 0, np.hypot(*np.diff(xy, axis=0).T), 0)
    if not steps.any():
        return xy[:: len(xy) // OUTLINE + 1]
    along = np.append(0, np.cumsum(steps))
    stops = np.linspace(0, along[-1], OUTLINE)
    return np.column_stack([np.interp(stops, along, axis) for axis in xy.T])


@dataclass(eq=False)
class Grid:
    """A CRS that a table's numbers may be in, and where the plan lies in it."""

    surface: Plane
    guide: Array | None  # the outline of the route; without a route, of another layer
    crs: Any = None  # the front's own object, or None if none is known
    guess: str = ""  # its name, if nobody has said that the table is in it
    is_route: bool = True
    north_first: bool = False  # its surveyors call the northing X

    def __post_init__(self) -> None:
        if self.guide is not None:
            held = self.guide[self.surface.holds(self.guide)]
            self.guide = held if 2 * len(held) > len(self.guide) else None

    @property
    def in_degrees(self) -> bool:
        return isinstance(self.surface, Earth)

    @cached_property
    def is_large(self) -> bool:
        """Whether coordinates below 1,000 are out of the question."""
        if self.in_degrees or self.guide is None:
            return not self.in_degrees and self.crs is not None
        return bool(np.abs(self.guide).min() > 20_000)

    @cached_property
    def tree(self) -> SegmentTree:
        return SegmentTree(self._points, self._points)

    @cached_property
    def close(self) -> float:
        """An offset that is as good as none."""
        span = float(norm(np.ptp(self._points, axis=0)))
        least = 1000.0 if self.in_degrees or self.crs is not None else 1e-9
        return max(far_limit(span), least) if self.is_route else max(span / 2, 10 * least)

    @cached_property
    def _points(self) -> Array:
        return self.surface.to_space(np.asarray(self.guide))

    def gap(self, values: Array, axis: int) -> float:
        """How far such coordinates typically lie outside the guide's extent."""
        if self.guide is None:
            return 0.0
        if self.in_degrees and not axis:
            values = (values + 180) % 360 - 180
        low, high = self.guide[:, axis].min(), self.guide[:, axis].max()
        return float(np.nanmedian(np.abs(values - np.clip(values, low, high))))


class Axis(NamedTuple):
    column: int
    half: int | None = None  # of a cell that holds both coordinates


class Reading(NamedTuple):
    x: Axis
    y: Axis
    grid: Grid

    @property
    def swapped(self) -> Reading:
        return Reading(self.y, self.x, self.grid)

    def positions(self, columns: Columns) -> Array:
        cells = [columns[axis.column] for axis in self[:2]]
        if self.x.half is not None:
            both = [halves(cell) for cell in cells[0]]
            cells = [[pair[axis.half or 0] for pair in both] for axis in self[:2]]
        large = self.grid.is_large
        xy = np.column_stack(
            [read_axis(one, letters, is_large=large) for one, letters in zip(cells, ("ew", "ns"))]
        )
        xy[np.isnan(xy).any(axis=1)] = np.nan
        return xy


class Trial:
    """How well a reading fits."""

    def __init__(self, reading: Reading, sample: Columns) -> None:
        grid, xy = reading.grid, reading.positions(sample)
        self.reading, self.usable = reading, grid.surface.holds(xy) & xy.any(axis=1)
        self.points = grid.surface.to_space(np.where(self.usable[:, None], xy, 0))
        given = sum(not is_missing(cell) for cell in sample[reading.x.column])
        usable, zeros = int(self.usable.sum()), int((xy == 0).all(axis=1).sum())
        self.is_possible = usable > 0 and 2 * usable >= given - zeros
        self.detail = sum(_is_detailed(axis, grid) for axis in xy[self.usable].T)
        self.nearest = self.typical = self.cost = math.inf
        if self.is_possible and grid.guide is not None:
            offsets = grid.tree.nearest(self.points[self.usable]).distance
            self.nearest, self.typical = float(offsets.min()), float(np.median(offsets))
            self.cost = float(np.exp(np.log(offsets + grid.close).mean()))

    @property
    def is_along(self) -> bool:
        return self.cost < math.inf and self.typical <= 2 * self.reading.grid.close

    @property
    def is_near(self) -> bool:
        return self.nearest < ELSEWHERE

    def agrees_with(self, other: Trial) -> bool:
        both, grid = self.usable & other.usable, self.reading.grid
        if grid is not other.reading.grid or not both.any():
            return False
        limit = SAME_PLACE if grid.guide is None else min(SAME_PLACE, grid.close / 10)
        return bool((norm(self.points - other.points)[both] <= limit).all())


def sample_of(columns: Columns) -> Columns:
    return [list(column[:: len(column) // SAMPLE + 1]) for column in columns]


def readings(sample: Columns, grids: Sequence[Grid]) -> Iterator[Reading]:
    """Every column of pairs, and every pair of the columns that come nearest to the guide."""
    single, double = [], []
    for at, cells in enumerate(sample):
        given = [cell for cell in cells if not is_missing(cell)]
        glance = given[:: len(given) // GLANCE + 1]
        if 2 * sum(halves(cell)[0] is not None for cell in glance) >= len(glance) > 0:
            double.append(at)
        elif 2 * np.isfinite(read_axis(glance, "nsew")).sum() >= len(glance) > 0:
            single.append(at)
    for grid in grids:
        for at in double[: 4 * MOST_COLUMNS]:
            yield (reading := Reading(Axis(at, 0), Axis(at, 1), grid))
            yield reading.swapped
        values = {at: read_axis(sample[at], "nsew", is_large=grid.is_large) for at in single}
        rough = {at: not _is_detailed(one[~np.isnan(one)], grid) for at, one in values.items()}
        xs, ys = (
            sorted(single, key=lambda at: (grid.gap(values[at], axis), rough[at]))[:MOST_COLUMNS]
            for axis in (0, 1)
        )
        yield from (Reading(Axis(x), Axis(y), grid) for x, y in product(xs, ys) if x != y)


def _is_detailed(values: Array, grid: Grid) -> bool:
    """Coordinates vary, and have more digits than ratings, ages and ids do."""
    if not len(values) or (len(values) > 2 and not np.ptp(values)):
        return False
    if not grid.in_degrees:
        return bool(np.median(np.abs(values)) >= 10_000)
    return bool((np.abs(values - values.round(2)) > 1e-7).mean() >= 0.25)
