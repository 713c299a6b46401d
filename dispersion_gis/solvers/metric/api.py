"""The entry point: check the arguments, share out the time, and audit the plan."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from .. import audit, checks
from ..arrays import Array
from ..clock import Progress
from ..demand import Demand
from ..errors import FloorError, InputError, OutOfTimeError
from ..solution import Solution
from ..warm_start import usable_plans
from .metrics import ROUNDING, Metric
from .request import Request, Rules, checked_indices, checked_numbers, checked_places, open_demand
from .search import Search
from .shortfall import UnderFloorError
from .stage_clock import StageClock
from .ties import settle_ties

WRAP_UP_SHARE = 0.02  # of the limit, kept back for the step that is running when time is up
SECONDS_TO_EXPLAIN = 3.0  # for finding what can be kept, where the floor cannot


def choose(
    metric: Metric,
    candidates: Any,
    k: int | None,
    c: int = 1,
    *,
    existing: Any = (),
    require: Any = (),
    min_spacing: float = 0,
    min_cost: float = 0,
    value: Any = None,
    demand: Demand | None = None,
    preference: Any = None,
    tolerance: float = 0,
    known: Iterable[Any] = (),
    time_limit: float | None = 30,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Solution:
    """Choose sites that all cost ``min_cost`` or more: the best total, then the best objective.

    ``candidates`` and ``existing`` are places of the metric. ``require``, ``value``, ``preference``
    and ``known``, plans to begin from, refer to the candidates. The total is that of ``value`` or
    of the ``demand`` served; with neither and no ``k``, it is the count. The other arguments are
    those of ``solvers.solve``.

    With a total, ``upper_bound`` holds only for plans whose total is as high.

    Raises an ``InfeasibleError`` if it is proven that no plan exists, and ``OutOfTimeError`` or
    ``CancelledError`` if the search stopped before it found one.

    Examples
    --------
    >>> from dispersion_gis.solvers.metric import PointMetric
    >>> corners = PointMetric([(0, 0), (3, 0), (0, 4), (1, 1)])
    >>> choose(corners, range(4), k=2).objective
    5.0
    >>> choose(corners, range(4), k=2, value=[5, 1, 2, 9], min_cost=3).indices.tolist()
    [2, 3]
    """
    clock = StageClock(checks.seconds(time_limit), progress, cancelled)
    places = checked_places(candidates, metric, "candidates")
    if not len(places):
        raise InputError("There are no candidates. Give at least one.")
    if value is not None and demand is not None:
        raise InputError("Give value or demand, not both: a plan has one total.")
    valued = value is not None or demand is not None
    counting = k is None and not valued
    existing = checked_places(existing, metric, "existing")
    request = Request(
        metric,
        places,
        existing,
        checked_indices(require, len(places), "require"),
        checks.whole_number(c, "c"),
        np.ones(len(places)) if counting else checked_numbers(value, len(places), "value"),
        None if demand is None else open_demand(demand, metric, existing),
        checked_numbers(preference, len(places), "preference"),
    )
    floor = checks.non_negative(min_cost, "min_cost")
    spacing = checks.non_negative(min_spacing, "min_spacing")
    rules = Rules(*_count_range(request, k, valued), spacing, floor, floor)
    tolerance = checks.non_negative(tolerance, "tolerance")

    clock.limit *= 1 - WRAP_UP_SHARE
    plans = usable_plans(known, len(places), request.required)
    plans = [plan for plan in plans if rules.fewest <= len(plan) <= rules.most]
    try:
        return _solve(Search(request, rules, clock), plans, tolerance, valued, counting)
    except UnderFloorError:
        explaining = StageClock(min(clock.left(), SECONDS_TO_EXPLAIN), None, cancelled)
        raise _floor_error(request, rules, explaining) from None


def _solve(
    search: Search, known: list[Array], tolerance: float, valued: bool, counting: bool
) -> Solution:
    request, rules = search.request, search.rules
    search.clock.standing = search.standing
    for sites in known:
        search.offer(request.plan(sites))
    search.begin()
    if not request.has_total:
        search.spread_everywhere()
    search.tabulate()
    search.find_any()
    search.raise_total()
    total_proven = search.total_proven
    if counting:
        search.fix_count()
    search.raise_objective()
    reached = search.plan.objective
    widest = reached >= search.bound
    finished = settle_ties(search, tolerance, drop_useless=valued and rules.fewest < rules.most)
    _audit(request, rules, search, reached - tolerance)
    search.clock.report()

    plan = search.plan
    order = np.argsort(plan.sites)
    objective, bound = search.standing()
    return Solution(
        indices=plan.sites[order],
        costs=np.where(np.isinf(plan.costs), np.nan, plan.costs)[order],
        objective=objective,
        upper_bound=objective if widest else bound,
        optimal=total_proven and (valued or widest),
        method="auto",
        ties_settled=total_proven and widest and finished,
        total_value=plan.total if valued else None,
        value_bound=(plan.total if total_proven else search.total_bound) if valued else None,
        count_bound=int(search.total_bound) if counting else None,
    )


def _audit(request: Request, rules: Rules, search: Search, reached: float) -> None:
    """Score the plan afresh from the metric, and hold it against the caller's rules."""
    claimed, loose = search.plan, 1 - ROUNDING
    count = min(max(len(claimed.sites), rules.fewest), rules.most)
    audit.check_choice(claimed.sites, len(request.places), count, request.required)
    plan = request.plan(claimed.sites)
    audit.check_rules(plan.gap >= loose * rules.spacing and plan.objective >= loose * rules.floor)
    if plan.objective < math.inf:  # a lone site has no cost
        least = max(reached, claimed.objective)
        audit.check_objective(plan.objective, least, search.bound, ROUNDING * plan.objective)
    least = max(claimed.total, search.rules.total) if search.request.has_total else -math.inf
    audit.check_objective(plan.total, least, search.total_bound, 2 * request.rounding)


def _floor_error(request: Request, rules: Rules, clock: StageClock) -> FloorError:
    """With a bound on what the fewest sites reach. Raises if the spacing alone rules them out."""
    request = replace(request, value=np.zeros(len(request.places)), demand=None)
    bound, bare = rules.floor, Rules(rules.fewest, rules.fewest, rules.spacing, 0, 0)
    with suppress(OutOfTimeError):
        bound = min(bound, _solve(Search(request, bare, clock), [], 0, False, False).upper_bound)
    return FloorError.at(bound, rules.fewest)


def _count_range(request: Request, k: int | None, valued: bool) -> tuple[int, int]:
    candidates, existing, required = map(len, (request.places, request.existing, request.required))
    if k is None:
        fewest = max(1, request.c + 1 - existing, required)
        if fewest > candidates:
            raise InputError(
                f"A site's cost needs c = {request.c} neighbours, so a plan needs {fewest} new "
                f"sites, but there are only {candidates} candidates. Add candidates."
            )
        return fewest, candidates
    k = checks.whole_number(k, "k")
    if not (valued and k == 1 and not existing):
        checks.enough_sites(k, request.c, candidates, existing)
    if k < required:
        raise InputError(
            f"{required} sites are required, but k is {k}. Required sites count towards k: raise k "
            "or require fewer."
        )
    return k, k
