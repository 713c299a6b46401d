"""Even out a plan's gaps without lowering its objective.

Between its two neighbours, every cost is linear in a site's position, so the positions that keep
the objective form an interval. The site moves to the candidate in it that is nearest the middle of
its neighbours. Sites more than c ranks apart share no window, and move at the same time.

Each move raises the sorted list of gaps lexicographically, or keeps it and takes a preferred
candidate. So the moves come to an end.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..greedy import earliest_plan
from ..grid import GridProblem
from ..windows import PlanWindows, independent_groups, neighbours

SHARES_OF_THE_WAY = (1, 1 / 2, 1 / 4)  # towards equal gaps; tried in this order


def pull_towards_equal_gaps(
    grid: GridProblem, plan: Array, threshold: int, spacing: int, clock: Clock
) -> Array:
    """Return a plan for c ≤ 2 that keeps the threshold and the spacing, with more equal gaps.

    The greedy leaves all the spare length at the end of the line. :func:`even_out` alone would
    need very many moves to pass it back along a long plan.
    """
    positions = grid.positions
    k = grid.k
    length = positions[-1] - plan[0]  # from the first site to the last, if the gaps were equal
    if grid.loop_length:
        length = grid.loop_length * (1 - 1 / k)
    equally_spaced = plan[0] + np.linspace(0, length, k)
    distance_behind = np.maximum(equally_spaced - plan, 0)
    last_possible = len(positions) - k + np.arange(k)
    for share in SHARES_OF_THE_WAY:
        targets = plan + (share * distance_behind).astype(np.int64)
        at_or_before_target = np.searchsorted(positions, targets, side="right") - 1
        first_allowed = np.minimum(at_or_before_target, last_possible)
        pulled = earliest_plan(grid, threshold, spacing, clock, first_allowed)
        if pulled is not None:
            return pulled
    return plan


def even_out(grid: GridProblem, windows: PlanWindows, threshold: int, clock: Clock) -> None:
    """Move the free sites in ``windows`` until none can widen the smaller of its two gaps."""
    site_count = len(windows.sites)
    groups = independent_groups(site_count, grid.c, on_loop=bool(grid.loop_length))
    within_a_window = np.arange(-grid.c, grid.c + 1)
    to_try = windows.free.copy()
    while to_try.any():
        for group in np.unique(groups[to_try]):
            clock.check()
            ranks = np.flatnonzero(to_try & (groups == group))
            to_try[ranks] = False
            new_positions = _best_positions(grid, windows, ranks, threshold)
            moved = ranks[new_positions != windows.sites[ranks]]
            windows.sites[ranks] = new_positions
            affected = (moved[:, None] + within_a_window) % site_count
            to_try[affected] = True
            to_try &= windows.free


def _best_positions(grid: GridProblem, windows: PlanWindows, ranks: Array, threshold: int) -> Array:
    """Return for each rank the position with the widest smaller gap that keeps the threshold."""
    # An end site has one gap. Its outer neighbour lies far beyond the end, so it moves outwards.
    before, after = neighbours(windows.sites, ranks, grid.loop_length)
    lowest, highest = windows.room_to_move(ranks, threshold)
    ideal = np.clip((before + after) // 2, lowest, highest)
    best = windows.sites[ranks]
    best_gap = np.minimum(best - before, after - best)
    for option in _candidates_around(grid, ideal):
        gap = np.minimum(option - before, after - option)
        is_better = gap > best_gap
        if grid.preference is not None:
            is_preferred = _preference_at(grid, option) < _preference_at(grid, best)
            is_better |= (gap == best_gap) & (gap > 0) & is_preferred
        is_better &= (lowest <= option) & (option <= highest)
        best = np.where(is_better, option, best)
        best_gap = np.where(is_better, gap, best_gap)
    return best


def _candidates_around(grid: GridProblem, points: Array) -> list[Array]:
    """Return the position of the last candidate up to each point, and of the first beyond it.

    On a loop, points and answers may lie in any lap. On an open line the end candidate stands in
    for one that does not exist.
    """
    positions = grid.positions
    if not grid.loop_length:
        beyond = np.searchsorted(positions, points, side="right")
        return [positions.take(beyond - 1, mode="clip"), positions.take(beyond, mode="clip")]
    laps, within_lap = np.divmod(points, grid.loop_length)
    beyond = np.searchsorted(positions, within_lap, side="right")
    around = []
    for unwrapped in (beyond - 1, beyond):
        further_laps, index = np.divmod(unwrapped, len(positions))
        around.append(positions[index] + (laps + further_laps) * grid.loop_length)
    return around


def _preference_at(grid: GridProblem, positions: Array) -> Array:
    """Return the preference of the most preferred candidate at each of these positions."""
    if grid.loop_length:
        positions = positions % grid.loop_length
    return np.asarray(grid.preference)[np.searchsorted(grid.positions, positions)]
