"""Even out a plan's slack without lowering its objective.

Between its two neighbours, every cost is linear in a site's position, so the places that keep the
objective form an interval. The site moves to the candidate in it that is nearest the middle. Sites
more than c ranks apart share no window and move together. Each move raises the sorted list of gaps
lexicographically, or keeps it and takes a preferred candidate, so the moves come to an end.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .problem import HUGE, Problem
from .windows import Layout


def even_out(problem: Problem, layout: Layout, threshold: int, clock: Clock) -> None:
    """Move the layout's free sites until none can widen the smaller of its two gaps."""
    size, width = len(layout.sites), problem.c + 1
    ranks = np.arange(size)
    whole = size - size % width if problem.loop else size  # the rest would meet rank 0's windows
    turn = np.where(ranks < whole, ranks % width, width + ranks - whole)
    unsettled = layout.free.copy()
    while unsettled.any():
        for current in np.unique(turn[unsettled]):
            clock.check()
            movers = np.flatnonzero(unsettled & (turn == current))
            unsettled[movers] = False
            places = _best_places(problem, layout, movers, threshold)
            moved = movers[places != layout.sites[movers]]
            layout.sites[movers] = places
            unsettled[(moved[:, None] + np.arange(1 - width, width)) % size] = True
            unsettled &= layout.free


def _best_places(problem: Problem, layout: Layout, movers: Array, threshold: int) -> Array:
    line = layout.padded()
    before, here, after = (line[movers + problem.c + step] for step in (-1, 0, 1))
    if not problem.loop:  # an end site has one gap, which it widens by moving outwards
        before = np.where(movers == 0, -3 * problem.span, before)
        after = np.where(movers == len(layout.sites) - 1, 4 * problem.span, after)

    costs, slopes = layout.around(movers)
    room = (costs - threshold) // np.maximum(np.abs(slopes), 1)
    least = here - np.where(slopes > 0, room, HUGE).min(axis=1)
    most = here + np.where(slopes < 0, room, HUGE).min(axis=1)

    target = np.clip((before + after) // 2, least, most)
    above = _slot_above(problem, target)
    best, best_gap = here, np.minimum(here - before, after - here)
    for place in (_position(problem, above - 1), _position(problem, above)):
        gap = np.minimum(place - before, after - place)
        better = gap > best_gap
        if problem.preference is not None:
            preferred = _preference(problem, place) < _preference(problem, best)
            better |= (gap == best_gap) & (gap > 0) & preferred
        better &= (least <= place) & (place <= most)
        best, best_gap = np.where(better, place, best), np.where(better, gap, best_gap)
    return best


def _slot_above(problem: Problem, places: Array) -> Array:
    """The first candidate beyond each place, counting on from lap to lap."""
    laps, places = np.divmod(places, problem.loop) if problem.loop else (0, places)
    slots = np.searchsorted(problem.positions, places, side="right")
    return slots + laps * len(problem.positions)


def _position(problem: Problem, slots: Array) -> Array:
    if not problem.loop:
        return problem.positions.take(slots, mode="clip")
    laps, slots = np.divmod(slots, len(problem.positions))
    return problem.positions[slots] + laps * problem.loop


def _preference(problem: Problem, places: Array) -> Array:
    slots = np.searchsorted(problem.positions, places % (problem.loop or HUGE))
    return np.asarray(problem.preference)[slots]
