"""Catch swapped coordinates and a plainly wrong CRS, which could give a plausible plan."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Earth, Plane
from ..transition import Caution
from .layers import Places, with_columns

SAMPLE = 1000
ELSEWHERE = 200_000.0  # metres: a layer that comes no nearer to the route does not belong to it
ASTRAY = 20_000.0  # metres: below this typical offset, nobody asks whether a swap would fit better
FAR_SHARE, FAR_AT_MOST = 0.05, 10_000.0  # of the route's length, and in metres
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


def far_limit(span: float) -> float:
    """From which offset on a place is far from a route of that extent."""
    return min(FAR_SHARE * span, FAR_AT_MOST)


def check_fit(
    surface: Plane, route: SegmentTree, places: Places, what: str, within: float
) -> list[str]:
    """Some place must lie ``within`` so far of the route. Returns what is only suspected."""
    usable = places.xy[surface.holds(places.xy)]
    if not (isinstance(surface, Earth) and len(usable)):
        return []
    sample, what = _sample(usable), with_columns(what, places.read_from)
    offsets = _offsets(surface, route, sample)
    typical, notes = float(np.median(offsets)), []

    def fit_when(swapped: Array) -> bool:
        is_possible = typical > ASTRAY and surface.holds(swapped).all()
        return bool(is_possible and np.median(_offsets(surface, route, swapped)) < typical / 10)

    apart = f"the two lie about {surface.length_text(typical)} apart, but fit when swapped"
    if fit_when(sample[:, ::-1]):
        raise InputError(
            f"Latitude and longitude seem to be swapped, in {what} or in the route: {apart}. "
            f"{SWAP_REMEDY}"
        )
    if typical > ASTRAY and fit_when(places.swapped(sample)):
        notes.append(
            f"The axes seem to be swapped, in {what} or in the route: {apart}. The easting comes "
            "first, even on a grid that calls the northing X."
        )
    if offsets.min() > within and (nearest := _offsets(surface, route, usable).min()) > within:
        raise InputError(
            notes[0]
            if notes
            else f"The nearest of {what} is {surface.length_text(nearest)} from the route; they "
            f"lie around {surface.place_text(surface.to_space(sample)[0])}. If that is not where "
            "they are, a layer has the wrong CRS: give it its true one (the crs options)."
        )
    return [Caution(note) for note in notes]


def swapped_rows(surface: Plane, route: SegmentTree, places: Places, offsets: Array) -> Array:
    """Strays that lie among the other places once their coordinates are swapped.

    ``offsets`` is NaN where a row has no position, or an impossible one.
    """
    known = offsets[~np.isnan(offsets)]
    if not (isinstance(surface, Earth) and len(known)):
        return np.empty(0, np.intp)
    typical = float(np.median(known))
    is_given = np.isfinite(places.xy).all(axis=1) & places.xy.any(axis=1)
    rows = np.flatnonzero(is_given & ~(offsets <= max(ASTRAY, 10 * typical)))
    if not len(rows):
        return rows
    swapped, own = places.swapped(places.xy[rows]), np.nan_to_num(offsets[rows], nan=np.inf)
    holds = surface.holds(swapped)
    then = _offsets(surface, route, np.where(holds[:, None], swapped, 0))
    fits = holds & (then < own / 10) & (then <= max(ASTRAY, 5 * typical))
    # Of many places that are spread over a country, a few fit by chance.
    return rows[fits & ((own > 5 * ELSEWHERE) | (fits.mean() >= 0.5))]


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
