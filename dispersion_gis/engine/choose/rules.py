"""The rules that the options set. This is the one place where an option becomes a Rule.

The solvers, the audit, ``evaluate`` and the replacements all take their rules from here. The
number of sites and the floor are added later, because they change from search to search.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.model.spaces import Line
from ...solvers.rules import MaxSpacing, MinCost, MinSpacing, Required, Rule, ScoredPlan
from ..measure.distances import RELATIVE_ERROR, AlongRoute
from ..options import Options
from .eligible import Eligible
from .missing_pairs import KnownPairsOnly


def rules_of(eligible: Eligible, options: Options) -> tuple[Rule, ...]:
    """Return the rules for one corridor. Each limit on a distance allows for rounding errors."""
    rules: list[Rule | None] = [
        Required(eligible.space, eligible.required),
        min_spacing_rule(options),
        max_spacing_rule(eligible, options.max_spacing),
    ]
    if eligible.missing_pairs is not None:
        rules.append(KnownPairsOnly(eligible.missing_pairs))
    return tuple(rule for rule in rules if rule is not None)


def min_spacing_rule(options: Options) -> MinSpacing:
    return MinSpacing(options.min_spacing * (1 - RELATIVE_ERROR))


def max_spacing_rule(eligible: Eligible, max_spacing: float | None) -> MaxSpacing | None:
    """Return the rule that closes the gaps from one end of the route to the other, if any."""
    route = eligible.distances
    line = eligible.space
    if not (max_spacing and isinstance(route, AlongRoute) and isinstance(line, Line)):
        return None
    return MaxSpacing(line, max_spacing * (1 + RELATIVE_ERROR), extent=(0, route.end))


def broken_rules(eligible: Eligible, sites: Array, floor: float, options: Options) -> list[str]:
    """Return a sentence for each rule that these sites break."""
    plan = ScoredPlan(eligible.space, options.c, sites)
    rules = (*rules_of(eligible, options), MinCost(floor * (1 - RELATIVE_ERROR)))
    violations = [rule.violation(plan, options.measured_by.text) for rule in rules]
    return [violation.cause for violation in violations if violation is not None]


def open_gaps(eligible: Eligible, max_spacing: float | None, sites: Array | None) -> Array:
    """Return the stretches of route that are too far from a site, as pairs of positions.

    Without ``sites``, return those that are too far from every candidate.
    """
    rule = max_spacing_rule(eligible, max_spacing)
    if rule is None:
        return np.empty((0, 2))
    gaps = rule.open_stretches(sites)

    lap = rule.line.loop_length
    passes_origin = lap and len(gaps) > 1 and gaps[0, 0] == 0 and gaps[-1, 1] == lap
    if passes_origin:  # the last row and the first are one gap
        gaps[-1, 1] += gaps[0, 1]
        return gaps[1:]
    return gaps
