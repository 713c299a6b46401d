"""Even out the spacing of a finished plan, by moving one site at a time.

Many plans share the best objective, because only the closest sites set it. This local search picks
one in which the other sites are well spread too. Every move keeps the targets and the side rules.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Array, run_starts
from ...clock import Clock
from ..model.instance import MetricInstance
from ..model.plans import MetricPlan, Targets
from ..model.table import DistanceTable

SPREADING_PASSES = 3  # over all the sites; chosen by trial


def even_out(
    table: DistanceTable,
    targets: Targets,
    rows: Array,
    preference: Array,
    tolerance: float,
    clock: Clock,
) -> Iterator[Array]:
    """Yield the plan again after each move of one site to a better row.

    First each site moves to where its cost is highest. In a last pass it moves to the row with the
    lowest ``preference``, if its cost there is as high, within the ``tolerance``.
    """
    free = table.free_rows(targets)
    for pass_number in range(SPREADING_PASSES + 1):
        for site in range(table.required_count, len(rows)):
            clock.check()
            costs = table.plan(rows).costs
            choices, new_costs = _harmless_moves(table, targets, rows, costs, site, free, tolerance)
            if pass_number < SPREADING_PASSES:
                is_better = new_costs > costs[site] + tolerance
                merits = new_costs
            else:
                is_preferred = preference[choices] < preference[rows[site]]
                is_better = is_preferred & (new_costs >= costs[site] - tolerance)
                merits = -preference[choices]
            if is_better.any():
                rows = rows.copy()
                rows[site] = choices[is_better][merits[is_better].argmax()]
                yield rows


def _harmless_moves(
    table: DistanceTable,
    targets: Targets,
    rows: Array,
    costs: Array,
    site: int,
    free: Array,
    tolerance: float,
) -> tuple[Array, Array]:
    """Return the free rows to which the site ``rows[site]`` may move, and its cost at each.

    A move must keep the targets and the side rules. It may lower the cost of another site, but not
    to below the cost that the moving site had. ``costs`` are those of the plan before the move.
    """
    staying = np.delete(rows, site)
    choices = table.addable(staying, np.setdiff1d(free, rows), targets)
    new_totals = table.total(staying) + table.gains(staying)[choices]
    choices = choices[new_totals >= targets.total]
    if table.side_constraints is not None:
        choices = choices[table.side_constraints.may_swap(rows, rows[site], choices)]

    after = table.additions(staying, choices)
    lowest_allowed = np.minimum(np.delete(costs, site), costs[site]) - tolerance
    is_harmless = (after.old_costs >= lowest_allowed[:, None]).all(axis=0)
    return choices[is_harmless], after.new_costs[is_harmless]


def even_out_without_table(
    instance: MetricInstance, choices: Array, plan: MetricPlan, tolerance: float, clock: Clock
) -> Iterator[Array]:
    """Do what :func:`even_out` does, for c = 1 and no total. Yield the free sites after each pass.

    A pass moves many sites at once. Each of the ``choices`` may replace the site nearest to it.
    """
    metric = instance.metric
    preference = instance.preference
    fixed = np.append(instance.places[instance.required], instance.existing)
    sites = plan.free_sites

    def costs_of(sites: Array) -> Array:
        places = instance.places[sites]
        return metric.nearest(places, np.append(places, fixed), 1)[1][:, 0]

    for pass_number in range(SPREADING_PASSES + 1):
        clock.check()
        costs = costs_of(sites)
        others = np.setdiff1d(choices, sites)
        members = np.append(instance.places[sites], fixed)
        nearest, distances = metric.closest(instance.places[others], members, 2)
        is_beside_free_site = nearest[:, 0] < len(sites)
        others = others[is_beside_free_site]
        slots = nearest[is_beside_free_site, 0]
        new_costs = distances[is_beside_free_site, 1]

        if pass_number < SPREADING_PASSES:
            is_better = new_costs > costs[slots] + tolerance
            merits = new_costs
        else:
            is_better = (preference[others] < preference[sites[slots]]) & (
                new_costs >= costs[slots]
            )
            merits = -preference[others]
        order = np.flatnonzero(is_better)
        order = order[np.lexsort([-merits[order], slots[order]])]
        best = order[run_starts(slots[order])]
        moved = sites.copy()
        moved[slots[best]] = others[best]

        # Two sites may have moved towards each other. Such moves are taken back.
        while (moved != sites).any():
            clock.check()
            is_harmful = (moved != sites) & (costs_of(moved) < costs)
            if not is_harmful.any():
                break
            moved[is_harmful] = sites[is_harmful]
        sites = moved
        yield sites
