"""A short cut for c ≥ 3 on a plain open line: list every plan that comes near the upper bound.

Block sums must rise by the threshold every ``stride`` ranks, which limits each of them, counted
back from the end. Just under the upper bound those limits leave few partial plans. One pass extends
them all rank by rank, keeps the best for each choice of the last c sites, and so ends with the
optimum itself, or with proof that it lies lower. Where the partial plans are too many, the short
cut gives up within milliseconds, and the general search goes on from the bound that it has proved.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..arrays import Array, expand, run_starts
from ..clock import Clock
from .frontier import TooManyStates
from .problem import HUGE, Problem
from .search import Bracket

MOST_STATES = 300_000  # in one pass
FIRST_STEP, STEP_GROWTH = 2048, 2  # the first threshold lies one part in 2048 under the bound


def applies(problem: Problem) -> bool:
    is_plain = not (problem.loop or len(problem.fixed))
    return is_plain and problem.c > 2 and len(problem.positions) ** problem.c < HUGE


def settle_objective(problem: Problem, best: Bracket, clock: Clock) -> None:
    step = best.bound // FIRST_STEP
    with suppress(TooManyStates):
        while not best.closed:
            threshold = max(best.bound - step, best.value + 1)
            plan = _best_plan(problem, threshold, problem.spacing, clock, by_gap=False)
            best.bound = threshold - 1 if plan is None else best.offer(plan)
            step = STEP_GROWTH * step + 1


def settle_gap(problem: Problem, threshold: int, widest: Bracket, clock: Clock) -> None:
    with suppress(TooManyStates):
        plan = _best_plan(problem, threshold, widest.value + 1, clock, by_gap=True)
        widest.bound = widest.value if plan is None else widest.offer(plan)


def _best_plan(
    problem: Problem, threshold: int, spacing: int, clock: Clock, *, by_gap: bool
) -> Array | None:
    """Of the plans that reach both, the one with the best objective, or the widest smallest gap."""
    positions, k, c, block = problem.positions, problem.k, problem.c, problem.block
    limits, count = _block_limits(problem, threshold), len(positions)
    sites = np.empty((0, 1), np.int64)  # the last c sites of each partial plan, one column a plan
    slot, key, value = np.array([[-1], [0], [HUGE]], dtype=np.int64)
    trail, allowance = [], MOST_STATES
    for rank in range(k):
        clock.check()
        least = sites[-1] + spacing if rank else np.array([0])
        if rank >= c:  # the new window's cost, but for the new site
            rest = sites[c + 1 - block :].sum(axis=0) - sites[:block].sum(axis=0)
            least = np.maximum(least, threshold - rest)
        at_the_start = rank < block and not spacing  # which some optimum is
        most = np.full(len(slot), positions[rank if at_the_start else count - k + rank])
        for placed in range(max(0, rank + block - k), min(block, rank + 1)):
            room = limits[rank - placed] - sites[len(sites) - placed :].sum(axis=0)
            np.minimum(most, room // (block - placed), out=most)
        first = np.maximum(positions.searchsorted(least), slot + 1)
        choices = np.maximum(positions.searchsorted(most, side="right") - first, 0)
        allowance -= int(choices.sum())
        if allowance < 0:
            raise TooManyStates
        parent, step = expand(choices)
        if not len(parent):
            return None
        slot = first[parent] + step
        site, key, value = (
            positions[slot],
            key[parent] % count ** (c - 1) * count + slot,
            value[parent],
        )
        if rank >= (1 if by_gap else c):
            value = np.minimum(value, site - sites[-1, parent] if by_gap else site + rest[parent])
            kept = _best_of_each(key, value)
            parent, slot, site, key, value = (x[kept] for x in (parent, slot, site, key, value))
        sites = np.vstack([sites[1 - c :].take(parent, axis=1), site])
        trail.append((parent, site))

    plan, state = [], value.argmax()
    for parent, site in reversed(trail):
        plan.append(site[state])
        state = parent[state]
    return np.array(plan[::-1])


def _best_of_each(key: Array, value: Array) -> Array:
    order = np.argsort(key)
    key, value = key[order], value[order]
    starts = run_starts(key)
    highest = np.repeat(np.maximum.reduceat(value, starts), np.diff(starts, append=len(key)))
    best = np.flatnonzero(value == highest)
    return order[best[run_starts(key[best])]]


def _block_limits(problem: Problem, threshold: int) -> list[int]:
    """The most that the block which starts at each rank may add up to."""
    last, block = problem.positions[-problem.k :].tolist(), problem.block
    limits = [sum(last[rank : rank + block]) for rank in range(problem.k - block + 1)]
    for rank in reversed(range(len(limits) - problem.stride)):
        limits[rank] = max(-1, min(limits[rank], limits[rank + problem.stride] - threshold))
    return limits
