"""How many sites fit: exactly where they must keep a distance, and at most where c is above 1.

A site whose cost is t or more has fewer than c neighbours nearer than t / c, so of k sites some
k / c are that far apart. That bound is loose, as it lets c sites share a spot for nothing.

*Huddles* tighten it. Take radii with narrow + (c - 1)·wide = t. A site with a neighbour nearer than
narrow has fewer than c within wide: it and they are a huddle. Take out huddles until none is left.
Their first sites are wide apart from each other and from the rest, and the rest are narrow apart.
So the count is at most the best packing of wide sites, worth c each, with narrow ones, worth 1.

Neither fact needs the triangle inequality.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from .conflicts import among, independent_set, undominated
from .metrics import ROUNDING
from .programme import Programme
from .request import Rules
from .stage_clock import StageClock
from .sweep import MARGIN, sweep
from .table import Table

CONFLICT_STEPS = 10_000  # times the sites wanted
FIRST_WIDTH = 4000
MOST_SWEEP_BITS = 300_000_000
MOST_FOR_HUDDLES = 2000  # rows


def apart(
    table: Table, free: Array, gap: float, count: int, effort: int, clock: StageClock
) -> tuple[Array | None, int]:
    """At least ``count`` of the free rows this far apart, or None; and a bound on how many are."""
    if count <= 0:
        return free[:0], len(free)
    conflict = table.conflicts(free, gap)
    kept = undominated(conflict, None, clock)
    free, conflict = free[kept], among(conflict, kept)
    found, finished = independent_set(conflict, count, CONFLICT_STEPS // count + count, clock)
    most = count - 1 if finished and found is None else len(free)
    if not finished and effort:
        seeds = np.zeros((len(table.cliques), len(table)), dtype=bool)
        for seed, rows in zip(seeds, table.cliques):
            seed[rows] = True
        programme = Programme(np.ones(len(free)), conflict)
        most = math.floor(programme.relax(count - MARGIN, clock, seeds[:, free]) + MARGIN)
        cliques, prices = programme.priced_cliques()
        table.cliques[:] = [free[clique] for clique in cliques]
        width = FIRST_WIDTH * 8 ** (effort - 1)
        if most >= count and width * max(len(free), 500) <= MOST_SWEEP_BITS:
            found, finished = sweep(conflict, cliques, prices, count, 1 + width // 10, clock)
            if found is None and not finished:
                found, finished = sweep(conflict, cliques, prices, count, width, clock)
            if finished:
                most = count - 1 if found is None else len(found)
        elif most >= count:
            programme.limit(-np.ones((1, len(free))), -count)
            found, bound = programme.solve(count - MARGIN, clock)
            most = math.floor(min(most, max(count - 1, bound + MARGIN)))
    return None if found is None else free[found], most


def too_crowded(table: Table, free: Array, rules: Rules, effort: int, clock: StageClock) -> bool:
    """True if it is proven that the free rows cannot make up the count."""
    needed, c = rules.fewest - table.required, table.c
    for gap, count in ((table.crowding(rules), -(-needed // c)), (rules.spacing, needed)):
        if gap and apart(table, free, gap, count, min(effort, 2), clock)[1] < count:
            return True
    if effort != 1 or not rules.floor or len(free) > MOST_FOR_HUDDLES:
        return False
    ratio = 1 / math.sqrt(c)  # on a map, a huddle then takes about the room of c lone sites
    wide = rules.floor / (c - 1 + ratio) * (1 - ROUNDING)
    if apart(table, free, ratio * wide, needed, 0, clock)[0] is not None:
        return False
    return _most_with_huddles(table, free, wide, ratio * wide, needed, clock) < needed - MARGIN


def _most_with_huddles(
    table: Table, free: Array, wide: float, narrow: float, needed: int, clock: StageClock
) -> float:
    far, near = table.conflicts(free, wide), table.conflicts(free, narrow)
    conflict, worth = np.block([[far, far], [far, near]]), np.repeat([table.c, 1.0], len(free))
    kept = undominated(conflict, worth[:, None] >= worth, clock)
    return Programme(worth[kept], among(conflict, kept)).relax(needed - MARGIN, clock)
