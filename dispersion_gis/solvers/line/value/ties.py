"""Choose among the plans with the best total: the best objective, no useless site, even gaps.

The best total never rises with the threshold. So the best objective is the highest threshold that
keeps the total, and bisection finds that. Most totals have only one plan, so the first probe lies
just above that plan's objective, and usually ends the search.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..bisection import Bracket, maximise_by_bisection
from ..bounds import objective_bound
from ..grid import HUGE
from .branch_and_bound import FULL_EFFORT, BranchAndBound
from .evening import even_out_path, groups_of_free_ranks
from .path_problem import PathProblem
from .places import SiteCount, ValuedPlaces

OBJECTIVE_END = 0.97  # the share of the time limit at which the search for the objective stops


def break_ties(
    paths: PathProblem,
    search: BranchAndBound,
    path: Array,
    tolerance: int,
    clock: Clock,
    *,
    report: bool,
) -> tuple[Array, int]:
    """Return the best of the paths that tie with the search's path, and a bound on their objective.

    Objectives that differ by no more than ``tolerance`` count as equal. With ``report``, the
    clock's progress reports give the objective.
    """
    grid = paths.grid
    places = paths.places
    count = search.count
    tied_places = None
    if search.closed:
        with clock.until(OBJECTIVE_END):
            tied_places = search.places_of_tied_paths()
    if tied_places is not None:
        if count.exact and len(tied_places) == len(path):  # no other path ties
            return path, places.objective(path)
        places = places.only(tied_places)
        path = np.searchsorted(tied_places, path)

    free_sites = count.least - len(places.fixed)
    bound = objective_bound(replace(grid, k=free_sites)) if len(path) else HUGE
    widest = Bracket(path, places.objective, bound)
    if report:
        clock.standing = lambda: (widest.value / grid.scale, widest.bound / grid.scale)
    if search.closed:
        has_costs = len(path) > places.c
        has_choice = free_sites > 0 or not count.exact
        if has_costs and has_choice:
            with clock.until(OBJECTIVE_END):
                _raise_objective(places, count, widest, tolerance, clock)
        else:
            widest.bound = widest.value

    path = widest.plan.copy() if count.exact else _drop_useless_sites(places, count, widest.plan)
    with clock.until(1):
        even_out_path(grid, places, path, places.from_caller_order(paths.preference), clock)
    if tied_places is not None:
        path = tied_places[path]
    return path, widest.bound


def _raise_objective(
    places: ValuedPlaces, count: SiteCount, widest: Bracket, tolerance: int, clock: Clock
) -> None:
    """Find the best objective among the paths whose totals tie, and keep it in ``widest``.

    An objective that is higher by no more than ``tolerance`` need not be found.
    """
    tie_margin = places.tie_margin(widest.plan)
    target = places.total(widest.plan) - tie_margin
    lowest_effort = 0 if places.c > 2 else FULL_EFFORT  # for c ≤ 2 the full search is quick
    extra_efforts = FULL_EFFORT - lowest_effort

    def keeps_total(threshold: int, extra_effort: int) -> bool | None:
        clock.check()
        search = BranchAndBound(places, threshold, count, clock, target=target)
        search.attempt(lowest_effort + extra_effort)
        if search.path is None:
            return False if search.closed else None
        if search.total < target - tie_margin:  # it ties only by its own, larger margin
            return None
        widest.offer(search.path)
        return True

    all_paths_tie = not places.gains.any()
    if not all_paths_tie and not widest.closed:
        just_above = widest.value + tolerance + 1
        if keeps_total(just_above, extra_efforts) is False:
            widest.bound = widest.value
    maximise_by_bisection(widest, keeps_total, extra_efforts)


def _drop_useless_sites(places: ValuedPlaces, count: SiteCount, path: Array) -> Array:
    """Return the path without the free sites that add nothing, as far as the count allows."""
    is_dropped = np.zeros(len(path), dtype=bool)
    for ranks in groups_of_free_ranks(places, path):
        others = np.delete(path, np.append(ranks, np.flatnonzero(is_dropped)))
        gains = places.gains_beside(others)[path[ranks]]
        useless = ranks[gains <= places.tie_margin(path) / len(path)]
        spare_sites = len(path) - is_dropped.sum() - count.least
        is_dropped[useless[:spare_sites]] = True
    return path[~is_dropped]
