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
) -> Iterator[MetricPlan]:
    """Do what :func:`even_out` does, for c = 1 and equal values. Yield the plan after each pass.

    A pass moves many sites at once. Each of the ``choices`` may replace the site nearest to it.
    """
    preference = instance.preference
    for _ in range(SPREADING_PASSES):
        clock.check()
        others, slots, new_costs = _moves_to_nearby(instance, choices, plan)
        is_better = new_costs > plan.costs[slots] + tolerance
        if not is_better.any():
            break
        plan = _after_best_moves(instance, plan, others, slots, new_costs, is_better, clock)
        yield plan

    if np.ptp(preference) > 0:
        clock.check()
        others, slots, new_costs = _moves_to_nearby(instance, choices, plan)
        is_preferred = preference[others] < preference[plan.sites[slots]]
        is_better = is_preferred & (new_costs >= plan.costs[slots])
        merits = -preference[others]
        yield _after_best_moves(instance, plan, others, slots, merits, is_better, clock)


def _moves_to_nearby(
    instance: MetricInstance, choices: Array, plan: MetricPlan
) -> tuple[Array, Array, Array]:
    """Return the choices whose nearest site is free, its index in the plan, and its cost there."""
    others = np.setdiff1d(choices, plan.sites)
    members = np.append(instance.places[plan.sites], instance.existing)
    nearest, distances = instance.metric.closest(instance.places[others], members, 2)
    slots = nearest[:, 0]
    is_free = (slots >= plan.required_count) & (slots < len(plan.sites))
    return others[is_free], slots[is_free], distances[is_free, 1]


def _after_best_moves(
    instance: MetricInstance,
    plan: MetricPlan,
    others: Array,
    slots: Array,
    merits: Array,
    is_allowed: Array,
    clock: Clock,
) -> MetricPlan:
    """Return the plan in which each site has made its allowed move of the highest merit.

    Two sites may have moved towards each other. A move that has lowered its own cost is taken back.
    """
    moves = np.flatnonzero(is_allowed)
    moves = moves[np.lexsort([-merits[moves], slots[moves]])]
    moves = moves[run_starts(slots[moves])]
    while len(moves):
        clock.check()
        sites = plan.sites.copy()
        sites[slots[moves]] = others[moves]
        moved = instance.plan(sites)
        is_harmless = (moved.costs >= plan.costs)[slots[moves]]
        if is_harmless.all():
            return moved
        moves = moves[is_harmless]
    return plan
