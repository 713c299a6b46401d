"""Solve a Problem on a line or a loop: pick the search, and report in the caller's terms."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import audit, paper
from ..clock import Clock
from ..errors import CancelledError, FloorError, OutOfTimeError
from ..model.problem import Problem
from ..model.settings import Settings
from ..solution import Capacity, Solution
from .conversion import costs_of, in_line_order, known_grid_plans, to_grid
from .grid import GridProblem
from .resolution import check_resolution
from .spread.capacity import count_bracket, fit_most
from .spread.first_plan import first_plan
from .spread.search import SpreadOutcome, lowest_tie, optimise
from .value.solve import solve_as_path
from .windows import objective

WRAP_UP_SECONDS_A_SITE = 2e-6  # kept back from the limit to score and report the final plan


def solve_on_line(problem: Problem, settings: Settings) -> Solution:
    """Return the best plan for a problem on a line, whose only side rule may be MaxSpacing."""
    if problem.has_total or problem.closes_gaps:
        return solve_as_path(problem, settings)
    if problem.k is None:
        return _widest_of_the_most(problem, settings)
    return _widest(problem, problem.k, settings)


def most_on_line(problem: Problem, settings: Settings) -> Capacity:
    """Return the most new sites that keep ``min_cost`` and the spacing, with one such plan."""
    return _most(problem, settings, Clock(settings.seconds, cancelled=settings.cancelled))


def _widest(problem: Problem, k: int, settings: Settings) -> Solution:
    """Return the plan of ``k`` new sites with the best objective, by the settings' method."""
    clock = Clock(settings.seconds, settings.progress, settings.cancelled)
    grid = to_grid(problem, k, problem.preference)
    if settings.method == "auto":
        clock.limit -= WRAP_UP_SECONDS_A_SITE * grid.site_count
        tolerance_in_steps = grid.distance_in_steps(settings.tolerance)
        known = known_grid_plans(problem, grid, settings.known)
        start = first_plan(grid, known, problem.min_spacing, clock)
        min_cost = grid.distance_in_steps(problem.min_cost)
        outcome = optimise(grid, start, clock, tolerance_in_steps, min_cost)
    else:
        tolerance_in_steps = 0
        plan = paper.run(settings.method, problem, grid.positions, k, clock)
        outcome = SpreadOutcome(plan, objective(grid, plan), optimal=True, ties_settled=False)

    indices = in_line_order(problem, grid.caller_indices(outcome.plan))
    costs = costs_of(problem, indices)
    reached = float(costs.min())
    check_resolution(grid, problem.space, reached, tolerance_in_steps / grid.scale)
    _check_against_search(problem, grid, reached, outcome, tolerance_in_steps)
    return Solution(
        indices=indices,
        costs=costs,
        objective=reached,
        upper_bound=reached if outcome.optimal else max(reached, outcome.bound / grid.scale),
        optimal=outcome.optimal,
        method=settings.method,
        ties_settled=outcome.ties_settled,
    )


def _check_against_search(
    problem: Problem,
    grid: GridProblem,
    reached: float,
    outcome: SpreadOutcome,
    tolerance_in_steps: int,
) -> None:
    """Check the objective in the caller's units against what the search claims on the grid.

    The final audit cannot do this, because a Solution's bound is never below its objective.
    """
    bound = outcome.bound / grid.scale
    least = lowest_tie(outcome.bound, tolerance_in_steps) / grid.scale if outcome.optimal else 0
    slack = problem.c * problem.space.slack(reached, problem.c)
    audit.check_between("objective", reached, least - slack, bound + slack)


def _most(problem: Problem, settings: Settings, clock: Clock) -> Capacity:
    """Do the work of :func:`most_on_line`, starting from the largest known plan."""
    grid = to_grid(problem, problem.space.size)
    threshold = grid.distance_in_steps(problem.min_cost)
    no_sites = np.empty(0, dtype=np.intp)
    if objective(grid, grid.empty_plan) < threshold:  # the fixed sites alone are too close
        return Capacity(0, 0, no_sites)

    free_sites = count_bracket(grid, threshold)
    for plan in known_grid_plans(problem, grid, settings.known):
        if objective(grid, plan) >= threshold:
            free_sites.offer(plan)
    with clock.until(1):
        fit_most(grid, threshold, free_sites, clock)
    check_resolution(grid, problem.space, problem.min_cost, settings.tolerance)

    count = _new_sites_with_costs(grid, free_sites.value)
    bound = _new_sites_with_costs(grid, free_sites.bound)
    if not count:
        return Capacity(0, bound, no_sites)
    return Capacity(count, bound, in_line_order(problem, grid.caller_indices(free_sites.plan)))


def _new_sites_with_costs(grid: GridProblem, free_sites: int) -> int:
    """Return the number of free and required sites; 0 if the plan is too small to have costs."""
    if free_sites + len(grid.fixed) <= grid.c:
        return 0
    return free_sites + len(grid.required)


def _widest_of_the_most(problem: Problem, settings: Settings) -> Solution:
    """Find the most sites that keep the rules, and then the widest spread of that many."""
    clock = Clock(settings.seconds, cancelled=settings.cancelled)
    most = _most(problem, settings, clock)
    if not most.count:
        return _smallest_plan(problem, settings, most.upper_bound, clock.was_cancelled)
    best = _widest(problem, most.count, settings.starting_from(most.indices))
    return replace(best, optimal=best.optimal and most.optimal, count_bound=most.upper_bound)


def _smallest_plan(
    problem: Problem, settings: Settings, count_bound: int, was_cancelled: bool
) -> Solution:
    """Try the fewest sites that have costs, after the search for the most has found no plan.

    Raises an error that says why, if these do not keep ``min_cost`` either.
    """
    fewest = problem.fewest_with_costs
    widest = _widest(problem, fewest, settings)
    if not count_bound or widest.upper_bound < problem.min_cost:
        raise FloorError.at(widest.upper_bound, fewest, is_reached=widest.optimal)
    if widest.objective >= problem.min_cost:
        return replace(widest, optimal=False, count_bound=count_bound)
    if was_cancelled:
        raise CancelledError("Cancelled before any plan was found.")
    raise OutOfTimeError(
        "Time ran out before a plan that keeps [[min_cost]] was found or ruled out.",
        "Raise [[time_limit]], or lower [[min_cost]].",
    )
