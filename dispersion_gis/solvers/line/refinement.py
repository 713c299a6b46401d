"""The exact decision for c ≥ 3: pass over coarse cells, drop the dead ones, cut the rest, repeat.

A pass that finds no path proves the threshold out of reach, however coarse its cells. A path whose
cells are single places is a plan. Otherwise some cells are cut, so one of the two must come, unless
the effort runs out first. Passes alternate in direction, so that each prunes by the limits that the
last one found at the other end.
"""

from __future__ import annotations

from itertools import count
from typing import Callable

import numpy as np

from ..arrays import Array
from ..clock import Clock
from . import relaxation
from .cells import Cells, SortedPlaces
from .frontier import Frontier, Passage, TooManyStates
from .greedy import earliest_plan
from .problem import Problem
from .windows import Layout

MOST_EFFORT = 5
LEAST_STATES = 20_000  # allowed in one pass at effort 0; each further effort allows four times more
CHEAP_LAYER = 300  # a layer of this many states costs little more than a layer of one
MOST_NARROWINGS = 4
MOST_CELLS = 5_000_000

# Takes a plan, and says whether it meets what the decision asked for.
Accept = Callable[[Array], bool]


class Refiner:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._places = SortedPlaces.of(problem)
        self._forward = Frontier(problem, self._places)
        self._backward = Frontier(problem, self._places.mirrored(problem.span))
        self._ranks = problem.k + len(problem.fixed)
        self._pruned: list[tuple[int, int, Cells]] = []

    def decide(self, threshold: int, spacing: int, effort: int, accept: Accept) -> bool | None:
        """Is there a plan with these least costs and gaps? None if the effort does not tell."""
        problem = self._problem
        if (2 * len(problem.fixed) + 1) * problem.k > MOST_CELLS:
            return None
        # What was pruned for an easier demand stays pruned for this one.
        easier = [c for t, s, c in self._pruned if t <= threshold and s <= spacing]
        cells = easier[-1] if easier else Cells.whole(problem, self._places)
        allowance = LEAST_STATES * 4**effort + 4 * len(cells.rank)
        passage, work, narrowings = None, 0, 0
        for round_ in count():
            if effort < MOST_EFFORT and (round_ > 12 * (effort + 2) or work > 6 * allowance):
                break
            try:
                found = self._pass(cells, round_ % 2 == 0, threshold, spacing, allowance)
            except TooManyStates:
                if passage is None or not effort or narrowings == MOST_NARROWINGS:
                    break
                # A proof is out of reach at this effort, but a plan may lie beside the last path.
                cells, narrowings = _beside_path(passage), narrowings + 1
                continue
            if found is None:
                return None if narrowings else False
            passage, work = found, work + found.states
            worth_sliding = round_ % 3 == 2 or passage.states > LEAST_STATES
            if self._realise(passage.cells.only(passage.path), spacing, accept, worth_sliding):
                if not narrowings:
                    self._pruned = [*self._pruned[-3:], (threshold, spacing, passage.cells)]
                return True
            cells = self._cut(passage, allowance)
        return None

    def _cut(self, passage: Passage, allowance: int) -> Cells:
        """Cut the path's widest cells, and the widest of all while the next pass can afford it."""
        widths, path = passage.cells.widths(self._places.positions), passage.path
        marked = np.zeros(len(widths), dtype=bool)
        marked[path] = widths[path] > widths[path].max() // 3
        if passage.states < max(CHEAP_LAYER * self._ranks, allowance >> self._problem.c):
            marked |= widths > widths.max() // 3
        return passage.cells.split(self._places.positions, marked)

    def _pass(
        self, cells: Cells, forward: bool, threshold: int, spacing: int, allowance: int
    ) -> Passage | None:
        if forward:
            return self._forward.run(cells, threshold, spacing, allowance, self._clock)
        mirrored = cells.mirrored(self._problem)
        passage = self._backward.run(mirrored, threshold, spacing, allowance, self._clock)
        if passage is None:
            return None
        path = len(passage.cells.rank) - 1 - passage.path[::-1]
        return Passage(passage.cells.mirrored(self._problem), path, passage.states)

    def _realise(self, path: Cells, spacing: int, accept: Accept, slide: bool) -> bool:
        """Look for a real plan along a path of cells."""
        problem, positions = self._problem, self._places.positions
        free = ~np.isin(path.first, self._places.fixed)
        low, high = positions[path.first], positions[path.last]
        if (path.first == path.last).all():
            return accept(low[free])
        if self._ranks > relaxation.MOST_SITES or not slide:
            return False
        layout = Layout(problem, np.maximum.accumulate((low + high)[free] // 2))
        sites, _ = relaxation.slide(problem, layout, low, high, spacing, self._clock)
        plan = snap(problem, sites[free], spacing, self._clock)
        return plan is not None and accept(plan)


def _beside_path(passage: Passage) -> Cells:
    cells = passage.cells
    return cells.only(np.abs(np.arange(len(cells.rank)) - passage.path[cells.rank]) <= 1)


def snap(problem: Problem, sites: Array, spacing: int, clock: Clock) -> Array | None:
    """A plan of distinct, spaced candidates near the given positions, if one is easily had."""
    positions = problem.positions
    above = np.clip(np.searchsorted(positions, sites), 1, len(positions) - 1)
    nearest = above - (sites - positions[above - 1] < positions[above] - sites)
    ranks = np.arange(len(sites))
    # Ranks that would run off the end make room by stepping back.
    nearest = np.clip(nearest, ranks, len(positions) - len(sites) + ranks)
    return earliest_plan(problem, 0, spacing, clock, nearest)
