"""TRANSITION: the general solver behind a Problem."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Callable

from .arrays import Array
from .clock import Progress
from .demand import Demand
from .metric import Metric
from .model.settings import Settings
from .solution import Solution


def solve_in_metric(problem: Any, settings: Settings) -> Solution:
    space = problem.space
    solver = MetricSolver(
        space.metric, space.candidates, problem.c, problem.min_spacing, space.existing,
        problem.required, getattr(problem.goal, "values", None),
        getattr(problem.goal, "demand", None), problem.preference, settings.tolerance, 0,
        settings.progress, settings.cancelled, settings.known,
    )  # fmt: skip
    return solver.richest(problem.k, problem.min_cost, None, settings.seconds)


@dataclass(frozen=True, eq=False)
class MetricSolver:
    metric: Metric
    candidates: Array  # places of the metric, as are the existing sites and the demand
    c: int = 1
    min_spacing: float = 0
    existing: Any = ()
    require: Any = ()
    value: Any = None
    demand: Demand | None = None
    preference: Any = None
    tolerance: float = 0
    noise: float = 1e-12
    progress: Callable[[Progress], object] | None = None
    cancelled: Callable[[], bool] | None = None
    known: tuple[Array, ...] = ()  # plans found earlier; no answer is worse than a valid one
    _found: dict[int | None, Array] = field(default_factory=dict)  # the last plan of each count

    def widest(self, k: int | None, floor: float, seconds: float) -> Solution:
        """A plan found before is the start: under ``min_spacing``, another may be hard to find."""
        return replace(self, value=None, demand=None).richest(k, floor, self._found.get(k), seconds)

    def richest(self, k: int | None, floor: float, start: Array | None, seconds: float) -> Solution:
        from .metric import choose

        rules = {name: one for name, one in vars(self).items() if name not in ("noise", "_found")}
        if start is not None:
            rules["known"] = (start, *self.known)
        best = choose(k=k, min_cost=floor * (1 - self.noise), time_limit=seconds, **rules)
        self._found[len(best.indices)] = best.indices
        return best
