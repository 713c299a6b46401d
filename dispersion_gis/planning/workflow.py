"""The jobs that follow a survey: select, evaluate and sweep."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..routes.surface import distance_text
from ..solvers.arrays import Array
from ..solvers.errors import DispersionError, InputError
from . import values
from .corridors import Corridor, raise_if_all_failed
from .inputs.columns import id_text
from .layers import Table, WhatIf
from .lineup import Lineup
from .options import Options
from .picking import Job, Pick, is_as_good, pick, score
from .pools import Pool, Pools
from .question import NOISE
from .result import Result
from .survey import Survey
from .watch import Watch


def select(survey: Survey, options: Options, what_if: WhatIf, watch: Watch) -> Result:
    if options.k is None and options.min_cost is None:
        raise InputError("Say how many sites to choose: give k, or min_cost in its place.")
    pools = Pools(survey, options, what_if)
    counts = [
        pool.corridor.error or pools.clash(pool) or _k_of(pool.corridor, survey, options)
        for pool in pools.each
    ]
    answers = _pick_each(pools, counts, options, watch)
    raise_if_all_failed(survey.corridors, answers)
    result = Result(survey, options, pools, answers)
    if len(what_if.required) or len(what_if.excluded):
        alike = [
            answer if isinstance(answer, DispersionError) else k
            for answer, k in zip(answers, counts)
        ]
        result = _beside_free_optimum(result, alike, watch)
    if options.sweep is not None:
        result = replace(result, sweep=_sweep(pools, options, watch))
    return result


def evaluate(survey: Survey, options: Options, rows: Array, watch: Watch) -> Result:
    """Score the candidates in ``rows`` as a plan, beside the optimum for as many sites."""
    if not len(rows):
        raise InputError("There are no sites to evaluate. Give at least two.")
    pools = Pools(survey, options, WhatIf(required=rows))
    answers = [_given(pool, options) for pool in pools.each]
    raise_if_all_failed(survey.corridors, answers)
    counts = [len(answer.indices) if isinstance(answer, Pick) else answer for answer in answers]
    result = Result(survey, options, pools, answers, evaluated=True)
    result = _beside_free_optimum(result, counts, watch)
    if result.optimum is None:
        return result
    judged = zip(pools.each, answers, result.optimum.answers)
    return replace(result, answers=[_judged(*each, options) for each in judged])


def sweep(
    survey: Survey, options: Options, what_if: WhatIf, watch: Watch
) -> tuple[Table, list[str]]:
    pools = Pools(survey, options, what_if)
    table = _sweep(pools, options, watch)
    missing = np.isnan(table.columns["objective_m"])
    reasons = table.columns["note"][missing]
    if missing.all():
        raise InputError(f"No value of k gives a plan. {reasons[0]}")
    notes = survey.notes() + pools.notes()
    if missing.any():
        notes.append(f"{len(reasons)} of {len(missing)} rows have no plan. The first: {reasons[0]}")
    return table, notes


def _k_of(corridor: Corridor, survey: Survey, options: Options) -> int | DispersionError | None:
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
        return values.count(found[0], f"k (from {options.k!r})")
    except InputError as error:
        return error


def _pick_each(
    pools: Pools, counts: Sequence[int | DispersionError | None], options: Options, watch: Watch
) -> list[Pick | DispersionError]:
    jobs = [Job(pool.question, k, options) for pool, k in zip(pools.each, counts)]
    return watch.each("Choosing sites", pick, jobs)


def _beside_free_optimum(
    result: Result, counts: Sequence[int | DispersionError | None], watch: Watch
) -> Result:
    """Solve again with nothing forced or ruled out. Forced sites stay on offer, however far."""
    survey, options = result.survey, result.options
    pools = Pools(survey, options, WhatIf(), on_offer=result.pools.required)
    answers = _pick_each(pools, counts, options, watch)
    for own, free in zip(result.answers, answers):
        if isinstance(own, Pick) and not isinstance(free, Pick):
            return replace(result, notes=(f"There is no optimum to compare with. {free}",))
    return replace(result, optimum=Result(survey, options, pools, answers))


def _given(pool: Pool, options: Options) -> Pick | DispersionError:
    try:
        return pool.corridor.error or Pick(
            pool.question.required, score(pool.question, options), math.inf, optimal=False
        )
    except DispersionError as error:
        return error


def _judged(
    pool: Pool, given: Pick | DispersionError, best: Pick | DispersionError, options: Options
) -> Pick | DispersionError:
    if not (isinstance(given, Pick) and isinstance(best, Pick)):
        return given
    gap = Lineup(pool.question, given.indices, options.c).min_gap
    if gap < options.min_spacing * (1 - NOISE):
        caveat = (
            f"Two of the sites are {distance_text(gap)} apart, which breaks min_spacing. The "
            "optimum keeps to it, so the comparison favours these sites."
        )
        return replace(given, upper_bound=best.upper_bound, caveat=caveat)
    return replace(
        given,
        upper_bound=max(best.upper_bound, given.objective),
        optimal=is_as_good(pool.question, given.objective, best.upper_bound),
    )


def _sweep(pools: Pools, options: Options, watch: Watch) -> Table:
    """A row for each corridor and k. One that has no plan says why."""
    asked = [(pool, k) for pool in pools.each for k in options.sweep or ()]
    jobs = [
        Job(pool.question, pool.corridor.error or pools.clash(pool) or k, options)
        for pool, k in asked
    ]
    rows: list[tuple[object, ...]] = []
    for (pool, k), answer in zip(asked, watch.each("Comparing values of k", pick, jobs)):
        if isinstance(answer, Pick):
            gap = Lineup(pool.question, answer.indices, options.c).min_gap
            rows.append((k, answer.objective, gap, answer.optimal, answer.upper_bound, None))
        else:
            rows.append((k, math.nan, math.nan, False, math.nan, str(answer)))
    names = ("k", "objective_m", "min_gap_m", "optimal", "upper_bound_m", "note")
    columns = {
        name: np.array(column, dtype=object if name == "note" else None)
        for name, column in zip(names, zip(*rows))
    }
    if options.by is not None:
        columns = {"route_id": np.array([pool.corridor.id for pool, _ in asked], object), **columns}
    return Table(columns)
