"""Find a given number of places of which no two conflict: an independent set.

With c = 1, no total and no side rules, that is the whole decision problem. These methods are tried
in turn, until one finds the places or proves that they do not exist:

1. Dominance makes the graph smaller.
2. A short branch and bound settles easy cases.
3. The linear programme over cliques gives a bound, and a price for each clique.
4. The sweep, a dynamic programme, uses those prices to keep few partial plans.
5. Where the sweep would need too much memory, HiGHS solves the integer programme.

The problem is NP-hard, so steps 4 and 5 can take exponential time.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..model.table import DistanceTable
from .cliques import left_after_cliques
from .conflict_graph import as_bit_sets, full_bit_set, members, most_conflicts_first, submatrix
from .dominance import undominated
from .programme import CliqueProgramme
from .sweep import COUNT_MARGIN, sweep

# All of these were chosen by trial.
BRANCHING_WORK = 10_000  # the steps of the branch and bound, times the number of sites wanted
FIRST_SWEEP_WIDTH = 4000  # partial plans, at effort 1
WIDTH_GROWTH = 8  # for each further effort
TRIAL_WIDTH_DIVISOR = 10  # a sweep this many times narrower is tried first
MOST_SWEEP_BITS = 300_000_000  # the width times the places
FEWEST_BITS_PER_PLAN = 500  # a partial plan takes about this much memory, however few the places


class IndependentSet(NamedTuple):
    """The result of a search for a given number of places without a conflict."""

    places: Array | None  # at least as many as were wanted, or None if none were found
    size_bound: int  # no independent set is larger


def rows_apart(
    table: DistanceTable, rows: Array, gap: float, count: int, effort: int, clock: Clock
) -> IndependentSet:
    """Look for at least ``count`` of these rows of the table that are all ``gap`` or more apart.

    Effort 0 stops after the short branch and bound.
    """
    if count <= 0:
        return IndependentSet(rows[:0], len(rows))
    conflict = table.conflicts(rows, gap)
    kept = undominated(conflict, None, clock)
    rows = rows[kept]
    conflict = submatrix(conflict, kept)

    found, finished = branch_on_cliques(conflict, count, BRANCHING_WORK // count + count, clock)
    if finished and found is None:
        return IndependentSet(None, count - 1)
    size_bound = len(rows)
    if not finished and effort > 0:
        found, size_bound = _by_programme(table, rows, conflict, count, effort, clock)
    if found is None:
        return IndependentSet(None, size_bound)
    return IndependentSet(rows[found], size_bound)


def _by_programme(
    table: DistanceTable, rows: Array, conflict: Array, count: int, effort: int, clock: Clock
) -> IndependentSet:
    """Bound the size by the linear programme. If ``count`` may still fit, search for the places.

    ``conflict`` is the graph of the ``rows``, and the places in the result are positions in it.
    The programme starts from the cliques that the table has stored, and stores its own there.
    """
    seeds = np.zeros((len(table.useful_cliques), len(table)), dtype=bool)
    for seed, clique_rows in zip(seeds, table.useful_cliques):
        seed[clique_rows] = True
    programme = CliqueProgramme(np.ones(len(rows)), conflict)
    relaxed_bound = programme.solve_relaxation(count - COUNT_MARGIN, clock, seeds[:, rows])
    size_bound = math.floor(relaxed_bound + COUNT_MARGIN)
    cliques, prices = programme.priced_cliques()
    table.useful_cliques[:] = [rows[clique] for clique in cliques]
    if size_bound < count:
        return IndependentSet(None, size_bound)

    width = FIRST_SWEEP_WIDTH * WIDTH_GROWTH ** (effort - 1)
    if width * max(len(rows), FEWEST_BITS_PER_PLAN) > MOST_SWEEP_BITS:
        programme.add_constraints(-np.ones((1, len(rows))), -count)  # at least `count` sites
        found, integer_bound = programme.solve_in_integers(count - COUNT_MARGIN, clock)
        integer_bound = max(count - 1, integer_bound + COUNT_MARGIN)
        return IndependentSet(found, math.floor(min(size_bound, integer_bound)))

    trial_width = 1 + width // TRIAL_WIDTH_DIVISOR
    found, finished = sweep(conflict, cliques, prices, count, trial_width, clock)
    if found is None and not finished:
        found, finished = sweep(conflict, cliques, prices, count, width, clock)
    if finished:
        size_bound = count - 1 if found is None else len(found)
    return IndependentSet(found, size_bound)


def branch_on_cliques(
    conflict: Array, count: int, steps: int, clock: Clock
) -> tuple[Array | None, bool]:
    """Search depth first, for at most ``steps`` steps, for ``count`` places without a conflict.

    Return at least that many places, or None; and whether the search ran to its end. If n more
    sites are needed, one of them lies outside any n - 1 cliques. Only those places are tried.
    """
    order = most_conflicts_first(conflict)
    neighbours = as_bit_sets(submatrix(conflict, order))
    all_places = full_bit_set(len(neighbours))
    chosen: list[int] = []
    # For each depth, two bit sets: the places that are still open, and those still to be tried.
    stack = [(all_places, left_after_cliques(neighbours, all_places, count - 1))]
    while stack and steps > 0:
        open_places, to_try = stack.pop()
        if not to_try:
            continue
        steps -= 1
        clock.check()
        lowest_bit = to_try & -to_try
        place = lowest_bit.bit_length() - 1
        del chosen[len(stack) :]  # the choices of deeper branches that have failed
        chosen.append(place)
        still_open = open_places & ~neighbours[place]
        if len(chosen) == count:
            return order[chosen + _greedy_independent_set(neighbours, still_open)], True
        still_needed = count - len(chosen)
        stack.append((open_places ^ lowest_bit, to_try ^ lowest_bit))
        stack.append((still_open, left_after_cliques(neighbours, still_open, still_needed - 1)))
    return None, not stack


def _greedy_independent_set(neighbours: list[int], open_places: int) -> list[int]:
    """Take each place of the bit set in turn, unless it conflicts with one that was taken."""
    taken = []
    for place in members(open_places):
        if open_places >> place & 1:
            taken.append(place)
            open_places &= ~neighbours[place]
    return taken
