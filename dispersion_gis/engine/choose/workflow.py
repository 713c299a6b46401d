"""The jobs that follow a survey: select, evaluate and sweep."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product, repeat

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InputError
from .. import parsing
from ..assemble.corridors import Corridor, raise_if_all_failed
from ..locate.survey import Survey
from ..measure.distances import NOISE
from ..options import Options
from ..progress import Monitor
from ..read.columns import id_text
from ..read.layers import Table, WhatIf
from ..wording import distance_text
from .eligibility import Eligibility, Eligible
from .result import Result
from .solving import Answer, Choice, Count, choose, is_as_good, score

STAGE = "Choosing sites"


def select(survey: Survey, options: Options, what_if: WhatIf, monitor: Monitor) -> Result:
    if options.k is None and options.min_cost is None:
        raise InputError("Say how many sites to choose: give k, or min_cost in its place.")
    eligibility = Eligibility(survey, options, what_if)
    counts = [
        eligibility.refusal(eligible) or _k_of(corridor, survey, options)
        for corridor, eligible in zip(survey.corridors, eligibility.each)
    ]
    answers = monitor.each(STAGE, choose, list(zip(eligibility.each, counts, repeat(options))))
    raise_if_all_failed(survey.corridors, answers)
    result = Result(survey, options, eligibility, answers)
    if len(what_if.required) or len(what_if.excluded):
        alike = [k if isinstance(one, Choice) else one for one, k in zip(answers, counts)]
        result = _beside_free_optimum(result, alike, monitor)
    if options.sweep is not None:
        result = replace(result, sweep=_sweep(survey, eligibility, options, monitor))
    return result


def evaluate(survey: Survey, options: Options, rows: Array, monitor: Monitor) -> Result:
    """Score the candidates in ``rows`` as a plan, beside the optimum for as many sites."""
    if not len(rows):
        raise InputError("There are no sites to evaluate. Give at least two.")
    eligibility = Eligibility(survey, options, WhatIf(required=rows))
    answers = [eligible.error or _given(eligible, options) for eligible in eligibility.each]
    raise_if_all_failed(survey.corridors, answers)
    counts = [len(answer.indices) if isinstance(answer, Choice) else answer for answer in answers]
    result = Result(survey, options, eligibility, answers, evaluated=True)
    result = _beside_free_optimum(result, counts, monitor)
    if result.optimum is None:
        return result
    judged = zip(eligibility.each, answers, result.optimum.answers)
    return replace(result, answers=[_judged(*each, options) for each in judged])


def sweep(
    survey: Survey, options: Options, what_if: WhatIf, monitor: Monitor
) -> tuple[Table, list[str]]:
    eligibility = Eligibility(survey, options, what_if)
    table = _sweep(survey, eligibility, options, monitor)
    missing = np.isnan(table.columns["objective_m"])
    reasons = table.columns["note"][missing]
    if missing.all():
        raise InputError(f"No value of k gives a plan. {reasons[0]}")
    notes = survey.notes() + eligibility.notes()
    if missing.any():
        notes.append(f"{len(reasons)} of {len(missing)} rows have no plan. The first: {reasons[0]}")
    return table, notes


def _k_of(corridor: Corridor, survey: Survey, options: Options) -> Count:
    if not isinstance(options.k, str):
        return options.k
    column = survey.lines.columns[options.k]
    found = sorted({id_text(column[row]) for row in corridor.features} - {""})
    if len(found) != 1:
        return InputError(
            f"Its lines give {' and '.join(found[:3]) or 'no value'} for k in {options.k!r}. "
            "Give each corridor one number."
        )
    try:
        return parsing.count(found[0], f"k (from {options.k!r})")
    except InputError as error:
        return error


def _beside_free_optimum(result: Result, counts: Sequence[Count], monitor: Monitor) -> Result:
    """Solve again with nothing forced or ruled out. Forced sites stay on offer, however far."""
    survey, options = result.survey, result.options
    eligibility = Eligibility(survey, options, WhatIf(), on_offer=result.eligibility.required)
    answers = monitor.each(STAGE, choose, list(zip(eligibility.each, counts, repeat(options))))
    for own, free in zip(result.answers, answers):
        if isinstance(own, Choice) and not isinstance(free, Choice):
            return replace(result, notes=(f"There is no optimum to compare with. {free}",))
    return replace(result, optimum=Result(survey, options, eligibility, answers))


def _given(eligible: Eligible, options: Options) -> Answer:
    try:
        given = eligible.required
        return Choice(given, score(eligible, given, options), math.inf, optimal=False)
    except DispersionError as error:
        return error


def _judged(eligible: Eligible, given: Answer, best: Answer, options: Options) -> Answer:
    if not (isinstance(given, Choice) and isinstance(best, Choice)):
        return given
    gap = eligible.spacing(given.indices, options.c).min_gap
    if gap < options.min_spacing * (1 - NOISE):
        caveat = (
            f"Two of the sites are {distance_text(gap)} apart, which breaks min_spacing. The "
            "optimum keeps to it, so the comparison favours these sites."
        )
        return replace(given, upper_bound=best.upper_bound, caveat=caveat)
    return replace(
        given,
        upper_bound=max(best.upper_bound, given.objective),
        optimal=is_as_good(eligible, given.objective, best.upper_bound),
    )


def _sweep(survey: Survey, eligibility: Eligibility, options: Options, monitor: Monitor) -> Table:
    """A row for each corridor and k. One that has no plan says why."""
    ks = options.sweep or ()
    calls = [(one, eligibility.refusal(one) or k, options) for one in eligibility.each for k in ks]
    answers = monitor.each("Comparing values of k", choose, calls)
    rows: list[tuple[object, ...]] = []
    for (eligible, k), answer in zip(product(eligibility.each, ks), answers):
        if isinstance(answer, Choice):
            gap = eligible.spacing(answer.indices, options.c).min_gap
            rows.append((k, answer.objective, gap, answer.optimal, answer.upper_bound, None))
        else:
            rows.append((k, math.nan, math.nan, False, math.nan, str(answer)))
    names = ("k", "objective_m", "min_gap_m", "optimal", "upper_bound_m", "note")
    columns = {
        name: np.array(column, dtype=object if name == "note" else None)
        for name, column in zip(names, zip(*rows))
    }
    if options.by is not None:
        ids = np.array([corridor.id for corridor in survey.corridors], object)
        columns = {"route_id": ids.repeat(len(ks)), **columns}
    return Table(columns)
