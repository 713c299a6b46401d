"""The exact decision for c ≥ 3, by iterative refinement of cells.

Each round runs the relaxed programme in ``cell_dp``, drops the cells that lie on no path, and cuts
some of the rest in two. A pass that finds no path proves the threshold out of reach, however coarse
its cells. A path whose cells are single places is a plan. One of the two must come, unless the
effort runs out first.

Passes alternate in direction, so that each prunes by the limits that the last one found from the
other end.
"""

from __future__ import annotations

from itertools import count
from typing import Callable, NamedTuple

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..grid import GridProblem, SortedPlaces
from ..windows import PlanWindows
from . import relaxation
from .cell_dp import PassResult, TooManyStates, run_pass
from .cell_limits import PaddedPlaces
from .cells import RankCells

# All were chosen by trial.
MOST_EFFORT = 5  # at this effort only the clock and the size of a pass end a decision
STATES_AT_EFFORT_0 = 20_000  # allowed in one pass
STATES_GROWTH = 4  # each further effort allows this many times more
STATES_A_CELL = 4  # allowed on top of that
ROUNDS_AT_EFFORT_0 = 24
ROUNDS_AN_EFFORT = 12  # each further effort allows this many more
FULL_PASSES = 6  # a decision ends once it has made the states of this many full passes
CHEAP_LAYER = 300  # a layer of this many states takes little longer than a layer of one
WIDE_CELL_DIVISOR = 3  # a cell is wide if it is wider than the widest divided by this
ROUNDS_A_RELAXATION = 3  # while passes are cheap, the linear programme runs once in so many rounds
MOST_RESTRICTIONS = 4  # how often one decision may fall back on the cells beside a path
REMEMBERED_DECISIONS = 4
MOST_CELLS = 5_000_000  # at the start; more would not fit in memory

# Takes a plan, and returns whether it keeps the threshold and the spacing that were asked for.
AcceptPlan = Callable[[Array], bool]


class _PrunedCells(NamedTuple):
    """Cells that hold every plan which keeps this threshold and this spacing."""

    threshold: int
    spacing: int
    cells: RankCells


