"""Even out the gaps of a path, without lowering its total or its objective.

Sites more than c ranks apart share no window, and no demand that the others leave unserved, so they
can move at the same time. Each considers the places between its neighbours that keep the total and
the objective. It takes the one whose smaller gap is widest, and then the preferred one.

Unlike ``spread/evening.py``, this has to look at every place, because any of them may keep the
total. A pass therefore costs O(c·n), and the passes are limited.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Array, expand, run_starts
from ...clock import Clock
from ..grid import HUGE, GridProblem
from ..windows import PlanWindows, independent_groups, neighbours
from .places import ValuedPlaces

EVENING_PASSES = 8  # chosen by trial


def even_out_path(
    grid: GridProblem, places: ValuedPlaces, path: Array, preference: Array, clock: Clock
) -> None:
    """Move a path's free sites, in place, to wider gaps that keep its total and its objective.

    ``preference`` has a number for each place. The lower wins between equal gaps.
    """
    objective = places.objective(path)
    # All the moves together may lose no more than the margin within which totals tie.
    loss_a_move = places.tie_margin(path) / max(len(path), 1) / EVENING_PASSES
    for _ in range(EVENING_PASSES):
        path_before = path.copy()
        for ranks in groups_of_free_ranks(places, path):
            clock.check()
            # An entry for each move: its site, as an index into ``ranks``, and its new place.
            mover, place = _allowed_moves(places, path, ranks)
            gains = places.gains_beside(np.delete(path, ranks))
            least_gains = gains[path[ranks]] - loss_a_move
            keeps_total = gains[place] >= least_gains[mover]
            mover = mover[keeps_total]
            place = place[keeps_total]

            positions = places.positions[place]
            gaps = _smaller_gaps(places, path, ranks[mover], positions)
            if objective < HUGE:
                free_sites = places.positions[path[~np.isin(path, places.fixed)]]
                lowest, highest = PlanWindows(grid, free_sites).room_to_move(ranks, objective)
                keeps_objective = (lowest[mover] <= positions) & (positions <= highest[mover])
                gaps = np.where(keeps_objective, gaps, -1)
            best_first = np.lexsort([place, preference[place], -gaps, mover])
            path[ranks] = place[best_first[run_starts(mover[best_first])]]
        if (path == path_before).all():
            return


def groups_of_free_ranks(places: ValuedPlaces, path: Array) -> Iterator[Array]:
    """Yield the ranks of the free sites, in groups whose members lie more than c ranks apart."""
    groups = independent_groups(len(path), places.c, on_loop=bool(places.loop_length))
    is_free = ~np.isin(path, places.fixed)
    for group in np.unique(groups[is_free]):
        yield np.flatnonzero(is_free & (groups == group))


def _allowed_moves(places: ValuedPlaces, path: Array, ranks: Array) -> tuple[Array, Array]:
    """List the places between its neighbours at which each of these sites keeps the coverage.

    Returns for each move an index into ``ranks``, and the place. Staying is one of the moves.
    """
    lap = len(places)
    previous = np.append(-1, path)[ranks]
    following = np.append(path, lap)[ranks + 1]
    lows = previous + 1
    highs = following - 1

    last_reachable = places.last_successor[previous]
    if places.loop_length and len(path) > 1:
        last_reachable[ranks == 0] = places.last_successor[path[-1]] - lap
    else:
        last_reachable[ranks == 0] = places.last_start
    if places.loop_length:
        following[ranks == len(path) - 1] = path[0] + lap
    lows = np.maximum(lows, np.searchsorted(places.last_successor, following))
    highs = np.minimum(highs, last_reachable)

    mover, offset = expand(highs + 1 - lows)
    place = lows[mover] + offset
    if places.loop_length and len(path) == 1:  # a lone site has to reach itself, one lap on
        covers_loop = places.last_successor[place] >= place + lap
        return mover[covers_loop], place[covers_loop]
    return mover, place


def _smaller_gaps(places: ValuedPlaces, path: Array, ranks: Array, positions: Array) -> Array:
    """Return the smaller of the two gaps that the site of each rank would have at its position."""
    if len(path) == 1:
        return np.zeros_like(positions)
    before, after = neighbours(places.positions[path], ranks, places.loop_length)
    return np.minimum(positions - before, after - positions)
