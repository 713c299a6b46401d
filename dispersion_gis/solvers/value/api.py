"""The entry point: check the arguments, settle the count, the total and the ties, and report."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from .. import checks
from .. import old_audit as audit
from ..arrays import Array
from ..clock import Clock, Progress
from ..demand import Demand, checked_demand
from ..errors import (
    CancelledError,
    CoverageError,
    DispersionError,
    InfeasibleError,
    InputError,
    OutOfTimeError,
)
from ..line.bounds import objective_bound
from ..line.greedy import earliest_plan
from ..line.problem import HUGE
from ..line.request import Request
from ..line.resolution import check_resolution
from ..line.search import Bracket
from ..precision import Precision, check_summable, summable
from ..solution import Solution
from ..warm_start import usable_plans
from .contest import Contest
from .coverage import checked_extent, checked_spacing
from .places import Grid, line_up, with_coverage, with_demand
from .steps import Count
from .ties import drop_useless, even_out, widen

# The share of the time limit at which each stage stops.
COUNT_END, TOTAL_END, TIES_END = 0.5, 0.9, 0.97
TIES_LOST = 5  # each step of breaking ties may lose a rounding or two of the total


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
    known: Iterable[Any] = (),
    time_limit: float | None = 30,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Solution:
    """Choose the sites with the best total whose costs all reach ``min_cost``.

    Of plans with the best total, the one with the best objective wins. Arguments that are not
    listed here are those of :func:`~dispersion_gis.solvers.solve`. The ``upper_bound`` is on the
    plans with this total or more. Where the fewest sites are asked for, ``optimal`` covers their
    count too.

    Parameters
    ----------
    k
        The number of new sites. None asks for the fewest that meet ``max_spacing``, or without it
        for the count with the best total.
    value, demand
        A number for each position, or the points to serve.
    max_spacing
        Every point lies within half of this from a site, unless no place is that near to it.
    extent
        The stretch of an open line where ``max_spacing`` holds. By default, that of the positions.
    known
        Plans to improve on, each as indices. One that breaks a rule is ignored.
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
    request = Request(positions, c, min_spacing, existing, loop_length, require)
    task = _Task(request, min_cost, preference, clock)
    task.cover(max_spacing, extent)
    task.weigh(value, demand, fixed_count=k is not None or max_spacing is not None)
    noise = task.problem.to_grid(checks.non_negative(tolerance, "tolerance"))
    paths = task.known_paths(known)
    counted = True
    if k is not None:
        count = task.count_for(checks.whole_number(k, "k", least=int(max_spacing is None)))
    elif max_spacing is None:
        checks.enough_sites(len(request.positions), c, len(request.positions), task.old)
        count = Count(max(task.old + 1, request.c + 1, len(task.places.fixed)), exact=False)
    else:
        path, counted = task.fewest(paths)
        count = Count(len(path), exact=True)
        paths.append(path)

    best = task.contest(count, paths)
    with clock.until(TOTAL_END):
        best.run()
    if best.path is None:
        raise task.failure(best)
    return task.settle(best, best.path, noise, counted)


