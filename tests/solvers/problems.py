"""Turn a case of the oracles into a Problem, to test what the public functions do not offer."""

from dispersion_gis.solvers.audit import check_solution
from dispersion_gis.solvers.line.value.solve import solve_as_path
from dispersion_gis.solvers.model.goals import ServedDemand, Spread, TotalValue
from dispersion_gis.solvers.model.problem import Problem
from dispersion_gis.solvers.model.settings import Settings
from dispersion_gis.solvers.model.spaces import Line
from dispersion_gis.solvers.rules import Count, MaxSpacing, MinCost, MinSpacing, Required


class ProblemOfAnyCount(Problem):
    """Also accepts too few sites to have costs. The search for a path has to handle these."""

    def _check_count(self):
        pass


def problem_of(case, kind=Problem):
    """Return the Problem of a ValuedCase, with every rule but ``min_cost``."""
    line = Line(case.positions, case.existing, case.loop_length)
    rules = [MinSpacing(case.min_spacing), Required(line, case.require)]
    if case.k is not None:
        rules.append(Count(case.k))
    if case.max_spacing is not None:
        rules.append(MaxSpacing(line, case.max_spacing, case.extent))

    if case.value is not None:
        goal = TotalValue(line, case.value)
    elif case.demand is not None:
        goal = ServedDemand(line, case.demand)
    else:
        goal = Spread()
    return kind(line, case.c, goal, tuple(rules))


def best_path(case, **settings):
    """Solve a ValuedCase by the search for a path, whatever its goal, and audit the plan."""
    problem = problem_of(case, ProblemOfAnyCount).with_rule(MinCost(case.min_cost))
    solution = solve_as_path(problem, Settings(**settings))
    check_solution(problem, solution)
    return solution
