"""Other programs' answers to a matrix of distances."""

from __future__ import annotations

import os

import numpy as np
import pulp
from ortools.sat.python import cp_model
from spopt.locate import PDispersion

from dispersion_gis.solvers.arrays import Array

RADII = (1.0, 1.08, 1.18, 1.35, 1.7)  # times a c-th of the first plan's objective


def objective(distances: Array, sites: Array, c: int) -> float:
    return float(np.sort(distances[np.ix_(sites, sites)])[:, 1 : c + 1].sum(axis=1).min())


def with_spopt(distances: Array, k: int, seconds: float) -> float:
    model = PDispersion.from_cost_matrix(distances, k)
    model.solve(pulp.HiGHS(msg=False, gapRel=0, timeLimit=seconds))
    return objective(distances, np.flatnonzero([one.value() > 0.5 for one in model.fac_vars]), 1)


def with_cpsat(distances: Array, first: Array, c: int, seconds: float) -> float:
    """The best objective that CP-SAT reaches from a first plan, on every core.

    A site's cost is the largest, over all radii r, of c·r less each other site's depth within r.
    So each site picks one of a few radii, which keeps the model linear and small enough to search.
    The plan is then scored exactly. Building the model is not timed.
    """
    metres, model = np.rint(distances).astype(np.int64), cp_model.CpModel()
    start = int(objective(metres, first, c))
    least = model.new_int_var(start, 2 * start, "")
    chosen = [model.new_bool_var("") for _ in metres]
    model.add(sum(chosen) == len(first))
    for site, row in enumerate(metres):
        own = [int(np.sort(row[first])[c])] if site in first else []
        picks = []
        for radius in own + [round(share * start / c) for share in RADII]:
            near = np.setdiff1d(np.flatnonzero(row < radius), site)
            depth = cp_model.LinearExpr.weighted_sum(
                [chosen[other] for other in near], (radius - row[near]).tolist()
            )
            picks.append(model.new_bool_var(""))
            model.add(depth + least <= c * radius).only_enforce_if(picks[-1])
            model.add_hint(picks[-1], bool(own) and len(picks) == 1)
        model.add(sum(picks) == chosen[site])
        model.add_hint(chosen[site], bool(own))
    model.add_hint(least, start)
    model.maximize(least)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = os.cpu_count() or 1
    solver.parameters.cp_model_presolve = False  # which would take most of the time
    plans = [first]
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        plans.append(np.flatnonzero([solver.value(one) for one in chosen]))
    return max(objective(distances, plan, c) for plan in plans)
