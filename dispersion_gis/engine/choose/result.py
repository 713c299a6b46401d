"""A finished plan: each corridor's sites, numbered through, and what is proven about them."""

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
from ..measure.distances import NOISE, ByMetric
from ..measure.network import Network
from ..measure.route import Route
from ..measure.spacing import Spacing, least
from ..measure.spatial_index import SegmentTree
from ..measure.surface import norm
from ..measures import Measure
from ..options import Options
from ..read.columns import find_column
from ..read.layers import Table
from .eligibility import Eligibility, Eligible
from .rules import open_gaps
from .solving import Answer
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
    sites_before: int  # on earlier corridors
    existing_before: int

    @cached_property
    def rows(self) -> Array:
        return self.eligible.rows[self.solution.indices]

    @property
    def bottleneck(self) -> Array:
        costs = self.spacing.costs[: self.spacing.new]
        return costs <= self.spacing.objective * (1 + NOISE)

    @cached_property
    def served(self) -> Served:
        return served(self.eligible, self.solution.indices)

    @cached_property
    def gaps_beside(self) -> Array:
        """Before and after each site; NaN at the ends of an open route, and off a route."""
        beside = np.full((2, len(self.spacing.places)), np.nan)
        if isinstance(self.route, Route):
            first, second, gaps = self.spacing.gaps
            beside[0, second], beside[1, first] = gaps, gaps
        return beside

    @cached_property
    def paths(self) -> list[Array]:
        """Off a route: in space, from each new site to each of the neighbours in its cost."""
        distances, spacing = self.eligible.distances, self.spacing
        if not isinstance(distances, ByMetric) or not spacing.neighbours.size:
            return []
        ways = zip(
            self.solution.indices, spacing.places[spacing.neighbours], spacing.apart.max(axis=1)
        )
        return [path for way in ways for path in distances.paths(*way)]

    def number(self, member: int) -> str:
        """Of a site: "3" for a new site, "E3" for an existing one."""
        if member < self.spacing.new:
            return str(self.sites_before + member + 1)
        return f"E{self.existing_before + member - self.spacing.new + 1}"


@dataclass(frozen=True, eq=False)
class Result:
    survey: Survey
    options: Options
    eligibility: Eligibility
    answers: list[Answer]  # for each corridor
    optimum: Result | None = None  # the free plan that this one is measured against
    without_floor: Result | None = None  # the best total with no spread to keep
    sweep: Table | None = None
    tradeoff: Table | None = None
    evaluated: bool = False  # the sites were given, not chosen
    notes: tuple[Message, ...] = ()  # from reading the layers, and from the steps around the solve
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # to show beside the sites
    picked: Mapping[str, list[str]] = field(default_factory=dict)  # rules made on a map, by kind

    def with_columns(self, names: Sequence[Any], values: Callable[[Any], Any]) -> Result:
        """Take the option ``columns`` from the candidates' attributes, which only a front has."""
        wanted = self.options.columns
        found = [find_column(name, names, "columns", "the candidates") for name in wanted]
        return replace(self, columns={str(name): values(name) for name in found})

    @property
    def measure(self) -> Measure:
        return self.options.measured_by

    @cached_property
    def parts(self) -> list[CorridorPlan]:
        parts, new, old = [], 0, 0
        each = zip(self.survey.corridors, self.eligibility.each, self.answers)
        for corridor, eligible, solution in each:
            if isinstance(solution, Solution) and (route := corridor.route):
                spacing = eligible.spacing(solution.indices, self.options.c)
                parts.append(CorridorPlan(corridor, route, eligible, solution, spacing, new, old))
                new, old = new + spacing.new, old + len(eligible.existing)
        return parts

    @cached_property
    def rows(self) -> Array:
        return np.concatenate([part.rows for part in self.parts])

    @property
    def objective(self) -> float:
        return least([part.solution.objective for part in self.parts])

    @property
    def upper_bound(self) -> float:
        return least([part.solution.upper_bound for part in self.parts])

    @property
    def floor(self) -> float:
        """The least cost that was allowed, on the corridor where that is lowest. NaN for none."""
        return least([part.solution.floor or math.nan for part in self.parts])

    @property
    def total_value(self) -> float | None:
        totals = (part.solution.total_value or 0 for part in self.parts)
        return float(sum(totals)) if self.survey.has_value else None

    @property
    def value_bound(self) -> float | None:
        bounds = (part.solution.value_bound or 0 for part in self.parts)
        return float(sum(bounds)) if self.survey.has_value else None

    @property
    def all_demand(self) -> float:
        return float(np.nansum(self.survey.weights))

    @property
    def existing_count(self) -> int:
        return sum(len(part.eligible.existing) for part in self.parts)

    @property
    def optimal(self) -> bool:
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
        """Where a sweep's curve shows this plan."""
        return None if self.survey.has_corridors else len(self.rows)

    def open_gaps(self, part: CorridorPlan, *, own: bool = False) -> Array:
        """Chainages between which no candidate could serve the route; or no site of the plan."""
        return open_gaps(part.eligible, self.options, part.solution.indices if own else None)

    def unserved_length(self, max_spacing: float) -> float:
        """Return the length of route that is farther than half of this spacing from every site."""
        options = replace(self.options, max_spacing=max_spacing)
        length = 0.0
        for part in self.parts:
            gaps = open_gaps(part.eligible, options, part.solution.indices)
            length += float(np.diff(gaps).sum())
        return length

    def name(self, part: CorridorPlan, member: int) -> str:
        new = part.spacing.new
        if member < new:
            return self.survey.candidates.places.name(part.rows[member])
        return self.survey.existing.places.name(part.eligible.existing[member - new])

    def label(self, part: CorridorPlan, member: int) -> str:
        name = self.name(part, member)
        return f"site {part.number(member)}" + (f" ({name})" if name else "")

    def points(self, part: CorridorPlan) -> Array:
        """Of the new and the existing sites, in space."""
        candidates, existing = self.survey.candidates, self.survey.existing
        return np.vstack([candidates.points[part.rows], existing.points[part.eligible.existing]])

    @cached_property
    def members(self) -> list[tuple[CorridorPlan, int]]:
        """Every new and existing site, corridor after corridor."""
        return [(part, at) for part in self.parts for at in range(len(part.spacing.places))]

    @cached_property
    def nearest_in_straight_line(self) -> tuple[Array, Array]:
        """For each of ``members``, the nearest other on any corridor, and its distance."""
        points = np.vstack([self.points(part) for part in self.parts])
        own = np.arange(len(points))
        if len(points) < 2:
            return own, np.full(len(points), np.nan)
        before, after = (norm(points - np.roll(points, step, axis=0)) for step in (1, -1))
        nearest = np.where(before < after, own - 1, own + 1) % len(points)
        best = np.minimum(before, after)
        for hits in SegmentTree(points, points).within(points, best):
            hits = hits.only((hits.point != hits.segment) & (hits.distance < best[hits.point]))
            hits = hits.only(order_by(hits.point, hits.distance))
            hits = hits.only(run_starts(hits.point))
            nearest[hits.point], best[hits.point] = hits.segment, hits.distance
        return nearest, self.survey.surface.distance(points, points[nearest])
