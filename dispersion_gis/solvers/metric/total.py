"""Raise the total of a search's incumbent, and lower the bound on it until the two meet.

At each effort, local search goes first. Then the exact methods are asked for any higher total.
With demand, the search of ``covering`` comes before all that.
"""

from __future__ import annotations

from .covering import prepare_demand
from .decision import EFFORT_GROWTH
from .heuristics.ruin_and_recreate import ruin_and_recreate
from .search import EFFORTS, MetricSearch

RECREATING_STEPS = 100  # at effort 0; chosen by trial


def maximise_total(search: MetricSearch, time_share: float) -> None:
    """Search for the highest total, then make the total that was reached a target for later stages.

    The search must have a plan. ``time_share`` is the share of the time left that may be used.
    """
    if search.instance.demand is not None:
        prepare_demand(search)
    with search.clock.stage(time_share):
        for effort in range(EFFORTS):
            if search.is_total_proven or search.is_out_of_reach or not search.has_table:
                break
            if search.needs_local_search:
                _raise_by_local_search(search, effort)
            # With demand, only a complete table can prove anything.
            if search.instance.demand is None or search.clustering.is_complete:
                _raise_by_exact_search(search, effort)
    if search.instance.has_total:
        least_total = search.incumbent.total - search.instance.tie_tolerance(search.incumbent)
        search.targets = search.targets._replace(total=least_total, resolution=search.resolution)


def _raise_by_local_search(search: MetricSearch, effort: int) -> None:
    """Offer the search each better plan that ruin and recreate finds."""
    clustering = search.clustering
    table = clustering.actual_table()
    start = clustering.rows_of(search.incumbent.sites)
    steps = min(RECREATING_STEPS, 2 * len(table)) * EFFORT_GROWTH**effort
    generator = search.finder.generator
    for rows in ruin_and_recreate(table, search.targets, start, steps, generator, search.clock):
        search.offer(clustering.plan(rows))


def _raise_by_exact_search(search: MetricSearch, effort: int) -> None:
    """Ask for a higher total until none is found, and lower the bound by each answer."""
    has_improved = True
    while has_improved and not search.is_total_proven:
        step = search.resolution
        targets = search.targets._replace(total=search.incumbent.total + step, resolution=step)
        verdict = search.finder.by_exact_search(targets, search.incumbent, effort, maximise=True)
        has_improved = search.offer(verdict.plan)
        search.lower_total_bound(verdict.total_bound)
