"""The entry point: check the arguments, share out the time, and audit the plan."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from .. import checks
from .. import old_audit as audit
from ..arrays import Array
from ..clock import Progress
from ..demand import Demand
from ..errors import FloorError, InputError, OutOfTimeError
from ..precision import PROOF_SHARE, Precision, check_summable, summable
from ..solution import Solution
from ..warm_start import usable_plans
from .metrics import ROUNDING, Metric
from .request import (
    Request,
    Rules,
    checked_demand_places,
    checked_indices,
    checked_numbers,
    checked_places,
    open_demand,
)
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
    values = summable(checked_numbers(value, len(places), "value"))
    if counting:
        values = np.ones(len(places))
    if demand is None:
        unserved = None
        precision = Precision(values, fixed_terms=k is not None)
    else:
        demand = checked_demand_places(demand, metric)
        unserved = open_demand(demand, metric, existing)
        precision = Precision(unserved.weights)
    request = Request(
        metric,
        places,
        existing,
        checked_indices(require, len(places), "require"),
        checks.whole_number(c, "c"),
        values,
        unserved,
        checked_numbers(preference, len(places), "preference"),
        precision,
    )
    floor = checks.non_negative(min_cost, "min_cost")
    spacing = checks.non_negative(min_spacing, "min_spacing")
    rules = Rules(*_count_range(request, k, valued), spacing, floor, floor)
    tolerance = checks.non_negative(tolerance, "tolerance")

    clock.limit *= 1 - WRAP_UP_SHARE
    plans = usable_plans(known, len(places), request.required)
    plans = [plan for plan in plans if rules.fewest <= len(plan) <= rules.most]
    try:
        best = _solve(Search(request, rules, clock), plans, tolerance, valued, counting)
    except UnderFloorError:
        explaining = StageClock(min(clock.left(), SECONDS_TO_EXPLAIN), None, cancelled)
        raise _floor_error(request, rules, explaining) from None
    if valued:
        _audit_total(best, request, demand)
    return best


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

    incumbent = search.plan
    terms = request.terms(incumbent)
    check_summable(terms)
    can_prove = request.precision.can_prove(terms, len(incumbent.sites))
    total_proven = search.total_proven and can_prove
    total_slack = 2 * request.rounding(incumbent)
    total_slack += request.precision.error(terms, len(incumbent.sites))
    if counting:
        search.fix_count()
    if can_prove:  # otherwise it is not known which plans tie
        search.raise_objective()
    reached = search.plan.objective
    widest = reached >= search.bound
    drop_useless = valued and rules.fewest < rules.most
    finished = can_prove and settle_ties(search, tolerance, drop_useless=drop_useless)
    _audit(request, rules, search, reached - tolerance)
    total = len(search.plan.sites) if counting else search.plan.total
    audit.check_search(total, incumbent.total, search.total_bound, total_slack)
    search.clock.report()

    plan = search.plan
    order = np.argsort(plan.sites)
    objective, bound = search.standing()
    if widest:
        bound = objective
    if _hides_short_distances(request, plan.sites, objective):
        widest = False
        bound *= 1 + ROUNDING
    total_bound = total if total_proven else max(total, search.total_bound)
    if not can_prove:
        total_bound += total_slack
    optimal = total_proven and (valued or widest)
    if counting:
        audit.check_count(len(plan.sites), int(total_bound), optimal)
    return Solution(
        indices=plan.sites[order],
        costs=np.where(np.isinf(plan.costs), np.nan, plan.costs)[order],
        objective=objective,
        upper_bound=bound,
        optimal=optimal,
        method="auto",
        ties_settled=total_proven and widest and finished,
        total_value=plan.total if valued else None,
        value_bound=total_bound if valued else None,
        count_bound=int(total_bound) if counting else None,
    )


def _hides_short_distances(request: Request, sites: Array, objective: float) -> bool:
    """Return whether the objective is so large that adding a short distance hardly changes it.

    That can happen in a matrix that holds a huge number for "no connection". The search then
    cannot tell apart the costs that hold one such number and some real distances.
    """
    if request.c == 1 or request.metric.stretch < math.inf:
        return False
    everyone = np.append(request.places, request.existing)
    rows = request.metric.between(request.places[sites], everyone)
    to_nearest = np.where(rows > 0, rows, np.inf).min(axis=1)
    return bool(np.spacing(objective) > PROOF_SHARE * np.median(to_nearest))


def _audit(request: Request, rules: Rules, search: Search, reached: float) -> None:
    """Score the plan afresh from the metric, and hold it against the caller's rules."""
    claimed, loose = search.plan, 1 - ROUNDING
    count = min(max(len(claimed.sites), rules.fewest), rules.most)
    audit.check_choice(claimed.sites, len(request.places), count, request.required)
    sites = request.places[claimed.sites]
    near = request.metric.nearest(sites, np.append(sites, request.existing), request.c)[1]
    objective = float(near.sum(axis=1).min())
    audit.check_rules(near.min() >= loose * rules.spacing and objective >= loose * rules.floor)
    if objective < math.inf:  # a lone site has no cost
        slack = ROUNDING * objective
        audit.check_objective(objective, claimed.objective, claimed.objective, slack)
        audit.check_objective(objective, reached, search.bound, slack)


def _audit_total(best: Solution, request: Request, demand: Demand | None) -> None:
    """Hold the total against the caller's own values or demand."""
    if demand is None:
        audit.check_value(best, request.value)
        return
    sites = request.places[best.indices]
    to_new = request.metric.closest(demand.positions, sites, 1)[1][:, 0]
    to_existing = request.metric.closest(demand.positions, request.existing, 1)[1][:, 0]
    audit.check_demand(best, demand, to_new, to_existing, ROUNDING * demand.reach)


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
