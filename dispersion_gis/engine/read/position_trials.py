"""Try one reading of a table on a sample of its rows, and measure how well it fits the guide.

``readings.py`` explains a reading, and ``table_grids.py`` the guide. An *offset* here is the
distance from a place to the guide, in metres.
"""

from __future__ import annotations

import math

import numpy as np

from ...solvers.arrays import Array
from ..measure.surface import norm
from .crs_checks import ELSEWHERE
from .numerals import is_missing
from .readings import CellsByColumn, Reading, looks_like_coordinates

# Two positions agree if they are this near, as when one of them was rounded.
AGREEING_DISTANCE = 25.0  # metres
AGREEING_SHARE = 0.1  # of the grid's close offset; this is the smaller limit on a small drawing


class ReadingTrial:
    """How well one reading fits. The offsets are infinite if it is impossible or has no guide."""

    def __init__(self, reading: Reading, sample: CellsByColumn) -> None:
        self.reading = reading
        grid = reading.grid
        xy = reading.positions(sample)
        is_at_origin = (xy == 0).all(axis=1)  # geocoders write 0,0 for "not found"
        self.is_usable = grid.surface.holds(xy) & ~is_at_origin  # for each row
        self._points = grid.surface.to_space(np.where(self.is_usable[:, None], xy, 0))

        # The reading is possible if at least half of the rows that give a position are usable.
        self.usable_count = int(self.is_usable.sum())
        filled_count = sum(not is_missing(cell) for cell in sample[reading.x.column])
        given_count = filled_count - int(is_at_origin.sum())
        self.is_possible = self.usable_count > 0 and self.usable_count >= given_count / 2

        # How many of the two axes look like coordinates: 0, 1 or 2.
        usable_xy = xy[self.is_usable]
        self.likely_axes = sum(looks_like_coordinates(values, grid) for values in usable_xy.T)

        self.smallest_offset = math.inf
        self.median_offset = math.inf
        self.misfit = math.inf  # the figure by which readings are compared; lower is better
        if self.is_possible and grid.guide is not None:
            offsets = grid.offsets(self._points[self.is_usable])
            self.smallest_offset = float(offsets.min())
            self.median_offset = float(np.median(offsets))
            # Adding the close offset makes all readings that are close to the guide about equal.
            self.misfit = _geometric_mean(offsets + grid.close_offset)

    @property
    def looks_like_coordinates(self) -> bool:
        """Whether both axes look like coordinates."""
        return self.likely_axes == 2

    @property
    def is_along_guide(self) -> bool:
        """Whether most places lie within twice the grid's close offset of the guide."""
        if not math.isfinite(self.misfit):
            return False
        return self.median_offset <= 2 * self.reading.grid.close_offset

    @property
    def is_in_region(self) -> bool:
        """Whether any place is near enough to the guide for the table to belong to this plan."""
        return self.smallest_offset < ELSEWHERE

    def agrees_with(self, other: ReadingTrial) -> bool:
        """Return whether both readings give the same place in every row that both can use."""
        grid = self.reading.grid
        is_usable_in_both = self.is_usable & other.is_usable
        if grid is not other.reading.grid or not is_usable_in_both.any():
            return False
        limit = AGREEING_DISTANCE
        if grid.guide is not None:
            limit = min(limit, AGREEING_SHARE * grid.close_offset)
        distances = norm(self._points - other._points)
        return bool((distances[is_usable_in_both] <= limit).all())


def _geometric_mean(values: Array) -> float:
    """Return the geometric mean, which a few very large values change less than the usual mean."""
    return float(np.exp(np.log(values).mean()))
