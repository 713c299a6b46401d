"""Put one corridor to the solvers that suit it, and word their refusals in the user's units."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Union

import numpy as np

from ...solvers import Demand, Progress, Solution, checks, floor
from ...solvers.arrays import Array
from ...solvers.errors import (
    CoverageError,
    DispersionError,
    FloorError,
    InfeasibleError,
    InputError,
    SpacingError,
)
from ...solvers.line_solver import LineSolver
from ...solvers.metric_solver import MetricSolver
from ..measure.distances import NOISE, AlongRoute, ByMetric
from ..options import Options
from ..progress import Monitor
from ..wording import counted, number, share_text
from .eligibility import Eligible
from .worth import site_values

STAGE = "Choosing sites"
MOST_NOISE = 1e-4  # metres: objectives this close count as equal

Answer = Union[Solution, DispersionError]
Count = Union[int, DispersionError, None]  # of sites to choose, or why there is none
Known = tuple[Array, ...]  # earlier plans, as indices into the eligible rows


def choose(
    eligible: Eligible, k: Count, options: Options, known: Known, monitor: Monitor
) -> Solution:
    """Return the best plan that the search finds, starting from the ``known`` ones.

    Without k, the count follows from ``min_cost``, ``max_spacing`` or the best total.
    """
    if k is None and options.max_spacing and not len(eligible.rows):  # its gaps are the answer
        none, total = eligible.rows, 0.0 if eligible.has_value else None
        return Solution(none, np.empty(0), math.nan, math.nan, True, "auto", True, total, total)
    k = _checked(eligible, k)
    solver = make_solver(eligible, options, monitor, known)
    with _worded(k, options):
        if eligible.has_value:
            return floor.best_under_floor(solver, k, floor_for(k, options), options.time_limit)
        return solver.widest(k, float(options.min_cost or 0), options.time_limit)


def choose_without_floor(
    eligible: Eligible, k: Count, options: Options, known: Known, monitor: Monitor
) -> Solution:
    """Return the plan with the best total when no spread has to be kept."""
    solver = make_solver(eligible, options, monitor, known)
    return solver.richest(_checked(eligible, k), 0, None, options.time_limit)


def trade_off(
    eligible: Eligible, k: Count, options: Options, monitor: Monitor
) -> tuple[list[Solution], bool]:
    k = _checked(eligible, k)
    solver = make_solver(eligible, options, replace(monitor, progress=None))
    with _worded(k, replace(options, min_cost=None)):
        return floor.tradeoff(solver, k, options.time_limit, monitor.stage("Comparing plans"))


def floor_for(k: int | None, options: Options) -> float | str:
    return floor.default_floor(k, options.min_cost, options.min_spacing, options.max_spacing)


def score(eligible: Eligible, chosen: Array, options: Options) -> Solution:
    """These sites as a plan, of which nothing is proven yet."""
    if not len(chosen):
        raise InputError("None of the sites to evaluate lies on it.")
    if not (options.max_spacing or (eligible.has_value and len(chosen) == 1)):
        checks.enough_sites(len(chosen), options.c, len(chosen), len(eligible.existing))
    spacing = eligible.spacing(chosen, options.c)
    costs = spacing.costs[: len(chosen)]
    given = Solution(chosen, costs, spacing.objective, math.inf, False, "given", True)
    if not eligible.has_value:
        return given
    return replace(given, total_value=site_values(eligible, chosen).sum(), value_bound=math.inf)


def tolerance(eligible: Eligible) -> float:
    line = eligible.distances
    if not isinstance(line, AlongRoute):
        return MOST_NOISE / 100
    return min(MOST_NOISE, NOISE * float(line.chainage[: len(eligible.rows)].max(initial=0)))


def make_solver(
    eligible: Eligible, options: Options, monitor: Monitor, known: Known = ()
) -> floor.Solver:
    def report(progress: Progress) -> None:
        if monitor.progress is not None:
            gap = abs(1 - progress.objective / (progress.upper_bound or 1))
            within = f" (within {share_text(gap)} of the bound)" if gap < 1 else ""
            share = min(progress.elapsed / (options.time_limit or 1), 1)
            monitor.progress(f"{STAGE}{within}", share)

    distances, count = eligible.distances, len(eligible.rows)
    rules: dict[str, Any] = {
        "c": options.c,
        "min_spacing": options.min_spacing * (1 - NOISE),
        "require": eligible.required,
        "value": eligible.values,
        "preference": eligible.offsets,
        "tolerance": tolerance(eligible),
        "noise": NOISE,
        "progress": report,
        "cancelled": monitor.cancelled,
        "known": known,
    }
    places = distances.ids if isinstance(distances, ByMetric) else distances.chainage
    rules["existing"] = places[eligible.existing_places]
    if eligible.weights is not None:
        rules["demand"] = Demand(
            places[eligible.demand_places], eligible.catchments, eligible.weights
        )
    if isinstance(distances, ByMetric):
        return MetricSolver(distances.metric, places[:count], **rules)
    return LineSolver(
        places[:count],
        loop_length=distances.lap,
        extent=(0, distances.length),
        max_spacing=options.max_spacing and options.max_spacing * (1 + NOISE),
        method=options.method,
        **rules,
    )


def _checked(eligible: Eligible, k: Count) -> int | None:
    if isinstance(k, DispersionError):
        raise k
    available = len(eligible.rows)
    if available < (k or 1):
        raise InputError(
            (f"k is {k}, but there " if k else "There ")
            + f"{'is' if available == 1 else 'are'} only {counted(available, 'candidate')}"
            + (f" (not counting {eligible.left_out})" if eligible.left_out else "")
            + (". Lower k, or add candidates." if available else ". Widen the choice.")
        )
    return k


def _no_room(error: SpacingError, k: int | None, options: Options) -> str:
    apart = options.length_text(options.min_spacing)
    if error.is_most and not error.most:
        return f"No candidate is {apart} from every existing site. Lower min_spacing."
    fit = f"{'at most ' * error.is_most}{counted(error.most, 'site')} fit{'s' * (error.most == 1)}"
    if k is None:
        return f"At {apart} apart {fit}, too few to have costs. Lower min_spacing."
    fit += f", not {k}" if error.is_most else f", but {k} do not"
    return f"At {apart} apart {fit}. Lower k or min_spacing."


@contextmanager
def _worded(k: int | None, options: Options) -> Iterator[None]:
    """The solvers know no units."""
    text = options.length_text
    try:
        yield
    except SpacingError as error:
        raise InfeasibleError(_no_room(error, k, options)) from None
    except CoverageError as error:
        raise InfeasibleError(
            f"Closing every gap to max_spacing ({text(options.max_spacing or 0)}) takes "
            f"{'at least' if error.is_fewest else 'perhaps as many as'} "
            f"{counted(error.fewest, 'new site')}, not {k}. Raise k to {number(error.fewest)}, or "
            "leave it out."
        ) from None
    except FloorError as error:
        raise InfeasibleError(
            f"No plan was found that keeps every cost at {text(float(options.min_cost or 0))}: "
            f"{'with' if k else 'even with'} {counted(error.count, 'site')} the "
            f"{'widest possible' if k else 'smallest'} is "
            f"{'' if error.is_reached else 'at most '}{text(error.reached)}. Lower min_cost."
        ) from None
    except InfeasibleError:
        limits = {
            name: getattr(options, name) for name in ("min_spacing", "max_spacing", "min_cost")
        }
        rules = [
            f"{name} ({limit if isinstance(limit, str) else text(limit)})"
            for name, limit in limits.items()
            if limit
        ]
        raise InfeasibleError(
            f"No plan{f' with {k} sites' if k else ''} keeps to "
            f"{' and '.join(rules) or 'the rules'}. Loosen that, or offer more candidates."
        ) from None
