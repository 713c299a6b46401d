"""Tabu search for a plan that keeps a spacing, a floor and the side rules. It ignores the total.

The search starts from a plan that falls short. Each step removes a site that is at fault, and adds
the row that makes the summed shortfall smallest. A row that was just left is *tabu*: it is not
used for a few steps, so that the search does not go round in circles.

A step tries all rows at once, in time proportional to k · c · the number of rows.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..model.plans import Targets, costs_from
from ..model.table import DistanceTable

TABU_PENALTY = 1e300  # a tabu row is taken only if there is no other
# These were chosen by trial.
MEAN_TABU_STEPS = 8
NEIGHBOUR_CHANCE = 0.3  # that a neighbour of the site at fault is moved, not that site itself
EXTRA_NEIGHBOURS = 3  # the neighbour is one of the nearest c and this many more
SPACING_WEIGHT = 2  # a gap that is too small counts this many times, as it concerns two sites


def tabu_search(
    table: DistanceTable,
    targets: Targets,
    start: Array,
    steps: int,
    generator: np.random.Generator,
    clock: Clock,
) -> Array | None:
    """Move the sites of the plan ``start`` until it meets the targets, for at most ``steps`` steps.

    Return its rows, or None if the search fails. Sites are added first if they are too few.
    """
    free = table.free_rows(targets)
    count = max(targets.fewest, len(start))
    free_count = count - table.required_count
    if free_count == 0 or free_count > len(free):
        return None

    rows = np.append(table.required_rows, start[np.isin(start, free)])
    tabu_until = np.zeros(len(table), dtype=np.int64)
    for step in range(steps + free_count):
        clock.check()
        if len(rows) == count:
            leaving = _site_to_move(table, targets, rows, generator)
            if leaving is None:
                return rows
            tabu_until[rows[leaving]] = step + 1 + generator.integers(2 * MEAN_TABU_STEPS)
            rows = np.delete(rows, leaving)

        penalties = np.where(tabu_until > step, TABU_PENALTY, 0)
        penalties[rows] = np.inf
        scores = penalties[free] + _shortfalls(table, targets, rows, free)
        best_rows = free[scores == scores.min()]
        rows = np.append(rows, generator.choice(best_rows))
    return None


def _site_to_move(
    table: DistanceTable, targets: Targets, rows: Array, generator: np.random.Generator
) -> int | None:
    """Return the index into ``rows`` of a free site to move, or None if the plan has no fault."""
    nearest = table.nearest_distances(rows)
    is_under_floor = costs_from(nearest) < table.floors(rows, targets)
    is_at_fault = is_under_floor | (nearest[:, 0] < targets.spacing)
    side_constraints = table.side_constraints
    if side_constraints is not None and not side_constraints.are_kept(rows):
        is_at_fault |= side_constraints.is_to_blame(rows)
        if not is_at_fault.any():  # a rule lacks a site somewhere, and any site could go there
            is_at_fault[:] = True
    if not is_at_fault.any():
        return None

    site = int(generator.choice(np.flatnonzero(is_at_fault)))
    is_required = site < table.required_count
    if not (is_required or generator.random() < NEIGHBOUR_CHANCE):
        return site
    to_free_sites = table.distances[rows[site], rows[table.required_count :]]
    nearest_free_sites = np.argsort(to_free_sites)[: table.c + EXTRA_NEIGHBOURS]
    return table.required_count + int(generator.choice(nearest_free_sites))


def _shortfalls(table: DistanceTable, targets: Targets, rows: Array, others: Array) -> Array:
    """Return how far the plan falls short of the targets after adding each one of the others."""
    after = table.additions(rows, others)
    old_floors = table.floors(rows, targets)[:, None]
    old_sites_short = np.maximum(old_floors - after.old_costs, 0).sum(axis=0)
    new_site_short = np.maximum(targets.floor - after.new_costs, 0)
    gap_short = np.maximum(targets.spacing - after.new_gaps, 0)
    shortfalls = old_sites_short + (new_site_short + SPACING_WEIGHT * gap_short)
    if table.side_constraints is not None:
        # One site too many or too few for a rule counts like two sites on the same spot.
        weight = targets.safe_gap(table.c) or 1
        shortfalls += weight * table.side_constraints.excess_change(rows)[others]
    return shortfalls
