"""For each site, the nearby candidates that could take its place while the other sites stay.

A replacement keeps every rule of the plan. The best ones leave the highest total, then the highest
objective, and then move the site the least.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array, expand, run_starts
from ...solvers.line.grid import make_grid_problem
from ...solvers.line.swaps import Swaps, nearby_swaps
from ...solvers.rules import SideRule
from ..measure.distances import RELATIVE_ERROR, AlongRoute, ByMetric
from ..options import Options
from .result import CorridorPlan
from .rules import min_spacing_rule, rules_of
from .worth import demand_in_reach

# With a total or a side rule, the nearest candidates are seldom the best that are allowed. So this
# many times more are tried. Chosen by trial.
WIDER_SEARCH = 8
MOST_SITES = 500  # off a line, or with demand, the work grows with the square of the sites


class Replacements(NamedTuple):
    """An entry for each replacement, site after site, and the best first."""

    site_no: Array
    row: Array  # of the candidates
    shift: Array  # the distance from the site; along a route, negative if it lies before the site
    objective: Array  # of the plan after the swap
    total: Array


def is_too_large(part: CorridorPlan) -> bool:
    """Return whether the plan has so many sites that finding replacements would be slow."""
    is_quick = isinstance(part.eligible.distances, AlongRoute) and part.eligible.weights is None
    return not is_quick and len(part.spacing.places) > MOST_SITES


def replacements(part: CorridorPlan, options: Options) -> Replacements:
    """Return up to ``options.replacements`` replacements for each site of the corridor."""
    eligible = part.eligible
    solution = part.solution
    has_no_spare = len(solution.indices) == len(eligible.rows)
    if math.isnan(solution.objective) or has_no_spare or is_too_large(part):
        no_rows = np.empty(0, np.intp)
        return Replacements(no_rows, no_rows, np.empty(0), np.empty(0), np.empty(0))

    swaps = _allowed_swaps(part, options)
    totals = _totals_after(part, swaps)

    order = np.lexsort([np.abs(swaps.shift), -swaps.objective, -totals, swaps.site])
    swaps_per_site = np.diff(run_starts(swaps.site[order]), append=len(order))
    _, rank_within_site = expand(swaps_per_site)
    best = order[rank_within_site < options.replacements]
    return Replacements(
        site_no=part.sites_before + 1 + swaps.site[best],
        row=eligible.rows[swaps.candidate[best]],
        shift=swaps.shift[best],
        objective=swaps.objective[best],
        total=totals[best],
    )


def _allowed_swaps(part: CorridorPlan, options: Options) -> Swaps:
    """Return the swaps with nearby candidates that keep the rules. ``site`` counts from 0."""
    eligible = part.eligible
    solution = part.solution
    chosen = solution.indices
    side_rules = [rule for rule in rules_of(eligible, options) if isinstance(rule, SideRule)]

    tries = options.replacements
    if eligible.has_value or side_rules:
        tries *= WIDER_SEARCH
    if isinstance(eligible.distances, AlongRoute):
        swaps = _swaps_along_route(part, eligible.distances, tries, options)
    else:
        swaps = _swaps_in_metric(part, eligible.distances, 2 * tries, options)

    floor = min(solution.floor or 0, solution.objective)  # given sites may be below the floor
    is_allowed = swaps.objective >= floor * (1 - RELATIVE_ERROR)
    for rule in side_rules:
        is_allowed &= rule.may_swap(chosen, chosen[swaps.site], swaps.candidate)
    return Swaps(*(column[is_allowed] for column in swaps))


def _swaps_along_route(
    part: CorridorPlan, route: AlongRoute, tries: int, options: Options
) -> Swaps:
    """Try this many candidates on each side of each site, where they keep the minimum spacing."""
    eligible = part.eligible
    chosen = part.solution.indices
    grid = make_grid_problem(
        eligible.space.candidates,
        len(chosen),
        options.c,
        min_spacing=min_spacing_rule(options).limit,
        existing=eligible.space.existing,
        loop_length=route.lap,
        required=chosen,
        preference=eligible.preference,
    )
    swaps = nearby_swaps(grid, min(tries, len(eligible.rows)))
    return swaps._replace(site=np.searchsorted(chosen, swaps.site))


def _swaps_in_metric(
    part: CorridorPlan, distances: ByMetric, tries: int, options: Options
) -> Swaps:
    """Try the nearest candidates of each site. A swap that breaks the spacing gets objective -1."""
    members = part.spacing.places
    new = part.spacing.new
    spare = np.delete(np.arange(len(part.eligible.rows)), members[:new])
    tries = min(tries, len(spare))
    _, nearest, shifts = distances.closest(members[:new], spare, tries)

    tried, column = np.unique(nearest, return_inverse=True)
    column = column.reshape(nearest.shape)
    table = distances.between(members, np.append(members, spare[tried]))
    among_members = table[:, : len(members)]
    to_tried = table[:, len(members) :]
    np.fill_diagonal(among_members, np.inf)

    min_spacing = min_spacing_rule(options).limit
    objectives = np.empty(nearest.shape)
    for site in range(new):
        staying = np.delete(np.arange(len(members)), site)
        to_candidates = to_tried[staying][:, column[site]]
        staying_new = among_members[staying[: new - 1]][:, staying]
        objective = _objectives_with(staying_new, to_candidates, options.c)
        keeps_spacing = to_candidates.min(axis=0) >= min_spacing
        objectives[site] = np.where(keeps_spacing, objective, -1)

    sites = np.arange(new).repeat(tries)
    return Swaps(sites, spare[nearest].ravel(), shifts.ravel(), objectives.ravel())


def _objectives_with(new_to_members: Array, members_to_candidates: Array, c: int) -> Array:
    """Return the objective that a plan would have with each of some candidates added.

    The plan's members are its new sites and then the existing ones. A site is at an infinite
    distance from itself.
    """
    nearest = np.sort(new_to_members, axis=1)[:, :c]
    new_to_candidates = members_to_candidates[: len(new_to_members)]

    # A site keeps its c - 1 nearest. Its last neighbour is the candidate, if that is nearer.
    kept = nearest[:, :-1].sum(axis=1, keepdims=True)
    last = np.minimum(nearest[:, -1:], new_to_candidates)
    least_of_sites = (kept + last).min(axis=0, initial=np.inf)

    own_cost = np.sort(members_to_candidates, axis=0)[:c].sum(axis=0)
    return np.minimum(own_cost, least_of_sites)


def _totals_after(part: CorridorPlan, swaps: Swaps) -> Array:
    """Return the plan's total after each swap; 0 if it has none."""
    eligible = part.eligible
    total = part.solution.total_value or 0
    if eligible.values is not None:
        leaving = part.solution.indices[swaps.site]
        return total - eligible.values[leaving] + eligible.values[swaps.candidate]

    totals = np.full(len(swaps.site), float(total))
    if eligible.weights is None or not len(eligible.weights) or not len(totals):
        return totals
    return totals + _demand_gained(part, eligible.weights, swaps)


def _demand_gained(part: CorridorPlan, weights: Array, swaps: Swaps) -> Array:
    """Return how much more demand is served after each swap."""
    sites = part.solution.indices
    in_reach = demand_in_reach(part.eligible, np.union1d(sites, swaps.candidate))
    server_counts = part.served.was_served.astype(np.intp)  # all existing sites count as one
    for site in sites.tolist():
        server_counts[in_reach[site]] += 1

    gains = []
    for leaving, entering in zip(sites[swaps.site].tolist(), swaps.candidate.tolist()):
        before = in_reach[leaving]
        after = in_reach[entering]
        server_counts[before] -= 1
        lost = weights[before][server_counts[before] == 0].sum()
        won = weights[after][server_counts[after] == 0].sum()
        server_counts[before] += 1
        gains.append(won - lost)
    return np.array(gains)
