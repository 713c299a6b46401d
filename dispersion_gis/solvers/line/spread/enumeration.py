"""A shortcut for c ≥ 3 on a plain open line: list every plan that comes near the upper bound.

Block sums must rise by the threshold every ``stride`` ranks. Counted back from the end of the line,
that gives each block sum an upper limit. Just under the upper bound those limits leave few partial
plans. One pass extends them all rank by rank, and keeps the best for each choice of the last c
sites, as in the paper's Theorem 6. It ends with the optimum, or with proof that the optimum lies
below the threshold. The threshold is then lowered, by ever longer steps.

Where the partial plans are too many, the shortcut gives up within milliseconds. The general search
goes on from the bound that has been proved.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...arrays import Array, expand
from ...clock import Clock
from ..bisection import Bracket
from ..grid import HUGE, GridProblem
from ..runs import best_of_each_run
from .cell_dp import TooManyStates

# Both were chosen by trial.
MOST_STATES = 300_000  # partial plans in one pass
FIRST_STEP_DIVISOR = 2048  # the first threshold lies the bound divided by this below the bound


def applies(grid: GridProblem) -> bool:
    """Return whether the shortcut can be used on this problem."""
    is_plain = not grid.loop_length and not len(grid.fixed)
    return is_plain and grid.c > 2 and len(grid.positions) ** grid.c < HUGE


def settle_objective(grid: GridProblem, best: Bracket, clock: Clock) -> None:
    """Find the best objective, or lower the bound in ``best`` until the plans are too many."""
    step = best.bound // FIRST_STEP_DIVISOR
    with suppress(TooManyStates):
        while not best.closed:
            threshold = max(best.bound - step, best.value + 1)
            plan = _Enumeration(grid, threshold, grid.spacing, by_gap=False).best_plan(clock)
            if plan is None:
                best.bound = threshold - 1
            else:
                best.bound = best.offer(plan)
            step = 2 * step + 1


def settle_gap(grid: GridProblem, threshold: int, widest: Bracket, clock: Clock) -> None:
    """Find the widest smallest gap at this threshold, unless the plans are too many to list."""
    with suppress(TooManyStates):
        plan = _Enumeration(grid, threshold, widest.value + 1, by_gap=True).best_plan(clock)
        if plan is None:
            widest.bound = widest.value
        else:
            widest.bound = widest.offer(plan)


class _PlanPrefixes(NamedTuple):
    """The partial plans of one length. The last axis of each array runs over them."""

    tail: Array  # the positions of the last c sites, a row for each
    last_index: Array  # the last site, as an index into the candidates
    key: Array  # the indices of the last c sites, as the digits of one number
    score: Array  # the objective so far, or the smallest gap so far
    parent: Array  # the partial plan, one site shorter, that this one extends


class _Enumeration:
    """One pass over all the plans that keep a threshold and a spacing.

    A plan's score is its objective, or with ``by_gap`` its smallest gap.
    """

    def __init__(self, grid: GridProblem, threshold: int, spacing: int, *, by_gap: bool) -> None:
        self._grid = grid
        self._threshold = threshold
        self._spacing = spacing
        self._by_gap = by_gap
        self._block_limits = _block_limits(grid, threshold)
        self._states_left = MOST_STATES

    def best_plan(self, clock: Clock) -> Array | None:
        """Return the plan with the highest score; None if no plan keeps the rules."""
        plans = _PlanPrefixes(  # one plan, with no site yet
            tail=np.empty((0, 1), dtype=np.int64),
            last_index=np.array([-1], dtype=np.int64),
            key=np.array([0], dtype=np.int64),
            score=np.array([HUGE], dtype=np.int64),
            parent=np.array([0]),
        )
        history = []
        for rank in range(self._grid.k):
            clock.check()
            plans = self._extend(plans, rank)
            if not len(plans.score):
                return None
            history.append((plans.parent, plans.tail[-1].copy()))

        backwards = []
        winner = plans.score.argmax()
        for parent, last_site in reversed(history):
            backwards.append(last_site[winner])
            winner = parent[winner]
        return np.array(backwards[::-1])

    def _extend(self, plans: _PlanPrefixes, rank: int) -> _PlanPrefixes:
        """Add the site of this rank in every allowed way. Keep the best plan for each tail."""
        c = self._grid.c
        count = len(self._grid.positions)
        first, stop = self._allowed_candidates(plans, rank)
        choices = np.maximum(stop - first, 0)
        self._states_left -= int(choices.sum())
        if self._states_left < 0:
            raise TooManyStates

        parent, offset = expand(choices)
        index = first[parent] + offset
        site = self._grid.positions[index]
        key_without_oldest = plans.key[parent] % count ** (c - 1)
        key = key_without_oldest * count + index
        score = plans.score[parent]

        is_scored = rank >= 1 if self._by_gap else rank >= c
        if is_scored:
            if self._by_gap:
                newest_score = site - plans.tail[-1, parent]
            else:
                newest_score = site + self._cost_without_new_site(plans.tail)[parent]
            score = np.minimum(score, newest_score)
            by_key = np.argsort(key)
            kept = by_key[best_of_each_run(key[by_key], score[by_key])]
        else:  # no two plans have the same tail yet
            kept = np.arange(len(key))
        older_sites = plans.tail[1 - c :].take(parent[kept], axis=1)
        tail = np.vstack([older_sites, site[kept]])
        return _PlanPrefixes(tail, index[kept], key[kept], score[kept], parent[kept])

    def _allowed_candidates(self, plans: _PlanPrefixes, rank: int) -> tuple[Array, Array]:
        """Return for each plan the first candidate that may come next, and one beyond the last."""
        positions = self._grid.positions
        lowest = plans.tail[-1] + self._spacing if rank else np.array([0])
        if rank >= self._grid.c:
            lowest = np.maximum(lowest, self._threshold - self._cost_without_new_site(plans.tail))
        first = np.maximum(positions.searchsorted(lowest), plans.last_index + 1)
        stop = positions.searchsorted(self._highest_position(plans.tail, rank), side="right")
        return first, stop

    def _cost_without_new_site(self, tail: Array) -> Array:
        """Return the cost of the window that the next site completes, less that site's position."""
        block = self._grid.block
        return tail[1 - block :].sum(axis=0) - tail[:block].sum(axis=0)

    def _highest_position(self, tail: Array, rank: int) -> Array:
        """Return how far along the site of this rank may lie, so that the later sites still fit."""
        k = self._grid.k
        block = self._grid.block
        positions = self._grid.positions
        last_index = len(positions) - k + rank
        if rank < block and not self._spacing:  # some optimum starts with the first candidates
            last_index = rank
        highest = np.full(tail.shape[1], positions[last_index])
        # Each block that holds this rank has some sites placed. The others lie no earlier than it.
        for placed in range(max(0, rank + block - k), min(block, rank + 1)):
            placed_sum = tail[len(tail) - placed :].sum(axis=0)
            room = self._block_limits[rank - placed] - placed_sum
            np.minimum(highest, room // (block - placed), out=highest)
        return highest


def _block_limits(grid: GridProblem, threshold: int) -> list[int]:
    """Return for each rank the highest sum of the block that starts there; -1 if none will do."""
    block = grid.block
    latest_plan = grid.positions[-grid.k :].tolist()
    limits = [sum(latest_plan[rank : rank + block]) for rank in range(grid.k - block + 1)]
    for rank in reversed(range(len(limits) - grid.stride)):
        from_later_block = limits[rank + grid.stride] - threshold
        limits[rank] = max(-1, min(limits[rank], from_later_block))
    return limits
