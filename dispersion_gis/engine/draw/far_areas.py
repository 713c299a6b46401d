"""Spread out, for drawing only, the parts of areas of demand that no site can reach.

A plan keeps such a part as one heavy point. On a map, that would look like a large town which the
plan has missed. So the areas are cut again, evenly over the whole map.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...solvers.arrays import Array
from ..locate.area_cells import cut_into_cells
from ..locate.reach import Reach
from ..locate.survey import Survey
from ..measure.surface import Plane, norm
from ..options import Options
from ..progress import Monitor

CELLS_PER_DIAGONAL = 120  # of the plan. A cell is then about as large as a dot's share of the page


class FarCells(NamedTuple):
    """The cells that are drawn in place of some points of the demand."""

    replaced: Array  # the indices of those points
    points: Array  # in space
    weights: Array


NO_FAR_CELLS = FarCells(np.empty(0, np.intp), np.empty((0, 3)), np.empty(0))
# The cells suit all of a survey's plans.
_made: WeakKeyDictionary[Survey, FarCells] = WeakKeyDictionary()


class _MapRegion:
    """A disc around these points in space, which is large enough to fill a map of them."""

    def __init__(self, surface: Plane, points: Array, margin: float) -> None:
        self.surface = surface
        self.radius = float(norm(np.ptp(points, axis=0))) + 2 * margin
        self.cell_size = self.radius / CELLS_PER_DIAGONAL
        self._middle = (points.min(axis=0) + points.max(axis=0)) / 2

    def touches(self, points: Array, radii: Array | float) -> Array:
        return norm(points - self._middle) <= self.radius + radii


def far_cells(survey: Survey, options: Options, monitor: Monitor) -> FarCells:
    """Return even cells for the parts of the areas that are out of every site's reach."""
    demand = survey.demand_points
    areas = demand.rows.places.areas
    if areas is None or survey.matrix is not None:  # by a matrix, an area counts as one point
        return NO_FAR_CELLS
    if survey in _made:
        return _made[survey]

    sites = [survey.candidates, survey.existing]
    reach = Reach(survey.surface, survey.corridors, sites, survey.measure, options)
    region = _MapRegion(survey.surface, _points_on_map(survey), margin=reach.usual_radius)
    cells = cut_into_cells(areas, region, monitor)
    points = survey.surface.to_space(cells.xy)
    weights = demand.row_weights[cells.rows] * cells.shares
    is_far = ~reach.touches(points, 0)

    of_cut_areas = np.flatnonzero(np.isin(demand.row_of_point, cells.rows))
    replaced = of_cut_areas[~reach.touches(survey.demand.points[of_cut_areas], 0)]
    _made[survey] = FarCells(replaced, points[is_far], weights[is_far])
    return _made[survey]


def _points_on_map(survey: Survey) -> Array:
    """Return the points of the lines that the plan follows, or else those of the candidates."""
    if survey.way.follows_lines:
        return np.vstack([corridor.route.points for corridor in survey.corridors if corridor.route])
    return survey.candidates.points[survey.candidates.corridor >= 0]
