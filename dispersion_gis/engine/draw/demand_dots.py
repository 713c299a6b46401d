"""Demand as dots. A dot's colour says whether it is served, and its area shows its weight.

Points that are too close to tell apart are merged, so the number of dots depends on the size of
the map, and not on the number of points. Only points of the same kind are merged.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import Result
from ..choose.worth import UNSERVED
from ..progress import Monitor
from . import palette
from .far_areas import far_cells
from .shapes import Dots


class DemandKind(NamedTuple):
    label: str
    colour: str


# A kind is an index into this tuple. A later kind is drawn over an earlier one.
KINDS = (
    DemandKind("Not served", palette.NOT_SERVED),
    DemandKind("Served already", palette.SERVED_ALREADY),
    DemandKind("Newly served", palette.NEWLY_SERVED),
)
NOT_SERVED, SERVED_ALREADY, NEWLY_SERVED = range(len(KINDS))

# In page units or pixels, and chosen by eye.
MERGING_CELL = 5
# No dot is smaller than a radius that shrinks from the first to the second as dots grow in number.
DOT_COUNTS = (300, 3000)
SMALLEST_RADII = (1.6, 0.8)
LARGEST_RADIUS = 16.0
RADIUS_STEP = 1.1  # radii are rounded to powers of this, so that many dots share one shape
CROWD_CELL = 25  # the dots together cover at most a share of the cells of this size that have any
COVERED_SHARE = 0.2

FINEST_CELL_SHARE = 1 / 4096  # of the extent: the first cell that ``at_most`` tries
CELL_GROWTH = 1.5


class WeightedPoints(NamedTuple):
    """Points of demand. Each array has a row for each point."""

    places: Array  # points in space, or x and y on a map
    weights: Array  # all above zero
    kinds: Array

    def only(self, which: Array) -> WeightedPoints:
        return WeightedPoints(*(column[which] for column in self))

    def merged(self, cell_size: float, *, dithered: bool = False) -> WeightedPoints:
        """Return one point for each kind in each cell of a grid, at its centre of gravity.

        With ``dithered``, a point may go to the next cell, by chance. Points on a grid of their
        own would otherwise give stripes of larger dots, which look like streets.
        """
        if not len(self.weights):
            return self
        in_cells = (self.places - self.places.min(axis=0)) / cell_size
        if dithered:
            in_cells += np.random.RandomState(0).random_sample(in_cells.shape)
        cells = in_cells.astype(np.int64)
        keys = self.kinds.astype(np.int64)
        for axis in cells.T:
            keys = keys * (axis.max() + 1) + axis
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        weights = np.bincount(groups, self.weights)
        moments = [np.bincount(groups, axis * self.weights) for axis in self.places.T]
        places = np.column_stack(moments) / weights[:, None]
        return WeightedPoints(places, weights, self.kinds[firsts])

    def at_most(self, count: int) -> WeightedPoints:
        """Return the points, merged on ever coarser grids until no more than so many are left."""
        if len(self.weights) <= count:
            return self
        cell_size = float(np.ptp(self.places, axis=0).max()) * FINEST_CELL_SHARE or 1
        points = self
        while len(points.weights) > count:
            points = points.merged(cell_size)
            cell_size *= CELL_GROWTH
        return points


class DemandDots(NamedTuple):
    """The dots of one map."""

    shapes: list[Dots]
    kinds: list[DemandKind]  # that the dots have, in the order of a legend
    unit_radius: float  # of a dot that has the weight 1

    def example(self, radius: float) -> tuple[float, float]:
        """Return a weight of one digit whose dot has about this radius, and that dot's radius."""
        weight = float(f"{(radius / self.unit_radius) ** 2:.0e}")
        return weight, self.unit_radius * math.sqrt(weight)


def demand_points(result: Result, monitor: Monitor) -> WeightedPoints:
    """Return the points in space of all demand that has a position and a weight above zero."""
    survey = result.survey
    kinds = np.full(len(survey.demand), NOT_SERVED)
    if survey.has_demand:
        for part in result.parts:
            rows = part.eligible.demand
            kinds[rows[part.served.by != UNSERVED]] = NEWLY_SERVED
            kinds[rows[part.served.was_served]] = SERVED_ALREADY

    far = far_cells(survey, result.options, monitor)
    weights = np.append(survey.weights, far.weights)
    weights[far.replaced] = 0
    points = np.vstack([survey.demand.points, far.points])
    kinds = np.append(kinds, np.full(len(far.weights), NOT_SERVED))
    return WeightedPoints(points, weights, kinds).only(weights > 0)


def dots_in_view(demand: WeightedPoints, width: float, height: float) -> DemandDots:
    """Return the dots of the points that lie on a page of this size. Close ones are merged."""
    x, y = demand.places.T
    is_in_view = (x >= 0) & (x <= width) & (y >= 0) & (y <= height)
    return sized_dots(demand.only(is_in_view).merged(MERGING_CELL, dithered=True))


def sized_dots(demand: WeightedPoints) -> DemandDots:
    """Return a dot for each of some points on a page, as large as their crowding allows."""
    if not len(demand.weights):
        return DemandDots([], [], unit_radius=1)
    crowd = demand._replace(kinds=np.zeros_like(demand.kinds)).merged(CROWD_CELL)
    area_to_cover = COVERED_SHARE * len(crowd.weights) * CROWD_CELL**2
    unit_radius = min(
        math.sqrt(area_to_cover / math.pi / demand.weights.sum()),
        LARGEST_RADIUS / math.sqrt(demand.weights.max()),
    )
    smallest_radius = np.interp(len(demand.weights), DOT_COUNTS, SMALLEST_RADII)
    radii = np.maximum(unit_radius * np.sqrt(demand.weights), smallest_radius)
    sizes = np.rint(np.log(radii) / math.log(RADIUS_STEP))

    shapes = []
    for size in np.unique(sizes)[::-1].tolist():  # small dots are drawn over large ones
        for number, kind in enumerate(KINDS):
            xy = demand.places[(sizes == size) & (demand.kinds == number)]
            if len(xy):
                shapes.append(Dots(xy, kind.colour, RADIUS_STEP**size))
    kinds = [KINDS[number] for number in np.unique(demand.kinds)[::-1]]
    return DemandDots(shapes, kinds, unit_radius)
