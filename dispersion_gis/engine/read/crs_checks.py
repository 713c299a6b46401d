"""Detect swapped coordinates and a plainly wrong CRS. Either could give a plausible, wrong plan.

An *offset* here is the straight-line distance from a place to the route, in metres. The limits and
ratios were chosen by trial.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Earth, Plane
from .layers import Places, with_columns

SAMPLE_SIZE = 1000  # rows

ELSEWHERE = 200_000.0  # metres. A layer that comes no nearer to the route does not belong to it
SUSPECT_OFFSET = 20_000.0  # metres. Places with a smaller offset are never thought to be swapped
SWAP_GAIN = 10  # a swap must make the offset this many times smaller

# For single rows. The ratios are to the median offset of the layer.
OUTLIER_RATIO = 10  # a row with a larger offset is tested
FITTING_RATIO = 5  # once swapped, it must have no larger offset than this
CERTAINLY_WRONG_OFFSET = 5 * ELSEWHERE  # metres

# A place is far from the route beyond this share of the route's extent, or beyond this length.
FAR_SHARE = 0.05
FAR_AT_MOST = 10_000.0  # metres

SWAP_REMEDY = "Longitude (x) comes first: exchange the two columns or coordinates."


def check_positions(surface: Plane, xy: Array, what: str) -> None:
    """Raise an error if most of a layer's coordinates are impossible, such as a latitude of 120.

    ``what`` names the layer in the message.
    """
    has_position = ~np.isnan(xy[:, 0] + xy[:, 1])
    sample = _sample(xy[has_position])
    if len(sample) == 0:
        return
    is_possible = surface.holds(sample)
    if is_possible.mean() >= 0.5:
        return

    x, y = sample[~is_possible][0]
    share_possible_if_swapped = surface.holds(np.fliplr(sample)).mean()
    if share_possible_if_swapped > 0.9:
        raise InputError(
            f"Latitude and longitude of {what} seem to be swapped: a latitude of {y:g} is "
            "impossible.",
            SWAP_REMEDY,
        )
    example = f" (such as {x:.10g}, {y:.10g})" if np.isfinite(x + y) else ""
    raise InputError(
        f"The coordinates of {what}{example} are impossible in the CRS that they are said to have.",
        "Give the layer its true CRS (see [[crs]]), or set [[planar]] for a local grid.",
    )


def far_limit(span: float) -> float:
    """Return the offset beyond which a place is far from a route that spans so many metres."""
    return min(FAR_SHARE * span, FAR_AT_MOST)


def check_fit(
    surface: Plane, route: SegmentTree, places: Places, what: str, within: float
) -> list[Message]:
    """Check that a layer lies near the route. Return a warning if its axes seem to be swapped.

    It is an error if latitude and longitude are swapped, or if no place lies ``within`` so many
    metres of the route. ``what`` names the layer in messages. Planar data is not checked.
    """
    usable = places.xy[surface.holds(places.xy)]
    if not isinstance(surface, Earth) or len(usable) == 0:
        return []
    what = with_columns(what, places.read_from)
    sample = _sample(usable)
    offsets = _offsets(surface, route, sample)
    median_offset = float(np.median(offsets))

    swap_warning = None
    if median_offset > SUSPECT_OFFSET:
        evidence = (
            f"in {what} or in the route: the two lie about {surface.length_text(median_offset)} "
            "apart, but fit when swapped."
        )
        if _is_much_nearer(surface, route, np.fliplr(sample), median_offset):
            raise InputError(f"Latitude and longitude seem to be swapped, {evidence}", SWAP_REMEDY)
        # The axes of the layer's own grid may be swapped instead: eastings for northings.
        if _is_much_nearer(surface, route, places.swapped(sample), median_offset):
            swap_warning = Message.warning(
                "axes_swapped",
                f"The axes seem to be swapped, {evidence}",
                "Put the easting first, even on a grid that calls the northing X.",
            )

    nearest = offsets.min()
    if nearest > within:  # the sample may have missed the one place that is near
        nearest = _offsets(surface, route, usable).min()
    if nearest > within:
        if swap_warning is not None:
            raise InputError(swap_warning.cause, swap_warning.remedy)
        example = surface.place_text(surface.to_space(sample)[0])
        raise InputError(
            f"The nearest of {what} is {surface.length_text(nearest)} from the route; they lie "
            f"around {example}.",
            "If that is not where they are, a layer has the wrong CRS: give it its true one (see "
            "[[crs]]).",
        )
    return [] if swap_warning is None else [swap_warning]


def _is_much_nearer(surface: Plane, route: SegmentTree, swapped: Array, old_offset: float) -> bool:
    """Return whether swapped positions are all possible, and typically much nearer to the route.

    ``old_offset`` is their median offset before the swap.
    """
    if not surface.holds(swapped).all():
        return False
    new_offset = np.median(_offsets(surface, route, swapped))
    return bool(new_offset < old_offset / SWAP_GAIN)


def swapped_rows(surface: Plane, route: SegmentTree, places: Places, offsets: Array) -> Array:
    """Return the rows that lie far off, but lie among the others once x and y are exchanged.

    ``offsets`` has each row's distance from the route. It is NaN where a row has no position, or
    an impossible one.
    """
    known_offsets = offsets[~np.isnan(offsets)]
    if not isinstance(surface, Earth) or len(known_offsets) == 0:
        return np.empty(0, np.intp)
    median_offset = float(np.median(known_offsets))

    has_coordinates = np.isfinite(places.xy).all(axis=1) & places.xy.any(axis=1)  # and not 0,0
    is_ordinary = offsets <= max(SUSPECT_OFFSET, OUTLIER_RATIO * median_offset)  # false for NaN
    outliers = np.flatnonzero(has_coordinates & ~is_ordinary)
    if len(outliers) == 0:
        return outliers

    old_offsets = np.nan_to_num(offsets[outliers], nan=np.inf)
    swapped = places.swapped(places.xy[outliers])
    is_possible = surface.holds(swapped)
    measurable = np.where(is_possible[:, None], swapped, 0)
    new_offsets = _offsets(surface, route, measurable)
    is_much_nearer = new_offsets < old_offsets / SWAP_GAIN
    is_among_others = new_offsets <= max(SUSPECT_OFFSET, FITTING_RATIO * median_offset)
    fits = is_possible & is_much_nearer & is_among_others

    if fits.mean() >= 0.5:
        return outliers[fits]
    # Of many places that are spread over a country, a few fit by chance.
    return outliers[fits & (old_offsets > CERTAINLY_WRONG_OFFSET)]


def null_island(surface: Plane, route: SegmentTree, xy: Array) -> Array:
    """Return a mask of the rows at longitude 0, latitude 0, which geocoders write for "not found".

    No row is marked in planar data, or if the route really passes near that point.
    """
    if isinstance(surface, Earth):
        offset_of_origin = _offsets(surface, route, np.zeros((1, 2)))[0]
        if offset_of_origin > ELSEWHERE:
            return (xy[:, 0] == 0) & (xy[:, 1] == 0)
    return np.zeros(len(xy), dtype=bool)


def stand_in_for_route(surface: Plane, xy: Array) -> SegmentTree:
    """Return an index of some of the candidates, for these checks to use if there is no route."""
    usable = xy[surface.holds(xy)]
    if len(usable) == 0:
        raise InputError("No candidate has a usable position.", "Check their coordinates and CRS.")
    is_off_origin = usable.any(axis=1)
    if is_off_origin.any():  # 0,0 usually means "not found"
        usable = usable[is_off_origin]
    points = surface.to_space(_sample(usable))
    return SegmentTree(points, points)


def _sample(xy: Array) -> Array:
    """Return at most SAMPLE_SIZE rows, taken at even steps."""
    step = len(xy) // SAMPLE_SIZE + 1
    return xy[::step]


def _offsets(surface: Plane, route: SegmentTree, xy: Array) -> Array:
    """Return the straight-line distance from each position to the route, in metres."""
    return route.nearest(surface.to_space(xy)).distance
