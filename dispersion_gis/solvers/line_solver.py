"""One line with its rules, as the search for value against spread needs it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Callable

from . import audit, checks
from .api import find_most, find_widest
from .arrays import Array
from .clock import Clock, Progress
from .demand import Demand
from .errors import CancelledError, FloorError, OutOfTimeError
from .floor import best_under_floor, default_floor
from .labels import aligned, by_position, labels_of
from .line.costs import site_costs
from .line.request import Request
from .solution import Solution
from .value import most_valuable


@dataclass(frozen=True, eq=False)
class LineSolver:
    positions: Any
    c: int = 1
    min_spacing: float = 0
    existing: Any = ()
    loop_length: float | None = None
    require: Any = ()
    value: Any = None
    demand: Demand | None = None
    max_spacing: float | None = None
    extent: tuple[float, float] | None = None
    method: str = "auto"
    preference: Any = None
    tolerance: float = 0
    noise: float = 1e-12
    progress: Callable[[Progress], object] | None = None
    cancelled: Callable[[], bool] | None = None
    known: tuple[Array, ...] = ()  # plans found earlier; no answer is worse than a valid one
    _found: dict[int, Array] = field(default_factory=dict)  # the last plan of each count

    def widest(self, k: int | None, floor: float, seconds: float) -> Solution:
        if self.max_spacing is not None:
            start = None if k is None else self._found.get(k)
            return replace(self, value=None, demand=None).richest(k, floor, start, seconds)
        if k is None:
            return self._most(floor, seconds)
        clock = Clock(checks.seconds(seconds), self.progress, self.cancelled)
        known = [*self.known, *self._found.values()]
        return find_widest(
            self._request(), k, clock, self.method, self.preference, self.tolerance, known
        )

    def richest(self, k: int | None, floor: float, start: Array | None, seconds: float) -> Solution:
        best = most_valuable(
            self.positions,
            k,
            value=self.value,
            demand=self.demand,
            min_cost=floor * (1 - self.noise),
            max_spacing=self.max_spacing,
            extent=self.extent,
            known=self.known if start is None else (start, *self.known),
            **self._rules(seconds),
            **self._ties(),
        )
        self._found[len(best.indices)] = best.indices
        return best

    def _request(self) -> Request:
        return Request(
            self.positions, self.c, self.min_spacing, self.existing, self.loop_length, self.require
        )

    def _rules(self, seconds: float) -> dict[str, Any]:
        names = ("c", "min_spacing", "existing", "loop_length", "require", "cancelled")
        return {"time_limit": seconds, **{name: getattr(self, name) for name in names}}

    def _ties(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("preference", "tolerance", "progress")}

    def _most(self, floor: float, seconds: float) -> Solution:
        clock = Clock(checks.seconds(seconds), cancelled=self.cancelled)
        min_cost = floor * (1 - self.noise)
        fit = find_most(self._request(), min_cost, clock, self.tolerance, self.known)
        if not fit.count:
            return self._smallest_plan(min_cost, fit.upper_bound, clock)
        self._found[fit.count] = fit.indices
        best = self.widest(fit.count, 0, seconds)
        sites = self.positions[fit.indices]
        costs = site_costs(sites, self.c, existing=self.existing, loop_length=self.loop_length)
        if not best.optimal and best.objective < costs.min():  # time ran out below what fitted
            best = replace(best, indices=fit.indices, costs=costs, objective=float(costs.min()))
        best = replace(best, optimal=best.optimal and fit.optimal, count_bound=fit.upper_bound)
        audit.check_count(len(best.indices), fit.upper_bound, best.optimal)
        return best

    def _smallest_plan(self, min_cost: float, count_bound: int, clock: Clock) -> Solution:
        """Try the fewest sites that have costs, where the search for the most found no plan."""
        fewest = max(self.c + 1 - len(self.existing), len(self.require), 1)
        widest = self.widest(fewest, 0, clock.limit)
        if not count_bound or widest.upper_bound < min_cost:
            raise FloorError.at(widest.upper_bound, fewest, is_reached=widest.optimal)
        if widest.objective >= min_cost:
            return replace(widest, optimal=False, count_bound=count_bound)
        if clock.was_cancelled:
            raise CancelledError("Cancelled before any plan was found.")
        raise OutOfTimeError(
            "Time ran out before a plan that keeps min_cost was found or ruled out. Raise "
            "time_limit, or lower min_cost."
        )


def solve_value(
    positions: Any,
    k: int | None,
    c: int = 1,
    *,
    value: Any = None,
    demand: Demand | None = None,
    min_cost: float | str | None = None,
    min_spacing: float = 0,
    max_spacing: float | None = None,
    extent: tuple[float, float] | None = None,
    existing: Any = (),
    loop_length: float | None = None,
    require: Any = (),
    time_limit: float | None = 30,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Solution:
    """Choose the positions with the highest total that keep every cost at or above a floor.

    Of plans with the best total, it is one with the best objective. The arguments that are not
    listed are those of :func:`solve`.

    Parameters
    ----------
    k
        The number of new sites. None takes whatever count gives the best total, or with
        ``max_spacing`` the fewest.
    value
        A number for each position, which may be negative. If both are pandas Series, they are
        matched by label.
    demand
        In place of ``value``: the total is the demand that no existing site serves, and a new one
        does. Each point counts once.
    min_cost
        The floor: a distance, or a share of the best objective such as ``"80%"``. That is the
        default where there is a ``k`` and neither spacing.
    max_spacing, extent
        Every point of ``extent`` (by default from the first position to the last) that any site
        could serve must lie within half of ``max_spacing`` from one. It needs no value.

    Examples
    --------
    >>> best = solve_value([0, 1, 5, 9, 10], k=3, value=[1, 7, 1, 7, 1])
    >>> best.indices.tolist(), best.total_value, best.objective, best.widest.objective
    ([1, 2, 3], 15.0, 4.0, 5.0)
    >>> solve_value([0, 2, 5, 8, 10], None, max_spacing=6).indices.tolist()
    [1, 3]
    """
    seconds, existing = checks.seconds(time_limit), checks.finite_positions(existing, "existing")
    labels = labels_of(positions)
    value = aligned(value, labels, "value", "positions")
    require = by_position(require, labels, "require", "positions")
    solver = LineSolver(
        checks.finite_positions(positions, "positions"), c, min_spacing, existing, loop_length,
        require, value, demand, max_spacing, extent, progress=progress, cancelled=cancelled,
    )  # fmt: skip
    if value is None and demand is None:
        return solver.widest(k, checks.plain_floor(k, min_cost, max_spacing), seconds)
    floor = default_floor(k, min_cost, min_spacing, max_spacing)
    return best_under_floor(solver, k, floor, seconds)
