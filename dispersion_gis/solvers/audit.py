"""Check every plan before it is returned, with none of a solver's code.

The audit measures the plan again from the problem's own numbers. It checks the sites, every rule,
the costs, the total and the bounds. That takes about as long as sorting the sites.
"""

from __future__ import annotations

import math

import numpy as np

from .arrays import Array
from .errors import DispersionError
from .model.goals import Spread
from .model.problem import Problem
from .rules import ScoredPlan
from .solution import Solution


def check_solution(problem: Problem, solution: Solution) -> None:
    """Raise a DispersionError unless the plan keeps the rules and its figures are true."""
    plan = check_sites(problem, solution.indices)
    _check_costs(plan, solution)

    if not isinstance(problem.goal, Spread):
        least, most = problem.goal.total_range(plan.sites, problem.c)
        total = math.nan if solution.total_value is None else solution.total_value
        bound = math.nan if solution.value_bound is None else solution.value_bound
        check_between("total", total, least, most)
        check_bound("total", total, bound, solution.optimal)

    if solution.count_bound is not None:
        check_bound("count", len(plan.sites), solution.count_bound, solution.optimal)

    if not math.isnan(solution.objective):
        is_proven = solution.optimal and not problem.has_total
        check_bound("objective", solution.objective, solution.upper_bound, is_proven)


def check_sites(problem: Problem, sites: Array) -> ScoredPlan:
    """Return the sites with their costs. Raise a DispersionError if they break a rule."""
    is_candidate = (sites >= 0) & (sites < problem.space.size)
    _require(is_candidate.all(), "The plan has an unknown site.")
    _require(len(np.unique(sites)) == len(sites), "The plan has a site twice.")

    plan = ScoredPlan(problem.space, problem.c, sites)
    for rule in problem.rules:
        violation = rule.violation(plan, _in_full)
        if violation is not None:
            raise _fault(violation.cause)
    return plan


def check_between(name: str, figure: float, least: float, most: float) -> None:
    """Raise a DispersionError unless a figure of the plan lies between two limits.

    A solver calls this too, to hold its final plan against what its search found and proved.
    """
    _require(
        least <= figure <= most,
        f"The plan's {name} is {_in_full(figure)}, not between {_in_full(least)} and "
        f"{_in_full(most)}.",
    )


def check_bound(name: str, figure: float, bound: float, is_proven: bool) -> None:
    """Raise a DispersionError if a figure is above its bound, or below it though called proven."""
    stated = f"The plan's {name} is {_in_full(figure)}"
    _require(figure <= bound, f"{stated}, above its bound of {_in_full(bound)}.")
    if is_proven:
        fault = f"{stated} and is called optimal, below its bound of {_in_full(bound)}."
        _require(figure == bound, fault)


def _check_costs(plan: ScoredPlan, solution: Solution) -> None:
    """Check the costs and the objective that the solver states against those measured again."""
    _require(len(solution.costs) == len(plan.sites), "The plan lacks a cost for some site.")
    objective = float(plan.costs.min(initial=np.inf))
    if objective == math.inf:
        has_no_costs = math.isnan(solution.objective) and np.isnan(solution.costs).all()
        _require(has_no_costs, "The plan states costs, but has too few sites to have any.")
        return

    slack = plan.cost_slack(objective)
    check_between("objective", solution.objective, objective - slack, objective + slack)
    largest_error = np.abs(solution.costs - plan.costs).max()
    _require(largest_error <= plan.cost_slack(plan.costs.max()), "The plan states a wrong cost.")


def _in_full(figure: float) -> str:
    return f"{figure:.15g}"


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise _fault(fault)


def _fault(fault: str) -> DispersionError:
    return DispersionError(
        f"The plan that was found is withheld. {fault}",
        "This is a fault in dispersion-gis, not in your data: please report it.",
    )
