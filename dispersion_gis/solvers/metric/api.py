"""The entry point of the general solver: run the stages of a search, and state what is proven."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import audit
from ..arrays import Array
from ..clock import Clock
from ..model.metric import ROUNDING
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.spaces import Line
from ..precision import PROOF_SHARE, check_summable
from ..solution import Solution
from ..warm_start import usable_plans
from .model.instance import MetricInstance, instance_of, targets_of
from .model.plans import MetricPlan
from .no_plan import no_plan_error
from .search import MetricSearch
from .thinning import thin
from .ties import settle_ties
from .total import maximise_total

# All three were chosen by trial.
WRAP_UP_TIME = 0.02  # of the limit: kept back for the step that is running when time is up
FEWEST_SITES_TIME = 0.5  # of the time left: for the count, where the fewest sites are wanted
TOTAL_TIME = 0.9  # of the time left

TOLERANCES_LOST = 2  # of the total: one in asking for a higher total, and one in accepting ties


class _TotalResult(NamedTuple):
    """What the search for the highest total found and proved."""

    total: float
    bound: float
    slack: float  # how far ties and rounding may move the total
    is_precise: bool  # false if rounding could hide a better plan, so that nothing can be proven
    is_proven: bool


def solve_in_metric(problem: Problem, settings: Settings) -> Solution:
    """Return the plan with the best count, then the highest total, then the highest objective.

    The space may be a metric or a line, and the problem may have any side rules. Without k, the
    best count is the lowest under a maximum spacing, or else any if there is a total, or else the
    highest. ``upper_bound`` holds only for plans that are as good in count and total.

    Raises an InfeasibleError if it is proven that no plan exists. Raises an OutOfTimeError or a
    CancelledError if the search stopped before it found a plan.

    >>> from dispersion_gis.solvers.metric import PointMetric
    >>> from dispersion_gis.solvers.model.spaces import MetricSpace
    >>> from dispersion_gis.solvers.rules import Count
    >>> corners = MetricSpace(PointMetric([(0, 0), (3, 0), (0, 4), (1, 1)]), range(4))
    >>> solve_in_metric(Problem(corners, rules=(Count(2),)), Settings()).objective
    5.0
    """
    clock = Clock(settings.seconds * (1 - WRAP_UP_TIME), settings.progress, settings.cancelled)
    instance = instance_of(problem)
    targets = targets_of(problem)
    known = usable_plans(settings.known, problem.space.size, problem.required)
    known = [sites for sites in known if targets.fewest <= len(sites) <= targets.most]

    is_count_proven = True
    if problem.k is None and problem.closes_gaps:
        # If each site has the value -1, the highest total has the fewest sites.
        counting = MetricSearch(instance.with_equal_values(-1), targets, clock)
        _find_plan_or_raise(problem, counting, known)
        maximise_total(counting, FEWEST_SITES_TIME)
        is_count_proven = counting.is_total_proven
        targets = targets.with_count(len(counting.incumbent.sites))
        known.append(counting.incumbent.sites)
    elif _wants_most_sites(problem):
        instance = instance.with_equal_values(1)

    search = MetricSearch(instance, targets, clock)
    search.total_to_beat = settings.total_to_beat
    clock.standing = search.standing
    if not (_wants_most_sites(problem) and thin(search, known, settings.tolerance)):
        _find_plan_or_raise(problem, search, known)
    solution = _best_solution(problem, search, settings.tolerance)
    clock.report()
    if is_count_proven:
        return solution
    return replace(solution, optimal=False, ties_settled=False)


def _find_plan_or_raise(problem: Problem, search: MetricSearch, known: list[Array]) -> None:
    """Start a search, with reports of its progress. Raise an error if it finds no plan."""
    search.clock.standing = search.standing
    if not search.find_plan(known):
        raise no_plan_error(problem, search)


def _wants_most_sites(problem: Problem) -> bool:
    return problem.k is None and not problem.has_total and not problem.closes_gaps


def _best_solution(problem: Problem, search: MetricSearch, tolerance: float) -> Solution:
    """Improve the search's plan in total, objective and ties, and return it with its bounds."""
    total_result = _best_total(search)
    if _wants_most_sites(problem):
        search.fix_count()

    if total_result.is_precise:  # otherwise it is not known which plans tie on the total
        search.maximise_objective()
    best_objective = search.incumbent.objective
    is_widest = best_objective >= search.bound
    are_ties_settled = total_result.is_precise and settle_ties(search, tolerance)

    plan = search.incumbent
    if plan.objective < math.inf:
        least = best_objective * (1 - ROUNDING) - tolerance
        audit.check_between("objective", plan.objective, least, search.bound * (1 + ROUNDING))
    objective, upper_bound = search.standing()
    if is_widest:
        upper_bound = objective
    if _hides_short_distances(search.instance, plan):
        is_widest = False
        upper_bound *= 1 + ROUNDING

    order = _output_order(problem, plan.sites)
    solution = Solution(
        indices=plan.sites[order],
        costs=np.where(np.isinf(plan.costs), np.nan, plan.costs)[order],
        objective=objective,
        upper_bound=upper_bound,
        optimal=total_result.is_proven and (problem.has_total or is_widest),
        method="auto",
        ties_settled=total_result.is_proven and is_widest and are_ties_settled,
    )
    if problem.has_total:
        value_bound = _final_total_bound(plan.total, total_result)
        return replace(solution, total_value=plan.total, value_bound=value_bound)
    if _wants_most_sites(problem):
        count_bound = _final_total_bound(len(plan.sites), total_result)
        return replace(solution, count_bound=int(count_bound))
    return solution


def _best_total(search: MetricSearch) -> _TotalResult:
    """Search for the highest total, and return how far the result can be trusted."""
    maximise_total(search, TOTAL_TIME)
    instance = search.instance
    plan = search.incumbent
    terms = instance.terms(plan)
    check_summable(terms)
    rounding_error = instance.precision.error(terms, len(plan.sites))
    is_precise = instance.precision.can_prove(terms, len(plan.sites))
    return _TotalResult(
        total=plan.total,
        bound=search.total_bound,
        slack=TOLERANCES_LOST * instance.tie_tolerance(plan) + rounding_error,
        is_precise=is_precise,
        is_proven=is_precise and search.is_total_proven,
    )


def _final_total_bound(final_total: float, result: _TotalResult) -> float:
    """Return the bound to state beside the final plan's total.

    Raises a DispersionError if that total contradicts what the search found and proved before.
    """
    least = result.total - result.slack
    audit.check_between("total", final_total, least, result.bound + result.slack)
    if result.is_proven:
        return final_total
    bound = max(final_total, result.bound)
    if result.is_precise:
        return bound
    return bound + result.slack


def _output_order(problem: Problem, sites: Array) -> Array:
    """Return the order in which to list the sites: along a line, or else by rising index."""
    if isinstance(problem.space, Line):
        return np.lexsort([sites, problem.space.candidates[sites]])
    return np.argsort(sites)


def _hides_short_distances(instance: MetricInstance, plan: MetricPlan) -> bool:
    """Return whether the objective is so large that adding a short distance hardly changes it.

    That can happen in a matrix that holds a huge number for "no connection". The search then
    cannot tell apart the costs that hold one such number and some real distances.
    """
    if instance.c == 1 or instance.metric.obeys_triangle_inequality or plan.objective == math.inf:
        return False
    all_places = np.append(instance.places, instance.existing)
    distances = instance.metric.between(instance.places[plan.sites], all_places)
    to_nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
    return bool(np.spacing(plan.objective) > PROOF_SHARE * np.median(to_nearest))
