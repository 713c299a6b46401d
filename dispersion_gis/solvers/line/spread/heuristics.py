"""Heuristics that give the search for c ≥ 3 a good first plan, and a first bound."""

from __future__ import annotations

from dataclasses import replace

from ...clock import Clock
from ..bisection import Bracket
from ..greedy import earliest_plan
from ..grid import GridProblem
from ..windows import PlanWindows
from . import relaxation

RESOLUTION_DIVISOR = 2000  # a heuristic's distance is found to one part in this many


def offer_heuristic_plans(grid: GridProblem, best: Bracket, clock: Clock) -> None:
    """Offer evenly spaced sites, evenly spaced groups, and the rounded linear relaxation."""
    _offer_greedy_plans(grid, best, clock, ranks_apart=1)
    if len(grid.fixed):  # the greedy heeds fixed sites only up to two ranks apart
        _offer_greedy_plans(grid, best, clock, ranks_apart=2)
        return
    _offer_greedy_plans(grid, best, clock, ranks_apart=grid.stride)
    if grid.k <= relaxation.MOST_SITES:
        _offer_relaxation(grid, best, clock)


def _offer_greedy_plans(
    grid: GridProblem, best: Bracket, clock: Clock, *, ranks_apart: int
) -> None:
    """Offer plans with ever longer distances between the sites that are so many ranks apart.

    Every plan on the way is offered, because the longest distance need not give the best objective.
    """
    simpler = replace(grid, c=ranks_apart)
    reached = 0
    missed = grid.span + 1
    while missed - reached > max(1, missed // RESOLUTION_DIVISOR):
        distance = (reached + missed) // 2
        plan = earliest_plan(simpler, distance, grid.spacing, clock)
        if plan is None:
            missed = distance
        else:
            reached = distance
            best.offer(plan)


def _offer_relaxation(grid: GridProblem, best: Bracket, clock: Clock) -> None:
    """Lower the bound to that of the linear relaxation, and offer its solution, rounded."""
    earliest = grid.positions[: grid.k]
    latest = grid.positions[-grid.k :]
    windows = PlanWindows(grid, best.plan)
    sites, bound = relaxation.solve_relaxation(grid, windows, earliest, latest, grid.spacing, clock)
    best.bound = min(best.bound, bound)
    plan = relaxation.round_to_candidates(grid, sites, grid.spacing, clock)
    if plan is not None:
        best.offer(plan)
