"""Of the plans with the best total: the best objective, then no useless site, then even gaps.

The best total never rises with the floor, so the best objective is the highest floor that keeps
it, and bisection finds that. Most totals have few plans, and one probe just above ends the search.

Sites more than c ranks apart share no window and no demand that the others leave unserved, so
they can move together. Each takes, of the places between its neighbours that keep the total and
the objective, the one with the widest smaller gap, and then the preferred one.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, expand, run_starts
from ..clock import Clock
from ..line.problem import HUGE, Problem
from ..line.search import Bracket, close
from ..line.windows import Layout
from .contest import FULL_EFFORT, Contest
from .places import Places
from .steps import Count

EVENING_PASSES = 8


def widen(places: Places, count: Count, widest: Bracket, noise: int, clock: Clock) -> None:
    """Close a bracket on the objective, among the paths that tie with its plan's total."""
    rounding = places.rounding(widest.plan)
    target = places.total(widest.plan) - rounding
    efforts = range(0 if places.c > 2 else FULL_EFFORT, FULL_EFFORT + 1)

    def reach(floor: int, effort: int) -> bool | None:
        clock.check()
        rival = Contest(places, floor, count, clock, target)
        rival.attempt(efforts[effort])
        if rival.path is None:
            return False if rival.closed else None
        if rival.total < target - rounding:  # it ties only by its own, larger rounding
            return None
        widest.offer(rival.path)
        return True

    above = widest.value + noise + 1
    if places.gains.any() and not widest.closed and reach(above, len(efforts) - 1) is False:
        widest.bound = widest.value
    close(widest, reach, len(efforts) - 1)


def drop_useless(places: Places, count: Count, path: Array) -> Array:
    """Take away the sites that add nothing, as far as the count allows."""
    useless = np.zeros(len(path), dtype=bool)
    for ranks in _turns(places, path):
        added = _added(places, np.delete(path, np.append(ranks, np.flatnonzero(useless))))
        idle = ranks[added[path[ranks]] <= places.rounding(path) / len(path)]
        useless[idle[: len(path) - useless.sum() - count.least]] = True
    return path[~useless]


def even_out(problem: Problem, places: Places, path: Array, order: Array, clock: Clock) -> None:
    """Move a path's free sites in place. ``order`` is each place's preference."""
    objective, size = places.objective(path), len(places)
    # All the moves together may lose no more than the rounding of the total.
    loss_a_move = places.rounding(path) / max(len(path), 1) / EVENING_PASSES
    for _ in range(EVENING_PASSES):
        before = path.copy()
        for ranks in _turns(places, path):
            clock.check()
            around = np.concatenate([[-1], path, [size]])
            lows, highs = around[ranks] + 1, around[ranks + 2] - 1
            if places.loop:
                around[0], around[-1] = path[-1], path[0] + size
            previous, following = around[ranks], around[ranks + 2]
            reach = places.last[previous] - np.where(ranks == 0, size, 0)
            if not places.loop or len(path) == 1:
                reach[ranks == 0] = places.last_opening
            lows = np.maximum(lows, np.searchsorted(places.last, following))
            movers, ahead = expand(np.minimum(highs, reach) + 1 - lows)
            options = lows[movers] + ahead

            added = _added(places, np.delete(path, ranks))
            least = added[path[ranks]] - loss_a_move
            kept = added[options] >= least[movers]
            if len(path) == 1 and places.loop:
                kept &= places.last[options] >= options + size
            movers, options = movers[kept], options[kept]
            gaps = _gaps(problem, places, path, ranks, movers, options, objective)
            best = np.lexsort([options, order[options], -gaps, movers])
            path[ranks] = options[best[run_starts(movers[best])]]
        if (path == before).all():
            return


def _turns(places: Places, path: Array) -> Iterator[Array]:
    """The ranks of the free sites, in sets whose members lie more than c ranks apart."""
    ranks, width = np.arange(len(path)), places.c + 1
    whole = len(path) - len(path) % width if places.loop else len(path)
    turns = np.where(ranks < whole, ranks % width, width + ranks - whole)
    free = ~np.isin(path, places.fixed)
    for turn in np.unique(turns[free]):
        yield np.flatnonzero(free & (turns == turn))


def _added(places: Places, path: Array) -> Array:
    """What each place would add to a path's total."""
    if places.catchments is None:
        return places.gains
    return places.catchments.where(~places.catchments.holding(path, len(places))).gains(len(places))


def _gaps(
    problem: Problem,
    places: Places,
    path: Array,
    ranks: Array,
    movers: Array,
    options: Array,
    objective: int,
) -> Array:
    """The smaller gap of each of the movers' options; -1 where it would lower the objective."""
    sites, spots = places.positions[path], places.positions[options]
    lap = places.loop if places.loop and len(path) > 1 else HUGE
    around = np.concatenate([sites[-1:] - lap, sites, sites[:1] + lap])
    gaps = np.minimum(spots - around[ranks][movers], around[ranks + 2][movers] - spots)
    if objective == HUGE:
        return gaps if len(path) > 1 else np.zeros_like(gaps)
    costs, slopes = Layout(problem, sites[~np.isin(path, places.fixed)]).around(ranks)
    room = (costs - objective) // np.maximum(np.abs(slopes), 1)
    least = sites[ranks] - np.where(slopes > 0, room, HUGE).min(axis=1)
    most = sites[ranks] + np.where(slopes < 0, room, HUGE).min(axis=1)
    return np.where((least[movers] <= spots) & (spots <= most[movers]), gaps, -1)
