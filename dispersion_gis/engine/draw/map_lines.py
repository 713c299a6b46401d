"""The lines of a map, without detail that is too small to see. All points here are on the page."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from . import palette
from .shapes import FilledArea

FINEST_GRID = 0.5  # page units; smaller detail cannot be seen
MOST_SEGMENTS = 40_000  # of a network; with more, it is drawn on a coarser grid
MOST_CELLS_ACROSS = 4096  # more than the page has on the finest grid

ARROW_HALF_LENGTH = 7.0
ARROW_WIDTH_SHARE = 0.8  # of its length
SHORT_ROUTE = 150  # page units; such a route has only one arrow
ARROW_POSITIONS = (0.19, 0.52, 0.81)  # shares of the length; sites often lie at round shares


def simplified(line: Array) -> Array:
    """Return a line without the points that lie in the same grid cell as the point before."""
    cells = np.rint(line / FINEST_GRID)
    is_kept = np.ones(len(line), dtype=bool)
    is_kept[1:] = (cells[1:] != cells[:-1]).any(axis=1)
    is_kept[-1:] = True
    return line[is_kept]


def network_polyline(starts: Array, ends: Array) -> Array:
    """Return the segments of a network as one polyline, with breaks between separate strokes."""
    grid = FINEST_GRID
    segments = _snapped_segments(starts, ends, grid)
    while len(segments) > MOST_SEGMENTS:
        grid *= 2
        segments = _snapped_segments(starts, ends, grid)
    start_cells = segments[:, :2]
    end_cells = segments[:, 2:]

    # Each segment has three points: its start, its end, and a break.
    points = np.full((len(segments), 3, 2), np.nan)
    points[:, 0] = start_cells * grid
    points[:, 1] = end_cells * grid

    # Where the next segment starts at a segment's end, that end and the break are not needed.
    is_continued = np.zeros(len(segments), dtype=bool)
    is_continued[:-1] = (start_cells[1:] == end_cells[:-1]).all(axis=1)
    is_needed = np.ones((len(segments), 3), dtype=bool)
    is_needed[is_continued, 1:] = False
    return points[is_needed]


def direction_arrows(line: Array) -> list[FilledArea]:
    """Return a few arrowheads on a route that show its direction."""
    step_lengths = np.linalg.norm(np.diff(line, axis=0), axis=1)
    along = np.append(0, np.cumsum(step_lengths))
    length = along[-1]

    def point_at(position: float) -> Array:
        x = np.interp(position, along, line[:, 0])
        y = np.interp(position, along, line[:, 1])
        return np.array([x, y])

    arrows = []
    for share in ARROW_POSITIONS if length > SHORT_ROUTE else (0.5,):
        position = share * length
        direction = point_at(position + ARROW_HALF_LENGTH) - point_at(position - ARROW_HALF_LENGTH)
        if direction.any():
            arrows.append(_arrowhead(point_at(position), direction))
    return arrows


def _arrowhead(middle: Array, direction: Array) -> FilledArea:
    """Return a triangle round ``middle`` that points in this direction."""
    forward = direction / np.linalg.norm(direction) * ARROW_HALF_LENGTH
    sideways = np.array([forward[1], -forward[0]]) * ARROW_WIDTH_SHARE
    back = middle - forward
    corners = [middle + forward, back + sideways, back - sideways]
    return FilledArea(np.array(corners), palette.ROUTE)


def _snapped_segments(starts: Array, ends: Array, grid: float) -> Array:
    """Return segments with their ends moved to a grid, as rows of four cell numbers: x, y, x, y.

    A segment is left out if both its ends lie in one cell, or if it repeats an earlier segment.
    """
    segments = np.rint(np.hstack([starts, ends]) / grid).astype(np.int64)
    has_length = (segments[:, :2] != segments[:, 2:]).any(axis=1)
    segments = segments[has_length]

    # Combine the four numbers into one key, because keys are sorted much faster than rows.
    keys = np.zeros(len(segments), dtype=np.int64)
    for cell_numbers in segments.T:
        keys = keys * MOST_CELLS_ACROSS + cell_numbers
    _, first_with_each_key = np.unique(keys, return_index=True)
    return segments[np.sort(first_with_each_key)]
