"""The four rules that every solver knows by name."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import checks
from ..model.spaces import Space
from .rule import DistanceWriter, Rule, ScoredPlan, Violation


class Count(Rule):
    """The plan has exactly k new sites."""

    option = "k"

    def __init__(self, k: Any) -> None:
        self.k = checks.whole_number(k, "k", least=0)

    def violation(self, plan: ScoredPlan, write: DistanceWriter) -> Violation | None:
        if len(plan.sites) == self.k:
            return None
        cause = f"The plan has {len(plan.sites)} sites, not {self.k}, which breaks [[k]]."
        return Violation(plan.sites[:0], cause)


class Required(Rule):
    """The plan holds these candidates."""

    option = "require"

    def __init__(self, space: Space, sites: Any) -> None:
        self.sites = np.unique(checks.indices(sites, space.size, "require", "candidates"))

    def violation(self, plan: ScoredPlan, write: DistanceWriter) -> Violation | None:
        missing = np.setdiff1d(self.sites, plan.sites)
        if not len(missing):
            return None
        return Violation(missing, "The plan lacks a required site, which breaks [[require]].")


class MinSpacing(Rule):
    """Every new site is at least this far from every other site, new or existing."""

    option = "min_spacing"

    def __init__(self, limit: Any) -> None:
        self.limit = checks.non_negative(limit, "min_spacing")

    def violation(self, plan: ScoredPlan, write: DistanceWriter) -> Violation | None:
        """Return the sites that are too close to another, or None. ``write`` words a distance."""
        too_close = plan.gaps < self.limit - plan.distance_slack(self.limit)
        if not too_close.any():
            return None
        gap = write(plan.gaps.min())
        cause = f"Two of the sites are {gap} apart, which breaks [[min_spacing]]."
        return Violation(plan.sites[too_close], cause)


class MinCost(Rule):
    """Every new site has at least this cost. It is also called the floor."""

    option = "min_cost"

    def __init__(self, limit: Any) -> None:
        self.limit = checks.non_negative(limit, "min_cost")

    def violation(self, plan: ScoredPlan, write: DistanceWriter) -> Violation | None:
        """Return the sites whose cost is below the limit, or None. ``write`` words a distance."""
        too_low = plan.costs < self.limit - plan.cost_slack(self.limit)
        if not too_low.any():
            return None
        spread = write(plan.costs.min())
        cause = f"The spread is {spread}, which breaks [[min_cost]] ({write(self.limit)})."
        return Violation(plan.sites[too_low], cause)
