"""Choosing sites as an integer programme: a 0-1 variable for each place, a limit for each clique.

Which cliques are written down decides how tight the linear relaxation is, so it is solved in
rounds, each adding the cliques that the last solution overfills. Its bound is worked out here
from the prices, and so holds whatever HiGHS's tolerances are.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Array
from . import highs
from .conflicts import among, covering_cliques, overfull_cliques, regrown_cliques
from .stage_clock import StageClock

LARGEST_GAIN = 2.0**16  # puts HiGHS's absolute gap of 1e-6 far below a total's rounding
MOST_ENTRIES = 2_000_000  # in the cliques; HiGHS needs some 300 bytes for each
FIRST_ENTRIES = 30_000
MOST_ROUNDS = 40
STALLED = 0.3  # rounds stop once they close less than this share of what is left to close


class Programme:
    """Maximise the gains, with ``room`` sites to a clique. The places are the first variables."""

    def __init__(self, gains: Array, conflict: Array, room: int = 1) -> None:
        self.gains, self._conflict, self._room = gains, conflict, room
        self.matrix = sparse.csr_matrix((0, len(gains)))
        self.upper = np.empty(0)
        self.shares: Array | None = None  # the relaxation's solution
        self.prices = np.empty(0)
        self._scale = LARGEST_GAIN / 2.0 ** math.frexp(np.abs(gains).max())[1]

    def limit(self, rows: Any, upper: Any) -> None:
        """Add the rules ``rows @ variables <= upper``."""
        rows = sparse.csr_matrix(rows, dtype=np.float64)
        rows.resize(rows.shape[0], len(self.gains))
        self.matrix = sparse.vstack([self.matrix, rows], format="csr")
        self.upper = np.append(self.upper, np.broadcast_to(upper, rows.shape[0]))
        self.prices = np.append(self.prices, np.zeros(rows.shape[0]))

    def limit_cliques(self, cliques: list[list[int]], room: int) -> None:
        places = np.array([place for clique in cliques for place in clique], dtype=np.int32)
        entries = (np.ones(len(places)), places, np.cumsum([0, *map(len, cliques)]))
        self.limit(sparse.csr_matrix(entries, shape=(len(cliques), len(self.gains))), room)

    @property
    def surplus(self) -> Array:
        """What each variable gains beyond its prices."""
        return self.gains - self.matrix.T @ self.prices

    @property
    def bound(self) -> float:
        return math.fsum(self.prices * self.upper) + math.fsum(np.maximum(self.surplus, 0))

    def relax(self, wanted: float, clock: StageClock, seeds: Array | None = None) -> float:
        """A bound on the gain, tightened until it is below what is wanted, or stalls.

        Each row of ``seeds`` marks places that were a useful clique in a similar programme.
        """
        known = [] if seeds is None else regrown_cliques(self._conflict, seeds, clock)
        cliques = covering_cliques(self._conflict, 1 if known else FIRST_ENTRIES, clock) + known
        bounds = [math.inf] * 2
        for _ in range(MOST_ROUNDS):
            self.limit_cliques(cliques, self._room)
            answer = highs.maximise(self.gains, self.matrix, self.upper, 0, clock)
            if answer.bound == -math.inf:
                return -math.inf
            if answer.variables is None:
                break
            self.shares, self.prices = answer.variables, np.maximum(answer.prices, 0)
            bounds.append(self.bound)
            if bounds[-1] < wanted or bounds[-3] - bounds[-1] < STALLED * (bounds[-1] - wanted):
                break
            shares = self.shares[: len(self._conflict)]
            cliques = overfull_cliques(self._conflict, shares, self._room, clock)
            if not cliques or self.matrix.nnz > MOST_ENTRIES:
                break
        return self.bound

    def priced_cliques(self) -> tuple[Array, Array]:
        """Where all rules are cliques: those with a price, as rows of flags, and their prices.

        A place whose cliques cost less than it gains is a clique of its own, priced at the rest.
        """
        priced, alone = self.prices > 0, np.flatnonzero(self.surplus > 0)
        single = alone[:, None] == np.arange(len(self.gains))
        cliques = np.vstack([self.matrix[priced].astype(bool).toarray(), single])
        return cliques, np.append(self.prices[priced], self.surplus[alone])

    def solve(self, wanted: float, clock: StageClock) -> tuple[Array | None, float]:
        """The best places, and a bound that holds if it is at least what is wanted.

        Places whose prices alone put what is wanted out of reach are left out.
        """
        places = len(self._conflict)
        hopeful = self.bound + np.minimum(self.surplus, 0) >= wanted
        hopeful[places:] = True
        kept = np.flatnonzero(hopeful[:places])
        if not len(kept):
            return None, -math.inf
        cliques = covering_cliques(among(self._conflict, kept), MOST_ENTRIES, clock)
        self.limit_cliques([kept[clique].tolist() for clique in cliques], self._room)
        gains, matrix = self.gains[hopeful] * self._scale, self.matrix[:, hopeful]
        answer = highs.maximise(gains, matrix, self.upper, len(kept), clock)
        chosen = None if answer.variables is None else kept[answer.variables[: len(kept)] > 0.5]
        return chosen, answer.bound / self._scale
