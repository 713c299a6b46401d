"""Section 2.2, Theorem 5: Algorithm 2 inside a sorted-matrix search, in O(n log n), for c ≤ 2.

The optimum is an entry of the matrix of distances, whose rows and columns are sorted (Theorem 4).
The matrix is never built. It is covered by square tiles, each known by its smallest and its largest
entry. Every round quarters the tiles, decides the medians of those entries, and drops the tiles
that cannot hold the optimum. Only O(1) tiles on each diagonal are left after a round, so the rounds
read O(n) entries in all, and make O(log n) decisions of O(n) each.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock

POINTS_BETWEEN_CHECKS = 2**20  # about a tenth of a second

# Rough figures, which only have to tell a hopeless size from a possible one.
SECONDS_A_STEP = 1.5e-7
BYTES_A_CANDIDATE = 500.0


def seconds_and_bytes(n: int, k: int, c: int) -> tuple[float, float]:
    """Estimate the time and the memory that :func:`choose` needs for n candidates."""
    return SECONDS_A_STEP * n * math.log2(n), BYTES_A_CANDIDATE * n


def choose(positions: Array, k: int, c: int, clock: Clock) -> Array:
    """Return the indices of an optimal plan among the sorted positions (Theorem 5)."""
    points: list[int] = positions.tolist()
    reached = 0  # the highest threshold that k sites are known to reach
    missed = points[-1] - points[0] + 1  # the lowest that they are known to miss
    tile_size = 2 ** (len(points) - 1).bit_length()  # the first power of two that holds them all
    rows: Array = np.zeros(1, dtype=np.intp)  # the first row and the first column of each tile
    columns: Array = np.zeros(1, dtype=np.intp)
    while len(rows):
        if tile_size > 1:
            tile_size //= 2
            rows = (rows[:, None] + [0, 0, tile_size, tile_size]).ravel()
            columns = (columns[:, None] + [0, tile_size, 0, tile_size]).ravel()
        smallest = _matrix_entries(positions, rows + tile_size - 1, columns)
        largest = _matrix_entries(positions, rows, columns + tile_size - 1)
        for entries in (smallest, largest):
            undecided = entries[(reached < entries) & (entries < missed)]
            if not len(undecided):
                continue
            middle = len(undecided) // 2
            median = int(np.partition(undecided, middle)[middle])
            if len(_greedy_sites(points, median, c, clock)) >= k:
                reached = median
            else:
                missed = median
        may_hold_optimum = (largest > reached) & (smallest < missed)
        rows = rows[may_hold_optimum]
        columns = columns[may_hold_optimum]
    return np.array(_greedy_sites(points, reached, c, clock)[:k])


def _matrix_entries(positions: Array, rows: Array, columns: Array) -> Array:
    """Return the signed distance from each row's point to each column's point.

    An index beyond the last point repeats that point, which pads the matrix to a power of two.
    """
    return positions.take(columns, mode="clip") - positions.take(rows, mode="clip")


def _greedy_sites(points: list[int], threshold: int, c: int, clock: Clock) -> list[int]:
    """Return the indices of the most sites that reach the threshold (Algorithm 2).

    It takes the first c points, and then each point that is far enough from the site c ranks back.
    """
    sites = list(range(c))
    for start in range(c, len(points), POINTS_BETWEEN_CHECKS):
        clock.check()
        for index in range(start, min(start + POINTS_BETWEEN_CHECKS, len(points))):
            if points[index] - points[sites[-c]] >= threshold:
                sites.append(index)
    return sites
