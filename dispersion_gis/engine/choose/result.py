"""A finished plan: each corridor's sites, numbered through, and what is proven about them.

A corridor's *members* are its new sites, followed by its existing ones. They are counted from 0.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array, order_by, run_starts
from ...solvers.messages import Message
from ..assemble.corridors import Corridor
from ..locate.survey import Survey
from ..measure.contours import Rings
from ..measure.distances import RELATIVE_ERROR, ByMetric
from ..measure.network import Network
from ..measure.route import Route
from ..measure.spacing import Spacing, least
from ..measure.spatial_index import SegmentTree
from ..measure.surface import norm
from ..measures import Measure
from ..options import Options
from ..progress import Monitor
from ..read.columns import find_column
from ..result_table import Table
from .catchments import SiteRow, outline_catchments
from .eligibility import Eligibility
from .eligible import Eligible
from .rescoring import Rescored, better_when_joined, rescore
from .rules import open_gaps
from .solving import Answer, floor_for
from .worth import Served, served

MANY_BRANCHES = 0.25  # of the length of all lines: with more, the layer is probably a network


@dataclass(frozen=True, eq=False)
class CorridorPlan:
    """The plan on one corridor."""

    corridor: Corridor
    route: Route | Network
    eligible: Eligible
    solution: Solution
    spacing: Spacing
    sites_before: int  # the number of new sites on earlier corridors
    existing_before: int  # and of existing ones

    @cached_property
    def rows(self) -> Array:
        """The new sites' rows in the layer of candidates."""
        return self.eligible.rows[self.solution.indices]

    @property
    def bottleneck(self) -> Array:
        """A mask of the new sites whose cost is the smallest."""
        costs = self.spacing.costs[: self.spacing.new]
        return costs <= self.spacing.objective * (1 + RELATIVE_ERROR)

    @cached_property
    def served(self) -> Served:
        return served(self.eligible, self.solution.indices)

    @cached_property
    def gaps_beside(self) -> Array:
        """Two rows: each member's distance to the member before it, and to the one after it.

        They are NaN at the ends of an open route, and where there is no route.
        """
        before = np.full(len(self.spacing.places), np.nan)
        after = before.copy()
        if isinstance(self.route, Route):
            gaps = self.spacing.gaps
            before[gaps.second] = gaps.distance
            after[gaps.first] = gaps.distance
        return np.array([before, after])

    @cached_property
    def paths(self) -> list[Array]:
        """The ways from each new site to the neighbours in its cost. There are none on a route."""
        distances = self.eligible.distances
        spacing = self.spacing
        if not isinstance(distances, ByMetric) or not spacing.neighbours.size:
            return []
        paths = []
        for member, site in enumerate(self.solution.indices):
            neighbours = spacing.places[spacing.neighbours[member]]
            paths += distances.paths(site, neighbours, farthest=spacing.apart[member].max())
        return paths

    def number(self, member: int) -> str:
        """Return a member's number as on a map: "3" for a new site, "E3" for an existing one."""
        if member < self.spacing.new:
            return str(self.sites_before + member + 1)
        return f"E{self.existing_before + member - self.spacing.new + 1}"


