"""Where the points of a plan lie on the page: north is up, and the scale is the same each way."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import Result
from ..progress import Monitor
from .demand_dots import demand_points, dots_in_view
from .map_content import CatchmentRings, catchment_rings, served_area
from .map_lines import joined, simplified
from .shapes import WIDTH

MARGIN = 56.0  # leaves room for the names of the outermost sites
LEAST_HEIGHT = 260.0
GREATEST_HEIGHT = 620.0
LEAST_EXTENT = 1e-9  # metres; avoids a division by zero for a route that is exactly straight
BORDER = 2  # nothing is drawn this close to the edge
DOT_CELL = 3  # of dots that lie in one square of this size, only one is drawn


class MapFrame:
    """The largest map on the page that shows all routes, sites, catchments and served demand."""

    def __init__(self, result: Result) -> None:
        self.routes = [corridor.route for corridor in result.survey.corridors if corridor.route]
        self._surface = result.survey.surface
        self.catchments = catchment_rings(result, Monitor())

        shown = [route.points for route in self.routes]
        shown += [result.points(part) for part in result.parts]
        if not result.options.way.follows_lines:  # there may be no lines to give the extent
            shown.append(result.survey.candidates.points[result.parts[0].eligible.rows])
        shown.append(served_area(result))
        points = np.vstack(shown)

        self._centre_in_space = _middle(points)
        flat = self._surface.flattened(points, self._centre_in_space)
        self._flat_centre = _middle(flat)
        east_west, north_south = np.maximum(np.ptp(flat, axis=0), LEAST_EXTENT)
        scale_for_width = (WIDTH - 2 * MARGIN) / east_west
        scale_for_height = (GREATEST_HEIGHT - 2 * MARGIN) / north_south
        self.scale = float(min(scale_for_width, scale_for_height))  # page units for each metre
        self.height = max(float(north_south * self.scale) + 2 * MARGIN, LEAST_HEIGHT)

        demand = demand_points(result, Monitor())
        on_page = demand._replace(places=self.on_page(demand.places))
        self.demand = dots_in_view(on_page, WIDTH, self.height)

    def on_page(self, points: Array) -> Array:
        """Return the x and y on the page of points in space."""
        flat = self._surface.flattened(points, self._centre_in_space) - self._flat_centre
        x = WIDTH / 2 + flat[:, 0] * self.scale
        y = self.height / 2 - flat[:, 1] * self.scale
        return np.column_stack([x, y])

    def outline(self, catchments: CatchmentRings) -> Array:
        """Return the rings of catchments as one polyline on the page."""
        return simplified(self.on_page(self._surface.to_space(joined(catchments.rings))))

    def visible_dots(self, points: Array) -> Array:
        """Return the x and y of the points that lie on the map, without those that others hide."""
        xy = self.on_page(points)
        far_corner = np.array([WIDTH, self.height]) - BORDER
        is_inside = ((xy > BORDER) & (xy < far_corner)).all(axis=1)
        xy = xy[is_inside]

        columns, rows = (xy // DOT_CELL).T
        _, first_in_each_cell = np.unique(rows * WIDTH + columns, return_index=True)
        return xy[first_in_each_cell]


def _middle(points: Array) -> Array:
    """Return the centre of the bounding box of points."""
    return (points.min(axis=0) + points.max(axis=0)) / 2
