"""The jobs that compare many plans in a table: the sweep over k, and the trade-off."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product, repeat
from typing import Any

import numpy as np

from ...solvers import Solution
from ...solvers.errors import DispersionError, InputError
from .. import parsing
from ..assemble.corridors import Corridor, raise_if_all_failed
from ..locate.survey import Survey
from ..options import Options
from ..progress import Monitor
from ..read.columns import id_text
from ..read.layers import Table, WhatIf
from ..transition import Caution
from ..wording import counted, number
from .eligibility import Eligibility, Eligible
from .solving import Answer, Count, choose, floor_for, trade_off

OF_VALUE = ("total_value", "value_bound")


def sweep(
    survey: Survey, options: Options, what_if: WhatIf, monitor: Monitor
) -> tuple[Table, list[str]]:
    eligibility = Eligibility(survey, options, what_if)
    table = sweep_table(survey, eligibility, options, monitor)
    reasons = [note for note in table.columns["note"] if note is not None]
    if len(reasons) == len(table):
        raise InputError(f"No value of k gives a plan. {reasons[0]}")
    notes = eligibility.messages()
    if survey.has_value and options.min_cost is None and (share := floor_for(1, options)):
        notes.append(f"Each plan keeps {share} of the widest spread for its k. min_cost sets that.")
    if reasons:
        notes.append(
            f"{number(len(reasons))} of {number(len(table))} rows have no plan. The first: "
            f"{reasons[0]}"
        )
    return table, notes


def tradeoff(
    survey: Survey, options: Options, what_if: WhatIf, monitor: Monitor
) -> tuple[Table, list[str]]:
    eligibility = Eligibility(survey, options, what_if)
    table, notes = tradeoff_table(survey, eligibility, options, monitor)
    return table, eligibility.messages() + notes


def sweep_table(
    survey: Survey, eligibility: Eligibility, options: Options, monitor: Monitor
) -> Table:
    """A row for each corridor and k. One that has no plan says why."""
    ks = options.sweep or ()
    of_k = options if survey.has_value else replace(options, min_cost=None)
    calls = [(one, eligibility.refusal(one) or k, of_k, ()) for one in eligibility.each for k in ks]
    answers = monitor.each("Comparing values of k", choose, calls)
    asked = product(zip(survey.corridors, eligibility.each), ks)
    rows = [
        {
            "route_id": corridor.id,
            "k": k,
            **_figures(eligible, answer, options),
            "upper_bound_m": getattr(answer, "upper_bound", math.nan),
            "note": None if isinstance(answer, Solution) else str(answer),
        }
        for ((corridor, eligible), k), answer in zip(asked, answers)
    ]
    return _table(survey, rows)


def tradeoff_table(
    survey: Survey, eligibility: Eligibility, options: Options, monitor: Monitor
) -> tuple[Table, list[str]]:
    """For each corridor, its plans from the widest to the richest. ``sites`` lists their rows."""
    calls = list(zip(eligibility.each, counts_of(survey, eligibility, options), repeat(options)))
    answers = monitor.each("Comparing plans", trade_off, calls)
    raise_if_all_failed(survey.corridors, answers)
    rows, notes = [], list[str]()
    for corridor, eligible, answer in zip(survey.corridors, eligibility.each, answers):
        if isinstance(answer, DispersionError):
            notes.append(corridor.about(Caution(f"no trade-off. {answer}")))
            continue
        plans, is_whole = answer
        for plan in plans:
            sites = eligible.rows[plan.indices].tolist()
            names = "; ".join(map(survey.candidates.label, sites))
            figures = _figures(eligible, plan, options)
            rows.append({"route_id": corridor.id, **figures, "sites": sites, "names": names})
        if not is_whole:
            note = (
                f"The trade-off stops at {counted(len(plans), 'plan')}. Raise time_limit for more."
            )
            notes.append(corridor.about(note))
    return _table(survey, rows), notes


def counts_of(survey: Survey, eligibility: Eligibility, options: Options) -> list[Count]:
    return [
        eligibility.refusal(eligible) or _k_of(corridor, survey, options)
        for corridor, eligible in zip(survey.corridors, eligibility.each)
    ]


def _k_of(corridor: Corridor, survey: Survey, options: Options) -> Count:
    if not isinstance(options.k, str):
        return options.k
    column = survey.lines.columns[options.k] if survey.lines else ()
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


def _figures(eligible: Eligible, answer: Answer, options: Options) -> dict[str, Any]:
    spacing = eligible.spacing(answer.indices, options.c) if isinstance(answer, Solution) else None
    return {
        "objective_m": getattr(answer, "objective", math.nan),
        **{name: getattr(answer, name, math.nan) for name in OF_VALUE if eligible.has_value},
        "min_gap_m": spacing.min_gap if spacing else math.nan,
        "optimal": getattr(answer, "optimal", False),
    }


def _table(survey: Survey, rows: list[dict[str, Any]]) -> Table:
    columns = {}
    for name in list(rows[0])[not survey.has_corridors :]:
        is_number = isinstance(rows[0][name], (int, float, np.number, np.bool_))
        columns[name] = np.array([row[name] if is_number else None for row in rows])
        for at, row in enumerate(() if is_number else rows):  # one by one, so a list stays a cell
            columns[name][at] = row[name]
    return Table(columns)
