"""The markers of the new and the existing sites, which the map and the strip diagram share."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import CorridorPlan, Result
from . import palette
from .shapes import Dots, PlacedText, Shape, points_of

NUMBERED_RADIUS = 10.0
EXISTING_RADIUS = 4.5
CANDIDATE_SQUARE_RADIUS = 2.0
DIGIT_SIZE = 11  # for a site number of one or two digits
SMALL_DIGIT_SIZE = 8.5  # for a longer number


def marked_as_closest(result: Result, part: CorridorPlan) -> Array:
    """Return a flag for each new site of a corridor: true if it is shown in red.

    The closest sites are marked only in a plan for spread, because they limit only that plan.
    """
    if result.is_for_spread:
        return part.bottleneck
    return np.zeros(part.spacing.new, dtype=bool)


def candidate_squares(xy: Array) -> Dots:
    """Return the markers of candidates on a map whose dots are demand."""
    return Dots(xy, palette.INK, CANDIDATE_SQUARE_RADIUS, square=True, ringed=True)


def site_markers(result: Result, part: CorridorPlan, xy: Array, *, numbered: bool) -> list[Shape]:
    """Return the markers of a corridor's sites. In ``xy``, the existing ones come last."""
    new_xy = xy[: part.spacing.new]
    existing_xy = xy[part.spacing.new :]
    is_closest = marked_as_closest(result, part)

    squares = Dots(existing_xy, palette.EXISTING, EXISTING_RADIUS, square=True, ringed=True)
    shapes: list[Shape] = [squares]
    if not numbered:
        shapes.append(Dots(new_xy[~is_closest], palette.SITE, radius=3))
        shapes.append(Dots(new_xy[is_closest], palette.BOTTLENECK, radius=3.5))
        return shapes

    for site, (x, y) in enumerate(new_xy.tolist()):
        colour = palette.BOTTLENECK if is_closest[site] else palette.SITE
        digits = part.number(site)
        size = DIGIT_SIZE if len(digits) <= 2 else SMALL_DIGIT_SIZE
        shapes.append(Dots(points_of((x, y)), colour, NUMBERED_RADIUS, ringed=True))
        shapes.append(PlacedText(x, y, digits, size, palette.WHITE, anchor="middle", bold=True))
    return shapes
