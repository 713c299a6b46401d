"""The entry point: check the arguments, share out the time, and check the plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from .. import checks
from ..arrays import Array
from ..clock import Progress
from ..errors import InputError
from .demand import Demand
from .metrics import Metric
from .request import Request, Rules, checked_indices, checked_numbers, checked_places, open_demand
from .search import Search
from .timetable import Timetable

WRAP_UP_SHARE = 0.01  # of the limit, kept back to score and check the final plan


@dataclass(frozen=True, eq=False)
class Choice:
    """The chosen sites, and what is proven about them.

    Attributes
    ----------
    indices
        Into the candidates, ascending.
    costs, objective
        Each site's summed distance to its c nearest neighbours, and the smallest. NaN for a lone
        site.
    upper_bound
        No plan with as high a total (or, without k and value, as many sites) spreads wider.
    optimal
        Whether the total is proven the highest; without one, the objective, and the count if free.
    ties_settled
        Whether the objective is proven too, and the choice among equal plans ran to its end.
    total_value, value_bound
        The total, and the most that any plan could have. None without value or demand.
    count_bound
        No plan has more sites. It is k where that was given.
    """

    indices: Array
    costs: Array
    objective: float
    upper_bound: float
    optimal: bool
    ties_settled: bool
    total_value: float | None
    value_bound: float | None
    count_bound: int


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
    start: Any = None,
    time_limit: float | None = 30,
    progress: Callable[[Progress], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Choice:
    """Choose sites that all cost ``min_cost`` or more: the best total, then the best objective.

    ``candidates`` and ``existing`` are places of the metric. ``require``, ``value``, ``preference``
    and ``start``, a plan to begin from, refer to the candidates. The total is that of ``value`` or
    of the ``demand`` served; with neither and no ``k``, it is the count. The other arguments are
    those of ``solvers.solve``.

    Raises ``NoRoomError`` if it is proven that no plan exists, and ``OutOfTimeError`` or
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
    clock = Timetable(checks.seconds(time_limit), progress, cancelled)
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
    search = Search(request, rules, clock)
    clock.standing = search.standing
    if start is not None:
        search.offer(request.plan(checked_indices(start, len(places), "start")))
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
    widest = search.plan.objective >= search.bound
    finished = search.settle_ties(tolerance, drop_useless=k is None and valued)
    clock.report()

    plan = search.plan
    if not plan.keeps(rules, len(request.required)) or len(set(plan.sites)) < len(plan.sites):
        raise RuntimeError("The plan breaks its own rules. This is a fault in dispersion-gis.")
    order = np.argsort(plan.sites)
    objective, bound = search.standing()
    return Choice(
        indices=plan.sites[order],
        costs=np.where(np.isinf(plan.costs), np.nan, plan.costs)[order],
        objective=objective,
        upper_bound=objective if widest else bound,
        optimal=total_proven and (valued or widest),
        ties_settled=total_proven and widest and finished,
        total_value=plan.total if valued else None,
        value_bound=(plan.total if total_proven else search.total_bound) if valued else None,
        count_bound=int(search.total_bound) if counting else search.most,
    )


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
