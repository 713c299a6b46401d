"""The search of the paper's conclusion: fix both ends, and try every choice of the rest.

Some optimum holds the first and the last m = ⌈c/2⌉ candidates, because those ranks are only ever
subtracted, or only ever added. That leaves C(n - 2m, k - 2m) plans of O(k·c) steps each.
"""

from __future__ import annotations

import math
from itertools import combinations, islice

import numpy as np

from ..arrays import Array
from ..clock import Clock

SITES_AT_ONCE = 200_000


def demands(n: int, k: int, c: int) -> tuple[float, float]:
    ends = 2 * ((c + 1) // 2)
    log_plans = math.lgamma(n - ends + 1) - math.lgamma(k - ends + 1) - math.lgamma(n - k + 1)
    return (1e-7 + 4e-8 * k) * math.exp(min(log_plans, 600)), 100.0 * n


def choose(positions: Array, k: int, c: int, clock: Clock) -> Array:
    n, block = len(positions), (c + 1) // 2
    stride = c + 1 - block
    middles = combinations(range(block, n - block), k - 2 * block)
    best, best_objective = np.arange(k), -1
    while batch := list(islice(middles, 1 + SITES_AT_ONCE // k)):
        clock.check()
        plans = np.empty((len(batch), k), dtype=np.intp)
        plans[:, :block], plans[:, -block:] = np.arange(block), np.arange(n - block, n)
        plans[:, block:-block] = batch
        sites = positions[plans]
        sums = np.sum([sites[:, at : k - block + 1 + at] for at in range(block)], axis=0)
        objectives = (sums[:, stride:] - sums[:, :-stride]).min(axis=1)
        if objectives.max() > best_objective:
            best, best_objective = plans[objectives.argmax()], objectives.max()
    return best
