"""Convert a Problem on a line to the grid, and the plans of the grid back to the caller's terms."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from ..arrays import Array
from ..errors import InfeasibleError
from ..model.problem import Problem
from ..model.spaces import Line
from ..warm_start import usable_plans
from .costs import site_costs
from .grid import GridProblem, make_grid_problem
from .windows import smallest_forced_gap, smallest_gap


def line_of(problem: Problem) -> Line:
    """Return the problem's space, which the caller knows to be a line."""
    return cast(Line, problem.space)


def to_grid(problem: Problem, k: int, preference: Array | None = None) -> GridProblem:
    """Put a problem on the grid, with ``k`` new sites in place of its own count.

    Raises an InfeasibleError if the fixed sites alone break the spacing.
    """
    line = line_of(problem)
    grid = make_grid_problem(
        line.candidates,
        k,
        problem.c,
        min_spacing=problem.min_spacing,
        existing=line.existing,
        loop_length=line.loop_length,
        required=problem.required,
        preference=preference,
    )
    if smallest_forced_gap(grid) < grid.spacing:
        raise InfeasibleError(
            "A required site is closer than [[min_spacing]] to another required or existing site.",
            "Lower [[min_spacing]], or do not require that site.",
        )
    return grid


def known_grid_plans(problem: Problem, grid: GridProblem, known: Iterable[Any]) -> list[Array]:
    """Return the known plans that keep the spacing, as the grid positions of their free sites."""
    plans = []
    for indices in usable_plans(known, problem.space.size, problem.required):
        free = np.setdiff1d(indices, problem.required)
        plan = np.sort(grid.as_given[free])
        if len(plan) and smallest_gap(grid, plan) >= grid.spacing:
            plans.append(plan)
    return plans


def in_line_order(problem: Problem, indices: Array) -> Array:
    """Sort the caller's indices by position, and equal positions by index."""
    return indices[np.lexsort([indices, problem.space.candidates[indices]])]


def costs_of(problem: Problem, indices: Array) -> Array:
    """Return these candidates' costs in the caller's units; NaN if they are too few."""
    line = line_of(problem)
    if len(indices) + len(line.existing) <= problem.c:
        return np.full(len(indices), np.nan)
    sites = line.candidates[indices]
    return site_costs(sites, problem.c, existing=line.existing, loop_length=line.loop_length)
