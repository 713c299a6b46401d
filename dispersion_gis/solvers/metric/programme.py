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
from ..precision import EPSILON
from . import highs
from .conflicts import among, covering_cliques, overfull_cliques, regrown_cliques
from .stage_clock import StageClock

HIGHS_ERROR = 2e-6  # of its bound on an integer programme: its absolute gap, and as much again
# The gains are scaled so that the largest has between these many bits before the point. More bits
# make HiGHS's error matter less, but its own rounding must stay below its tolerances.
FEWEST_BITS = 16
MOST_BITS = 28
ERROR_SHARE = 0.25  # of the resolution: the error that the scaling aims for
PRICE_ROUNDING = 4 * EPSILON  # the relative error of a sum of a few prices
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
        """The bound that the prices prove, rounded up."""
        charges = abs(self.matrix).T @ self.prices
        surplus = self.surplus + PRICE_ROUNDING * charges
        terms = np.append(self.prices * self.upper, np.maximum(surplus, 0))
        return math.fsum(terms) + EPSILON * math.fsum(np.abs(terms))

    def fix_variables(self, wanted: float) -> float:
        """Fix the variables that have only one choice if the gain is to reach what is wanted.

        Their gains leave the programme, where a huge one would hide the others from HiGHS.
        Returns the gain of those that are fixed at 1.
        """
        highest = math.fsum(np.maximum(self.gains, 0)) * (1 + PRICE_ROUNDING)
        is_fixed = highest - np.abs(self.gains) < wanted
        at_one = is_fixed & (self.gains > 0)
        at_zero = is_fixed & (self.gains < 0)
        if at_one.any():
            self.limit(np.where(at_one, -1.0, 0.0), -int(at_one.sum()))
        if at_zero.any():
            self.limit(np.where(at_zero, 1.0, 0.0), 0)
        gained = math.fsum(self.gains[at_one])
        self.gains = np.where(is_fixed, 0.0, self.gains)
        return gained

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

    def solve(
        self, wanted: float, clock: StageClock, resolution: float = 1
    ) -> tuple[Array | None, float]:
        """The best places, and a bound that holds if it is at least what is wanted.

        Places whose prices alone put what is wanted out of reach are left out. The bound includes
        HiGHS's error, which is kept below ``resolution`` if the size of the gains allows.
        """
        places = len(self._conflict)
        hopeful = self.bound + np.minimum(self.surplus, 0) >= wanted
        hopeful[places:] = True
        kept = np.flatnonzero(hopeful[:places])
        if not len(kept):
            return None, -math.inf
        cliques = covering_cliques(among(self._conflict, kept), MOST_ENTRIES, clock)
        self.limit_cliques([kept[clique].tolist() for clique in cliques], self._room)
        shift = _scaling_bits(self.gains[hopeful], resolution)
        gains = np.ldexp(self.gains[hopeful], shift)
        answer = highs.maximise(gains, self.matrix[:, hopeful], self.upper, len(kept), clock)
        chosen = None if answer.variables is None else kept[answer.variables[: len(kept)] > 0.5]
        return chosen, math.ldexp(answer.bound + HIGHS_ERROR, -shift)


def highs_resolves(gains: Array, resolution: float) -> bool:
    """Return whether HiGHS can tell totals of these gains apart that differ by ``resolution``."""
    error = math.ldexp(HIGHS_ERROR, -_scaling_bits(gains, resolution))
    return error <= ERROR_SHARE * resolution


def _scaling_bits(gains: Array, resolution: float) -> int:
    """Return the power of two by which to multiply the gains for HiGHS."""
    gain_bits = math.frexp(np.abs(gains).max())[1]
    error_bits = math.frexp(HIGHS_ERROR / ERROR_SHARE)[1]
    needed = error_bits - math.frexp(resolution)[1] + 1
    return min(max(needed, FEWEST_BITS - gain_bits), MOST_BITS - gain_bits)
