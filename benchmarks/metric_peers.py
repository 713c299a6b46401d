"""Solve a matrix of distances with other programs: spopt, and the CP-SAT solver of OR-Tools."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
import pulp
from ortools.sat.python import cp_model
from spopt.locate import PDispersion

from dispersion_gis.solvers.arrays import Array

# The radii that a site may pick in CP-SAT's model, as multiples of the first plan's objective
# divided by c. Chosen by trial.
RADIUS_FACTORS = (1.0, 1.08, 1.18, 1.35, 1.7)


def objective(distances: Array, sites: Array, c: int) -> float:
    """Return the smallest cost of these sites, from the definition."""
    nearest_first = np.sort(distances[np.ix_(sites, sites)], axis=1)
    costs = nearest_first[:, 1 : c + 1].sum(axis=1)  # the first column is the site itself
    return float(costs.min())


def with_spopt(distances: Array, k: int, seconds: float) -> float:
    """Return the objective for c = 1 that spopt reaches with HiGHS in this time."""
    model = PDispersion.from_cost_matrix(distances, k)
    model.solve(pulp.HiGHS(msg=False, gapRel=0, timeLimit=seconds))
    is_chosen = [variable.value() > 0.5 for variable in model.fac_vars]
    return objective(distances, np.flatnonzero(is_chosen), 1)


def with_cpsat(distances: Array, first_plan: Array, c: int, seconds: float) -> float:
    """Return the best objective that CP-SAT reaches from a first plan, on every core.

    Building the model is not timed. Its plan is scored again with the exact distances.
    """
    model, is_chosen = _cpsat_model(np.rint(distances).astype(np.int64), first_plan, c)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = os.cpu_count() or 1
    solver.parameters.cp_model_presolve = False  # it would take most of the time

    best = objective(distances, first_plan, c)
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        sites = np.flatnonzero([solver.value(variable) for variable in is_chosen])
        best = max(best, objective(distances, sites, c))
    return best


def _cpsat_model(metres: Array, first_plan: Array, c: int) -> tuple[Any, list[Any]]:
    """Return a model with the first plan as its hint, and each place's "is chosen" variable.

    For a radius r around a site, call r - d the *depth* of another site at a distance d under r.
    The site's cost is the largest value, over all r, of c·r less the sum of the depths. Each site
    picks one of only a few radii. That keeps the model linear, and small enough to search.
    """
    model = cp_model.CpModel()
    first_objective = int(objective(metres, first_plan, c))
    lowest_cost = model.new_int_var(first_objective, 2 * first_objective, "")
    is_chosen = [model.new_bool_var("") for _ in metres]
    model.add(sum(is_chosen) == len(first_plan))
    common_radii = [round(factor * first_objective / c) for factor in RADIUS_FACTORS]

    for place, distances in enumerate(metres):
        is_in_first_plan = place in first_plan
        radii = common_radii
        if is_in_first_plan:  # add the radius that gives its cost in that plan exactly
            radii = [int(np.sort(distances[first_plan])[c]), *common_radii]

        picks: list[Any] = []
        for radius in radii:
            inside = np.setdiff1d(np.flatnonzero(distances < radius), place)
            depths = (radius - distances[inside]).tolist()
            neighbours = [is_chosen[other] for other in inside]
            summed_depth = cp_model.LinearExpr.weighted_sum(neighbours, depths)
            is_picked = model.new_bool_var("")
            model.add(summed_depth + lowest_cost <= c * radius).only_enforce_if(is_picked)
            is_first_radius = not picks
            model.add_hint(is_picked, is_in_first_plan and is_first_radius)
            picks.append(is_picked)
        model.add(sum(picks) == is_chosen[place])
        model.add_hint(is_chosen[place], is_in_first_plan)

    model.add_hint(lowest_cost, first_objective)
    model.maximize(lowest_cost)
    return model, is_chosen
