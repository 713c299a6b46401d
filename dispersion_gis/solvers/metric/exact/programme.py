"""The choice of sites as an integer programme: a 0-1 variable for each place, a row per clique.

The cliques that are written down decide how tight the linear relaxation is. So it is solved by
cutting planes: each round adds the cliques in which the last solution has too many sites.

A *price* is the dual value of a constraint. Any prices of zero or more prove a bound, by weak
duality. That bound is worked out here, so it holds whatever the tolerances of HiGHS are.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...clock import Clock
from ...precision import EPSILON
from . import highs
from .cliques import clique_cuts, clique_matrix, cliques_from_seeds, covering_cliques
from .conflict_graph import submatrix

HIGHS_ERROR = 2e-6  # of its bound on an integer programme: its absolute gap, and as much again
# The gains are scaled so that the largest has between these many bits before the point. More bits
# make the error of HiGHS matter less, but its own rounding must stay below its tolerances.
FEWEST_BITS = 16
MOST_BITS = 28
ERROR_SHARE = 0.25  # of the resolution: the error that the scaling aims for
PRICE_ROUNDING = 4 * EPSILON  # the relative error of a sum of a few prices
MOST_ENTRIES = 2_000_000  # in the cliques; HiGHS needs some 300 bytes for each
# These three were chosen by trial.
FIRST_ENTRIES = 30_000  # in the cliques of the first round
MOST_ROUNDS = 40
LEAST_PROGRESS = 0.3  # two rounds must lower the bound by this share of what it still must fall


class CliqueProgramme:
    """Maximise ``gains @ variables`` with variables from 0 to 1, and ``matrix @ them <= upper``.

    The first variables are the places of the conflict graph. Further variables may follow, and
    need not be whole. A clique of the graph holds at most ``clique_capacity`` sites.
    """

    def __init__(self, gains: Array, conflict: Array, clique_capacity: int = 1) -> None:
        self.gains = gains
        self.matrix = sparse.csr_matrix((0, len(gains)))
        self.upper = np.empty(0)
        self.prices = np.empty(0)  # of each constraint
        self.shares: Array | None = None  # the last solution of the linear relaxation
        self._conflict = conflict
        self._clique_capacity = clique_capacity

    def add_constraints(self, coefficients: Any, upper: Any) -> None:
        """Require ``coefficients @ variables <= upper``. Missing last columns count as zero."""
        new_rows = sparse.csr_matrix(coefficients, dtype=np.float64)
        row_count = new_rows.shape[0]
        new_rows.resize(row_count, len(self.gains))
        self.matrix = sparse.vstack([self.matrix, new_rows], format="csr")
        self.upper = np.append(self.upper, np.broadcast_to(upper, row_count))
        self.prices = np.append(self.prices, np.zeros(row_count))

    def add_cliques(self, cliques: list[list[int]], capacity: int) -> None:
        """Allow at most ``capacity`` sites in each of these lists of places."""
        self.add_constraints(clique_matrix(cliques, len(self.gains)), capacity)

    def reduced_gains(self) -> Array:
        """Return each variable's gain, less the prices of the constraints that it uses."""
        return self.gains - self.matrix.T @ self.prices

    def dual_bound(self) -> float:
        """Return the bound on the gain that the present prices prove, rounded up."""
        rounding = PRICE_ROUNDING * (abs(self.matrix).T @ self.prices)
        reduced_gains = self.reduced_gains() + rounding
        terms = np.append(self.prices * self.upper, np.maximum(reduced_gains, 0))
        return math.fsum(terms) + EPSILON * math.fsum(np.abs(terms))

    def fix_variables(self, wanted: float) -> float:
        """Fix the variables that have only one choice if the gain is to reach ``wanted``.

        Their gains leave the programme, where a huge one would hide the others from HiGHS.
        Return the gain of those that are fixed at 1.
        """
        highest_gain = math.fsum(np.maximum(self.gains, 0)) * (1 + PRICE_ROUNDING)
        is_fixed = highest_gain - np.abs(self.gains) < wanted
        at_one = is_fixed & (self.gains > 0)
        at_zero = is_fixed & (self.gains < 0)
        if at_one.any():
            self.add_constraints(np.where(at_one, -1.0, 0.0), -int(at_one.sum()))
        if at_zero.any():
            self.add_constraints(np.where(at_zero, 1.0, 0.0), 0)
        fixed_gain = math.fsum(self.gains[at_one])
        self.gains = np.where(is_fixed, 0.0, self.gains)
        return fixed_gain

    def solve_relaxation(self, wanted: float, clock: Clock, seeds: Array | None = None) -> float:
        """Return a bound on the gain, or minus infinity if the constraints cannot be met.

        Clique cuts are added until the bound is below ``wanted``, or falls too slowly. Each row of
        ``seeds`` marks places that were a useful clique in a similar programme.
        """
        cliques = self._first_cliques(seeds, clock)
        bounds = [math.inf, math.inf]  # after each round; the first two stand for no round
        for _ in range(MOST_ROUNDS):
            self.add_cliques(cliques, self._clique_capacity)
            result = highs.maximise(self.gains, self.matrix, self.upper, 0, clock)
            if result.bound == -math.inf:
                return -math.inf
            if result.variables is None:
                break
            self.shares = result.variables
            self.prices = np.maximum(result.prices, 0)
            bound = self.dual_bound()
            fall_in_two_rounds = bounds[-2] - bound
            if bound < wanted or fall_in_two_rounds < LEAST_PROGRESS * (bound - wanted):
                break
            bounds.append(bound)
            place_shares = self.shares[: len(self._conflict)]
            cliques = clique_cuts(self._conflict, place_shares, self._clique_capacity, clock)
            if not cliques or self.matrix.nnz > MOST_ENTRIES:
                break
        return self.dual_bound()

    def _first_cliques(self, seeds: Array | None, clock: Clock) -> list[list[int]]:
        """Return the cliques of the first round. With seeds, few others are needed."""
        seeded = [] if seeds is None else cliques_from_seeds(self._conflict, seeds, clock)
        most_entries = 1 if seeded else FIRST_ENTRIES
        return covering_cliques(self._conflict, most_entries, clock) + seeded

    def priced_cliques(self) -> tuple[Array, Array]:
        """Return the cliques that have a price, as rows of a boolean matrix, and their prices.

        All constraints must be cliques. A place whose cliques cost less than its gain is added as
        a clique of its own, with the difference as its price.
        """
        has_price = self.prices > 0
        reduced_gains = self.reduced_gains()
        underpriced = np.flatnonzero(reduced_gains > 0)
        single_places = underpriced[:, None] == np.arange(len(self.gains))
        cliques = np.vstack([self.matrix[has_price].astype(bool).toarray(), single_places])
        prices = np.append(self.prices[has_price], reduced_gains[underpriced])
        return cliques, prices

    def solve_in_integers(
        self, wanted: float, clock: Clock, resolution: float = 1
    ) -> tuple[Array | None, float]:
        """Return the best places that HiGHS finds, or None; and a bound on the gain.

        A place is left out if its reduced gain shows that no solution with it reaches ``wanted``.
        So the bound holds only for solutions that do reach it. The bound includes the error of
        HiGHS, which is kept below ``resolution`` if the size of the gains allows.
        """
        place_count = len(self._conflict)
        is_kept = self.dual_bound() + np.minimum(self.reduced_gains(), 0) >= wanted
        is_kept[place_count:] = True
        places = np.flatnonzero(is_kept[:place_count])
        if not len(places):
            return None, -math.inf
        cliques = covering_cliques(submatrix(self._conflict, places), MOST_ENTRIES, clock)
        self.add_cliques([places[clique].tolist() for clique in cliques], self._clique_capacity)

        exponent = _scaling_exponent(self.gains[is_kept], resolution)
        scaled_gains = np.ldexp(self.gains[is_kept], exponent)
        matrix = self.matrix[:, is_kept]
        result = highs.maximise(scaled_gains, matrix, self.upper, len(places), clock)
        bound = math.ldexp(result.bound + HIGHS_ERROR, -exponent)
        if result.variables is None:
            return None, bound
        return places[result.variables[: len(places)] > 0.5], bound


def highs_resolves(gains: Array, resolution: float) -> bool:
    """Return whether HiGHS can tell totals of these gains apart that differ by ``resolution``."""
    error = math.ldexp(HIGHS_ERROR, -_scaling_exponent(gains, resolution))
    return error <= ERROR_SHARE * resolution


def _scaling_exponent(gains: Array, resolution: float) -> int:
    """Return n such that the gains are best multiplied by 2^n for HiGHS.

    It is large enough to make the error of HiGHS small against the resolution, as long as the
    largest gain then has between ``FEWEST_BITS`` and ``MOST_BITS`` bits.
    """
    _, gain_bits = math.frexp(np.abs(gains).max())
    _, error_bits = math.frexp(HIGHS_ERROR / ERROR_SHARE)
    _, resolution_bits = math.frexp(resolution)
    needed = error_bits - resolution_bits + 1
    return min(max(needed, FEWEST_BITS - gain_bits), MOST_BITS - gain_bits)
