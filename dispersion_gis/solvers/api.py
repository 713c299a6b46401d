"""The public solvers. Each makes a Problem from its arguments, and has it solved."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

import numpy as np

from . import audit, checks
from .arrays import Array
from .clock import Progress
from .demand import Demand
from .dispatch import solve_problem
from .errors import InputError
from .floor import best_plan
from .labels import aligned, aligned_matrix, by_position, labels_of
from .line.solve import most_on_line
from .model.goals import Spread, goal_for
from .model.problem import Problem
from .model.settings import Settings
from .model.spaces import Line, MetricSpace, Space
from .rules import Count, MaxSpacing, MinCost, MinSpacing, Required, Rule
from .scipy_check import require_scipy
from .solution import Capacity, Solution


def solve(
    positions: Any,
    k: int,
    c: int = 1,
    *,
    min_spacing: float = 0,
    existing: Any = (),
    loop_length: float | None = None,
    method: str = "auto",
    time_limit: float | None = 30,
    require: Any = (),
    preference: Any = None,
    tolerance: float = 0,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Solution:
    """Choose ``k`` positions so that the smallest cost is as high as possible.

    A site's cost is the sum of the distances to its ``c`` nearest neighbours in the plan.

    Parameters
    ----------
    positions
        The candidates, as distances along the line. Any order; repeats are allowed.
    k, c
        The number of new sites, and of neighbours in a cost.
    min_spacing
        The least distance from a new site to any other site.
    existing
        Positions of sites that count as neighbours, but whose own costs are not in the objective.
    loop_length
        The length of a closed line, where distance is the shorter way round.
    method
        ``"auto"``, or the paper's ``"p2s-dp"``, ``"matrix-search"``, ``"pcs-dp"`` or
        ``"exhaustive"``, which solve the bare problem and break no ties.
    time_limit
        Seconds, or None. At the limit ``"auto"`` returns its best plan and a proven bound.
    require
        Indices of positions that must be chosen. They count towards ``k``.
    preference
        A number for each position. The lower wins where all else ties.
    tolerance
        The positions' own error. Objectives this close count as equal, so that noise cannot
        outvote the widest smallest gap.
    progress
        Called with a :class:`Progress`, at most about ten times a second.
    cancelled
        Polled often. Once it returns True, ``"auto"`` returns as at the time limit.

    Examples
    --------
    >>> solve([0, 4, 5, 9, 10], k=3).indices.tolist()
    [0, 2, 4]
    >>> best = solve([3, 6, 26, 34, 39], k=4, c=3)
    >>> best.objective, best.optimal
    (64.0, True)
    """
    settings = Settings(
        seconds=checks.seconds(time_limit),
        method=method,
        tolerance=checks.non_negative(tolerance, "tolerance"),
        progress=progress,
        cancelled=cancelled,
    )
    line = Line(positions, existing, loop_length)
    labels = labels_of(positions)
    require = by_position(require, labels, "require", "positions")
    preference = aligned(preference, labels, "preference", "positions")
    rules = _basic_rules(line, checks.whole_number(k, "k"), min_spacing, require)
    return solve_problem(Problem(line, c, Spread(), rules, preference), settings)


def most_sites(
    positions: Any,
    min_cost: float,
    c: int = 1,
    *,
    min_spacing: float = 0,
    existing: Any = (),
    loop_length: float | None = None,
    time_limit: float | None = 30,
    require: Any = (),
    cancelled: Callable[[], bool] | None = None,
) -> Capacity:
    """Find the most new sites that all have a cost of ``min_cost`` or more.

    The other arguments are those of :func:`solve`. The count is 0 if no plan with enough sites to
    have costs (c + 1, existing ones included) reaches ``min_cost``.

    Examples
    --------
    >>> most_sites([0, 4, 5, 9, 10], min_cost=5).count
    3
    >>> most_sites([0, 4, 5, 9, 10], min_cost=11).count
    0
    """
    settings = Settings(checks.seconds(time_limit), cancelled=cancelled)
    line = Line(positions, existing, loop_length)
    require = by_position(require, labels_of(positions), "require", "positions")
    rules = (*_basic_rules(line, None, min_spacing, require), MinCost(min_cost))

    is_too_few = line.size + len(line.existing) <= checks.whole_number(c, "c")
    if line.size and is_too_few:
        return Capacity(0, 0, np.empty(0, dtype=np.intp))

    problem = Problem(line, c, Spread(), rules)
    capacity = most_on_line(problem, settings)
    if capacity.count:
        audit.check_sites(problem.with_rule(Count(capacity.count)), capacity.indices)
    audit.check_bound("count", capacity.count, capacity.upper_bound, is_proven=False)
    return capacity


def solve_value(
    positions: Any,
    k: int | None,
    c: int = 1,
    *,
    value: Any = None,
    demand: Demand | None = None,
    min_cost: float | str | None = None,
    min_spacing: float = 0,
    max_spacing: float | None = None,
    extent: tuple[float, float] | None = None,
    existing: Any = (),
    loop_length: float | None = None,
    require: Any = (),
    time_limit: float | None = 30,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Solution:
    """Choose the positions with the highest total that keep every cost at or above a floor.

    Of plans with the best total, it is one with the best objective. The arguments that are not
    listed are those of :func:`solve`.

    Parameters
    ----------
    k
        The number of new sites. None takes whatever count gives the best total, or with
        ``max_spacing`` the fewest.
    value
        A number for each position, which may be negative. If both are pandas Series, they are
        matched by label.
    demand
        In place of ``value``: the total is the demand that no existing site serves, and a new one
        does. Each point counts once.
    min_cost
        The floor: a distance, or a share of the best objective such as ``"80%"``. That is the
        default where there is a ``k`` and neither spacing.
    max_spacing, extent
        Every point of ``extent`` (by default from the first position to the last) that any site
        could serve must lie within half of ``max_spacing`` from one. It needs no value.

    Examples
    --------
    >>> best = solve_value([0, 1, 5, 9, 10], k=3, value=[1, 7, 1, 7, 1])
    >>> best.indices.tolist(), best.total_value, best.objective, best.widest.objective
    ([1, 2, 3], 15.0, 4.0, 5.0)
    >>> solve_value([0, 2, 5, 8, 10], None, max_spacing=6).indices.tolist()
    [1, 3]
    """
    settings = Settings(checks.seconds(time_limit), progress=progress, cancelled=cancelled)
    line = Line(positions, existing, loop_length)
    labels = labels_of(positions)
    value = aligned(value, labels, "value", "positions")
    require = by_position(require, labels, "require", "positions")

    rules = _basic_rules(line, k, min_spacing, require)
    if max_spacing is not None:
        rules += (MaxSpacing(line, max_spacing, extent),)
    problem = Problem(line, c, goal_for(line, value, demand), rules)
    _check_what_sets_the_count(problem, min_cost)
    return best_plan(problem, min_cost, settings)


def solve_matrix(
    distances: Any,
    k: int | None,
    c: int = 1,
    *,
    min_spacing: float = 0,
    existing: Any = (),
    require: Any = (),
    value: Any = None,
    min_cost: float | str | None = None,
    time_limit: float | None = 30,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Solution:
    """Choose ``k`` places from a symmetric matrix of distances, such as drive times. Needs SciPy.

    The arguments that are not listed are those of :func:`solve` and :func:`solve_value`.

    Parameters
    ----------
    distances
        From each place to each other. They need not obey the triangle inequality, but must be
        finite. The diagonal counts as zero. A DataFrame's columns are matched to its rows by
        label, and so is a Series of values. Indices always count the rows from 0.
    k
        The number of new sites. None takes the most that keep ``min_cost``, or with a ``value``
        whatever count gives the best total.
    existing, require
        Indices of places. Every place that is not an existing site is a candidate.
    value
        A number for each place. Those of the existing sites are not read.

    Examples
    --------
    >>> minutes = [[0, 5, 9, 7], [5, 0, 6, 8], [9, 6, 0, 7], [7, 8, 7, 0]]
    >>> best = solve_matrix(minutes, k=3)
    >>> best.indices.tolist(), best.objective, best.optimal
    ([0, 2, 3], 7.0, True)
    """
    require_scipy("solve_matrix")
    from .metric import MatrixMetric  # only now, because it imports SciPy

    settings = Settings(checks.seconds(time_limit), progress=progress, cancelled=cancelled)
    distances, labels = aligned_matrix(distances)
    metric = MatrixMetric(distances)

    existing = by_position(existing, labels, "existing", "distances")
    existing = np.unique(checks.indices(existing, metric.size, "existing", "places"))
    require = by_position(require, labels, "require", "distances")
    require = checks.indices(require, metric.size, "require", "places")
    if np.isin(require, existing).any():
        raise InputError("A place is both required and existing.", "List it as only one of them.")

    candidates = np.delete(np.arange(metric.size), existing)
    space = MetricSpace(metric, candidates, existing)
    if value is not None:
        value = aligned(value, labels, "value", "distances", unread=existing)
        value = _values_of_places(value, metric.size, existing)[candidates]

    rules = _basic_rules(space, k, min_spacing, np.searchsorted(candidates, require))
    problem = Problem(space, c, goal_for(space, value, None), rules)
    _check_what_sets_the_count(problem, min_cost)
    return _as_places(best_plan(problem, min_cost, settings), candidates)


def _basic_rules(space: Space, k: int | None, min_spacing: Any, require: Any) -> tuple[Rule, ...]:
    rules = (MinSpacing(min_spacing), Required(space, require))
    if k is None:
        return rules
    return (Count(k), *rules)


def _check_what_sets_the_count(problem: Problem, min_cost: Any) -> None:
    """Raise an InputError if a plan for spread has both k and min_cost, or nothing instead."""
    if problem.has_total:
        return
    has_both = problem.k is not None and min_cost is not None
    has_none = problem.k is None and min_cost is None and not problem.closes_gaps
    if has_both or has_none:
        raise InputError("Without a value, give either [[k]] or [[min_cost]]: each sets the count.")


def _values_of_places(value: Any, count: int, existing: Array) -> Array:
    """Return a number for each place of a matrix. What was given for existing sites is not read."""
    if np.shape(value) != (count,):
        raise InputError(f"value needs one number for each of the {count} places.")
    values = np.array(value, dtype=object)
    values[existing] = 0
    return checks.number_for_each(values, count, "value")


def _as_places(solution: Solution, candidates: Array) -> Solution:
    """Return the solution with rows of the matrix in place of indices into the candidates."""
    widest = solution.widest
    if widest is not None:
        widest = _as_places(widest, candidates)
    return replace(solution, indices=candidates[solution.indices], widest=widest)
