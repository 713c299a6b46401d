"""Put one corridor to the solvers. These functions may run in another process."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Union

import numpy as np

from ...solvers import Demand, Progress, Solution, checks
from ...solvers.arrays import Array
from ...solvers.dispatch import solve_problem
from ...solvers.errors import DispersionError, InputError
from ...solvers.floor import best_plan, default_floor, solve_above
from ...solvers.model.goals import goal_for
from ...solvers.model.problem import Problem
from ...solvers.model.settings import Settings
from ...solvers.model.spaces import Line
from ...solvers.rules import Count
from ...solvers.tradeoff import pareto_front
from ..measure.distances import RELATIVE_ERROR
from ..options import Options
from ..progress import Monitor, Stage
from ..wording import at_most_higher, counted
from .eligible import Eligible
from .no_plan import explaining_no_plan
from .rules import rules_of
from .worth import site_values

STAGE = "Choosing sites"

# Objectives this close count as equal, in metres: a tenth of a millimetre at most on a route, whose
# chainage gathers the error of many chords, and a micrometre elsewhere.
MOST_ROUTE_TOLERANCE = 1e-4
METRIC_TOLERANCE = 1e-6

Answer = Union[Solution, DispersionError]
SiteCount = Union[int, DispersionError, None]  # k, or why there can be no plan, or None for no k
Known = tuple[Array, ...]  # earlier plans, as indices into the eligible rows


def choose(
    eligible: Eligible, count: SiteCount, options: Options, known: Known, monitor: Monitor
) -> Solution:
    """Return the best plan that the search finds, starting from the ``known`` ones.

    Without k, the number of sites follows from ``min_cost``, ``max_spacing`` or the best total.
    """
    if count is None and options.max_spacing and not len(eligible.rows):
        return _empty_plan(eligible)  # the gaps that it leaves are the answer
    problem = _problem(eligible, count, options)
    with explaining_no_plan(problem, options):
        return best_plan(problem, options.min_cost, _settings(eligible, options, known, monitor))


def choose_without_floor(
    eligible: Eligible, count: SiteCount, options: Options, known: Known, monitor: Monitor
) -> Solution:
    """Return the plan with the best total when no spread has to be kept."""
    problem = _problem(eligible, count, options)
    return solve_problem(problem, _settings(eligible, options, known, monitor))


def choose_if_above(eligible: Eligible, plan: Solution, total: float, options: Options) -> Solution:
    """Return the best plan with as many sites as ``plan`` and the same floor.

    The search stops early if it proves that no plan is above ``total``.
    """
    problem = _problem(eligible, len(plan.indices), options)
    settings = _settings(eligible, options, (plan.indices,), Monitor())
    return solve_above(problem, plan.floor or 0, replace(settings, total_to_beat=total))


def trade_off(
    eligible: Eligible, count: SiteCount, options: Options, monitor: Monitor
) -> tuple[list[Solution], bool]:
    """Return the plans from the widest spread to the best total, and whether that list is whole."""
    problem = _problem(eligible, count, options)
    settings = _settings(eligible, options, (), replace(monitor, progress=None))
    with explaining_no_plan(problem, replace(options, min_cost=None)):
        return pareto_front(problem, settings, monitor.stage("Comparing plans"))


def score(eligible: Eligible, chosen: Array, options: Options) -> Solution:
    """Return these sites as a plan, of which nothing is proven yet."""
    if not len(chosen):
        raise InputError("None of the sites to evaluate lies on it.")
    is_single_site_with_total = eligible.has_value and len(chosen) == 1
    if not (options.max_spacing or is_single_site_with_total):
        checks.enough_neighbours(len(chosen), options.c, len(eligible.existing))

    spacing = eligible.spacing(chosen, options.c)
    given = Solution(
        indices=chosen,
        costs=spacing.costs[: len(chosen)],
        objective=spacing.objective,
        upper_bound=math.inf,
        optimal=False,
        method="given",
        ties_settled=True,
    )
    if not eligible.has_value:
        return given
    return replace(given, total_value=site_values(eligible, chosen).sum(), value_bound=math.inf)


def floor_for(k: int | None, options: Options) -> float | str:
    """Return the floor of a plan with a total: a distance, or a share such as "80%"."""
    has_spacing_rule = bool(options.min_spacing or options.max_spacing)
    return default_floor(options.min_cost, k is not None, has_spacing_rule)


def objective_tolerance(eligible: Eligible) -> float:
    """Return by how much two objectives may differ and still count as equal."""
    if not isinstance(eligible.space, Line):
        return METRIC_TOLERANCE
    farthest = float(eligible.space.candidates.max(initial=0))
    return min(MOST_ROUTE_TOLERANCE, RELATIVE_ERROR * farthest)


def _problem(eligible: Eligible, count: SiteCount, options: Options) -> Problem:
    """Return the corridor's problem, with every rule but the floor."""
    if isinstance(count, DispersionError):
        raise count
    _check_enough_candidates(eligible, count)

    rules = rules_of(eligible, options)
    if count is not None:
        rules = (Count(count), *rules)
    goal = goal_for(eligible.space, eligible.values, _demand(eligible))
    return Problem(eligible.space, options.c, goal, rules, eligible.preference)


def _demand(eligible: Eligible) -> Demand | None:
    """Return the demand that this corridor could serve, or None if the plan has no demand."""
    if eligible.weights is None:
        return None
    locations = eligible.distances.locations(eligible.demand_places)
    return Demand(locations, eligible.catchments, eligible.weights)


def _settings(eligible: Eligible, options: Options, known: Known, monitor: Monitor) -> Settings:
    """Return the solver's settings. ``known`` are earlier plans, from which the search starts."""

    def report(progress: Progress) -> None:
        if monitor.progress is None:
            return
        detail = ""
        if 0 < progress.objective < progress.upper_bound < math.inf:
            higher = at_most_higher(progress.objective, progress.upper_bound)
            detail = f"the best possible is {higher}"
        share_of_time = progress.elapsed / options.time_limit if options.time_limit else 1
        monitor.progress(Stage(STAGE, detail), min(share_of_time, 1))

    return Settings(
        seconds=options.time_limit,
        method=options.method,
        tolerance=objective_tolerance(eligible),
        relative_error=RELATIVE_ERROR,
        known=known,
        progress=report,
        cancelled=monitor.cancelled,
    )


def _empty_plan(eligible: Eligible) -> Solution:
    """Return a solution without any new site."""
    total = 0.0 if eligible.has_value else None
    return Solution(
        indices=np.empty(0, dtype=np.intp),
        costs=np.empty(0),
        objective=math.nan,
        upper_bound=math.nan,
        optimal=True,
        method="auto",
        ties_settled=True,
        total_value=total,
        value_bound=total,
    )


def _check_enough_candidates(eligible: Eligible, k: int | None) -> None:
    """Raise an InputError if there are fewer candidates than k, and say who was left out."""
    available = len(eligible.rows)
    if available >= (k or 1):
        return
    verb = "is" if available == 1 else "are"
    candidates = f"{verb} only {counted(available, 'candidate')}"
    if eligible.left_out:
        candidates += f" (not counting {eligible.left_out})"
    cause = f"[[k]] is {k}, but there {candidates}." if k else f"There {candidates}."
    remedy = "Lower [[k]], or add candidates." if available else "Widen the choice."
    raise InputError(cause, remedy)
