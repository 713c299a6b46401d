"""Outline the part of a grid whose values are positive, by marching squares.

Each vertex of an outline lies on a side of a cell, strictly between a positive node and one that
is not. No side has two vertices, and segments in one cell do not cross. So rings never touch or
cross, and the polygons are valid as the Simple Features standard defines it.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array

Rings = list[Array]  # of one polygon: the shell, anticlockwise, and then the holes. All are closed

LEAST_SHARE = 0.01  # of a cell's side, between a vertex and a node
CORNERS = ((0, 0), (0, 1), (1, 1), (1, 0))  # of a cell, anticlockwise: steps in rows and columns


def positive_polygons(x: Array, y: Array, values: Array) -> list[Rings]:
    """Return the polygons in which the values are positive. None on the border may be.

    ``values`` has a row for each of ``y`` and a column for each of ``x``, which both rise.

    >>> values = np.array([[-1, -1, -1], [-1, 1, -1], [-1, -1, -1]])
    >>> ((shell,),) = positive_polygons(np.arange(3), np.arange(3), values)
    >>> shell.tolist()
    [[0.5, 1.0], [1.0, 0.5], [1.5, 1.0], [1.0, 1.5], [0.5, 1.0]]
    """
    shells = []
    holes = []
    for sides in _cycles(_next_sides(values > 0)):
        ring = _crossings(sides, values)
        if _signed_area(ring) > 0:
            shells.append(ring)
        else:
            holes.append(ring)

    # A hole belongs to the smallest shell around it.
    shells.sort(key=_signed_area)
    polygons = [[shell] for shell in shells]
    for hole in holes:
        around = next(rings for rings in polygons if _contains(rings[0], hole[0]))
        around.append(hole)
    return [[_on_axes(ring, x, y) for ring in rings] for rings in polygons]


def _next_sides(is_inside: Array) -> dict[int, int]:
    """Return, for each side that the outline crosses, the side that it crosses next.

    The inside is on the left. A side's number is ``inside node * node count + outside node``.
    """
    row_count, column_count = is_inside.shape
    numbers = np.arange(is_inside.size, dtype=np.int64).reshape(is_inside.shape)
    of_corners = [
        numbers[row : row + row_count - 1, column : column + column_count - 1].ravel()
        for row, column in CORNERS
    ]
    nodes = np.column_stack(of_corners)  # a row for each cell
    inside = is_inside.ravel()[nodes]
    is_crossed = inside.any(axis=1) & ~inside.all(axis=1)
    nodes = nodes[is_crossed]
    inside = inside[is_crossed]

    # Going round a cell, a segment starts where we leave the inside, and ends where we next enter.
    cells, last_inside = np.nonzero(inside & ~np.roll(inside, -1, axis=1))
    following = (last_inside[:, None] + np.arange(1, 5)) % 4
    steps_outside = inside[cells[:, None], following].argmax(axis=1)
    next_inside = (last_inside + 1 + steps_outside) % 4
    starts = nodes[cells, last_inside] * is_inside.size + nodes[cells, (last_inside + 1) % 4]
    ends = nodes[cells, next_inside] * is_inside.size + nodes[cells, (next_inside - 1) % 4]
    return dict(zip(starts.tolist(), ends.tolist()))


def _cycles(next_sides: dict[int, int]) -> list[Array]:
    """Return the sides of each ring in order, with the first one again at the end."""
    unused = dict(next_sides)
    cycles = []
    for first in next_sides:
        if first not in unused:
            continue
        sides = [first]
        while sides[-1] in unused:
            sides.append(unused.pop(sides[-1]))
        cycles.append(np.array(sides, dtype=np.int64))
    return cycles


def _crossings(sides: Array, values: Array) -> Array:
    """Return the column and the row at which the value is zero on each side, by interpolation."""
    inside, outside = np.divmod(sides, values.size)
    high = values.ravel()[inside]
    low = values.ravel()[outside]
    shares = np.clip(high / (high - low), LEAST_SHARE, 1 - LEAST_SHARE)
    inside_rows, inside_columns = np.divmod(inside, values.shape[1])
    outside_rows, outside_columns = np.divmod(outside, values.shape[1])
    columns = inside_columns + shares * (outside_columns - inside_columns)
    rows = inside_rows + shares * (outside_rows - inside_rows)
    return np.column_stack([columns, rows])


def _on_axes(ring: Array, x: Array, y: Array) -> Array:
    """Return the coordinates of a ring that is given in columns and rows."""
    ring_x = np.interp(ring[:, 0], np.arange(len(x)), x)
    ring_y = np.interp(ring[:, 1], np.arange(len(y)), y)
    return np.column_stack([ring_x, ring_y])


def _signed_area(ring: Array) -> float:
    """Return a ring's area by the shoelace formula. It is negative if the ring runs clockwise."""
    x, y = ring.T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _contains(ring: Array, point: Array) -> bool:
    """Return whether a ray from the point to the right crosses the ring an odd number of times."""
    x, y = (ring - point).T
    crossing = np.flatnonzero((y[:-1] > 0) != (y[1:] > 0))
    shares = y[crossing] / (y[crossing] - y[crossing + 1])
    crossing_x = x[crossing] + shares * (x[crossing + 1] - x[crossing])
    return bool(np.count_nonzero(crossing_x > 0) % 2)
