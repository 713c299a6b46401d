"""Catch swapped coordinates and a plainly wrong CRS, which could give a plausible plan."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Earth, Plane

SAMPLE = 1000
ELSEWHERE = 200_000.0  # metres: a layer that comes no nearer to the route does not belong to it
ASTRAY = 20_000.0  # metres: below this typical offset, nobody asks whether a swap would fit better
SWAP_REMEDY = "Longitude (x) comes first: exchange the two columns or coordinates."


def check_positions(surface: Plane, xy: Array, what: str) -> None:
    """Most of the coordinates that a layer has must be places on the surface."""
    given = _sample(xy[~np.isnan(xy[:, 0] + xy[:, 1])])
    if not len(given) or surface.holds(given).mean() >= 0.5:
        return
    x, y = given[~surface.holds(given)][0]
    if surface.holds(given[:, ::-1]).mean() > 0.9:
        raise InputError(
            f"Latitude and longitude of {what} seem to be swapped: a latitude of {y:g} is "
            f"impossible. {SWAP_REMEDY}"
        )
    example = f" (such as {x:.10g}, {y:.10g})" if np.isfinite(x + y) else ""
    raise InputError(
        f"The coordinates of {what}{example} are impossible in the CRS that they are said to "
        "have. Give the layer its true CRS (the crs options), or set planar for a local grid."
    )


def check_fit(
    surface: Plane, route: SegmentTree, xy: Array, what: str, *, must_be_near: bool
) -> None:
    if not isinstance(surface, Earth):
        return
    usable = xy[surface.holds(xy)]
    if not len(usable):
        return
    sample = _sample(usable)
    offsets = _offsets(surface, route, sample)
    typical = float(np.median(offsets))
    could_be_swapped = typical > ASTRAY and surface.holds(sample[:, ::-1]).all()
    if could_be_swapped and np.median(_offsets(surface, route, sample[:, ::-1])) < typical / 10:
        raise InputError(
            f"Latitude and longitude seem to be swapped, in {what} or in the route: the two lie "
            f"about {surface.distance_text(typical)} apart, but fit when swapped. {SWAP_REMEDY}"
        )
    if must_be_near and offsets.min() > ELSEWHERE:
        nearest = _offsets(surface, route, usable).min()
        if nearest > ELSEWHERE:
            raise InputError(
                f"The nearest of {what} is {surface.distance_text(nearest)} from the route; they "
                "lie "
                f"around {surface.place_text(surface.to_space(sample)[0])}. One of the two layers "
                "has the wrong CRS, or is the wrong file. Give it its true CRS (the crs options)."
            )


def null_island(surface: Plane, route: SegmentTree, xy: Array) -> Array:
    """Rows at 0,0, which is how geocoders write "not found", unless the route is really there."""
    zeros = (xy[:, 0] == 0) & (xy[:, 1] == 0)
    is_far = isinstance(surface, Earth) and _offsets(surface, route, np.zeros((1, 2))) > ELSEWHERE
    return zeros & is_far


def stand_in_for_route(surface: Plane, xy: Array) -> SegmentTree:
    """Without a route, a sample of the candidates says where the plan is."""
    usable = xy[surface.holds(xy)]
    if not len(usable):
        raise InputError("No candidate has a usable position. Check their coordinates and CRS.")
    points = surface.to_space(_sample(usable[usable.any(axis=1)] if usable.any() else usable))
    return SegmentTree(points, points)


def _sample(xy: Array) -> Array:
    return xy[:: len(xy) // SAMPLE + 1]


def _offsets(surface: Plane, route: SegmentTree, xy: Array) -> Array:
    return route.nearest(surface.to_space(xy)).distance
