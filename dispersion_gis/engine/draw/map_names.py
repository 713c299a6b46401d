"""The names beside the sites on a map, placed so that they cover no marker and no other name."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import CorridorPlan, Result
from . import palette
from .map_frame import BORDER
from .shapes import WIDTH, PlacedText, TextBox
from .site_markers import NUMBERED_RADIUS

MOST_NAMES = 300
LONGEST_NAME = 28  # letters
CLEARANCE = 3  # a line that passes this close to a name counts as covered
# Where a name may stand, the preferred place first: the shifts in x and y, and the text's anchor.
POSITIONS = (
    (11, -12, "start"),
    (11, 12, "start"),
    (-11, -12, "end"),
    (-11, 12, "end"),
    (14, 0, "start"),
    (-14, 0, "end"),
    (0, -19, "middle"),
    (0, 19, "middle"),
)


def site_names(
    result: Result, site_xy: Array, lines: list[Array], height: float
) -> list[PlacedText]:
    """Return the names of the sites, each where it covers the fewest points of the lines.

    ``site_xy`` has a row for each of ``result.members``. New sites get their places first. A name
    for which no place is free is left out.
    """
    taken = np.hstack([site_xy - NUMBERED_RADIUS, site_xy + NUMBERED_RADIUS])  # rows of TextBox
    points_to_avoid = np.vstack([*lines, site_xy])
    is_existing = [member >= part.spacing.new for part, member in result.members]
    new_sites_first = np.argsort(is_existing, kind="stable")

    names = []
    for index in new_sites_first[:MOST_NAMES]:
        part, member = result.members[index]
        choices = _possible_places(result, part, member, site_xy[index])
        free = [text for text in choices if _is_free(text.box(), taken, height)]
        if free:
            best = min(free, key=lambda text: _count_covered(text.box(), points_to_avoid))
            names.append(best)
            taken = np.vstack([taken, best.box()])
    return names


def _possible_places(
    result: Result, part: CorridorPlan, member: int, xy: Array
) -> list[PlacedText]:
    """Return a site's name in each position round its marker, or nothing if it has no name."""
    name = " ".join(result.name(part, member).split())
    if len(name) > LONGEST_NAME:
        name = name[: LONGEST_NAME - 1] + "…"
    if member < part.spacing.new:
        size = 13
        colour = palette.INK
    else:
        name = f"{part.number(member)} {name}".strip()  # its marker has no room for the number
        size = 11
        # Amber could not be read over the demand that an existing site serves.
        colour = palette.INK if result.survey.has_demand else palette.EXISTING
    if not name:
        return []

    x, y = xy
    return [
        PlacedText(x + shift_x, y + shift_y, name, size, colour, anchor, halo=True)
        for shift_x, shift_y, anchor in POSITIONS
    ]


def _is_free(box: TextBox, taken: Array, height: float) -> bool:
    """Return whether a box lies on the map, and overlaps none of the boxes that are taken."""
    fits_across = box.left > BORDER and box.right < WIDTH - BORDER
    fits_down = box.top > BORDER and box.bottom < height
    if not (fits_across and fits_down):
        return False
    lefts, tops, rights, bottoms = taken.T
    overlaps_across = (lefts < box.right) & (box.left < rights)
    overlaps_down = (tops < box.bottom) & (box.top < bottoms)
    return not (overlaps_across & overlaps_down).any()


def _count_covered(box: TextBox, points: Array) -> int:
    """Return how many points lie inside a box or close to it."""
    x, y = points.T
    is_within_width = (box.left - CLEARANCE < x) & (x < box.right + CLEARANCE)
    is_within_height = (box.top - CLEARANCE < y) & (y < box.bottom + CLEARANCE)
    return int(np.count_nonzero(is_within_width & is_within_height))
