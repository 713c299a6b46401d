"""The jobs that follow a survey and give a plan: select and evaluate."""

from __future__ import annotations

from dataclasses import replace

from ...solvers import Solution
from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InputError
from ...solvers.messages import Message
from ..assemble.corridors import raise_if_all_failed
from ..locate.survey import Survey
from ..options import Options
from ..progress import Monitor
from ..read.layers import WhatIf
from .comparisons import site_counts, sweep_table, tradeoff_table
from .eligibility import Eligibility
from .eligible import Eligible
from .history import History
from .result import Result
from .rules import broken_rules
from .solving import Answer, SiteCount, choose_without_floor, objective_tolerance, score
from .worth import total_tolerance

# The search for the price of the floor only adds a remark, so it gets little time.
PRICE_TIME_SHARE = 0.1  # of the time limit
MOST_PRICE_SECONDS = 10


def select(
    survey: Survey,
    options: Options,
    what_if: WhatIf,
    monitor: Monitor,
    history: History | None = None,
) -> Result:
    """Choose the sites. With what-if rules, also find the best plan without them."""
    history = history or History()
    eligibility = Eligibility(survey, options, what_if)
    counts = site_counts(survey, eligibility, options)
    answers = history.answers(survey, eligibility, counts, options, monitor)
    raise_if_all_failed(survey.corridors, answers)
    result = _with_price_of_floor(Result(survey, options, eligibility, answers), monitor, history)

    if result.has_what_if_rules:
        # A corridor without a plan needs nothing to be compared with.
        counts = [
            count if isinstance(answer, Solution) else answer
            for count, answer in zip(counts, answers)
        ]
        result = _with_optimum(result, counts, monitor, history)
    if options.sweep is not None:
        sweep = sweep_table(survey, eligibility, options, monitor)
        result = replace(result, sweep=sweep, notes=(*result.notes, *sweep.warnings))
    if options.tradeoff:
        table, messages = tradeoff_table(survey, eligibility, options, monitor)
        result = replace(result, tradeoff=table, notes=(*result.notes, *messages))
    return result


def as_given(survey: Survey, options: Options, rows: Array) -> Result:
    """Score the candidates in ``rows`` as a plan, with no search."""
    if not len(rows):
        raise InputError("There are no sites to evaluate.", "Give at least two.")
    eligibility = Eligibility(survey, options, WhatIf(required=rows))
    answers = [_scored(eligible, options) for eligible in eligibility.each]
    raise_if_all_failed(survey.corridors, answers)
    return Result(survey, options, eligibility, answers, evaluated=True)


def evaluate(
    survey: Survey, options: Options, rows: Array, monitor: Monitor, history: History | None = None
) -> Result:
    """Score the candidates in ``rows`` as a plan, beside the best plan of as many sites."""
    result = as_given(survey, options, rows)
    result = _with_optimum(result, _counts_of(result), monitor, history or History())
    best_answers = result.optimum.answers if result.optimum else result.answers
    remark = ""
    if result.optimum:
        remark = " The best plan keeps that rule, so the comparison favours these sites."

    messages = list(result.notes)
    answers = []
    for index, (given, best) in enumerate(zip(result.answers, best_answers)):
        if not (isinstance(given, Solution) and isinstance(best, Solution)):
            answers.append(given)
            continue
        eligible = result.eligibility.each[index]
        broken = broken_rules(eligible, given.indices, best.floor or 0, options)
        for cause in broken:
            warning = Message.warning("rule_broken", cause + remark)
            messages.append(survey.corridors[index].about(warning))
        answers.append(_judged(eligible, given, best, keeps_rules=not broken))
    return replace(result, answers=answers, notes=tuple(messages))


def _counts_of(result: Result) -> list[SiteCount]:
    """Return each corridor's number of sites, or the error if it has no plan."""
    return [
        len(answer.indices) if isinstance(answer, Solution) else answer for answer in result.answers
    ]


def _with_optimum(
    result: Result, counts: list[SiteCount], monitor: Monitor, history: History
) -> Result:
    """Add the best plan with nothing forced in or ruled out.

    Sites that were forced in stay on offer, however far from the route they are.
    """
    survey = result.survey
    options = result.options
    eligibility = Eligibility(survey, options, WhatIf(), on_offer=result.eligibility.required)
    answers = history.answers(survey, eligibility, counts, options, monitor)

    for own, free in zip(result.answers, answers):
        if isinstance(own, Solution) and not isinstance(free, Solution):
            cause = f"There is no best plan to compare with. {free.message.cause}"
            return replace(result, notes=(*result.notes, Message.note("no_optimum", cause)))

    optimum = _with_price_of_floor(Result(survey, options, eligibility, answers), monitor, history)
    return replace(result, optimum=optimum)


def _with_price_of_floor(result: Result, monitor: Monitor, history: History) -> Result:
    """Add the best plan that has no floor, if the floor is a share of the widest spread.

    That shows what the floor costs. A floor that the user gave as a distance is a firm rule.
    """
    options = result.options
    if not (result.floor > 0 and result.floor_share):
        return result
    seconds = min(PRICE_TIME_SHARE * options.time_limit, MOST_PRICE_SECONDS)
    options = replace(options, min_cost=0, time_limit=seconds)

    survey = result.survey
    eligibility = result.eligibility
    answers = history.answers(
        survey, eligibility, _counts_of(result), options, monitor, search=choose_without_floor
    )
    without_floor = Result(survey, options, eligibility, answers)
    if len(without_floor.solutions) < len(result.solutions):  # the totals are not comparable
        return result
    return replace(result, without_floor=without_floor)


def _scored(eligible: Eligible, options: Options) -> Answer:
    """Return a corridor's forced sites as a plan, or why they are none."""
    if eligible.error:
        return eligible.error
    try:
        return score(eligible, eligible.required, options)
    except DispersionError as error:
        return error


def _judged(eligible: Eligible, given: Solution, best: Solution, *, keeps_rules: bool) -> Solution:
    """Return the given sites with the best plan's bounds, and say whether they reach them.

    Those bounds only hold for sites that keep the rules, so only such sites can be optimal.
    """
    upper_bound = best.upper_bound
    if keeps_rules:
        upper_bound = max(upper_bound, given.objective)  # they may differ by rounding
    judged = replace(given, upper_bound=upper_bound, floor=best.floor, widest=best.widest)

    if given.total_value is None or best.value_bound is None:
        reaches_bound = given.objective >= best.upper_bound - objective_tolerance(eligible)
        return replace(judged, optimal=keeps_rules and reaches_bound)

    shortfall = best.value_bound - given.total_value
    reaches_bound = abs(shortfall) <= total_tolerance(eligible, given.indices)
    is_optimal = keeps_rules and reaches_bound and best.optimal
    return replace(judged, value_bound=best.value_bound, optimal=is_optimal)
