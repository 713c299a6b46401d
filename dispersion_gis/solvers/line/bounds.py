"""Upper bounds on the objective and on the smallest gap, found without any search."""

from __future__ import annotations

from .grid import GridProblem
from .windows import objective


def objective_bound(grid: GridProblem) -> int:
    """Return a number that no plan's objective exceeds.

    A further site never raises a cost. So the fixed sites alone give a bound, and so do the free
    sites alone.
    """
    longest_distance = grid.loop_length // 2 if grid.loop_length else grid.span
    bound = min(grid.c * longest_distance, objective(grid, grid.empty_plan))
    if grid.k <= grid.c:
        return bound
    return min(bound, _free_sites_bound(grid))


def _free_sites_bound(grid: GridProblem) -> int:
    """Return a bound on the objective of k > c free sites, from the length of the line."""
    block = grid.block
    if grid.loop_length:  # the costs of all k windows add up to block × stride laps
        return block * grid.stride * grid.loop_length // grid.k
    # Block sums rise by the objective every ``stride`` ranks, from the first block to the last.
    rises, ranks_left_over = divmod(grid.k - block, grid.stride)
    stop = len(grid.positions) - ranks_left_over
    highest_last_sum = grid.positions[stop - block : stop].sum()
    lowest_first_sum = grid.positions[:block].sum()
    return int(highest_last_sum - lowest_first_sum) // rises


def gap_bound(grid: GridProblem, highest_objective: int) -> int:
    """Return a bound on the smallest gap of the plans whose objective is at most the given one."""
    if grid.fixed_counted.any():  # the objective may be a required site's cost
        return grid.span // max(grid.k - 1, 1)
    if len(grid.fixed):  # each of a cost's c distances is at least one gap
        return highest_objective // grid.c
    # Each site of a window's last block lies ``stride`` gaps beyond one of its first block.
    return highest_objective // (grid.block * grid.stride)
