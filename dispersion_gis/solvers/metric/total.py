"""Raise the total of a search's incumbent, and lower the bound on it until the two meet.

At each effort, local search goes first. Then the exact methods are asked for any higher total.
"""

from __future__ import annotations

import math

from .decision import EFFORT_GROWTH
from .heuristics.ruin_and_recreate import ruin_and_recreate
from .search import EFFORTS, MetricSearch

RECREATING_STEPS = 100  # at effort 0; chosen by trial
WHOLE_STEP = 0.5  # totals of whole numbers that differ at all differ by more than this
WHOLE_MARGIN = 0.01  # the rounding that a bound may carry and still be rounded down


def maximise_total(search: MetricSearch, time_share: float) -> None:
    """Search for the highest total, then make the total that was reached a target for later stages.

    The search must have a plan. ``time_share`` is the share of the time left that may be used.
    """
    with search.clock.stage(time_share):
        for effort in range(EFFORTS):
            if search.is_total_proven or not search.has_table:
                break
            _raise_by_local_search(search, effort)
            _raise_by_exact_search(search, effort)
    if search.instance.has_total:
        least_total = search.incumbent.total - search.instance.tie_tolerance(search.incumbent)
        search.targets = search.targets._replace(total=least_total, resolution=_resolution(search))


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
        step = _resolution(search)
        targets = search.targets._replace(total=search.incumbent.total + step, resolution=step)
        verdict = search.finder.by_exact_search(targets, search.incumbent, effort, maximise=True)
        has_improved = search.offer(verdict.plan)

        # The verdict's bound is only about plans with a higher total, so it may be below our own.
        bound = max(verdict.total_bound, search.incumbent.total)
        bound = min(bound, search.total_bound)
        if _resolution(search) == WHOLE_STEP:
            bound = float(math.floor(bound + WHOLE_MARGIN))
        search.total_bound = bound


def _resolution(search: MetricSearch) -> float:
    """Return the least rise of the total that counts. It changes with the incumbent."""
    instance = search.instance
    terms = instance.values if instance.demand is None else instance.demand.weights
    are_whole_numbers = not (terms % 1).any()
    tolerance = instance.tie_tolerance(search.incumbent)
    if are_whole_numbers and tolerance < WHOLE_MARGIN:
        return WHOLE_STEP
    return tolerance
