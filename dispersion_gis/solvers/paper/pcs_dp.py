"""Theorem 6: the dynamic programme for any c, in O(k·n^(c+1)). At c = 2 it is Algorithm 1.

A table holds the highest objective for each choice of the last c sites. A further site closes one
window, whose first site is tried in every position (Lemmas 9 and 10).

The paper's base case (Lemma 6) gives c + 1 sites the distance between their ends. That is wrong
for c ≥ 3: {10, 16, 17, 33} has the objective 24, not 23. The base case here is the window's cost.

The site of rank r is candidate r + shift, with a shift of 0..n - k that never falls from rank to
rank. The tables are indexed by shifts.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..clock import Clock
from ..line.problem import HUGE


def demands(n: int, k: int, c: int) -> tuple[float, float]:
    shifts = n - k + 1
    entries = float(shifts) ** c
    a_rank = entries * (2e-9 * shifts / (c * (c + 1)) + 1e-8) + 1e-5 * shifts
    return (k - c) * a_rank, (42 + 4 * (k - c)) * entries


def choose(positions: Array, k: int, c: int, clock: Clock) -> Array:
    shifts, block = len(positions) - k + 1, (c + 1) // 2
    signs = [-1] * block + [0] * (c + 1 - 2 * block) + [1] * block
    axes = np.ix_(*[np.arange(shifts)] * c)
    in_order = np.ones((shifts,) * c, dtype=bool)
    for site, following in zip(axes, axes[1:]):
        in_order &= site <= following

    best = np.where(in_order & (axes[0] == 0), np.int64(HUGE), -1)  # from the first candidate on
    firsts = []
    for rank in range(k - c):  # of the window's first site
        rest = sum(signs[1 + at] * positions[rank + 1 + at + axes[at]] for at in range(c))
        rest = np.broadcast_to(rest, best.shape)
        extended, first = np.full_like(best, -1), np.zeros(best.shape, dtype=np.int32)
        # One axis for each of the window's later sites, and the last axis for its first site.
        so_far = np.moveaxis(best, 0, -1).copy()[..., None, :]
        so_far = np.broadcast_to(so_far, (shifts,) * (c + 1))
        for second in range(shifts):
            clock.check()
            later = (slice(second, second + 1), *(slice(second, None),) * (c - 1))
            value = rest[later][..., None] - positions[rank : rank + second + 1]
            np.minimum(value, so_far[later][..., : second + 1], out=value)
            first[later] = winner = value.argmax(axis=-1)
            extended[later] = np.take_along_axis(value, winner[..., None], -1)[..., 0]
        best = np.where(in_order, extended, -1)
        firsts.append(first)

    chosen = [int(shift) for shift in np.unravel_index(best.argmax(), best.shape)]
    for first in reversed(firsts):
        chosen.insert(0, int(first[tuple(chosen[:c])]))
    return np.array([rank + shift for rank, shift in enumerate(chosen)])
