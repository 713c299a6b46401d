"""Choose among the plans that are as good as the incumbent, in the same order as on a line.

1. If a required site has the lowest cost, raise the lowest cost of the free sites.
2. If c is above 1, widen the smallest gap.
3. If the count is free, drop the sites that add nothing to the total.
4. Even out the spacing.
"""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ..model.metric import ROUNDING
from .bisection import LevelBisection
from .heuristics.evening import even_out
from .model.plans import MetricPlan, Targets
from .search import EFFORTS, MetricSearch

# Both were chosen by trial.
EFFORTS_ABOVE_C_1 = 3  # a proof is seldom in reach there, and a tie is not worth a long search
BISECTION_TIME = 0.6  # of the time that is left


def settle_ties(search: MetricSearch, tolerance: float) -> bool:
    """Change the incumbent, but keep its total and its objective. Return whether there was time.

    If c is above 1, the objective may fall by ``tolerance`` for the sake of a wider gap.
    """
    if not search.has_table:
        return search.has_settled_ties
    lowest_objective = search.incumbent.objective
    if search.instance.c > 1:
        lowest_objective -= tolerance
    search.targets = search.targets.with_floor(max(search.targets.floor, lowest_objective))

    has_bisected = False
    with search.clock.stage(BISECTION_TIME):
        _raise_free_costs_and_gap(search, tolerance)
        has_bisected = True
    has_evened_out = False
    with search.clock.stage(1):
        _drop_and_even_out(search, tolerance)
        has_evened_out = True
    return has_bisected and has_evened_out


def _raise_free_costs_and_gap(search: MetricSearch, tolerance: float) -> None:
    """Do steps 1 and 2, where they apply."""
    plan = search.incumbent
    c = search.instance.c
    if plan.objective == math.inf:  # the sites are too few to have costs
        return

    def with_free_floor(level: float) -> Targets:
        return search.targets._replace(floor=level)

    def with_spacing(level: float) -> Targets:
        return search.targets._replace(spacing=level)

    if plan.lowest_required_cost <= plan.objective + tolerance:
        _maximise(search, lambda plan: plan.lowest_free_cost, with_free_floor, search.cost_limit)
    if c > 1:
        gap_bound = min(search.bound / c * (1 + ROUNDING), search.required_plan.gap)
        _maximise(search, lambda plan: plan.gap, with_spacing, gap_bound)


def _maximise(
    search: MetricSearch,
    score: Callable[[MetricPlan], float],
    targets_at: Callable[[float], Targets],
    bound: float,
) -> None:
    """Raise one score of the incumbent. What it reaches becomes a target, even if time is up."""
    bisection = LevelBisection(search.finder, score, targets_at, search.incumbent, bound)
    try:
        bisection.run(EFFORTS if search.instance.c == 1 else EFFORTS_ABOVE_C_1)
    finally:
        search.incumbent = bisection.incumbent
        search.targets = targets_at(bisection.reached)


def _drop_and_even_out(search: MetricSearch, tolerance: float) -> None:
    """Do steps 3 and 4. A move can make another site useless, so step 3 is repeated at the end."""
    clustering = search.clustering
    objective = search.incumbent.objective
    free_floor = max(search.targets.floor, objective)
    targets = search.targets._replace(floor=free_floor, required_floor=objective)

    _drop_useless_sites(search)
    table = clustering.actual_table()
    rows = clustering.rows_of(search.incumbent.sites)
    preference = search.instance.preference[clustering.centre_sites]
    for moved in even_out(table, targets, rows, preference, tolerance, search.clock):
        search.incumbent = clustering.plan(moved)
    _drop_useless_sites(search)


def _drop_useless_sites(search: MetricSearch) -> None:
    """Remove each free site without which the plan still meets its targets, lowest cost first."""
    clustering = search.clustering
    targets = search.targets
    if targets.fewest == targets.most:
        return
    table = clustering.actual_table()
    rows = clustering.rows_of(search.incumbent.sites)
    lowest_cost_first = rows[np.argsort(table.plan(rows).costs, kind="stable")]
    for row in lowest_cost_first:
        search.clock.check()
        rest = rows[rows != row]
        if row < table.required_count or len(rest) < targets.fewest:
            continue
        if table.total(rest) >= targets.total and table.keeps_side_rules(rest):
            rows = rest
            search.incumbent = clustering.plan(rest)
