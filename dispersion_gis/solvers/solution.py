"""What every solver returns."""

from __future__ import annotations

from dataclasses import dataclass

from .arrays import Array

TIE = 1e-12  # totals that agree to this share of their terms differ by rounding alone


@dataclass(frozen=True, eq=False)
class Solution:
    """The chosen sites, and what is proven about them.

    Attributes
    ----------
    indices
        Into the caller's positions, in order along the line; from a matrix, rising.
    costs
        Each chosen site's summed distance to its c nearest neighbours. Higher is better.
    objective
        The smallest cost; NaN if the sites are too few to have costs.
    upper_bound
        No plan has a higher objective.
    optimal
        Whether the objective is proven to be the highest; with a value, whether the total is.
    method
        The method that was asked for.
    ties_settled
        Whether the smallest gap is proven the widest at this objective, and the slack evened out.
        With a value: whether the objective is proven the best at this total.
    total_value, value_bound
        With a value or demand: the plan's total, and one that no plan can pass. Otherwise None.
    floor, widest
        Then also the least cost that was allowed, and the plan with the best objective.
    count_bound
        Where the most sites were asked for: no more than this many fit.
    """

    indices: Array
    costs: Array
    objective: float
    upper_bound: float
    optimal: bool
    method: str
    ties_settled: bool
    total_value: float | None = None
    value_bound: float | None = None
    floor: float | None = None
    widest: Solution | None = None
    count_bound: int | None = None


@dataclass(frozen=True, eq=False)
class Capacity:
    """How many sites fit: ``count`` do, at ``indices``, and no more than ``upper_bound`` can."""

    count: int
    upper_bound: int
    indices: Array

    @property
    def optimal(self) -> bool:
        return self.count == self.upper_bound