@dataclass(frozen=True, eq=False)
class Result:
    """The plan on all corridors, with all that it was made from."""

    survey: Survey
    options: Options
    eligibility: Eligibility
    answers: list[Answer]  # for each corridor: its plan, or why it has none
    optimum: Result | None = None  # the best plan without what-if rules, to compare with
    without_floor: Result | None = None  # the best total with no spread to keep
    sweep: Table | None = None
    tradeoff: Table | None = None
    evaluated: bool = False  # the sites were given, not chosen
    notes: tuple[Message, ...] = ()  # from reading the layers, and from the steps around the search
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # to show beside the sites
    picked: Mapping[str, list[str]] = field(default_factory=dict)  # rules made on a map, by kind
    _catchments: list[list[Rings]] = field(default_factory=list, init=False)  # made on first use

    def with_columns(self, names: Sequence[Any], values: Callable[[Any], Any]) -> Result:
        """Return the result with the attributes that the option ``columns`` asks for.

        Only a front has the candidates' attributes: their ``names``, and the ``values`` of each.
        """
        wanted = self.options.columns
        found = [find_column(name, names, "columns", "the candidates") for name in wanted]
        return replace(self, columns={str(name): values(name) for name in found})

    @property
    def measure(self) -> Measure:
        return self.options.measured_by

    @property
    def solutions(self) -> list[Solution]:
        """The answers that are plans. Unlike ``parts``, this measures no distances."""
        return [answer for answer in self.answers if isinstance(answer, Solution)]

    @cached_property
    def parts(self) -> list[CorridorPlan]:
        """The corridors that have a plan."""
        parts = []
        sites_before = 0
        existing_before = 0
        for corridor, eligible, answer in zip(
            self.survey.corridors, self.eligibility.each, self.answers
        ):
            if not isinstance(answer, Solution) or corridor.route is None:
                continue
            spacing = eligible.spacing(answer.indices, self.options.c)
            part = CorridorPlan(
                corridor, corridor.route, eligible, answer, spacing, sites_before, existing_before
            )
            parts.append(part)
            sites_before += spacing.new
            existing_before += len(eligible.existing)
        return parts

    @cached_property
    def rescored(self) -> dict[CorridorPlan, Rescored]:
        """For each plan that the doubts of its network would change: how they would."""
        changes = {part: self._change_by_doubts(part) for part in self.parts}
        return {part: change for part, change in changes.items() if change is not None}

    def _change_by_doubts(self, part: CorridorPlan) -> Rescored | None:
        """Return how the doubts change this plan, or else a plan that it is compared with."""
        if not isinstance(part.route, Network):
            return None
        inputs = (self.survey, self.options, part.route, part.eligible)
        own = rescore(*inputs, part.solution)
        if own is None and not self.evaluated:
            own = better_when_joined(*inputs, part.solution)
        if own is not None:
            return own

        other = None
        if self.optimum is not None:
            by_corridor = {best.corridor: change for best, change in self.optimum.rescored.items()}
            other = by_corridor.get(part.corridor)
        if other is None and part.solution.floor and self.floor_share and part.solution.widest:
            for_spread = replace(part.eligible, weights=None)
            other = rescore(self.survey, self.options, part.route, for_spread, part.solution.widest)
        return None if other is None else replace(other, is_of_other_plan=True)

    @cached_property
    def rows(self) -> Array:
        """All new sites' rows in the layer of candidates, in the order of their numbers."""
        return np.concatenate([part.rows for part in self.parts])

    @property
    def objective(self) -> float:
        """The smallest cost on any corridor."""
        return least([part.solution.objective for part in self.parts])

    @property
    def upper_bound(self) -> float:
        return least([part.solution.upper_bound for part in self.parts])

    @property
    def floor(self) -> float:
        """The least cost that was allowed, on the corridor where that is lowest. NaN for none."""
        return least([solution.floor or math.nan for solution in self.solutions])

    @property
    def floor_share(self) -> str | None:
        """The floor as a share of the widest spread, such as "80%"; None if it is no share."""
        has_count = self.options.k is not None or self.evaluated
        count = sum(len(solution.indices) for solution in self.solutions)
        floor = floor_for(count if has_count else None, self.options)
        return floor if isinstance(floor, str) else None

    @property
    def total_value(self) -> float | None:
        if not self.survey.has_value:
            return None
        return float(sum(part.solution.total_value or 0 for part in self.parts))

    @property
    def value_bound(self) -> float | None:
        if not self.survey.has_value:
            return None
        return float(sum(part.solution.value_bound or 0 for part in self.parts))

    @property
    def all_demand(self) -> float:
        return float(np.nansum(self.survey.weights))

    @property
    def existing_count(self) -> int:
        """The number of existing sites that count as neighbours."""
        return sum(len(part.eligible.existing) for part in self.parts)

    @property
    def optimal(self) -> bool:
        """Whether every corridor has a plan that is proven optimal."""
        return all(isinstance(answer, Solution) and answer.optimal for answer in self.answers)

    @property
    def is_for_spread(self) -> bool:
        """Whether the plan is for spread alone, and not for a total or for closing gaps."""
        return not (self.survey.has_value or self.options.max_spacing)

    @property
    def has_what_if_rules(self) -> bool:
        """Whether the search had candidates forced in or ruled out."""
        is_ruled = self.eligibility.required.any() or self.eligibility.excluded.any()
        return bool(is_ruled) and not self.evaluated

    @property
    def widest_plans(self) -> list[Solution]:
        """With a total: each corridor's plan for spread alone."""
        return [part.solution.widest for part in self.parts if part.solution.widest]

    @property
    def branches_left_out(self) -> float:
        """The length of the branches that the routes leave out, if they are many. Otherwise 0."""
        routes = [part.route for part in self.parts if isinstance(part.route, Route)]
        branches = sum(route.branches for route in routes)
        all_lines = branches + self.survey.length
        return branches if branches > MANY_BRANCHES * all_lines else 0

    @property
    def k_on_curve(self) -> int | None:
        """The k at which a sweep's curve marks this plan; None if there are corridors."""
        return None if self.survey.has_corridors else len(self.rows)

    def open_gaps(self, part: CorridorPlan, *, own: bool = False) -> Array:
        """Return the stretches of a route that no candidate could serve, as pairs of chainages.

        With ``own``, return those that the plan's sites do not serve.
        """
        if not isinstance(part.route, Route):
            return np.empty((0, 2))
        sites = part.solution.indices if own else None
        return part.route.chainage_at(open_gaps(part.eligible, self.options.max_spacing, sites))

    def open_gap_sizes(self, part: CorridorPlan) -> Array:
        """Return the size of each stretch that no candidate could serve, in the plan's measure."""
        return np.diff(open_gaps(part.eligible, self.options.max_spacing, None)).ravel()

    def unserved_length(self, max_spacing: float) -> float:
        """Return the metres of route that are more than half of this spacing from every site."""
        length = 0.0
        for part in self.parts:
            if isinstance(part.route, Route):
                gaps = open_gaps(part.eligible, max_spacing, part.solution.indices)
                length += float(np.diff(part.route.chainage_at(gaps)).sum())
        return length

    def name(self, part: CorridorPlan, member: int) -> str:
        """Return a member's name from its layer; empty if it has none."""
        new = part.spacing.new
        if member < new:
            return self.survey.candidates.places.name(part.rows[member])
        return self.survey.existing.places.name(part.eligible.existing[member - new])

    def label(self, part: CorridorPlan, member: int) -> str:
        """Return words such as "site 3 (Linz)"."""
        label = f"site {part.number(member)}"
        name = self.name(part, member)
        return f"{label} ({name})" if name else label

    def points(self, part: CorridorPlan) -> Array:
        """Return the points in space of a corridor's members."""
        new = self.survey.candidates.points[part.rows]
        existing = self.survey.existing.points[part.eligible.existing]
        return np.vstack([new, existing])

    @cached_property
    def members(self) -> list[tuple[CorridorPlan, int]]:
        """Every new and existing site, corridor after corridor."""
        return [(part, member) for part in self.parts for member in range(len(part.spacing.places))]

    @property
    def is_new(self) -> Array:
        """For each of ``members``: true for a new site, and false for an existing one."""
        return np.array([member < part.spacing.new for part, member in self.members], dtype=bool)

    @property
    def has_catchments(self) -> bool:
        """Whether the sites serve areas. A matrix gives distances only for its own places."""
        return self.survey.has_demand and self.survey.matrix is None

    def catchments(self, monitor: Monitor) -> list[list[Rings]]:
        """Return the polygons in reach of each of ``members``, or nothing if no areas are known.

        Only the first call does the work.
        """
        if self.has_catchments and not self._catchments:
            sites = []
            for part in self.parts:
                corridor = self.survey.corridors.index(part.corridor)
                sites += [SiteRow(corridor, False, row) for row in part.rows.tolist()]
                sites += [SiteRow(corridor, True, row) for row in part.eligible.existing.tolist()]
            catchment = self.options.catchment or 0
            self._catchments[:] = outline_catchments(self.survey, catchment, sites, monitor)
        return self._catchments

    @cached_property
    def nearest_in_straight_line(self) -> tuple[Array, Array]:
        """For each of ``members``: the index of the nearest other, and the length to it."""
        points = np.vstack([self.points(part) for part in self.parts])
        if len(points) < 2:
            return np.arange(len(points)), np.full(len(points), np.nan)
        nearest = _nearest_other(points)
        return nearest, self.survey.surface.distance(points, points[nearest])


def _nearest_other(points: Array) -> Array:
    """Return the index of each point's nearest other point."""
    # The points are in order along a route, so the one before or after is a good first guess.
    own = np.arange(len(points))
    to_previous = norm(points - np.roll(points, 1, axis=0))
    to_next = norm(points - np.roll(points, -1, axis=0))
    nearest = np.where(to_previous < to_next, own - 1, own + 1) % len(points)
    shortest = np.minimum(to_previous, to_next)

    # Then look for a point that is nearer than the guess. In this tree each point is a segment.
    for hits in SegmentTree(points, points).within(points, shortest):
        is_nearer = (hits.point != hits.segment) & (hits.distance < shortest[hits.point])
        nearer = hits.only(is_nearer)
        nearest_first = nearer.only(order_by(nearer.point, nearer.distance))
        best = nearest_first.only(run_starts(nearest_first.point))
        nearest[best.point] = best.segment
        shortest[best.point] = best.distance
    return nearest
