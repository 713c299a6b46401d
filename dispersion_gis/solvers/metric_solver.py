"""Places in any metric with their rules, as the search for value against spread needs them.

SciPy is imported only once there is something to solve.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from . import checks
from .arrays import Array
from .clock import Progress
from .errors import InputError
from .floor import best_under_floor, default_floor
from .labels import aligned, aligned_matrix, by_position
from .scipy_check import require_scipy
from .solution import Solution

if TYPE_CHECKING:
    from .demand import Demand
    from .metric import Metric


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


def solve_matrix(
    distances: Any,
    k: int | None,
    c: int = 1,
    *,
    min_spacing: float = 0,
    existing: Any = (),
    require: Any = (),
    value: Any = None,
    min_cost: float | str | None = None,
    time_limit: float | None = 30,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Solution:
    """Choose ``k`` places from a symmetric matrix of distances, such as drive times. Needs SciPy.

    The arguments that are not listed are those of :func:`solve` and :func:`solve_value`.

    Parameters
    ----------
    distances
        From each place to each other. They need not obey the triangle inequality, but must be
        finite. The diagonal counts as zero. A DataFrame's columns are matched to its rows by
        label, and so is a Series of values. Indices always count the rows from 0.
    k
        The number of new sites. None takes the most that keep ``min_cost``, or with a ``value``
        whatever count gives the best total.
    existing, require
        Indices of places. Every place that is not an existing site is a candidate.
    value
        A number for each place. Those of the existing sites are not read.

    Examples
    --------
    >>> minutes = [[0, 5, 9, 7], [5, 0, 6, 8], [9, 6, 0, 7], [7, 8, 7, 0]]
    >>> best = solve_matrix(minutes, k=3)
    >>> best.indices.tolist(), best.objective, best.optimal
    ([0, 2, 3], 7.0, True)
    """
    require_scipy("solve_matrix")
    from .metric import MatrixMetric
    from .metric.request import checked_numbers, checked_places

    distances, labels = aligned_matrix(distances)
    existing = by_position(existing, labels, "existing", "distances")
    require = by_position(require, labels, "require", "distances")
    metric, seconds = MatrixMetric(distances), checks.seconds(time_limit)
    existing = np.unique(checked_places(existing, metric, "existing"))
    require = checked_places(require, metric, "require")
    if np.isin(require, existing).any():
        raise InputError("A place is both required and existing. List it as only one of them.")
    candidates = np.delete(np.arange(metric.size), existing)
    if value is not None:
        value = aligned(value, labels, "value", "distances", unread=existing)
        if np.shape(value) != (metric.size,):
            raise InputError(f"value needs one number for each of the {metric.size} places.")
        value = np.array(value, dtype=object)
        value[existing] = 0
        value = checked_numbers(value, metric.size, "value")[candidates]
    solver = MetricSolver(
        metric, candidates, c, min_spacing, existing, np.searchsorted(candidates, require), value,
        progress=progress, cancelled=cancelled,
    )  # fmt: skip
    if value is None:
        best = solver.widest(k, checks.plain_floor(k, min_cost, None), seconds)
    else:
        best = best_under_floor(solver, k, default_floor(k, min_cost, min_spacing), seconds)
    widest = best.widest and replace(best.widest, indices=candidates[best.widest.indices])
    return replace(best, indices=candidates[best.indices], widest=widest)
