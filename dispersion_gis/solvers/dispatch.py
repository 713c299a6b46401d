"""Hand a problem to the solver that suits it, and audit the plan that comes back."""

from __future__ import annotations

from . import audit, paper
from .errors import InputError
from .line.solve import solve_on_line
from .model.problem import Problem
from .model.settings import Settings
from .model.spaces import Line
from .rules import MaxSpacing
from .scipy_check import require_scipy
from .solution import Solution

METHODS = ("auto", *paper.METHODS)


def solve_problem(problem: Problem, settings: Settings) -> Solution:
    """Return the best plan that is found in the time limit, with what is proven about it.

    Raises an InfeasibleError if it is proven that no plan keeps the rules. Raises an
    OutOfTimeError or a CancelledError if the search stopped before it found a plan.
    """
    _check_method(problem, settings.method)
    if _suits_line_solvers(problem):
        solution = solve_on_line(problem, settings)
    else:
        require_scipy("This plan")
        from .metric import solve_in_metric  # only now, because it imports SciPy

        solution = solve_in_metric(problem, settings)
    audit.check_solution(problem, solution)
    return solution


def _suits_line_solvers(problem: Problem) -> bool:
    """Return whether the line's fast algorithms know the problem's space and all of its rules."""
    knows_every_rule = all(isinstance(rule, MaxSpacing) for rule in problem.side_rules)
    return isinstance(problem.space, Line) and knows_every_rule


def _check_method(problem: Problem, method: str) -> None:
    """Raise an InputError if there is no such method, or if it would ignore a side rule."""
    if method not in METHODS:
        raise InputError(
            f"There is no [[method]] {method!r}.", f"Use one of: {', '.join(METHODS)}."
        )
    if method != "auto" and problem.side_rules:
        raise InputError(
            f'Method "{method}" does not handle [[{problem.side_rules[0].option}]].',
            "Leave [[method]] out.",
        )
