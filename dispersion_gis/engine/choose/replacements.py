"""For each site, the nearby candidates that could take its place while the others stay.

A replacement keeps every rule of the plan. The best leave the highest total, or else objective.
"""

from __future__ import annotations

import math

import numpy as np

from ...solvers.arrays import Array, expand, run_starts
from ...solvers.line.problem import make_problem
from ...solvers.line.swaps import Swaps, nearby_swaps
from ..measure.distances import NOISE, AlongRoute, ByMetric
from ..options import Options
from .result import CorridorPlan
from .worth import nearest_serving

WIDER = 8  # with a value, look this many times as far: the next candidate is seldom the richest
MOST_SITES = 500  # off a line, or with demand, the work grows with the square of the sites


def is_too_large(part: CorridorPlan) -> bool:
    is_quick = isinstance(part.eligible.distances, AlongRoute) and part.eligible.weights is None
    return not is_quick and len(part.spacing.places) > MOST_SITES


def replacements(part: CorridorPlan, options: Options) -> tuple[Array, ...]:
    """Site numbers, candidates' rows, shifts, objectives and totals. Ties go to the nearest."""
    eligible, solution, distances = part.eligible, part.solution, part.eligible.distances
    chosen = solution.indices
    if math.isnan(solution.objective) or len(chosen) == len(eligible.rows) or is_too_large(part):
        return (*np.empty((2, 0), np.intp), *np.empty((3, 0)))
    count = options.replacements * (WIDER if eligible.has_value or options.max_spacing else 1)
    if isinstance(distances, AlongRoute):
        swaps = _along_route(part, distances, min(count, len(eligible.rows)), options)
    else:
        swaps = _by_metric(
            part, distances, min(2 * count, len(eligible.rows) - len(chosen)), options
        )
    floor = min(solution.floor or 0, solution.objective)
    keeps = (swaps.objective >= floor * (1 - NOISE)) & _keeps_gaps_closed(part, swaps, options)
    site, candidate, shift, objective = (column[keeps] for column in swaps)
    total = _totals(part, site, candidate, shift)
    order = np.lexsort([np.abs(shift), -objective, -total, site])
    _, place = expand(np.diff(run_starts(site[order]), append=len(order)))
    best = order[place < options.replacements]
    site_no = part.sites_before + 1 + site[best]
    return site_no, eligible.rows[candidate[best]], shift[best], objective[best], total[best]


def _along_route(part: CorridorPlan, line: AlongRoute, count: int, options: Options) -> Swaps:
    eligible, chosen = part.eligible, part.solution.indices
    problem = make_problem(
        line.chainage[: len(eligible.rows)],
        len(chosen),
        options.c,
        min_spacing=options.min_spacing * (1 - NOISE),
        existing=line.chainage[eligible.existing_places],
        loop_length=line.lap,
        required=chosen,
        preference=eligible.offsets,
    )
    swaps = nearby_swaps(problem, count)
    return swaps._replace(site=np.searchsorted(chosen, swaps.site))


def _by_metric(part: CorridorPlan, distances: ByMetric, count: int, options: Options) -> Swaps:
    places, new, c = part.spacing.places, part.spacing.new, options.c
    free = np.delete(np.arange(len(part.eligible.rows)), places[:new])
    _, near, shifts = distances.closest(places[:new], free, count)
    tried, column = np.unique(near, return_inverse=True)
    table = distances.between(places, np.append(places, free[tried]))
    np.fill_diagonal(table, np.inf)
    objectives = np.empty(near.shape)
    for site, columns in enumerate(len(places) + column.reshape(near.shape)):
        stay = np.delete(np.arange(len(places)), site)
        to_swap = table[stay][:, columns]  # from each site that stays, to each candidate
        # A site that stays keeps its c - 1 nearest. Its next is the candidate, if that is nearer.
        nearest = np.sort(table[stay[: new - 1]][:, stay], axis=1)[:, :c]
        costs = nearest[:, :-1].sum(axis=1)[:, None] + np.minimum(
            nearest[:, -1:], to_swap[: new - 1]
        )
        own = np.sort(to_swap, axis=0)[:c].sum(axis=0)
        fits = to_swap.min(axis=0) >= options.min_spacing * (1 - NOISE)
        objectives[site] = np.where(fits, np.minimum(own, costs.min(axis=0, initial=np.inf)), -1)
    return Swaps(
        np.arange(new).repeat(count), free[near].ravel(), shifts.ravel(), objectives.ravel()
    )


def _keeps_gaps_closed(part: CorridorPlan, swaps: Swaps, options: Options) -> Array | bool:
    """The plan serves all that can be served, so a swap must leave no more of the route open."""
    line, spacing = part.eligible.distances, options.max_spacing
    if not spacing or not isinstance(line, AlongRoute):
        return True
    here = line.chainage[part.solution.indices[swaps.site]]
    before, after = part.gaps_beside[:, swaps.site]
    before = np.where(np.isnan(before), here + spacing / 2, before)
    after = np.where(np.isnan(after), line.length - here + spacing / 2, after)

    def left_open(shift: Array | float) -> Array:
        return np.maximum(before + shift - spacing, 0) + np.maximum(after - shift - spacing, 0)

    return left_open(swaps.shift) <= left_open(0) + NOISE * spacing


def _totals(part: CorridorPlan, site: Array, candidate: Array, shift: Array) -> Array:
    eligible, chosen, total = part.eligible, part.solution.indices, part.solution.total_value or 0
    if eligible.values is not None:
        return total - eligible.values[chosen[site]] + eligible.values[candidate]
    totals = np.full(len(site), float(total))
    if eligible.weights is None or not len(eligible.weights):
        return totals
    for one in np.unique(site).tolist():
        # Only demand that no other site serves, and that is near enough, can change hands.
        own = eligible.distances.between(chosen[[one]], eligible.demand_places)[0]
        others = nearest_serving(eligible, np.delete(part.spacing.places, one))[1]
        swaps = np.flatnonzero(site == one)
        near = np.isinf(others) & (own <= eligible.catchments + np.abs(shift[swaps]).max())
        if near.any():
            weights, catchments = eligible.weights[near], eligible.catchments[near]
            apart = eligible.distances.between(candidate[swaps], eligible.demand_places[near])
            totals[swaps] += (apart <= catchments) @ weights - (own[near] <= catchments) @ weights
    return totals
