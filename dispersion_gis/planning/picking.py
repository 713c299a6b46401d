"""Put one corridor's question to the solvers, and word their refusals in metres."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..routes.surface import distance_text
from ..solvers import Progress, Solution, checks, most_sites, site_costs, solve
from ..solvers.api import SpacingError
from ..solvers.arrays import Array
from ..solvers.errors import DispersionError, InfeasibleError, InputError
from .options import Options
from .question import NOISE, Question
from .watch import Watch
from .wording import counted

MOST_NOISE = 1e-4  # metres


@dataclass(frozen=True, eq=False)
class Pick:
    indices: Array  # into the question's positions, in order
    objective: float
    upper_bound: float
    optimal: bool
    caveat: str = ""


class Job(NamedTuple):
    question: Question
    k: int | DispersionError | None  # None asks for the most that reach min_cost
    options: Options


def pick(job: Job, watch: Watch) -> Pick:
    question, k, options = job
    if isinstance(k, DispersionError):
        raise k
    available = len(question.positions)
    if available < (k or 1):
        raise InputError(
            (f"k is {k}, but there " if k else "There ")
            + f"{'is' if available == 1 else 'are'} only {counted(available, 'candidate')}"
            + (f" (not counting {question.left_out})" if question.left_out else "")
            + (". Lower k, or add candidates." if available else ". Widen the choice.")
        )
    if k is None:
        return _most(question, options, watch)
    return _picked(_solve(question, k, options, watch))


def score(question: Question, options: Options) -> float:
    """The objective of the required sites alone."""
    count = len(question.required)
    if not count:
        raise InputError("None of the sites to evaluate lies on it.")
    checks.enough_sites(count, options.c, count, len(question.existing))
    sites = question.positions[question.required]
    costs = site_costs(sites, options.c, existing=question.existing, loop_length=question.lap)
    return float(costs.min())


def _picked(solution: Solution) -> Pick:
    caveat, value, bound = "", solution.objective, solution.upper_bound
    if not solution.optimal:
        caveat = (
            f"The plan is not proven optimal: its objective is {distance_text(value)}, and no plan "
            f"can pass {distance_text(bound)}. A higher time_limit may narrow that."
        )
    elif solution.method == "auto" and not solution.ties_settled:
        caveat = "The objective is optimal, but an equally good plan may have wider gaps."
    return Pick(solution.indices, value, bound, solution.optimal, caveat)


def is_as_good(question: Question, objective: float, bound: float) -> bool:
    return objective >= bound - _tolerance(question)


def _tolerance(question: Question) -> float:
    return min(MOST_NOISE, NOISE * float(question.positions.max()))


def _shared(question: Question, options: Options, watch: Watch) -> dict[str, Any]:
    return {
        "min_spacing": options.min_spacing * (1 - NOISE),
        "existing": question.existing,
        "loop_length": question.lap,
        "require": question.required,
        "time_limit": options.time_limit,
        "cancelled": watch.cancelled,
    }


def _solve(question: Question, k: int, options: Options, watch: Watch) -> Solution:
    def report(progress: Progress) -> None:
        if watch.progress is not None:
            gap = 1 - progress.objective / (progress.upper_bound or 1)
            share = min(progress.elapsed / (options.time_limit or 1), 1)
            watch.progress(f"Choosing sites (within {gap:.1%} of the bound)", share)

    try:
        return solve(
            question.positions,
            k,
            options.c,
            method=options.method,
            preference=question.offsets,
            tolerance=_tolerance(question),
            progress=report,
            **_shared(question, options, watch),
        )
    except SpacingError as error:
        raise InfeasibleError(
            f"At {distance_text(options.min_spacing)} apart at most "
            f"{counted(error.most, 'site')} fit{'s' * (error.most == 1)}, not {k}. "
            "Lower k or min_spacing."
        ) from None


def _most(question: Question, options: Options, watch: Watch) -> Pick:
    wanted = options.min_cost or 0
    shared = _shared(question, options, watch)
    fit = most_sites(question.positions, wanted * (1 - NOISE), options.c, **shared)
    if not fit.count:
        fewest = max(options.c + 1 - len(question.existing), len(question.required), 1)
        reached = _solve(question, fewest, options, watch).objective
        raise InfeasibleError(
            f"No plan was found that keeps every cost at {distance_text(wanted)}: even with "
            f"{counted(fewest, 'site')} the smallest is {distance_text(reached)}. Lower min_cost."
        )
    solution = _solve(question, fit.count, options, watch)
    found = score(question._replace(required=fit.indices), options)
    best = _picked(solution)
    if not solution.optimal and solution.objective < found:  # time ran out below what fitted
        best = Pick(
            fit.indices, found, solution.upper_bound, False, "The plan is not proven optimal."
        )
    if fit.optimal:
        return best
    caveat = f"{fit.count} sites reach min_cost, but up to {fit.upper_bound} are not ruled out."
    return Pick(best.indices, best.objective, best.upper_bound, False, f"{caveat} {best.caveat}")
