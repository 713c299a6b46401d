"""Section 2.1, Theorem 2: the dynamic programme for c = 2, in O(k·n²·log n).

``best[middle, last]`` is the highest objective of the plans that end in these two sites. It is the
paper's cost(h, i; k), and ``first`` below is its h'. By Lemma 2, one more site gives the maximum
over ``first`` of min(best[first, middle], distance from first to last). As ``first`` moves right,
the former never falls (Lemma 3) and the latter never rises, so a binary search finds where they
cross. The searches of many pairs run side by side.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock

PAIRS_IN_A_BATCH = 65_536  # a small fraction of a second between two checks of the clock

# Rough figures, which only have to tell a hopeless size from a possible one.
SECONDS_A_STEP = 8e-9
BYTES_A_PAIR = 32


def seconds_and_bytes(n: int, k: int, c: int) -> tuple[float, float]:
    """Estimate the time and the memory that :func:`choose` needs for n candidates."""
    pairs = (n - k + 1) ** 2 / 2
    steps = (k - 3) * pairs * math.log2(n)
    table_bytes = 4 * (k + 2) * n**2  # a 32-bit table for each rank, and a few more
    return SECONDS_A_STEP * steps, BYTES_A_PAIR * pairs + table_bytes


def choose(positions: Array, k: int, c: int, clock: Clock) -> Array:
    """Return the indices of an optimal plan for c = 2 among the sorted positions (Theorem 2)."""
    n = len(positions)
    best = np.tile(positions - positions[0], (n, 1))  # for three sites, by Lemma 1
    predecessor_tables = []  # for each number of sites, the best ``first`` of each pair
    # A site can lie at most n - k candidates beyond its rank, or the later ones have no room.
    middle_shifts, last_shifts = np.triu_indices(n - k + 1)
    for site_count in range(4, k + 1):
        extended = np.zeros_like(best)
        predecessors = np.zeros((n, n), dtype=np.int32)
        for start in range(0, len(last_shifts), PAIRS_IN_A_BATCH):
            clock.check()
            batch = slice(start, start + PAIRS_IN_A_BATCH)
            middle = middle_shifts[batch] + site_count - 2
            last = last_shifts[batch] + site_count - 1
            first, objectives = _best_first(positions, best, site_count - 3, middle, last)
            predecessors[middle, last] = first
            extended[middle, last] = objectives
        best = extended
        predecessor_tables.append(predecessors)

    # Some optimum holds the first and the last candidate. Trace it from the end.
    last_but_one = k - 2 + int(best[k - 2 : n - 1, n - 1].argmax())
    backwards = [n - 1, last_but_one]
    for predecessors in reversed(predecessor_tables):
        backwards.append(int(predecessors[backwards[-1], backwards[-2]]))
    return np.array([0, *reversed(backwards)])


def _best_first(
    positions: Array, best: Array, earliest: int, middle: Array, last: Array
) -> tuple[Array, Array]:
    """Return the best site to precede each pair ``middle, last``, and the objective with it.

    This is the maximum of Lemma 2. ``best`` is the table for one site fewer, and ``earliest`` is
    the lowest index that the preceding site may have.
    """
    low = np.full(len(middle), earliest)
    high = middle - 1
    for _ in range(len(positions).bit_length()):
        probe = (low + high) // 2
        has_crossed = best[probe, middle] >= positions[last] - positions[probe]
        low = np.where(has_crossed, low, np.minimum(probe + 1, high))
        high = np.where(has_crossed, probe, high)
    # The maximum lies just before the crossing, or at it.
    options = np.stack([np.maximum(low - 1, earliest), low])
    objectives = np.minimum(best[options, middle], positions[last] - positions[options])
    first = np.where(objectives[0] >= objectives[1], options[0], options[1])
    return first, objectives.max(axis=0)
