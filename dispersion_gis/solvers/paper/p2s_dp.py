"""Theorem 2: the dynamic programme for c = 2, in O(k·n²·log n).

``best[middle, last]`` is the highest objective of the plans that end in these two sites. A further
site gives min(best[first, middle], distance from first to last). The former never falls as
``first`` moves right (Lemma 3) and the latter never rises, so a binary search finds their crossing.
The searches of all the pairs run side by side.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock

PAIRS_AT_ONCE = 65_536


def demands(n: int, k: int, c: int) -> tuple[float, float]:
    pairs = (n - k + 1) ** 2 / 2
    return 8e-9 * (k - 3) * pairs * math.log2(n), 32 * pairs + 4 * (k + 2) * n**2


def choose(positions: Array, k: int, c: int, clock: Clock) -> Array:
    n = len(positions)
    best = np.tile(positions - positions[0], (n, 1))  # Lemma 1: three sites
    firsts = []
    pairs = np.triu_indices(n - k + 1)  # earlier and later ranks need room, too
    for count in range(4, k + 1):
        extended, first = np.zeros_like(best), np.zeros((n, n), dtype=np.int32)
        for start in range(0, len(pairs[0]), PAIRS_AT_ONCE):
            clock.check()
            middle = pairs[0][start : start + PAIRS_AT_ONCE] + count - 2
            last = pairs[1][start : start + PAIRS_AT_ONCE] + count - 1
            found = _best_first(positions, best, count - 3, middle, last)
            first[middle, last], extended[middle, last] = found
        best = extended
        firsts.append(first)

    sites = [n - 1, k - 2 + int(best[k - 2 : n - 1, n - 1].argmax())]
    for first in reversed(firsts):
        sites.append(int(first[sites[-1], sites[-2]]))
    return np.array([0, *reversed(sites)])


def _best_first(
    positions: Array, best: Array, earliest: int, middle: Array, last: Array
) -> tuple[Array, Array]:
    """Lemma 2's maximum, and the site that attains it."""
    low, high = np.full(len(middle), earliest), middle - 1
    for _ in range(len(positions).bit_length()):
        probe = (low + high) // 2
        crossed = best[probe, middle] >= positions[last] - positions[probe]
        low, high = (
            np.where(crossed, low, np.minimum(probe + 1, high)),
            np.where(crossed, probe, high),
        )
    options = np.stack([np.maximum(low - 1, earliest), low])
    values = np.minimum(best[options, middle], positions[last] - positions[options])
    return np.where(values[0] >= values[1], options[0], options[1]), values.max(axis=0)
