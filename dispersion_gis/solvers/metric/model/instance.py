"""A Problem as the algorithms need it: numbered places of one metric, and plain arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ...arrays import Array
from ...demand import Demand
from ...model.goals import ServedDemand, TotalValue
from ...model.metric import Metric
from ...model.problem import Problem
from ...model.spaces import Line, MetricSpace
from ...precision import Precision
from ..spaces.line import LineMetric
from .plans import MetricPlan, Targets, costs_from
from .side_constraints import SideConstraints


@dataclass(frozen=True, eq=False)
class MetricInstance:
    """The data of one search. A *site* is an index into ``places``."""

    metric: Metric
    places: Array  # of the candidates
    existing: Array  # the places of the existing sites
    required: Array
    c: int
    values: Array  # all zero unless the total is one of values
    demand: Demand | None  # only the points that a new site could add to the total
    precision: Precision
    preference: Array
    side_constraints: SideConstraints | None

    @property
    def has_total(self) -> bool:
        """Whether plans can differ in their totals."""
        return self.demand is not None or bool(self.values.any())

    @cached_property
    def has_whole_terms(self) -> bool:
        """Whether all the values, or all the weights of the demand, are whole numbers."""
        terms = self.values if self.demand is None else self.demand.weights
        return not (terms % 1).any()

    def with_equal_values(self, value: float) -> MetricInstance:
        """Return this instance with the same value for every site, and no demand.

        With 1, the best total has the most sites. With -1 it has the fewest. With 0 all totals tie.
        """
        values = np.full(len(self.places), float(value))
        return replace(self, values=values, demand=None, precision=Precision(values))

    def terms(self, plan: MetricPlan) -> Array:
        """Return the values of a plan's sites. The demand that it serves counts as one term."""
        if self.demand is None:
            return self.values[plan.sites]
        return np.array([plan.total])

    def tie_tolerance(self, plan: MetricPlan) -> float:
        """Return how far another total may lie from this plan's and still tie with it."""
        return self.precision.tie(self.terms(plan), len(plan.sites))

    def plan(self, sites: Array, served: float | None = None) -> MetricPlan:
        """Return the plan of these sites and the required ones, scored from the metric.

        ``served`` is the demand that they serve, if that is known already.
        """
        free_sites = sites[~np.isin(sites, self.required)]
        sites = np.append(self.required, free_sites)
        places = self.places[sites]
        _, distances = self.metric.nearest(places, np.append(places, self.existing), self.c)

        if self.demand is None:
            total = math.fsum(self.values[sites])
        elif served is not None:
            total = served
        else:
            total = math.fsum(self.demand.weights[_is_served(self.metric, self.demand, places)])
        side_constraints = self.side_constraints
        return MetricPlan(
            sites=sites,
            required_count=len(self.required),
            costs=costs_from(distances),
            gap=float(distances.min(initial=np.inf)),
            total=total,
            keeps_side_rules=side_constraints is None or side_constraints.are_kept(sites),
        )


def instance_of(problem: Problem) -> MetricInstance:
    """Return the problem's space, goal and side rules in the form that the algorithms use."""
    goal = problem.goal
    demand = goal.demand if isinstance(goal, ServedDemand) else None
    if isinstance(problem.space, Line):
        space, demand = _line_as_metric(problem.space, demand, problem.c)
    else:
        space = cast(MetricSpace, problem.space)

    values = goal.values if isinstance(goal, TotalValue) else np.zeros(space.size)
    if demand is None:
        has_fixed_count = problem.k is not None or problem.closes_gaps
        precision = Precision(values, fixed_terms=has_fixed_count)
    else:
        demand = _open_demand(demand, space)
        precision = Precision(demand.weights)

    side_constraints = None
    if problem.side_rules:
        side_constraints = SideConstraints.from_rules(problem.side_rules, space.size)
    return MetricInstance(
        metric=space.metric,
        places=space.candidates,
        existing=space.existing,
        required=problem.required,
        c=problem.c,
        values=values,
        demand=demand,
        precision=precision,
        preference=np.zeros(space.size) if problem.preference is None else problem.preference,
        side_constraints=side_constraints,
    )


def targets_of(problem: Problem) -> Targets:
    """Return the counts of sites that the problem allows, its spacing and its floor."""
    spacing = problem.min_spacing
    floor = problem.min_cost
    if isinstance(problem.space, Line):
        spacing = _eased_limit(problem.space, spacing, problem.c, terms=1)
        floor = _eased_limit(problem.space, floor, problem.c, terms=problem.c)

    # A maximum spacing allows plans whose sites are too few to have costs.
    fewest = len(problem.required) if problem.closes_gaps else problem.fewest_with_costs
    targets = Targets(fewest, problem.space.size, spacing, floor, floor)
    if problem.k is None:
        return targets
    return targets.with_count(problem.k)


def _rounding_allowance(line: Line, distance: Array | float, c: int) -> Array | float:
    """Return the amount by which a distance on a line may miss a limit and still keep it.

    Sites at 0.2 and 0.3 must count as 0.1 apart, as they do for the line solvers. This is half of
    what the audit allows, which leaves the other half for the audit's own rounding.
    """
    return line.slack(distance, c) / 2


def _eased_limit(line: Line, limit: float, c: int, terms: int) -> float:
    """Return a lower limit on a sum of ``terms`` distances, less the allowance for rounding.

    A limit above zero stays above zero.
    """
    allowance = terms * float(_rounding_allowance(line, limit / terms, c))
    return max(limit - allowance, limit / 2)


def _line_as_metric(line: Line, demand: Demand | None, c: int) -> tuple[MetricSpace, Demand | None]:
    """Return the line and its demand with numbered places in the place of positions.

    The places are the candidates, then the existing sites, then the demand points.
    """
    positions = np.append(line.candidates, line.existing)
    site_count = len(positions)
    if demand is not None:
        points = demand.positions
        if line.loop_length is not None:
            points = points % line.loop_length
        positions = np.append(positions, points)
        longer_reach = demand.reach + _rounding_allowance(line, demand.reach, c)
        reach = np.where(demand.reach >= 0, longer_reach, demand.reach)
        demand = Demand(np.arange(site_count, len(positions)), reach, demand.weights)

    metric = LineMetric(positions, line.loop_length)
    return MetricSpace(metric, np.arange(line.size), np.arange(line.size, site_count)), demand


def _open_demand(demand: Demand, space: MetricSpace) -> Demand:
    """Return the demand points that a new site could add to the total."""
    places, reach, weights = demand
    is_open = ~_is_served(space.metric, demand, space.existing) & (weights > 0) & (reach >= 0)
    return Demand(places[is_open], reach[is_open], weights[is_open])


def _is_served(metric: Metric, demand: Demand, site_places: Array) -> Array:
    """Return, for each demand point, whether a site at one of these places serves it."""
    return metric.distance_to_closest(demand.positions, site_places) <= demand.reach
