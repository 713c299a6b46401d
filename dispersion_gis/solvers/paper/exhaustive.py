"""Section 4, the conclusion: fix both ends, and try every choice of the other sites.

Some optimum holds the first and the last m = ⌈c/2⌉ candidates. The reason is that in the cost of a
window, the first m ranks of a plan are only ever subtracted, and the last m only ever added. That
leaves C(n - 2m, k - 2m) plans of O(k·c) steps each.
"""

from __future__ import annotations

import math
from itertools import combinations, islice

import numpy as np

from ..arrays import Array
from ..clock import Clock

SITES_IN_A_BATCH = 200_000  # a small fraction of a second between two checks of the clock
LARGEST_EXPONENT = 600  # math.exp overflows at about 710

# Rough figures, which only have to tell a hopeless size from a possible one.
SECONDS_A_PLAN = 1e-7
SECONDS_A_SITE = 4e-8
BYTES_A_CANDIDATE = 100.0


def seconds_and_bytes(n: int, k: int, c: int) -> tuple[float, float]:
    """Estimate the time and the memory that :func:`choose` needs for n candidates."""
    end_sites = 2 * ((c + 1) // 2)
    # The binomial coefficient C(n - end_sites, k - end_sites), as a logarithm.
    log_plans = (
        math.lgamma(n - end_sites + 1) - math.lgamma(k - end_sites + 1) - math.lgamma(n - k + 1)
    )
    plans = math.exp(min(log_plans, LARGEST_EXPONENT))
    return plans * (SECONDS_A_PLAN + SECONDS_A_SITE * k), BYTES_A_CANDIDATE * n


def choose(positions: Array, k: int, c: int, clock: Clock) -> Array:
    """Return the indices of an optimal plan among the sorted positions, by trying every plan."""
    n = len(positions)
    block = (c + 1) // 2
    middles = combinations(range(block, n - block), k - 2 * block)
    best_plan = np.arange(k)
    best_objective = -1
    while batch := list(islice(middles, 1 + SITES_IN_A_BATCH // k)):
        clock.check()
        plans = np.empty((len(batch), k), dtype=np.intp)
        plans[:, :block] = np.arange(block)
        plans[:, block:-block] = batch
        plans[:, -block:] = np.arange(n - block, n)
        objectives = _objectives(positions[plans], c)
        winner = objectives.argmax()
        if objectives[winner] > best_objective:
            best_plan = plans[winner]
            best_objective = objectives[winner]
    return best_plan


def _objectives(sites: Array, c: int) -> Array:
    """Return the objective of each row of sorted sites.

    By Lemma 7 it is the least, over every c + 1 consecutive sites, of the sum of the last ⌈c/2⌉
    positions less the sum of the first ⌈c/2⌉.
    """
    block = (c + 1) // 2
    stride = c + 1 - block
    block_count = sites.shape[1] - block + 1
    block_sums = np.sum([sites[:, at : at + block_count] for at in range(block)], axis=0)
    window_costs = block_sums[:, stride:] - block_sums[:, :-stride]
    return window_costs.min(axis=1)
