"""The jobs that follow a survey and give a plan: select and evaluate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...solvers import Solution
from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InputError
from ..assemble.corridors import raise_if_all_failed
from ..locate.survey import Survey
from ..options import Options
from ..progress import Monitor
from ..read.layers import WhatIf
from ..transition import Caution
from .comparisons import counts_of, sweep_table, tradeoff_table
from .eligibility import Eligibility, Eligible
from .history import History
from .result import Result
from .rules import broken_rules
from .solving import STAGE, Answer, Count, choose, choose_without_floor, score, tolerance
from .worth import total_tolerance


def select(
    survey: Survey,
    options: Options,
    what_if: WhatIf,
    monitor: Monitor,
    history: History | None = None,
) -> Result:
    """Choose the sites. With what-if rules, also find the optimum without them."""
    eligibility = Eligibility(survey, options, what_if)
    counts = counts_of(survey, eligibility, options)
    answers = _search(survey, eligibility, counts, options, monitor, history)
    raise_if_all_failed(survey.corridors, answers)
    result = Result(survey, options, eligibility, answers)
    result = _with_price_of_floor(result, monitor, history)
    if len(what_if.required) or len(what_if.excluded):
        alike = [k if isinstance(one, Solution) else one for one, k in zip(answers, counts)]
        result = _beside_free_optimum(result, alike, monitor, history)
    if options.sweep is not None:
        result = replace(result, sweep=sweep_table(survey, eligibility, options, monitor))
    if options.tradeoff:
        table, notes = tradeoff_table(survey, eligibility, options, monitor)
        result = replace(result, tradeoff=table, notes=(*result.notes, *notes))
    return result


def as_given(survey: Survey, options: Options, rows: Array) -> Result:
    """Score the candidates in ``rows`` as a plan, with no search."""
    if not len(rows):
        raise InputError("There are no sites to evaluate. Give at least two.")
    eligibility = Eligibility(survey, options, WhatIf(required=rows))
    answers = [eligible.error or _given(eligible, options) for eligible in eligibility.each]
    raise_if_all_failed(survey.corridors, answers)
    return Result(survey, options, eligibility, answers, evaluated=True)


def evaluate(
    survey: Survey, options: Options, rows: Array, monitor: Monitor, history: History | None = None
) -> Result:
    """Score the candidates in ``rows`` as a plan, beside the optimum for as many sites."""
    result = as_given(survey, options, rows)
    answers = result.answers
    counts = [len(answer.indices) if isinstance(answer, Solution) else answer for answer in answers]
    result = _beside_free_optimum(result, counts, monitor, history)
    free = result.optimum.answers if result.optimum else answers
    notes, judged = list(result.notes), list(answers)
    favour = " The optimum keeps to it, so the comparison favours these sites." * bool(
        result.optimum
    )
    for at, (eligible, given, best) in enumerate(zip(result.eligibility.each, answers, free)):
        if isinstance(given, Solution) and isinstance(best, Solution):
            broken = broken_rules(eligible, given, best.floor, options)
            notes += (survey.corridors[at].about(Caution(fact + favour)) for fact in broken)
            judged[at] = _judged(eligible, given, best, keeps_rules=not broken)
    return replace(result, answers=judged, notes=tuple(notes))


def _search(
    survey: Survey,
    eligibility: Eligibility,
    counts: Sequence[Count],
    options: Options,
    monitor: Monitor,
    history: History | None,
) -> list[Answer]:
    """Return the answer for each corridor."""
    if history is not None:
        return history.answers(survey, eligibility, counts, options, monitor)
    calls = [(eligible, count, options, ()) for eligible, count in zip(eligibility.each, counts)]
    return monitor.each(STAGE, choose, calls)


def _beside_free_optimum(
    result: Result, counts: Sequence[Count], monitor: Monitor, history: History | None
) -> Result:
    """Solve again with nothing forced or ruled out. Forced sites stay on offer, however far."""
    survey, options = result.survey, result.options
    eligibility = Eligibility(survey, options, WhatIf(), on_offer=result.eligibility.required)
    answers = _search(survey, eligibility, counts, options, monitor, history)
    for own, free in zip(result.answers, answers):
        if isinstance(own, Solution) and not isinstance(free, Solution):
            cause = str(free).partition(". ")[0].rstrip(".")  # its remedy is for a plan to choose
            return replace(result, notes=(f"There is no optimum to compare with. {cause}.",))
    optimum = Result(survey, options, eligibility, answers)
    return replace(result, optimum=optimum)


def _with_price_of_floor(result: Result, monitor: Monitor, history: History | None) -> Result:
    """Add the plan that has no spread to keep, if a floor may have lowered the total."""
    options = result.options
    if options.k is None or not result.floor > 0:
        return result
    seconds = min(options.time_limit / 10, 10)
    options = replace(options, min_cost=0, time_limit=seconds)
    counts = [len(one.indices) if isinstance(one, Solution) else one for one in result.answers]
    if history is None:
        calls = [
            (eligible, count, options, (one.indices,) if isinstance(one, Solution) else ())
            for eligible, count, one in zip(result.eligibility.each, counts, result.answers)
        ]
        answers = monitor.each(STAGE, choose_without_floor, calls)
    else:
        answers = history.answers(
            result.survey, result.eligibility, counts, options, monitor, choose_without_floor
        )
    return replace(
        result, without_floor=Result(result.survey, options, result.eligibility, answers)
    )


def _given(eligible: Eligible, options: Options) -> Answer:
    try:
        return score(eligible, eligible.required, options)
    except DispersionError as error:
        return error


def _judged(eligible: Eligible, given: Solution, best: Solution, *, keeps_rules: bool) -> Solution:
    """The optimum's bounds hold for the given sites only if those keep to its rules."""
    bound = max(best.upper_bound, given.objective) if keeps_rules else best.upper_bound
    judged = replace(given, upper_bound=bound, floor=best.floor, widest=best.widest)
    if given.total_value is None or best.value_bound is None:
        is_as_good = given.objective >= best.upper_bound - tolerance(eligible)
        return replace(judged, optimal=keeps_rules and is_as_good)
    is_as_good = abs(best.value_bound - given.total_value) <= total_tolerance(
        eligible, given.indices
    )
    return replace(
        judged, value_bound=best.value_bound, optimal=keeps_rules and is_as_good and best.optimal
    )