class _Task:
    def __init__(self, request: Request, min_cost: Any, preference: Any, clock: Clock) -> None:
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
        self.value: Array | None = None
        self.demand: Demand | None = None

    def cover(self, max_spacing: Any, extent: Any) -> None:
        if max_spacing is not None:
            half = min(checked_spacing(max_spacing) / 2 * self.problem.scale, HUGE // 4)
            ends = self.grid.steps(np.array(checked_extent(extent, self.request.positions)))
            self.places = with_coverage(self.places, round(half) + self.grid.rounding, *ends)
            self.covering = True

    def weigh(self, value: Any, demand: Demand | None, *, fixed_count: bool) -> None:
        self.valued = value is not None or demand is not None
        if value is not None and demand is not None:
            raise InputError("The total is of value or of demand. Give only one of them.")
        if demand is not None:
            self.demand = checked_demand(demand)
            self.places = with_demand(self.places, self.demand, self.grid, self.request.lap)
        if value is not None:
            value = checks.finite_positions(value, "value")
            if len(value) != len(self.request.positions):
                raise InputError("value needs one number for each position.")
            self.value = summable(value)
            gains = np.append(self.value, 0.0)[self.places.source]
            precision = Precision(self.value, fixed_terms=fixed_count)
            self.places = replace(self.places, gains=gains, precision=precision)

    def known_paths(self, known: Iterable[Any]) -> list[Array]:
        """Return the known plans as paths, the best first: of equal totals the first is kept."""

        def merit(path: Array) -> tuple[float, int]:
            return self.places.total(path), self.places.objective(path)

        plans = usable_plans(known, len(self.request.positions), self.request.required)
        return sorted(map(self.path_of, plans), key=merit, reverse=True)

    def path_of(self, indices: Array) -> Array:
        chosen = np.zeros(len(self.request.positions) + 1, dtype=bool)
        chosen[indices] = True
        chosen[-1] = True  # the existing sites, whose source is -1
        return np.flatnonzero(chosen[self.places.source])

    def count_for(self, k: int) -> Count:
        checks.enough_sites(k, -1, len(self.request.positions), self.old)
        self.request.check_room(k)
        return Count(k + self.old, exact=True)

    def contest(self, count: Count, known: list[Array], valued: bool = True) -> Contest:
        places = self.places
        if not valued:
            gains = np.where(places.source < 0, 0.0, -1.0)
            places = replace(places, gains=gains, catchments=None, precision=Precision(gains))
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
                error = CoverageError(
                    f"With k = {k} some gap exceeds max_spacing. {fewest} new sites "
                    f"{'are the fewest that' if proven else 'would'} do: raise k or max_spacing."
                )
                error.fewest, error.is_fewest = fewest, proven
                return error
        return InfeasibleError(
            f"No plan of {k}{'' if best.count.exact else ' or more'} new sites keeps all the "
            f"rules. Lower {'k, ' if best.count.exact else ''}min_cost or min_spacing."
        )

    def settle(self, best: Contest, path: Array, noise: int, counted: bool) -> Solution:
        places, request, scale = self.places, self.request, self.problem.scale
        tolerance = noise / scale
        noise = max(noise, request.c * self.grid.rounding)
        terms = places.terms(path)
        check_summable(terms)
        error = places.precision.error(terms, len(path))
        total_slack = TIES_LOST * places.rounding(path) + error
        can_prove = places.precision.can_prove(terms, len(path))
        if can_prove:
            path, bound = self._break_ties(best, path, noise)
        else:  # it is not known which plans tie
            bound = request.c * self.problem.span
        audit.check_rules(best.count.allows(path) and places.allows(path, self.floor))
        self.clock.report()

        chosen = places.source[path][places.source[path] >= 0]
        indices = request.audited(self.problem, chosen, len(path) - self.old)
        costs = request.costs(indices) if len(path) > request.c else np.full(len(indices), np.nan)
        objective = float(costs.min()) if len(costs) else math.nan
        if not math.isnan(objective):
            slack = request.c * request.slack(self.problem)
            audit.check_objective(objective, self.floor / scale, math.inf, slack)
        check_resolution(self.problem, request.positions, request.existing, objective, tolerance)
        proven = best.closed and can_prove
        settled = proven and places.objective(path) + noise >= bound
        found = Solution(
            indices,
            costs,
            objective,
            upper_bound=objective if settled else max(objective, bound / scale),
            optimal=counted and (proven if self.valued else settled),
            method="auto",
            ties_settled=settled,
        )
        if not self.valued:
            return found
        total = places.total(path)
        audit.check_search(total, best.total, best.bound, total_slack)
        value_bound = total if proven else max(total, best.bound)
        if not can_prove:
            value_bound += total_slack
        found = replace(found, total_value=total, value_bound=value_bound)
        self._audit_total(found)
        return found

    def _audit_total(self, found: Solution) -> None:
        """Hold the total against the caller's own values or demand."""
        request = self.request
        if self.value is not None:
            audit.check_value(found, self.value)
        if self.demand is not None:
            points = self.demand.positions
            to_new = audit.distances_on_line(points, request.positions[found.indices], request.lap)
            to_existing = audit.distances_on_line(points, request.existing, request.lap)
            point_rounding = 4 * np.spacing(np.abs(points) + np.abs(self.demand.reach))
            slack = request.slack(self.problem) + point_rounding
            audit.check_demand(found, self.demand, to_new, to_existing, slack)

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
