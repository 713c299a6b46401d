"""The constraints on a plan, each in one place. See "How to add a rule" in docs/architecture.md."""

from .basic import Count, MinCost, MinSpacing, Required
from .linear_rows import LinearRows
from .max_spacing import MaxSpacing
from .rule import DistanceWriter, Rule, ScoredPlan, SideRule, Violation

__all__ = [
    "Count",
    "DistanceWriter",
    "LinearRows",
    "MaxSpacing",
    "MinCost",
    "MinSpacing",
    "Required",
    "Rule",
    "ScoredPlan",
    "SideRule",
    "Violation",
]
