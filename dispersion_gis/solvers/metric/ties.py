"""Choose among the plans that are as good as the one found, as the line solver does.

Where a required site sets the objective, the free sites are still spread. For c above 1 the
smallest gap is widened. Then sites that add nothing go, and the slack is evened out.
"""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from .ascent import Ascent
from .metrics import ROUNDING
from .request import Plan, Rules
from .search import EFFORTS, Search
from .swaps import even_out

TIE_EFFORTS = 3


def settle_ties(search: Search, tolerance: float, *, drop_useless: bool) -> bool:
    """Change the search's plan, but keep its total and objective. True if that ran to its end."""
    if not search.tabulated:
        return False
    required, c, objective = search.required, search.request.c, search.plan.objective
    floor = max(search.rules.floor, objective - tolerance if c > 1 else objective)
    search.rules, finished = search.rules._replace(floor=floor, required_floor=floor), []

    def free_objective(plan: Plan) -> float:
        return float(plan.costs[required:].min(initial=np.inf))

    with search.clock.stage(0.6):
        if required and search.plan.costs[:required].min() <= objective + tolerance < math.inf:
            _raise(search, "floor", free_objective, search.highest_cost)
        if c > 1 and objective < math.inf:
            widest = min(search.bound / c * (1 + ROUNDING), search.fixed.gap)
            _raise(search, "spacing", lambda plan: plan.gap, widest)
        finished.append("raising")
    with search.clock.stage(1):
        _polish(search, tolerance, drop_useless)
        finished.append("polishing")
    return len(finished) == 2


def _raise(search: Search, rule: str, measure: Callable[[Plan], float], bound: float) -> None:
    def rules_at(level: float) -> Rules:
        return search.rules._replace(**{rule: level})  # type: ignore[arg-type]

    ascent = Ascent(search.trials, measure, rules_at, search.plan, bound)
    try:
        ascent.run(TIE_EFFORTS if search.request.c > 1 else EFFORTS)
    finally:
        search.plan, search.rules = ascent.plan, rules_at(measure(ascent.plan))


def _polish(search: Search, tolerance: float, drop_useless: bool) -> None:
    cells, objective, clock = search.cells, search.plan.objective, search.clock
    table = cells.actual()
    rules = search.rules._replace(
        floor=max(search.rules.floor, objective), required_floor=objective
    )

    def shed() -> None:
        rows = cells.rows(search.plan.sites)
        for row in rows[np.argsort(table.plan(rows).costs, kind="stable")]:
            clock.check()
            rest = rows[rows != row]
            enough = len(rest) >= rules.fewest and table.total(rest) >= rules.total
            if row >= search.required and enough:
                rows, search.plan = rest, cells.plan(rest)

    if drop_useless:
        shed()
    preference = search.request.preference[cells.members[cells.centres]]
    rows = cells.rows(search.plan.sites)
    for moved in even_out(table, rules, rows, preference, tolerance, clock):
        search.plan = cells.plan(moved)
    if drop_useless:
        shed()
