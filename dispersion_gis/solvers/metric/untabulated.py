"""Improve the plan and the bound where the candidates are too many for a table of distances.

Both methods work on all the candidates, and need only short rows of distances. They suit only a
search without a total.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .bounds.balls import BallCover
from .heuristics.repulsion import repel
from .model.instance import MetricInstance
from .model.plans import MetricPlan

# All of these were chosen by trial. A time is a share of the time that is left.
MOST_SITES_TO_REPEL = 1000
SHORT_REPULSION_MOVES = 30  # for each site
SHORT_REPULSION_TIME = 0.1
LONG_REPULSION_MOVES = 100
LONG_REPULSION_TIME = 0.3
BALL_BUILDING_TIME = 0.4
BALL_PRICING_TIME = 0.7
BALL_PRICING_TIME_ABOVE_C_1 = 0.2  # the bound is loose there, and tabu search needs the time
FIRST_SPACING_FACTOR = 1.4  # times the spacing of the plan: where the balls begin to rule out


def plan_by_repulsion(
    instance: MetricInstance,
    eligible: Array,
    to_fixed: Array,
    start: MetricPlan,
    clock: Clock,
    *,
    is_short: bool,
) -> MetricPlan | None:
    """Return the plan with the widest gap that repulsion reaches, or None if it finds no wider."""
    site_count = len(start.free_sites)
    if site_count > MOST_SITES_TO_REPEL:
        return None
    moves_per_site = SHORT_REPULSION_MOVES if is_short else LONG_REPULSION_MOVES
    widest = None
    with clock.stage(SHORT_REPULSION_TIME if is_short else LONG_REPULSION_TIME):
        for sites in repel(instance, eligible, to_fixed, start, moves_per_site * site_count, clock):
            widest = sites
    return None if widest is None else instance.plan(widest)


def bound_by_balls(
    instance: MetricInstance,
    eligible: Array,
    to_fixed: Array,
    free_count: int,
    objective: float,
    bound: float,
    clock: Clock,
) -> float:
    """Return a bound on the objective of plans with ``free_count`` free sites, at most ``bound``.

    ``objective`` is that of the best plan so far. In a plan with objective t, one in c of the sites
    are t / c apart: see ``bounds.packing``. So a spacing at which that many do not fit gives a
    bound.
    """
    metric = instance.metric.with_triangle_inequality()
    if metric is None:
        return bound
    c = instance.c
    if c > 1:  # a site may then be near a fixed site
        to_fixed = np.full(len(eligible), np.inf)
    places = instance.places[eligible]
    balls = BallCover(metric, places, to_fixed, math.ceil(free_count / c))

    # On a map, the plan's objective over √c is about the spacing that one in c of its sites keep.
    first_spacing = min(bound / c, FIRST_SPACING_FACTOR * objective / math.sqrt(c))
    with clock.stage(BALL_BUILDING_TIME):
        balls.build(first_spacing, clock)
    with clock.stage(BALL_PRICING_TIME if c == 1 else BALL_PRICING_TIME_ABOVE_C_1):
        for spacing in balls.impossible_spacings(first_spacing, clock):
            bound = min(bound, c * spacing)
    return bound