class CellRefinement:
    """Decides thresholds for one problem, and reuses the cells of earlier decisions."""

    def __init__(self, grid: GridProblem, clock: Clock) -> None:
        self._grid = grid
        self._clock = clock
        self._places = SortedPlaces.of(grid)
        self._forward = PaddedPlaces(grid, self._places)
        self._backward = PaddedPlaces(grid, self._places.mirrored(grid.span))
        self._remembered: list[_PrunedCells] = []

    def decide(self, threshold: int, spacing: int, effort: int, accept: AcceptPlan) -> bool | None:
        """Return whether a plan keeps the threshold and the spacing; None if the effort runs out.

        Every plan that is found on the way is handed to ``accept``.
        """
        cells_a_rank = 2 * len(self._grid.fixed) + 1
        if cells_a_rank * self._grid.k > MOST_CELLS:
            return None
        cells = self._starting_cells(threshold, spacing)
        most_states = STATES_AT_EFFORT_0 * STATES_GROWTH**effort + STATES_A_CELL * len(cells)
        last_result = None
        full_passes = 0.0
        restrictions = 0  # once this is above 0, the cells may no longer hold every plan
        for round_number in count():
            if _is_effort_spent(effort, round_number, full_passes):
                break
            forward = round_number % 2 == 0
            try:
                result = self._run_pass(cells, threshold, spacing, most_states, forward=forward)
            except TooManyStates:
                if last_result is None or effort == 0 or restrictions == MOST_RESTRICTIONS:
                    break
                # A proof is out of reach at this effort, but a plan may lie beside the last path.
                cells = _cells_beside_path(last_result)
                restrictions += 1
                continue
            if result is None:
                return None if restrictions else False

            plan = self._plan_along_path(result, spacing, round_number)
            if plan is not None and accept(plan):
                if not restrictions:
                    self._remembered.append(_PrunedCells(threshold, spacing, result.cells))
                    del self._remembered[:-REMEMBERED_DECISIONS]
                return True
            last_result = result
            full_passes += result.states / most_states
            cells = self._finer_cells(result, most_states)
        return None

    def _starting_cells(self, threshold: int, spacing: int) -> RankCells:
        """Return the cells that an easier decision has left, or else the coarsest ones."""
        for earlier in reversed(self._remembered):
            if earlier.threshold <= threshold and earlier.spacing <= spacing:
                return earlier.cells
        return RankCells.coarsest(self._grid, self._places)

    def _run_pass(
        self, cells: RankCells, threshold: int, spacing: int, most_states: int, *, forward: bool
    ) -> PassResult | None:
        """Run one pass in either direction. The cells and the result always count forwards."""
        result = run_pass(
            self._forward if forward else self._backward,
            cells if forward else cells.mirrored(self._grid),
            threshold=threshold,
            spacing=spacing,
            most_states=most_states,
            clock=self._clock,
        )
        if forward or result is None:
            return result
        forward_path = len(result.cells) - 1 - result.path[::-1]
        return PassResult(result.cells.mirrored(self._grid), forward_path, result.states)

    def _plan_along_path(self, result: PassResult, spacing: int, round_number: int) -> Array | None:
        """Return a real plan in or near the cells of a pass's path, if one is cheap to find.

        It may miss the threshold. Unless the cells are single places, it is the rounded solution
        of the linear relaxation, which is left out in most rounds while passes are cheaper than it.
        """
        grid = self._grid
        path = result.cells.only(result.path)
        is_free = ~np.isin(path.first, self._places.fixed)
        low = self._places.positions[path.first]
        high = self._places.positions[path.last]
        if (path.first == path.last).all():
            return low[is_free]

        is_due = (round_number + 1) % ROUNDS_A_RELAXATION == 0
        passes_are_slow = result.states > STATES_AT_EFFORT_0
        if grid.site_count > relaxation.MOST_SITES or not (is_due or passes_are_slow):
            return None
        middles = (low + high)[is_free] // 2
        windows = PlanWindows(grid, np.maximum.accumulate(middles))
        sites, _ = relaxation.solve_relaxation(grid, windows, low, high, spacing, self._clock)
        return relaxation.round_to_candidates(grid, sites[is_free], spacing, self._clock)

    def _finer_cells(self, result: PassResult, most_states: int) -> RankCells:
        """Cut the wide cells of the path. Cut all wide cells if the next pass can afford it."""
        widths = result.cells.widths(self._places.positions)
        path_widths = widths[result.path]
        marked = np.zeros(len(widths), dtype=bool)
        marked[result.path] = path_widths > path_widths.max() // WIDE_CELL_DIVISOR
        # Cutting every cell multiplies the states by less than 2**c.
        affordable = max(CHEAP_LAYER * self._grid.site_count, most_states // 2**self._grid.c)
        if result.states < affordable:
            marked |= widths > widths.max() // WIDE_CELL_DIVISOR
        return result.cells.split(self._places.positions, marked)


def _is_effort_spent(effort: int, rounds: int, full_passes: float) -> bool:
    """Return whether a decision should give up, after so many rounds and so many states.

    The states are counted in passes of the largest size that the effort allows.
    """
    if effort >= MOST_EFFORT:
        return False
    return rounds > ROUNDS_AT_EFFORT_0 + ROUNDS_AN_EFFORT * effort or full_passes > FULL_PASSES


def _cells_beside_path(result: PassResult) -> RankCells:
    """Return each cell of the path, and the one before and the one after it in the same rank."""
    cells = result.cells
    cells_from_path = np.abs(np.arange(len(cells)) - result.path[cells.rank])
    return cells.only(cells_from_path <= 1)
