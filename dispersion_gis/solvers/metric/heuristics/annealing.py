"""Simulated annealing over swaps, for the most demand served.

Each step adds random noise to the gain of every candidate, and makes the swap that is then best.
With Gumbel noise, that draws a candidate from the Boltzmann distribution, and no draw is rejected.
The *temperature* is the size of the noise. It falls from step to step.

The search may pass through plans that break a rule, since a tight rule leaves few swaps open. Each
pair of sites in conflict costs a penalty, and each side constraint has a price. Both rise while
their rule is broken, and fall while it is kept. A site that stays in conflict also gathers *blame*,
a further cost that fades slowly. As in guided local search, that drives it out of a dead end.

A step takes time proportional to the number of candidates, times at most ``SLOTS_PER_STEP``.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..model.covering import CoveringProblem
from ..model.neighbours import columns_of
from .swap_table import EMPTY, SwapTable

# All of these were chosen by trial. Temperatures, penalties and prices are shares of the mean
# demand that a site serves.
FIRST_TEMPERATURE = 0.03
LAST_TEMPERATURE = 0.003
FIRST_PENALTY = 0.3
PENALTY_RANGE = (0.01, 10)
PENALTY_GROWTH = 1.02  # in a step that ends with a conflict; it falls as fast in the others
BLAME_STEP = 0.02  # is added to the blame of each site in conflict, in each step
BLAME_DECAY = 0.995  # in each step
REPAIR_CHANCE = 0.5  # that a step must move a site that is in conflict, if there is one
PRICE_STEP = 0.01
SLOTS_PER_STEP = 100  # with more slots, each step tries only so many
NOISE_LENGTH = 50  # times the number of candidates: each step uses a random part of this noise


class Annealing:
    """One run of the search. ``conflict`` is the sparse graph of the pairs that no plan may hold.

    ``prices`` holds a first price for each side constraint.
    """

    def __init__(
        self, problem: CoveringProblem, conflict: Any, prices: Array, slot_count: int
    ) -> None:
        self._problem = problem
        self._conflict = conflict
        self._has_conflicts = conflict.nnz > len(problem)
        self._prices = prices
        self._uses = problem.constraints.T.tocsr()
        self._table = SwapTable(problem.coverage, slot_count)
        self._is_chosen = np.zeros(len(problem), dtype=bool)
        self._conflict_counts = np.zeros(len(problem))  # of each candidate, with the sites
        self._conflicts_of_slot = np.zeros((slot_count, len(problem)), dtype=bool)
        self._blames = np.zeros(len(problem))
        self._penalty = FIRST_PENALTY
        self._unit = 0.0  # the mean demand that a site serves
        self._best_sites: Array | None = None

    def best_sites(self) -> Array:
        """Return the best plan so far that keeps the rules. If none does, return the last plan."""
        if self._best_sites is None:
            return np.flatnonzero(self._is_chosen)
        return self._best_sites

    def run(self, start: Array, steps: int, generator: np.random.Generator, clock: Clock) -> None:
        """Search for so many steps. The sites of ``start`` may break any rule."""
        table = self._table
        for slot, site in enumerate(start.tolist()):
            clock.check()
            self._move(slot, site)
        self._unit = table.total / len(start)

        candidate_count = len(self._problem)
        noise = generator.gumbel(size=NOISE_LENGTH * candidate_count)
        cooling = (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** (1 / steps)
        temperature = FIRST_TEMPERATURE * self._unit
        best_total = -np.inf
        for _ in range(steps):
            clock.check()
            keeps_rules = self._adjust_penalties()
            if keeps_rules and table.total > best_total:
                best_total = table.total
                self._best_sites = np.flatnonzero(self._is_chosen)

            first = generator.integers(len(noise) - candidate_count)
            bonuses = temperature * noise[first : first + candidate_count]
            move = self._best_move(self._slots_to_try(generator), bonuses)
            if move is not None:
                self._move(*move)
            temperature *= cooling

    def _slots_to_try(self, generator: np.random.Generator) -> Array:
        """Return the slots that one step tries: often only those in conflict, or else all."""
        sites = self._table.sites
        slots = np.arange(len(sites))
        if self._has_conflicts and generator.random() < REPAIR_CHANCE:
            is_in_conflict = (self._conflict_counts[sites] > 1) & (sites != EMPTY)
            if is_in_conflict.any():
                slots = slots[is_in_conflict]
        if len(slots) > SLOTS_PER_STEP:
            return generator.permutation(slots)[:SLOTS_PER_STEP]
        return slots

    def _best_move(self, slots: Array, bonuses: Array) -> tuple[int, int] | None:
        """Return the best of these slots to change, and the candidate to put there, or EMPTY."""
        table = self._table
        sites = table.sites[slots]
        is_filled = sites != EMPTY
        penalty = self._penalty * self._unit
        # What the rules take from each candidate. A site's conflict with itself is given back.
        charges = penalty * self._conflict_counts + self._unit * self._blames
        if len(self._prices):
            charges += self._uses @ self._prices
        gains = np.where(self._is_chosen, -np.inf, table.gains + bonuses - charges)
        losses = np.where(is_filled, table.losses[slots] - charges[sites] + penalty, 0)

        changes = table.overlaps[slots]
        changes += gains
        if self._has_conflicts:  # a conflict with the site that leaves does not count
            np.add(changes, penalty, out=changes, where=self._conflicts_of_slot[slots])
        entering = changes.argmax(axis=1)
        best_changes = changes[np.arange(len(sites)), entering] - losses

        if np.count_nonzero(self._is_chosen) > self._problem.fewest:
            is_better_empty = is_filled & (-losses > best_changes)
            entering[is_better_empty] = EMPTY
            best_changes[is_better_empty] = -losses[is_better_empty]
        best = int(best_changes.argmax())
        if best_changes[best] == -np.inf:
            return None
        return int(slots[best]), int(entering[best])

    def _move(self, slot: int, entering: int) -> None:
        """Empty a slot, and put a candidate there unless that is EMPTY."""
        leaving = self._table.sites[slot]
        if leaving != EMPTY:
            self._table.empty(slot)
            self._is_chosen[leaving] = False
            self._conflict_counts[columns_of(self._conflict, leaving)] -= 1
            self._conflicts_of_slot[slot] = False
        if entering != EMPTY:
            self._table.fill(slot, entering)
            self._is_chosen[entering] = True
            neighbours = columns_of(self._conflict, entering)
            self._conflict_counts[neighbours] += 1
            self._conflicts_of_slot[slot, neighbours] = True

    def _adjust_penalties(self) -> bool:
        """Raise the cost of each broken rule, and lower the rest. Return whether all are kept."""
        problem = self._problem
        site_conflicts = self._conflict_counts[self._is_chosen]
        keeps_rules = len(site_conflicts) >= problem.fewest
        lowest, highest = PENALTY_RANGE
        self._blames *= BLAME_DECAY
        if site_conflicts.sum() > len(site_conflicts):  # each site conflicts with itself
            self._penalty = min(self._penalty * PENALTY_GROWTH, highest)
            self._blames[self._is_chosen & (self._conflict_counts > 1)] += BLAME_STEP
            keeps_rules = False
        else:
            self._penalty = max(self._penalty / PENALTY_GROWTH, lowest)

        if len(self._prices):
            excess = problem.constraints @ self._is_chosen - problem.limits
            change = PRICE_STEP * self._unit * np.sign(excess.round(9))
            self._prices = np.maximum(self._prices + change, 0)
            keeps_rules = keeps_rules and not (excess > 0).any()
        return keeps_rules
