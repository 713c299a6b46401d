"""What every rule must be able to say, and what the solvers ask of a rule that they do not know."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ..arrays import Array
from ..model.spaces import Space
from .linear_rows import LinearRows

DistanceWriter = Callable[[float], str]  # gives a distance as the user reads it


class ScoredPlan:
    """Some candidates, measured from the definitions and not by any solver.

    ``costs`` and ``gaps`` hold each site's cost, and the distance to its nearest neighbour. They
    are infinite where the neighbours are too few.
    """

    def __init__(self, space: Space, c: int, sites: Array) -> None:
        self.space = space
        self.c = c
        self.sites = sites
        self.costs, self.gaps = space.costs_and_gaps(sites, c)

    def distance_slack(self, distance: float) -> float:
        """Return how far rounding may have moved one distance of this size."""
        return float(self.space.slack(distance, self.c))

    def cost_slack(self, cost: float) -> float:
        """Return how far rounding may have moved a cost, which is a sum of c distances."""
        return self.c * self.distance_slack(cost / self.c)


class Violation(NamedTuple):
    """How a plan breaks a rule."""

    sites: Array  # the candidates concerned; empty if the fault is with the plan as a whole
    cause: str  # a sentence for the user, which names the [[option]]


class Rule(ABC):
    """One constraint on a plan."""

    option: str  # the name of the option that sets it

    @abstractmethod
    def violation(self, plan: ScoredPlan, write: DistanceWriter) -> Violation | None:
        """Return how the plan breaks this rule, or None if it keeps it.

        The audit asks this of every plan that a solver returns, and ``evaluate`` of the sites
        that a user gives. Work it out from the rule's definition.
        """


class SideRule(Rule):
    """A rule that the solvers need not know by name: a side constraint with linear rows.

    A subclass writes ``violation`` and ``make_rows``. The other methods follow from the rows.
    """

    @abstractmethod
    def make_rows(self) -> LinearRows:
        """Return the rule as linear constraints on which candidates are chosen."""

    @cached_property
    def rows(self) -> LinearRows:
        return self.make_rows()

    def may_add(self, sites: Array) -> Array:
        """Return a mask of the candidates that can join these sites and pass no upper limit."""
        return self.rows.may_add(sites)

    def may_swap(self, sites: Array, leaving: Array, entering: Array) -> Array:
        """Return, for each pair of a site and a candidate, whether swapping them does no harm.

        A plan that keeps the rule must still keep it. One that breaks it must not get worse.
        """
        return self.rows.may_swap(sites, leaving, entering)

    def may_replace(self, better: Array, worse: Array) -> Array:
        """Return, for each pair, whether ``better`` can take the place of ``worse`` in any plan.

        Only then may a solver drop ``worse`` as dominated. The answer "no" is always safe.
        """
        return np.zeros(np.broadcast(better, worse).shape, dtype=bool)
