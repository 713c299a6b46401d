"""Put one corridor to the solvers, and word their refusals in metres."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Union, cast

from ...solvers import Progress, Solution, checks, most_sites, solve
from ...solvers.api import SpacingError
from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InfeasibleError, InputError
from ...solvers.line.problem import make_problem
from ...solvers.line.swaps import Swaps, nearby_swaps
from ..measure.distances import NOISE, AlongRoute
from ..options import Options
from ..progress import Monitor
from ..wording import counted, distance_text
from .eligibility import Eligible

MOST_NOISE = 1e-4  # metres


@dataclass(frozen=True, eq=False)
class Choice:
    indices: Array  # into the eligible rows, in order
    objective: float
    upper_bound: float
    optimal: bool
    caveat: str = ""


Answer = Union[Choice, DispersionError]
Count = Union[int, DispersionError, None]  # of sites to choose, or why there is none


def choose(eligible: Eligible, k: Count, options: Options, monitor: Monitor) -> Choice:
    """Without k, the most sites that reach ``min_cost``."""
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
    if k is None:
        return _most(eligible, options, monitor)
    return _choice(_solve(eligible, k, options, monitor))


def score(eligible: Eligible, chosen: Array, options: Options) -> float:
    """The objective of these sites."""
    if not len(chosen):
        raise InputError("None of the sites to evaluate lies on it.")
    checks.enough_sites(len(chosen), options.c, len(chosen), len(eligible.existing))
    return float(eligible.spacing(chosen, options.c).costs[: len(chosen)].min())


def swaps(eligible: Eligible, chosen: Array, options: Options) -> Swaps:
    """The candidates next to each site that could take its place."""
    rules = {**_rules(eligible, options), "required": chosen, "preference": eligible.offsets}
    problem = make_problem(k=len(chosen), **rules)
    return nearby_swaps(problem, min(options.replacements, len(eligible.rows)))


def _choice(solution: Solution) -> Choice:
    caveat, value, bound = "", solution.objective, solution.upper_bound
    if not solution.optimal:
        caveat = (
            f"The plan is not proven optimal: its objective is {distance_text(value)}, and no plan "
            f"can pass {distance_text(bound)}. A higher time_limit may narrow that."
        )
    elif solution.method == "auto" and not solution.ties_settled:
        caveat = "The objective is optimal, but an equally good plan may have wider gaps."
    return Choice(solution.indices, value, bound, solution.optimal, caveat)


def is_as_good(eligible: Eligible, objective: float, bound: float) -> bool:
    return objective >= bound - _tolerance(eligible)


def _tolerance(eligible: Eligible) -> float:
    return min(
        MOST_NOISE,
        NOISE * float(cast(AlongRoute, eligible.distances).chainage[: len(eligible.rows)].max()),
    )


def _rules(eligible: Eligible, options: Options) -> dict[str, Any]:
    line = cast(AlongRoute, eligible.distances)
    return {
        "positions": line.chainage[: len(eligible.rows)],
        "existing": line.chainage[len(eligible.rows) :],
        "loop_length": line.lap,
        "c": options.c,
        "min_spacing": options.min_spacing * (1 - NOISE),
    }


def _shared(eligible: Eligible, options: Options, monitor: Monitor) -> dict[str, Any]:
    limits = {"time_limit": options.time_limit, "cancelled": monitor.cancelled}
    return {**_rules(eligible, options), "require": eligible.required, **limits}


def _solve(eligible: Eligible, k: int, options: Options, monitor: Monitor) -> Solution:
    def report(progress: Progress) -> None:
        if monitor.progress is not None:
            gap = 1 - progress.objective / (progress.upper_bound or 1)
            share = min(progress.elapsed / (options.time_limit or 1), 1)
            monitor.progress(f"Choosing sites (within {gap:.1%} of the bound)", share)

    try:
        return solve(
            k=k,
            method=options.method,
            preference=eligible.offsets,
            tolerance=_tolerance(eligible),
            progress=report,
            **_shared(eligible, options, monitor),
        )
    except SpacingError as error:
        raise InfeasibleError(
            f"At {distance_text(options.min_spacing)} apart at most "
            f"{counted(error.most, 'site')} fit{'s' * (error.most == 1)}, not {k}. "
            "Lower k or min_spacing."
        ) from None


def _most(eligible: Eligible, options: Options, monitor: Monitor) -> Choice:
    wanted = options.min_cost or 0
    shared = _shared(eligible, options, monitor)
    fit = most_sites(min_cost=wanted * (1 - NOISE), **shared)
    if not fit.count:
        fewest = max(options.c + 1 - len(eligible.existing), len(eligible.required), 1)
        reached = _solve(eligible, fewest, options, monitor).objective
        raise InfeasibleError(
            f"No plan was found that keeps every cost at {distance_text(wanted)}: even with "
            f"{counted(fewest, 'site')} the smallest is {distance_text(reached)}. Lower min_cost."
        )
    solution = _solve(eligible, fit.count, options, monitor)
    found = score(eligible, fit.indices, options)
    best = _choice(solution)
    if not solution.optimal and solution.objective < found:  # time ran out below what fitted
        best = Choice(
            fit.indices, found, solution.upper_bound, False, "The plan is not proven optimal."
        )
    if fit.optimal:
        return best
    caveat = f"{fit.count} sites reach min_cost, but up to {fit.upper_bound} are not ruled out."
    return Choice(best.indices, best.objective, best.upper_bound, False, f"{caveat} {best.caveat}")
