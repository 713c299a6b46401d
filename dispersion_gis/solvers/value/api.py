"""The entry points: check the arguments, settle the count, the total and the ties, and report."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from .. import checks
from ..api import _Request
from ..arrays import Array
from ..clock import Clock, Progress
from ..errors import CancelledError, DispersionError, InfeasibleError, InputError
from ..line.bounds import objective_bound
from ..line.costs import site_costs
from ..line.greedy import earliest_plan
from ..line.problem import HUGE
from ..line.search import Bracket
from .contest import Contest
from .coverage import checked_extent, checked_spacing
from .demand import Demand, checked_demand
from .places import Grid, line_up, with_coverage, with_demand
from .steps import Count
from .ties import drop_useless, even_out, widen

# The share of the time limit at which each stage stops.
COUNT_END, TOTAL_END, TIES_END = 0.5, 0.9, 0.97


@dataclass(frozen=True, eq=False)
class ValuedSolution:
    """The chosen sites, and what is proven about them.

    Attributes
    ----------
    indices
        Into the caller's positions, in order along the line.
    costs, objective
        Each chosen site's cost, and the smallest. NaN where no site has c neighbours.
    total_value
        The chosen sites' summed value, or the demand that they newly serve.
    value_bound
        No plan has a higher total.
    optimal
        Whether the total is proven the highest; with neither value nor demand, the objective.
        Where the fewest sites were asked for, their count is proven too.
    ties_settled
        Whether the objective is proven the highest among the plans with the best total.
    upper_bound
        No plan with this total or more has a higher objective.
    """

    indices: Array
    costs: Array
    objective: float
    total_value: float
    value_bound: float
    optimal: bool
    ties_settled: bool
    upper_bound: float


class TooFewSitesError(InfeasibleError):
    """k sites cannot meet ``max_spacing``. ``fewest`` is how many do."""

    fewest = 0


class OutOfTimeError(DispersionError):
    """The search ended with no plan, and no proof that there is none."""


def most_valuable(
    positions: Any,
    k: int | None,
    c: int = 1,
    *,
    value: Any = None,
    demand: Demand | None = None,
    min_cost: float = 0,
    min_spacing: float = 0,
    max_spacing: float | None = None,
    extent: tuple[float, float] | None = None,
    existing: Any = (),
    loop_length: float | None = None,
    require: Any = (),
    preference: Any = None,
    tolerance: float = 0,
    start: Any = None,
    time_limit: float | None = 30,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> ValuedSolution:
    """Choose the sites with the best total whose costs all reach ``min_cost``.

    Of plans with the best total, the one with the best objective wins. Arguments that are not
    listed here are those of :func:`~dispersion_gis.solvers.solve`.

    Parameters
    ----------
    k
        The number of new sites. None asks for the fewest that meet ``max_spacing``, or without it
        for the count with the best total.
    value, demand
        A number for each position, or the points to serve. With neither, every total is 0.
    max_spacing
        Every point lies within half of this from a site, unless no place is that near to it.
    extent
        The stretch of an open line where ``max_spacing`` holds. By default, that of the positions.
    start
        Indices of a plan to improve on. It is ignored if it breaks a rule.
    progress
        Gets totals; with neither value nor demand, objectives.

    Examples
    --------
    >>> best = most_valuable([0, 4, 5, 9, 10], 2, value=[1, 7, 8, 3, 2], min_cost=5)
    >>> best.indices.tolist(), best.total_value, best.objective
    ([1, 3], 10.0, 5.0)
    >>> most_valuable([0, 4, 5, 9, 10], None, max_spacing=10).indices.tolist()
    [2]
    """
    clock = Clock(checks.seconds(time_limit), progress, cancelled)
    request = _Request(positions, c, min_spacing, existing, loop_length, require)
    task = _Task(request, min_cost, preference, clock)
    task.cover(max_spacing, extent)
    task.weigh(value, demand)
    noise = task.problem.to_grid(checks.non_negative(tolerance, "tolerance"))
    known = [] if start is None else [task.path_of(start)]
    counted = True
    if k is not None:
        count = task.count_for(checks.whole_number(k, "k", least=int(max_spacing is None)))
    elif max_spacing is None:
        checks.enough_sites(len(request.positions), c, len(request.positions), task.old)
        count = Count(max(task.old + 1, request.c + 1, len(task.places.fixed)), exact=False)
    else:
        path, counted = task.fewest(known)
        count, known = Count(len(path), exact=True), [*known, path]

    best = task.contest(count, known)
    with clock.until(TOTAL_END):
        best.run()
    if best.path is None:
        raise task.failure(best)
    return task.settle(best, noise, counted)


def fewest_sites(
    positions: Any,
    max_spacing: float,
    c: int = 1,
    *,
    min_cost: float = 0,
    min_spacing: float = 0,
    extent: tuple[float, float] | None = None,
    existing: Any = (),
    loop_length: float | None = None,
    require: Any = (),
    time_limit: float | None = 30,
    cancelled: Callable[[], bool] | None = None,
) -> int:
    """The fewest new sites that meet ``max_spacing`` and the other rules of :func:`most_valuable`.

    Raises :class:`OutOfTimeError` if the count is not proven in time.

    Examples
    --------
    >>> fewest_sites([0, 4, 5, 9, 10], 8)
    2
    """
    clock = Clock(checks.seconds(time_limit), cancelled=cancelled)
    request = _Request(positions, c, min_spacing, existing, loop_length, require)
    task = _Task(request, min_cost, None, clock)
    task.cover(checked_spacing(max_spacing), extent)
    path, proven = task.fewest([], 1)
    if not proven:
        raise task.undecided()
    return len(path) - task.old


class _Task:
    def __init__(self, request: _Request, min_cost: Any, preference: Any, clock: Clock) -> None:
        self.request, self.clock, self.old = request, clock, len(request.existing)
        size = len(request.positions)
        self.preference = np.zeros(size) if preference is None else preference
        self.problem = request.problem(size, self.preference)
        self.grid = Grid(self.problem, request.positions, request.existing)
        self.places = line_up(self.problem)
        floor = checks.non_negative(min_cost, "min_cost") * self.problem.scale
        floor = min(floor - request.c * self.grid.rounding, request.c * self.problem.span + 1)
        self.floor = max(0, round(floor))
        self.covering = self.valued = False

    def cover(self, max_spacing: Any, extent: Any) -> None:
        if max_spacing is not None:
            half = min(checked_spacing(max_spacing) / 2 * self.problem.scale, HUGE // 4)
            ends = self.grid.steps(np.array(checked_extent(extent, self.request.positions)))
            self.places = with_coverage(self.places, round(half) + self.grid.rounding, *ends)
            self.covering = True

    def weigh(self, value: Any, demand: Demand | None) -> None:
        self.valued = value is not None or demand is not None
        if value is not None and demand is not None:
            raise InputError("The total is of value or of demand. Give only one of them.")
        if demand is not None:
            demand = checked_demand(demand)
            self.places = with_demand(self.places, demand, self.grid, self.request.lap)
        if value is not None:
            value = checks.finite_positions(value, "value")
            if len(value) != len(self.request.positions):
                raise InputError("value needs one number for each position.")
            self.places = replace(self.places, gains=np.append(value, 0.0)[self.places.source])

    def path_of(self, indices: Any) -> Array:
        chosen = np.zeros(len(self.request.positions) + 1, dtype=bool)
        chosen[checks.candidate_indices(indices, len(chosen) - 1, "start")] = chosen[-1] = True
        return np.flatnonzero(chosen[self.places.source])

    def count_for(self, k: int) -> Count:
        checks.enough_sites(k, -1, len(self.request.positions), self.old)
        if k < len(self.request.required):
            raise InputError(
                f"{len(self.request.required)} sites are required, but k is {k}. Required sites "
                "count towards k: raise k or require fewer."
            )
        return Count(k + self.old, exact=True)

    def contest(self, count: Count, known: list[Array], valued: bool = True) -> Contest:
        places = self.places
        if not valued:
            gains = np.where(places.source < 0, 0.0, -1.0)
            places = replace(places, gains=gains, catchments=None)
        contest = Contest(places, self.floor, count, self.clock, reported=valued and self.valued)
        for path in (*known, places.fixed):
            contest.offer(path)
        if count.least == len(places.fixed) and count.exact:
            contest.bound = contest.total
        if contest.path is None and not contest.closed:
            contest.offer(self._earliest(count))
        return contest

    def _earliest(self, count: Count) -> Array:
        problem = self.problem
        free = count.least - len(problem.fixed)
        groups = replace(problem, k=free, c=problem.stride if problem.c > 2 else problem.c)
        floor = -(-self.floor // problem.block) if count.least > problem.c else 0
        plan = earliest_plan(groups, floor, problem.spacing, Clock(math.inf)) if free else None
        return self.places.fixed if plan is None else self.path_of(problem.caller_indices(plan))

    def fewest(self, known: list[Array], share: float = COUNT_END) -> tuple[Array, bool]:
        """A path with the fewest sites, and whether that is proven."""
        strides = self.places.longest_strides()
        # Counts too small for costs, and the two likeliest, are tried one by one.
        beyond = max(self.places.c + 1, len(strides) + 2)
        counts = [Count(sites, exact=sites < beyond) for sites in range(len(strides), beyond + 1)]
        proven = True
        for tried, count in enumerate(counts, 1):
            contest = self.contest(count, [*known, strides], valued=False)
            with self.clock.until(share * tried / len(counts)):
                contest.run()
            proven &= contest.closed
            if contest.path is not None:
                return contest.path, proven
        if not proven:
            raise self.undecided()
        raise InfeasibleError(
            "No number of sites meets max_spacing together with the other rules. Raise "
            "max_spacing, or lower min_cost or min_spacing."
        )

    def undecided(self) -> DispersionError:
        if self.clock.was_cancelled:
            return CancelledError("Cancelled before any plan was found.")
        return OutOfTimeError(
            "The search reached its limit before it found a plan or proved that there is none. "
            "Raise time_limit, use fewer candidates, or loosen the rules."
        )

    def failure(self, best: Contest) -> DispersionError:
        if not best.closed:
            return self.undecided()
        k = best.count.least - self.old
        if self.covering:
            path, proven = self.fewest([], 1)
            if len(path) > best.count.least:
                fewest = len(path) - self.old
                error = TooFewSitesError(
                    f"With k = {k} some gap exceeds max_spacing. {fewest} new sites "
                    f"{'are the fewest that' if proven else 'would'} do: raise k or max_spacing."
                )
                error.fewest = fewest
                return error
        return InfeasibleError(
            f"No plan of {k}{'' if best.count.exact else ' or more'} new sites keeps all the "
            f"rules. Lower {'k, ' if best.count.exact else ''}min_cost or min_spacing."
        )

    def settle(self, best: Contest, noise: int, counted: bool) -> ValuedSolution:
        places, request, scale = self.places, self.request, self.problem.scale
        assert best.path is not None
        noise = max(noise, request.c * self.grid.rounding)
        path, bound = self._break_ties(best, best.path, noise)
        if not (best.count.allows(path) and places.allows(path, self.floor)):
            raise AssertionError("The plan breaks its own rules.")
        self.clock.report()

        indices = request.along_line(places.source[path][places.source[path] >= 0])
        costs = np.full(len(indices), np.nan)
        if len(path) > request.c:
            sites = request.positions[indices]
            costs = site_costs(sites, request.c, existing=request.existing, loop_length=request.lap)
        objective = float(costs.min()) if len(costs) else math.nan
        total = places.total(path)
        settled = best.closed and places.objective(path) + noise >= bound
        return ValuedSolution(
            indices,
            costs,
            objective,
            total_value=total,
            value_bound=total if best.closed else max(total, best.bound),
            optimal=counted and (best.closed if self.valued else settled),
            ties_settled=settled,
            upper_bound=objective if settled else max(objective, bound / scale),
        )

    def _break_ties(self, best: Contest, path: Array, noise: int) -> tuple[Array, int]:
        """The best of the paths that tie with this one, and a bound on their objective."""
        places, count, clock, kept = self.places, best.count, self.clock, None
        with clock.until(TIES_END):
            kept = best.contenders() if best.closed else None
        if kept is not None:
            if len(kept) == len(path) and count.exact:
                return path, places.objective(path)
            places, path = places.only(kept), np.searchsorted(kept, path)
        sized = replace(self.problem, k=count.least - len(places.fixed))
        widest = Bracket(path, places.objective, objective_bound(sized) if len(path) else HUGE)
        if not self.valued:
            clock.standing = lambda: (widest.value / sized.scale, widest.bound / sized.scale)
        with clock.until(TIES_END):
            if best.closed and len(path) > max(places.c, len(places.fixed) if count.exact else 0):
                widen(places, count, widest, noise, clock)
            elif best.closed:
                widest.bound = widest.value
        path = widest.plan.copy() if count.exact else drop_useless(places, count, widest.plan)
        with clock.until(1):
            order = np.append(self.preference, 0.0)[places.source]
            even_out(self.problem, places, path, order, clock)
        return path if kept is None else kept[path], widest.bound
