"""A finished plan: each corridor's sites, numbered through, and what is proven about them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array, order_by, run_starts
from ..assemble.corridors import Corridor
from ..locate.survey import Survey
from ..measure.distances import NOISE
from ..measure.route import Route
from ..measure.spacing import Spacing
from ..measure.spatial_index import SegmentTree
from ..measure.surface import norm
from ..options import Options
from ..read.layers import Table
from ..wording import cost_meaning, counted, distance_text
from .eligibility import Eligibility, Eligible
from .solving import Answer, Choice


@dataclass(frozen=True, eq=False)
class CorridorPlan:
    """The plan on one corridor."""

    corridor: Corridor
    route: Route
    eligible: Eligible
    choice: Choice
    spacing: Spacing
    sites_before: int  # on earlier corridors
    existing_before: int

    @cached_property
    def rows(self) -> Array:
        return self.eligible.rows[self.choice.indices]

    @property
    def bottleneck(self) -> Array:
        costs = self.spacing.costs[: self.spacing.new]
        return costs <= costs.min() * (1 + NOISE)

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
    sweep: Table | None = None
    evaluated: bool = False  # the sites were given, not chosen
    notes: tuple[str, ...] = ()  # from reading the layers, and from the steps around the solve

    @cached_property
    def parts(self) -> list[CorridorPlan]:
        parts, new, old = [], 0, 0
        each = zip(self.survey.corridors, self.eligibility.each, self.answers)
        for corridor, eligible, choice in each:
            if isinstance(choice, Choice) and (route := corridor.route):
                spacing = eligible.spacing(choice.indices, self.options.c)
                parts.append(CorridorPlan(corridor, route, eligible, choice, spacing, new, old))
                new, old = new + spacing.new, old + len(eligible.existing)
        return parts

    @cached_property
    def rows(self) -> Array:
        return np.concatenate([part.rows for part in self.parts])

    @property
    def objective(self) -> float:
        return min(part.choice.objective for part in self.parts)

    @property
    def upper_bound(self) -> float:
        return min(part.choice.upper_bound for part in self.parts)

    @property
    def optimal(self) -> bool:
        return all(isinstance(answer, Choice) and answer.optimal for answer in self.answers)

    @property
    def k_on_curve(self) -> int | None:
        """Where a sweep's curve shows this plan."""
        return None if self.survey.has_corridors else len(self.rows)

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
    def nearest_as_the_crow_flies(self) -> tuple[Array, Array]:
        """For each of ``members``, the nearest other on any corridor, and its distance."""
        points = np.vstack([self.points(part) for part in self.parts])
        own = np.arange(len(points))
        before, after = (norm(points - np.roll(points, step, axis=0)) for step in (1, -1))
        nearest = np.where(before < after, own - 1, own + 1) % len(points)
        best = np.minimum(before, after)
        for hits in SegmentTree(points, points).within(points, best):
            hits = hits.only((hits.point != hits.segment) & (hits.distance < best[hits.point]))
            hits = hits.only(order_by(hits.point, hits.distance))
            hits = hits.only(run_starts(hits.point))
            nearest[hits.point], best[hits.point] = hits.segment, hits.distance
        return nearest, self.survey.surface.distance(points, points[nearest])

    def headline(self) -> str:
        """The result in a sentence."""
        existing = sum(len(part.eligible.existing) for part in self.parts)
        what = counted(len(self.rows), "new site" if existing else "site")
        what += f" among {existing:,} existing" if existing else ""
        where = f"{distance_text(self.survey.length)} of route"
        if self.survey.has_corridors:
            solved, total = len(self.parts), counted(len(self.answers), "corridor")
            where = total if solved == len(self.answers) else f"{solved} of {total}"
        return (
            f"{what} along {where}: the smallest cost is {distance_text(self.objective)}, "
            f"{self._proof()}."
        )

    def explanation(self) -> str:
        """What a cost is, and how the plan compares with the free optimum."""
        meaning, free = cost_meaning(self.options.c), self.optimum
        if free is None:
            return meaning
        loss = free.objective - self.objective
        best = "optimum" if free.optimal else "best plan found"
        if self.options.min_cost is not None and len(free.rows) != len(self.rows):
            return (
                f"The free {best} has {counted(len(free.rows), 'site')} at that minimum cost, "
                f"against {len(self.rows):,} in this plan. {meaning}"
            )
        versus = f"The free {best}, with {counted(len(free.rows), 'site')}, "
        if abs(loss) <= NOISE * free.objective:
            return f"{versus}does no better. {meaning}"
        share = f" ({abs(loss) / free.objective:.1%})" if free.objective else ""
        return (
            f"{versus}reaches {distance_text(free.objective)}: this plan is "
            f"{distance_text(abs(loss))}{share} {'below' if loss > 0 else 'above'} that. {meaning}"
        )

    def _proof(self) -> str:
        if all(part.choice.optimal for part in self.parts):
            ruled = self.optimum is not None and not self.evaluated
            return "proven optimal" + (" under your what-if rules" if ruled else "")
        if self.evaluated:
            return "as given"
        gap = max(1 - part.choice.objective / (part.choice.upper_bound or 1) for part in self.parts)
        return "not proven optimal" + (f" (within {gap:.2%} of the bound)" if gap > 0 else "")
