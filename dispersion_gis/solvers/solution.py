"""What every solver returns: a Solution, or for the most sites that fit, a Capacity."""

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
        The chosen candidates, as indices into the caller's positions, in order along the line.
        For a matrix they are rows, in rising order.
    costs
        Each chosen site's summed distance to its c nearest neighbours. Higher is better.
    objective
        The smallest cost. It is NaN if the sites are too few to have costs.
    upper_bound
        No plan has a higher objective than this.
    optimal
        Whether the objective is proven to be the highest. With a value or demand: whether the
        total is.
    method
        The method that was asked for.
    ties_settled
        Whether the choice among equally good plans was finished: the smallest gap is proven to be
        the widest at this objective, and the gaps are evened out. With a value or demand: whether
        the objective is proven to be the highest at this total.
    total_value
        The plan's total of value or demand. None if there is neither.
    value_bound
        No plan has a higher total than this. None if there is no total.
    floor
        The least cost that was allowed. None if there is no total.
    widest
        The plan with the highest objective, for comparison. None if there is no total.
    count_bound
        No more sites than this fit. None unless the most sites were asked for.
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
    """How many new sites fit.

    Attributes
    ----------
    count
        The most sites that were found to fit.
    upper_bound
        No more sites than this can fit.
    indices
        One plan of ``count`` sites, as indices into the caller's positions.
    """

    count: int
    upper_bound: int
    indices: Array

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no more sites fit."""
        return self.count == self.upper_bound
