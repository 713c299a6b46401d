"""All the side rules of a problem together, in the form that the algorithms use.

The solver knows no side rule by name. It asks each rule the questions of ``SideRule``, and joins
the rules' linear rows into one system of *constraints*, ``matrix @ chosen <= limits``. A lower
limit becomes an upper limit by a change of sign.

A side rule may ask for sites as well as forbid them. So neither a part of a plan, nor a plan with
one more site, need keep it. Only this is certain: side rules remove plans and add none. Therefore a
bound that ignores them is still true.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...rules import SideRule

SUM_ROUNDING = 1e-12  # the share of its terms by which a sum may change with their order
# HiGHS ignores coefficients under 1e-9. Those under this share of the largest of their constraint
# are taken out beforehand, in a way that rules out no plan.
NEGLIGIBLE_SHARE = 1e-7


class SideConstraints:
    """The side rules, for plans that use only some ``candidates``.

    Each of these candidates has a *column*. All methods take and return columns.
    """

    def __init__(
        self, rules: Sequence[SideRule], candidates: Array, matrix: Any, limits: Array
    ) -> None:
        self.rules = rules
        self._candidates = candidates
        self._matrix = matrix
        self._limits = limits

    @classmethod
    def from_rules(cls, rules: Sequence[SideRule], candidate_count: int) -> SideConstraints:
        """Return the constraints of these rules, with a column for every candidate."""
        matrices = []
        limits = []
        for rule in rules:
            rows = rule.rows
            lower, upper = rows.loose_limits
            entries = (rows.coefficient, (rows.row, rows.candidate))
            matrix = sparse.csr_matrix(entries, (len(lower), candidate_count), dtype=np.float64)
            has_upper = np.flatnonzero(upper < np.inf)
            has_lower = np.flatnonzero(lower > -np.inf)
            matrices += [matrix[has_upper], -matrix[has_lower]]
            limits += [upper[has_upper], -lower[has_lower]]
        matrix = sparse.vstack(matrices, format="csr")
        matrix.eliminate_zeros()
        widened_limits = _widened_for_rounding(matrix, np.concatenate(limits))
        return cls(rules, np.arange(candidate_count), matrix, widened_limits)

    def restricted_to(self, columns: Array) -> SideConstraints:
        """Return the constraints on plans that use only these columns, numbered again from 0."""
        candidates = self._candidates[columns]
        return SideConstraints(self.rules, candidates, self._matrix[:, columns], self._limits)

    # Questions that the rules answer themselves.

    def are_kept(self, chosen: Array) -> bool:
        """Return whether the chosen columns keep every rule."""
        sites = np.sort(self._candidates[chosen])  # so that rounding does not depend on the order
        return all(rule.rows.are_kept(sites) for rule in self.rules)

    def may_add(self, chosen: Array, others: Array) -> Array:
        """Return, for each of the others, whether every rule lets it join the chosen columns."""
        allowed = np.ones(len(others), dtype=bool)
        for rule in self.rules:
            allowed &= rule.may_add(self._candidates[chosen])[self._candidates[others]]
        return allowed

    def may_swap(self, chosen: Array, leaving: int, others: Array) -> Array:
        """Return, for each of the others, whether it may take the place of one chosen column."""
        sites = self._candidates[chosen]
        leaving_site = np.full(len(others), self._candidates[leaving])
        allowed = np.ones(len(others), dtype=bool)
        for rule in self.rules:
            allowed &= rule.may_swap(sites, leaving_site, self._candidates[others])
        return allowed

    def may_replace(self, better: Array, worse: Array) -> Array:
        """Return, for each pair, whether ``better`` may take the place of ``worse`` in any plan."""
        allowed = np.ones(len(better), dtype=bool)
        for rule in self.rules:
            allowed &= rule.may_replace(self._candidates[better], self._candidates[worse])
        return allowed

    # Guidance for the heuristics. No proof rests on these.

    def excess_change(self, chosen: Array) -> Array:
        """Return, for every column, how much the summed excess changes if that column is added.

        A constraint's *excess* is the amount by which it is over its limit, in units of its mean
        coefficient. A negative change means that the column helps to keep the rules.
        """
        entries = self._entries
        overshoot = (self._sums(chosen) - self._limits)[entries.row]
        change = np.maximum(overshoot + entries.data, 0) - np.maximum(overshoot, 0)
        change /= self._mean_coefficients[entries.row]
        return np.bincount(entries.col, change, minlength=len(self._candidates))

    def best_to_add(self, chosen: Array, others: Array) -> Array:
        """Return the others that may be added. If some reduce the excess, only the best ones."""
        others = others[self.may_add(chosen, others)]
        change = self.excess_change(chosen)[others]
        if (change < 0).any():
            return others[change == change.min()]
        return others

    def is_to_blame(self, chosen: Array) -> Array:
        """Return, for each chosen column, whether it adds to a constraint that is broken."""
        entries = self._entries
        is_over = self._sums(chosen) > self._limits
        adds_to_excess = is_over[entries.row] & (entries.data > 0)
        return np.isin(chosen, entries.col[adds_to_excess])

    # For the exact methods. These rule out no plan that keeps the rules.

    def still_possible(self, chosen: Array, others: Array, fewest: int, most: int) -> Array | None:
        """Return those of the others that a plan with the chosen columns might also hold.

        The plan is to have from ``fewest`` to ``most`` sites in all, and no columns but these.
        Return None if no such plan can keep the rules. This is known as constraint propagation.
        """
        room = self._limits - self._sums(chosen)
        fewest_more = fewest - len(chosen)
        most_more = min(most - len(chosen), len(others))
        if (self._least_increase(others, fewest_more, most_more) > room).any():
            return None

        # If a column is added, the rest of the plan has one site fewer.
        room_for_one = room - self._least_increase(others, fewest_more - 1, most_more - 1)
        entries = self._entries
        is_too_large = (entries.data > 0) & (entries.data > room_for_one[entries.row])
        is_ruled_out = np.zeros(len(self._candidates), dtype=bool)
        is_ruled_out[entries.col[is_too_large]] = True
        return others[~is_ruled_out[others]]

    def for_programme(self, chosen: Array, others: Array) -> tuple[Any, Array]:
        """Return a matrix and limits that constrain the ``others``, given the chosen columns.

        Each constraint is scaled so that its largest coefficient is near 1, as HiGHS needs.
        """
        entries = self._matrix[:, others].tocoo()
        largest = np.zeros(len(self._limits))
        np.maximum.at(largest, entries.row, np.abs(entries.data))
        _, exponents = np.frexp(largest)  # scaling by a power of two is exact
        coefficients = np.ldexp(entries.data, -exponents[entries.row])
        limits = np.ldexp(self._limits - self._sums(chosen), -exponents)

        is_negligible = np.abs(coefficients) < NEGLIGIBLE_SHARE
        lost_room = np.where(is_negligible & (coefficients < 0), -coefficients, 0)
        limits += np.bincount(entries.row, lost_room, minlength=len(limits))
        coefficients[is_negligible] = 0
        matrix = sparse.csr_matrix((coefficients, (entries.row, entries.col)), entries.shape)
        matrix.eliminate_zeros()

        # No sum is larger in size than the number of columns, so a greater limit says no more.
        largest_limit = len(others) + 1
        return matrix, limits.clip(-largest_limit, largest_limit)

    def _sums(self, chosen: Array) -> Array:
        """Return the left side of each constraint for the chosen columns."""
        return self._matrix @ self._indicator(chosen)

    def _indicator(self, columns: Array) -> Array:
        """Return a vector with 1 in these columns and 0 in all others."""
        indicator = np.zeros(len(self._candidates))
        indicator[columns] = 1
        return indicator

    def _least_increase(self, others: Array, fewest: int, most: int) -> Array:
        """Return the least that ``fewest`` to ``most`` of the others add to each constraint."""
        smallest = self._smallest_coefficients
        count = np.where(smallest < 0, max(most, 0), max(fewest, 0))
        all_negative_terms = self._negative_part @ self._indicator(others)
        return np.maximum(count * smallest, all_negative_terms)

    @cached_property
    def _entries(self) -> Any:
        """The matrix as lists of ``row``, ``col`` and ``data``."""
        return self._matrix.tocoo()

    @cached_property
    def _negative_part(self) -> Any:
        return self._matrix.minimum(0)

    @cached_property
    def _smallest_coefficients(self) -> Array:
        """The smallest coefficient of each constraint, zeros included."""
        if 0 in self._matrix.shape:
            return np.zeros(len(self._limits))
        return self._matrix.min(axis=1).toarray().ravel()

    @cached_property
    def _mean_coefficients(self) -> Array:
        """The mean size of each constraint's coefficients, zeros left out."""
        sizes = abs(self._matrix) @ np.ones(len(self._candidates))
        return sizes / np.maximum(self._matrix.getnnz(axis=1), 1)


def _widened_for_rounding(matrix: Any, limits: Array) -> Array:
    """Return limits that hold for a plan that keeps the rules, in whatever order it is summed.

    In such a plan, the positive terms add up to no more than the limit and all negative terms
    together. So a huge positive coefficient, which no plan can use, does not widen the limit.
    """
    negative_terms = -(matrix.minimum(0) @ np.ones(matrix.shape[1]))
    return limits + SUM_ROUNDING * (np.abs(limits) + negative_terms)
