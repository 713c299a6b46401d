"""A caller's positions and rules, checked, and the way from a plan back to them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import checks
from .. import old_audit as audit
from ..arrays import Array
from ..errors import InfeasibleError, InputError
from ..labels import by_position, labels_of
from ..warm_start import usable_plans
from .costs import site_costs
from .problem import Problem, make_problem
from .windows import smallest_forced_gap, smallest_gap


class Request:
    """The checked arguments that the entry points for a line share."""

    def __init__(
        self, positions: Any, c: Any, spacing: Any, existing: Any, loop_length: Any, require: Any
    ) -> None:
        self.positions = checks.finite_positions(positions, "positions")
        if not len(self.positions):
            raise InputError("positions is empty. Give the candidates' distances along the line.")
        self.existing = checks.finite_positions(existing, "existing")
        self.c = checks.whole_number(c, "c")
        self.spacing = checks.non_negative(spacing, "min_spacing")
        self.lap = checks.lap_length(loop_length, self.positions, self.existing)
        require = by_position(require, labels_of(positions), "require", "positions")
        self.required = checks.candidate_indices(require, len(self.positions), "require")

    def check_room(self, k: int) -> None:
        if k < len(self.required):
            raise InputError(
                f"{len(self.required)} sites are required, but k is {k}. Required sites count "
                "towards k: raise k or require fewer."
            )

    def problem(self, k: int, preference: Any = None) -> Problem:
        problem = make_problem(
            self.positions,
            k,
            self.c,
            min_spacing=self.spacing,
            existing=self.existing,
            loop_length=self.lap,
            required=self.required,
            preference=preference,
        )
        if smallest_forced_gap(problem) < problem.spacing:
            raise InfeasibleError(
                "A required site is closer than min_spacing to another required or existing "
                "site. Lower min_spacing, or do not require that site."
            )
        return problem

    def known_plans(self, problem: Problem, known: Iterable[Any]) -> list[Array]:
        """Return the known plans that keep the spacing, as grid positions of their free sites."""
        plans = []
        for indices in usable_plans(known, len(self.positions), self.required):
            free = np.setdiff1d(indices, self.required)
            plan = np.sort(problem.as_given[free])
            if len(plan) and smallest_gap(problem, plan) >= problem.spacing:
                plans.append(plan)
        return plans

    def audited(self, problem: Problem, indices: Array, count: int) -> Array:
        """The caller's indices in order along the line, once they are seen to keep the rules."""
        audit.check_choice(indices, len(self.positions), count, self.required)
        indices = indices[np.lexsort([indices, self.positions[indices]])]
        sites = self.positions[indices]
        audit.check_spacing(sites, self.existing, self.spacing, self.lap, self.slack(problem))
        return indices

    def costs(self, indices: Array) -> Array:
        sites = self.positions[indices]
        return site_costs(sites, self.c, existing=self.existing, loop_length=self.lap)

    def slack(self, problem: Problem) -> float:
        """How far the grid and floating point may move a distance."""
        farthest = max(-self.positions.min(), self.positions.max())
        return (8 + 1e-14 * problem.span) / problem.scale + 1e-15 * float(farthest)
