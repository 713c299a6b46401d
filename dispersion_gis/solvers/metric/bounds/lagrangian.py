"""Bound the demand served by Lagrangian relaxation.

Give each group of demand a *price* from 0 to its weight. A plan earns the rest of each weight
whether it serves the group or not, and each of its sites earns the prices of all the groups that
it serves. That is never less than the plan's real total. Each linear constraint gets a price too,
which a plan earns for the room that it leaves. A candidate's *reduced gain* is what it earns, less
the prices of the constraints that it uses. The best plan then simply has the highest reduced gains.

Any prices prove a bound in this way. Good ones come from the primal-dual hybrid gradient method,
with Pock and Chambolle's diagonal step sizes. It tends to the bound of the linear programme, and
also gives each candidate's *share* of a site in that programme. A step takes two sparse products.

The spacing enters as clique cuts, which are constraints like those of the side rules.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...clock import Clock
from ...precision import EPSILON
from ..exact.cliques import clique_cuts, clique_matrix
from ..model.covering import CoveringProblem
from ..model.plans import highest_sum

# All of these were chosen by trial.
GROUP_STEP = 1.5  # times a group's weight: the scale of the steps of its price
SIDE_RULE_STEP = 1.5  # the same for a side constraint, times the mean that a candidate serves
CLIQUE_STEP = 0.2  # and for a clique
LEAST_COLUMN_SHARE = 0.01  # of the mean; this limits the step of a candidate that serves little
STEPS_PER_BOUND = 10
PROJECTION_HALVINGS = 22
RANK_SHARE = 1e-7  # of a site: it orders the candidates with no share by their reduced gains


class LagrangianRelaxation:
    """The prices of a covering problem, and the best bound that they have proven so far."""

    def __init__(self, problem: CoveringProblem) -> None:
        coverage = problem.coverage
        self._problem = problem
        self._matrix = problem.constraints
        self._limits = problem.limits
        self._group_prices = coverage.weights / 2
        self._constraint_prices = np.zeros(len(problem.limits))
        self._mean_served = float(np.mean(coverage.serves @ coverage.weights))

        self.shares = np.full(len(problem), problem.fewest / len(problem))
        self.reduced_gains = coverage.serves @ self._group_prices
        self.bound = math.inf  # on the total of any plan
        self.bounds_with = np.full(len(problem), np.inf)  # on those that hold each candidate

    @property
    def side_prices(self) -> Array:
        """The prices of the constraints of the side rules."""
        return self._constraint_prices[: len(self._problem.limits)]

    def improve(self, steps: int, clock: Clock) -> None:
        """Take so many steps towards the best prices, and lower the bounds on the way."""
        problem = self._problem
        serves = problem.coverage.serves
        served_by = problem.coverage.served_by
        weights = problem.coverage.weights
        uses = self._matrix.T.tocsr()
        group_steps, constraint_steps, share_steps = self._step_sizes()

        for step in range(1, steps + 1):
            clock.check()
            moved = self.shares + share_steps * self.reduced_gains
            shares = _projected(moved, share_steps, problem.fewest, problem.most)
            extrapolated = 2 * shares - self.shares
            self.shares = shares

            unserved = 1 - served_by @ extrapolated
            self._group_prices = (self._group_prices + group_steps * unserved).clip(0, weights)
            self.reduced_gains = serves @ self._group_prices
            if len(self._limits):
                excess = self._matrix @ extrapolated - self._limits
                prices = self._constraint_prices + constraint_steps * excess
                self._constraint_prices = np.maximum(prices, 0)
                self.reduced_gains -= uses @ self._constraint_prices
            if step % STEPS_PER_BOUND == 0:
                self._lower_bounds()

    def add_cuts(self, conflict: Any, capacity: int, clock: Clock) -> None:
        """Add cliques whose shares exceed ``capacity`` sites."""
        ranks = np.argsort(np.argsort(self.reduced_gains, kind="stable"))
        priorities = self.shares + RANK_SHARE * ranks / len(ranks)
        cliques = clique_cuts(conflict, priorities, capacity, clock)
        self.add_cliques(cliques, capacity)

    def add_cliques(self, cliques: list[list[int]], capacity: int) -> None:
        """Allow at most ``capacity`` sites in each of these lists of candidates."""
        new_rows = clique_matrix(cliques, len(self._problem))
        self._matrix = sparse.vstack([self._matrix, new_rows], format="csr")
        self._limits = np.append(self._limits, np.full(len(cliques), capacity))
        self._constraint_prices = np.append(self._constraint_prices, np.zeros(len(cliques)))

    def drop_idle_cuts(self) -> None:
        """Remove the cliques that have no price. They would only slow the steps down."""
        is_kept = self._constraint_prices > 0
        is_kept[: len(self._problem.limits)] = True
        kept = np.flatnonzero(is_kept)
        self._matrix = self._matrix[kept]
        self._limits = self._limits[kept]
        self._constraint_prices = self._constraint_prices[kept]

    def _step_sizes(self) -> tuple[Array, Array, Array]:
        """Return the step sizes of the groups' prices, the constraints' prices and the shares."""
        coverage = self._problem.coverage
        sizes = abs(self._matrix)
        group_scales = GROUP_STEP * coverage.weights
        group_steps = group_scales / coverage.served_by.getnnz(axis=1)
        row_sums = sizes @ np.ones(sizes.shape[1])
        is_side_rule = np.arange(len(self._limits)) < len(self._problem.limits)
        constraint_scales = self._mean_served * np.where(is_side_rule, SIDE_RULE_STEP, CLIQUE_STEP)
        constraint_steps = constraint_scales / np.maximum(row_sums, 1)

        column_sums = coverage.serves @ group_scales
        column_sums += sizes.T @ constraint_scales
        share_steps = 1 / np.maximum(column_sums, LEAST_COLUMN_SHARE * column_sums.mean())
        return group_steps, constraint_steps, share_steps

    def _lower_bounds(self) -> None:
        """Take the bounds that the present prices prove, where they are lower than the old ones."""
        problem = self._problem
        gains = self.reduced_gains
        earned_anyway = float((problem.coverage.weights - self._group_prices).sum())
        earned_anyway += float((self._constraint_prices * self._limits).sum())
        earned_anyway += self._rounding_error()

        best_sites = highest_sum(gains, problem.fewest, problem.most)
        best_other_sites = highest_sum(gains, problem.fewest - 1, problem.most - 1)
        self.bound = min(self.bound, earned_anyway + best_sites)
        self.bounds_with = np.minimum(self.bounds_with, earned_anyway + best_other_sites + gains)

    def _rounding_error(self) -> float:
        """Return the most that rounding can take from a bound."""
        problem = self._problem
        weights = problem.coverage.weights
        charges = abs(self._matrix).T @ self._constraint_prices
        largest_gain = float(weights.sum() + charges.max())
        magnitude = (problem.most + 1) * largest_gain
        magnitude += float((self._constraint_prices * np.abs(self._limits)).sum())
        longest_sum = len(weights) + len(self._limits) + problem.most
        return 2 * EPSILON * longest_sum * magnitude


def _projected(moved: Array, steps: Array, fewest: int, most: int) -> Array:
    """Return the nearest shares from 0 to 1 that add up to between ``fewest`` and ``most``.

    They are ``moved - price * steps``, clipped. Bisection finds that price of a site.
    """
    shares = moved.clip(0, 1)
    count = shares.sum()
    if count > most:
        wanted = most
        low = 0.0
        high = float((moved / steps).max())
    elif count < fewest:
        wanted = fewest
        low = float(((moved - 1) / steps).min())
        high = 0.0
    else:
        return shares

    for _ in range(PROJECTION_HALVINGS):
        price = (low + high) / 2
        shares = np.minimum(np.maximum(moved - price * steps, 0), 1)
        if shares.sum() > wanted:
            low = price
        else:
            high = price
    return shares
