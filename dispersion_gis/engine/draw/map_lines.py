"""The lines of a map, without detail that is too small to see.

A *polyline* is an array of points, in which a row of NaN ends one stroke and starts the next.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...solvers.arrays import Array
from ..measure.measured_lines import BRIDGE
from ..measure.network import Network
from . import palette
from .shapes import FilledArea

FINEST_GRID = 0.5  # page units; smaller detail cannot be seen

ARROW_HALF_LENGTH = 7.0
ARROW_WIDTH_SHARE = 0.8  # of its length
SHORT_ROUTE = 150  # page units; such a route has only one arrow
ARROW_POSITIONS = (0.19, 0.52, 0.81)  # shares of the length; sites often lie at round shares


def simplified(line: Array, cell_size: float = FINEST_GRID) -> Array:
    """Return a polyline without the points that lie in the same grid cell as the point before.

    The ends of each stroke are kept. No point is moved, so the lines keep their directions.
    """
    columns, rows = np.rint(line / cell_size).T
    is_kept = np.ones(len(line), dtype=bool)
    is_kept[1:] = (columns[1:] != columns[:-1]) | (rows[1:] != rows[:-1])
    is_kept[:-1] |= np.isnan(rows[1:])
    is_kept[-1:] = True
    return line.compress(is_kept, axis=0)


def segments_of(line: Array) -> tuple[Array, Array]:
    """Return the start and the end of each segment of a polyline, if both are finite."""
    is_finite = np.isfinite(line[:, 0]) & np.isfinite(line[:, 1])
    firsts = np.flatnonzero(is_finite[:-1] & is_finite[1:])
    return line.take(firsts, axis=0), line.take(firsts + 1, axis=0)


def joined(lines: Sequence[Array]) -> Array:
    """Return one or more lines as one polyline. They may be in space or on a map."""
    line_break = np.full((1, lines[0].shape[1]), np.nan)
    pieces = []
    for line in lines:
        pieces += [line_break, line]
    return np.vstack(pieces)[1:]


def street_line(network: Network) -> Array:
    """Return a network as one polyline in space, without its bridged gaps, which are no roads."""
    starts, ends = network.segments
    is_street = network.features != BRIDGE
    starts = starts[is_street]
    ends = ends[is_street]

    # Each segment has three points: its start, its end, and a break.
    points = np.full((len(starts), 3, 3), np.nan)
    points[:, 0] = starts
    points[:, 1] = ends

    # Where the next segment starts at a segment's end, that end and the break are not needed.
    is_continued = np.zeros(len(starts), dtype=bool)
    is_continued[:-1] = (starts[1:] == ends[:-1]).all(axis=1)
    is_needed = np.ones((len(starts), 3), dtype=bool)
    is_needed[is_continued, 1:] = False
    return points[is_needed][:-1]


def direction_arrows(line: Array) -> list[FilledArea]:
    """Return a few arrowheads on a route on the page, which show its direction."""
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
