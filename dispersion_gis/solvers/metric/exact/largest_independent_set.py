"""Find as many places as possible of which no two conflict, in a large and sparse conflict graph.

Dominance removes most places: see ``dominance`` for why that is safe. What is left falls apart into
*pieces* with no conflict between them, and each piece is solved alone. A small one goes to branch
and bound, and any other to HiGHS, with a constraint for each clique.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...arrays import Array, run_starts
from ...clock import Clock
from ..model.neighbours import columns_of
from . import highs
from .cliques import clique_matrix, covering_cliques, left_after_cliques
from .conflict_graph import as_bit_sets, fewest_conflicts_first, full_bit_set, submatrix
from .dominance import undominated_in_sparse_graph
from .independent_set import branch_on_cliques
from .programme import MOST_ENTRIES
from .sweep import COUNT_MARGIN

MOST_PLACES_FOR_CLIQUES = 40_000  # in a piece; their bit sets take 200 MB
# These were chosen by trial.
MOST_PLACES_FOR_BRANCHING = 200
BRANCHING_STEPS = 2000
PIECE_TIME = 3  # times its share by size: what a piece may use of the time left, if others wait


class LargestIndependentSet:
    """The search in one graph. It may be stopped at any time.

    ``is_chosen`` always marks places without a conflict, and no such set is larger than ``bound``.
    """

    def __init__(self, conflict: Any) -> None:
        self._conflict = conflict
        self.is_chosen = _greedy_in_fixed_order(conflict)
        self.bound = conflict.shape[0]

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.is_chosen))

    def run(self, clock: Clock) -> None:
        """Improve the set and lower the bound, until they meet or no piece is left to try."""
        kept = undominated_in_sparse_graph(self._conflict, clock)
        kernel = submatrix(self._conflict, kept)
        is_alone = kernel.getnnz(axis=1) == 1
        members = _pieces_smallest_first(kernel, np.flatnonzero(~is_alone))
        pieces: list[_Piece] = []
        try:
            for places in members:
                pieces.append(_Piece(submatrix(kernel, places), clock))
            _solve_pieces(pieces, clock)
        finally:  # also if time is up
            is_chosen = np.zeros_like(self.is_chosen)
            is_chosen[kept[is_alone]] = True
            self.bound = len(kept)
            for places, piece in zip(members, pieces):
                is_chosen[kept[places[piece.chosen]]] = True
                self.bound -= len(places) - piece.bound
            if np.count_nonzero(is_chosen) >= self.size:
                self.is_chosen = is_chosen


class _Piece:
    """A connected conflict graph, with its best set so far and a bound on the size of any."""

    def __init__(self, conflict: Any, clock: Clock) -> None:
        self.conflict = conflict
        self.place_count = conflict.shape[0]
        self.chosen = _greedy_by_fewest_conflicts(conflict, clock)
        self.bound = self.place_count
        if self.place_count <= MOST_PLACES_FOR_CLIQUES:
            self.bound = _clique_count(conflict, clock)

    @property
    def is_solved(self) -> bool:
        return len(self.chosen) == self.bound

    def solve_by_branching(self, clock: Clock) -> None:
        """Ask for one more place again and again, until there is none or the steps run out."""
        conflict = self.conflict.toarray()
        while not self.is_solved:
            found, finished = branch_on_cliques(
                conflict, len(self.chosen) + 1, BRANCHING_STEPS, clock
            )
            if not finished:
                return
            if found is None:
                self.bound = len(self.chosen)
            else:
                self.chosen = found

    def solve_by_highs(self, clock: Clock) -> None:
        """Solve the integer programme with a constraint for each clique."""
        count = self.place_count
        cliques = clique_matrix(covering_cliques(self.conflict, MOST_ENTRIES, clock), count)
        result = highs.maximise(np.ones(count), cliques, np.ones(cliques.shape[0]), count, clock)
        if result.variables is None:
            return
        self.bound = math.floor(min(self.bound, result.bound + COUNT_MARGIN))
        found = np.flatnonzero(result.variables > 0.5)
        # The programme may lack some cliques, so its answer is checked.
        has_no_conflict = submatrix(self.conflict, found).nnz == len(found)
        if has_no_conflict and len(found) > len(self.chosen):
            self.chosen = found


def _solve_pieces(pieces: list[_Piece], clock: Clock) -> None:
    """Solve the pieces in turn. One that is not solved in its share of the time is tried again."""
    for piece in pieces:
        if piece.place_count <= MOST_PLACES_FOR_BRANCHING:
            piece.solve_by_branching(clock)

    waiting = [piece for piece in pieces if piece.place_count <= MOST_PLACES_FOR_CLIQUES]
    for is_first_try in (True, False):
        waiting = [piece for piece in waiting if not piece.is_solved]
        places_left = sum(piece.place_count for piece in waiting)
        for piece in waiting:
            clock.check()
            share = PIECE_TIME * piece.place_count / places_left if is_first_try else 1
            with clock.part_of_stage(min(share, 1)):
                piece.solve_by_highs(clock)
            places_left -= piece.place_count


def _pieces_smallest_first(conflict: Any, places: Array) -> list[Array]:
    """Split these places into the connected parts of the graph."""
    if not len(places):
        return []
    _, labels = connected_components(conflict, directed=False)
    places = places[np.argsort(labels[places], kind="stable")]
    return sorted(np.split(places, run_starts(labels[places])[1:]), key=len)


def _greedy_in_fixed_order(conflict: Any) -> Array:
    """Take each place that still fits, those with few conflicts first. Return a mask of them."""
    is_open = np.ones(conflict.shape[0], dtype=bool)
    is_chosen = np.zeros(conflict.shape[0], dtype=bool)
    for place in np.argsort(conflict.getnnz(axis=1), kind="stable").tolist():
        if is_open[place]:
            is_chosen[place] = True
            is_open[columns_of(conflict, place)] = False
    return is_chosen


def _greedy_by_fewest_conflicts(conflict: Any, clock: Clock) -> Array:
    """Take the place that conflicts with the fewest open places, again and again."""
    counts = conflict.getnnz(axis=1).astype(np.float64)  # infinite once a place is closed
    chosen = []
    while counts.min() < np.inf:
        clock.check()
        place = int(counts.argmin())
        chosen.append(place)
        neighbours = columns_of(conflict, place)
        for closed in neighbours[counts[neighbours] < np.inf].tolist():
            counts[columns_of(conflict, closed)] -= 1
        counts[neighbours] = np.inf
    return np.array(chosen, dtype=np.intp)


def _clique_count(conflict: Any, clock: Clock) -> int:
    """Split the places into cliques, greedily, and return how many. Each holds at most one site."""
    neighbours = as_bit_sets(submatrix(conflict, fewest_conflicts_first(conflict)[::-1]))
    places = full_bit_set(len(neighbours))
    count = 0
    while places:
        clock.check()
        places = left_after_cliques(neighbours, places, 1)
        count += 1
    return count
