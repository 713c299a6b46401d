"""Solve a problem as a path: settle the count, then the total, then the ties, and report."""

from __future__ import annotations

import math
from dataclasses import replace

from ... import audit
from ...arrays import Array
from ...clock import Clock
from ...errors import CoverageError, DispersionError, InfeasibleError
from ...model.problem import Problem
from ...model.settings import Settings
from ...precision import check_summable
from ...solution import Solution
from ...warm_start import usable_plans
from ..conversion import costs_of, in_line_order
from ..resolution import check_resolution
from .branch_and_bound import BranchAndBound
from .fewest import fewest_sites, undecided_error
from .path_problem import PathProblem
from .places import SiteCount, ValuedPlaces
from .ties import break_ties

# The share of the time limit at which each stage stops. Breaking ties has the rest.
COUNT_END = 0.5
TOTAL_END = 0.9

TIE_MARGINS_LOST = 5  # at most, of the total: each step of breaking ties may lose one or two


def solve_as_path(problem: Problem, settings: Settings) -> Solution:
    """Return the plan with the best total that keeps the rules, and of those the best objective.

    With the goal Spread, all totals are 0, so only the objective counts. Without k, the count is
    the fewest that keep ``max_spacing``, or without that rule whichever gives the best total.

    The solution's ``upper_bound`` is on the objective of the plans with its total or more. Where
    the fewest sites are asked for, ``optimal`` covers their count too.
    """
    clock = Clock(settings.seconds, settings.progress, settings.cancelled)
    paths = PathProblem.of(problem)
    known = _known_paths(problem, paths.places, settings)
    existing_count = len(problem.space.existing)
    count_is_proven = True
    if problem.k is not None:
        count = SiteCount(problem.k + existing_count, exact=True)
    elif problem.closes_gaps:
        fewest, count_is_proven = fewest_sites(paths, known, clock, COUNT_END)
        count = SiteCount(len(fewest), exact=True)
        known.append(fewest)
    else:
        count = SiteCount(problem.fewest_with_costs + existing_count, exact=False)

    search = paths.new_search(count, known, clock, report=problem.has_total)
    with clock.until(TOTAL_END):
        search.run()
    if search.path is None:
        raise _no_plan_error(problem, paths, search, clock)
    solution = _settle(problem, paths, search, search.path, settings.tolerance, clock)
    return replace(solution, optimal=solution.optimal and count_is_proven)


def _known_paths(problem: Problem, places: ValuedPlaces, settings: Settings) -> list[Array]:
    """Return the known plans as paths, best first. Of equal totals, a search keeps the first."""

    def total_and_objective(path: Array) -> tuple[float, int]:
        return places.total(path), places.objective(path)

    plans = usable_plans(settings.known, problem.space.size, problem.required)
    paths = [places.path_of(plan) for plan in plans]
    return sorted(paths, key=total_and_objective, reverse=True)


def _no_plan_error(
    problem: Problem, paths: PathProblem, search: BranchAndBound, clock: Clock
) -> DispersionError:
    """Return the error that explains why a search has ended without a path."""
    if not search.closed:
        return undecided_error(clock)
    existing_count = len(problem.space.existing)
    k = search.count.least - existing_count
    if problem.closes_gaps:
        fewest, is_proven = fewest_sites(paths, [], clock, time_share=1)
        if len(fewest) > search.count.least:
            return _too_few_sites_error(k, len(fewest) - existing_count, is_proven)
    if search.count.exact:
        return InfeasibleError(
            f"No plan of {k} new sites keeps all the rules.",
            "Lower [[k]], [[min_cost]] or [[min_spacing]].",
        )
    return InfeasibleError(
        f"No plan of {k} or more new sites keeps all the rules.",
        "Lower [[min_cost]] or [[min_spacing]].",
    )


def _too_few_sites_error(k: int, enough: int, is_fewest: bool) -> CoverageError:
    """Return the error for k sites that cannot close every gap, where ``enough`` sites can."""
    verdict = "are the fewest that do" if is_fewest else "would do"
    error = CoverageError(
        f"With [[k={k}]] some gap exceeds [[max_spacing]]. {enough} new sites {verdict}.",
        "Raise [[k]] or [[max_spacing]].",
    )
    error.fewest = enough
    error.is_fewest = is_fewest
    return error


def _settle(
    problem: Problem,
    paths: PathProblem,
    search: BranchAndBound,
    best_path: Array,
    tolerance: float,
    clock: Clock,
) -> Solution:
    """Break the ties with the search's best path, and return the result in the caller's terms."""
    grid = paths.grid
    places = paths.places
    tolerance_in_steps = max(grid.distance_in_steps(tolerance), grid.c * grid.rounding)
    terms = places.terms(best_path)
    check_summable(terms)
    can_prove = places.precision.can_prove(terms, len(best_path))
    if can_prove:
        path, bound = break_ties(
            paths, search, best_path, tolerance_in_steps, clock, report=not problem.has_total
        )
    else:  # rounding hides which plans tie
        path = best_path
        bound = grid.c * grid.span
    clock.report()

    indices = in_line_order(problem, places.source[path[places.is_new(path)]])
    costs = costs_of(problem, indices)
    objective = float(costs.min()) if len(costs) else math.nan
    check_resolution(grid, problem.space, objective, tolerance)
    total_is_proven = search.closed and can_prove
    ties_settled = total_is_proven and places.objective(path) + tolerance_in_steps >= bound
    solution = Solution(
        indices=indices,
        costs=costs,
        objective=objective,
        upper_bound=objective if ties_settled else max(objective, bound / grid.scale),
        optimal=total_is_proven if problem.has_total else ties_settled,
        method="auto",
        ties_settled=ties_settled,
    )
    if not problem.has_total:
        return solution

    total = places.total(path)
    slack = TIE_MARGINS_LOST * places.tie_margin(best_path)
    slack += places.precision.error(terms, len(best_path))
    audit.check_between("total", total, search.total - slack, search.bound + slack)
    value_bound = total if total_is_proven else max(total, search.bound)
    if not can_prove:
        value_bound += slack
    return replace(solution, total_value=total, value_bound=value_bound)
