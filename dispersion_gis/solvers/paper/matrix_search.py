"""Theorem 5: Algorithm 2's decision inside a sorted-matrix search, in O(n log n), for c ≤ 2.

The optimum is an entry of the matrix of distances, whose rows and columns are sorted. The matrix
is never built. It is covered by square tiles, each known by its two extreme corners. Every round
quarters the tiles, decides the medians of their corners, and drops the tiles that lie wholly
outside the bracket. Only O(1) tiles on each diagonal survive a round, so the rounds read O(n)
entries in all, and make O(log n) decisions of O(n) each.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock

SCAN_BETWEEN_CHECKS = 1 << 20


def demands(n: int, k: int, c: int) -> tuple[float, float]:
    return 1.5e-7 * n * math.log2(n), 500.0 * n


def choose(positions: Array, k: int, c: int, clock: Clock) -> Array:
    points: list[int] = positions.tolist()
    n = len(points)
    reached, missed = 0, points[-1] - points[0] + 1
    side = 1 << (n - 1).bit_length()
    rows: Array = np.zeros(1, dtype=np.intp)
    columns = rows
    while len(rows):
        if side > 1:
            side //= 2
            rows = (rows[:, None] + [0, 0, side, side]).ravel()
            columns = (columns[:, None] + [0, side, 0, side]).ravel()
        # Clipping pads the matrix to a power of two by repeating the last point.
        corners = np.stack(
            [
                positions.take(columns, mode="clip") - positions.take(rows + side - 1, mode="clip"),
                positions.take(columns + side - 1, mode="clip") - positions.take(rows, mode="clip"),
            ]
        )
        for extreme in corners:
            undecided = extreme[(reached < extreme) & (extreme < missed)]
            if len(undecided):
                median = int(np.partition(undecided, len(undecided) // 2)[len(undecided) // 2])
                if len(_scan(points, median, c, clock)) >= k:
                    reached = median
                else:
                    missed = median
        straddling = (corners[1] > reached) & (corners[0] < missed)
        rows, columns = rows[straddling], columns[straddling]
    return np.array(_scan(points, reached, c, clock)[:k])


def _scan(points: list[int], threshold: int, c: int, clock: Clock) -> list[int]:
    """Algorithm 2: take the first c points, then each one far enough from the site c back."""
    sites = list(range(c))
    for start in range(c, len(points), SCAN_BETWEEN_CHECKS):
        clock.check()
        for index in range(start, min(start + SCAN_BETWEEN_CHECKS, len(points))):
            if points[index] - points[sites[-c]] >= threshold:
                sites.append(index)
    return sites
