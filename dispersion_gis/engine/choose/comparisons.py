"""The jobs that compare many plans in a table: the sweep over k, and the trade-off."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InputError
from ...solvers.messages import Message
from .. import parsing
from ..assemble.corridors import Corridor, raise_if_all_failed
from ..locate.survey import Survey
from ..measure.network import Network
from ..options import Options
from ..progress import Monitor
from ..read.columns import id_text
from ..read.layers import WhatIf
from ..result_table import Table
from ..wording import counted, number
from .eligibility import Eligibility
from .eligible import Eligible
from .rescoring import rescore
from .solving import Answer, SiteCount, choose, floor_for, trade_off

MOST_VALUES_SHOWN = 3  # of an attribute that should have only one


@dataclass(frozen=True, eq=False)
class SweepTable(Table):
    """A sweep. The column ``note`` is for scripts; other fronts show ``errors``."""

    errors: tuple[Message | None, ...] = ()  # for each row, why it has no plan
    warnings: tuple[Message, ...] = ()


def sweep(
    survey: Survey, options: Options, what_if: WhatIf, monitor: Monitor
) -> tuple[Table, list[Message]]:
    """Return the table with a plan for each k of ``options.sweep``, and the messages."""
    eligibility = Eligibility(survey, options, what_if)
    table = sweep_table(survey, eligibility, options, monitor)
    errors = [error for error in table.errors if error is not None]
    if len(errors) == len(table):
        raise InputError(f"No value of [[k]] gives a plan. {errors[0].cause}", errors[0].remedy)

    messages = [*eligibility.messages(), *table.warnings]
    share = floor_for(1, options)
    if survey.has_value and options.min_cost is None and share:
        cause = f"Each plan keeps {share} of the widest spread for its number of sites."
        remedy = "Lower [[min_cost]] to see what total that gives up."
        messages.append(Message.note("default_floor", cause, remedy))
    if errors:
        cause = (
            f"{number(len(errors))} of {number(len(table))} rows have no plan. The first: "
            f"{errors[0].cause}"
        )
        messages.append(Message.note("rows_without_plan", cause, errors[0].remedy))
    return table, messages


def tradeoff(
    survey: Survey, options: Options, what_if: WhatIf, monitor: Monitor
) -> tuple[Table, list[Message]]:
    """Return the table of plans from the widest spread to the best total, and the messages."""
    eligibility = Eligibility(survey, options, what_if)
    table, messages = tradeoff_table(survey, eligibility, options, monitor)
    return table, eligibility.messages() + messages


def sweep_table(
    survey: Survey, eligibility: Eligibility, options: Options, monitor: Monitor
) -> SweepTable:
    """Return a row for each corridor and k. A row without a plan has the reason in ``note``."""
    if not survey.has_value:
        options = replace(options, min_cost=None)  # it would stand in place of k

    asked = []
    calls = []
    for corridor, eligible in zip(survey.corridors, eligibility.each):
        refusal = eligibility.refusal(eligible)
        for k in options.sweep or ():
            asked.append((corridor, eligible, k))
            calls.append((eligible, refusal or k, options, ()))
    answers = monitor.each("Comparing values of k", choose, calls)

    upper_bound = options.measured_by.field("upper_bound")
    rows = []
    errors: list[Message | None] = []
    for (corridor, eligible, k), answer in zip(asked, answers):
        row = {"route_id": corridor.id, "k": k, **_figures(eligible, answer, options)}
        if isinstance(answer, Solution):
            rows.append({**row, upper_bound: answer.upper_bound, "note": None})
            errors.append(None)
        else:
            rows.append({**row, upper_bound: math.nan, "note": str(answer)})
            errors.append(answer.message)
    plans = [
        (corridor, eligible, answer) for (corridor, eligible, _), answer in zip(asked, answers)
    ]
    warnings = _doubt_warnings(survey, options, plans)
    return SweepTable(_columns(survey, rows), errors=tuple(errors), warnings=tuple(warnings))


def tradeoff_table(
    survey: Survey, eligibility: Eligibility, options: Options, monitor: Monitor
) -> tuple[Table, list[Message]]:
    """Return each corridor's plans, the widest first. ``sites`` lists the candidates' rows."""
    counts = site_counts(survey, eligibility, options)
    calls = [(eligible, count, options) for eligible, count in zip(eligibility.each, counts)]
    answers = monitor.each("Comparing plans", trade_off, calls)
    raise_if_all_failed(survey.corridors, answers)

    rows = []
    messages = []
    for corridor, eligible, answer in zip(survey.corridors, eligibility.each, answers):
        if isinstance(answer, DispersionError):
            cause = f"no trade-off. {answer.message.cause}"
            warning = Message.warning("no_tradeoff", cause, answer.message.remedy)
            messages.append(corridor.about(warning))
            continue
        plans, is_whole = answer
        for plan in plans:
            sites = eligible.rows[plan.indices].tolist()
            names = "; ".join(survey.candidates.label(row) for row in sites)
            figures = _figures(eligible, plan, options)
            rows.append({"route_id": corridor.id, **figures, "sites": sites, "names": names})
        # Each plan claims its spread as well as its total.
        claims = [(corridor, eligible, replace(plan, floor=plan.objective)) for plan in plans]
        messages += _doubt_warnings(survey, options, claims)
        if not is_whole:
            cause = f"The trade-off stops at {counted(len(plans), 'plan')}."
            note = Message.note("tradeoff_cut_short", cause, "Raise [[time_limit]] for more.")
            messages.append(corridor.about(note))
    return Table(_columns(survey, rows)), messages


def site_counts(survey: Survey, eligibility: Eligibility, options: Options) -> list[SiteCount]:
    """Return each corridor's k, or the reason why it can have no plan."""
    return [
        eligibility.refusal(eligible) or _k_of(corridor, survey, options)
        for corridor, eligible in zip(survey.corridors, eligibility.each)
    ]


def _doubt_warnings(
    survey: Survey, options: Options, plans: Sequence[tuple[Corridor, Eligible, Answer]]
) -> list[Message]:
    """Return a warning for the first of these plans that the doubts of its network would change."""
    for corridor, eligible, answer in plans:
        if not isinstance(answer, Solution) or not isinstance(corridor.route, Network):
            continue
        rescored = rescore(survey, options, corridor.route, eligible, answer)
        if rescored is not None:
            place = survey.surface.place_text(rescored.points[0])
            cause = (
                "Doubtful junctions change some of the plans that are compared, such as that of "
                f"{counted(len(answer.indices), 'site')}. One is at {place}."
            )
            remedy = "Make that plan alone to see the places, and the option that joins them."
            return [corridor.about(Message.warning("doubts_matter_to_some", cause, remedy))]
    return []


def _k_of(corridor: Corridor, survey: Survey, options: Options) -> SiteCount:
    """Return the option k. If that names an attribute, return the corridor's number there."""
    if not isinstance(options.k, str):
        return options.k
    column = survey.lines.columns[options.k] if survey.lines else ()
    values = sorted({id_text(column[row]) for row in corridor.features} - {""})
    if len(values) == 1:
        with suppress(InputError):
            return parsing.count(values[0], "k")

    given = " and ".join(values[:MOST_VALUES_SHOWN]) or "no value"
    return InputError(
        f"Its lines give {given} for [[k]] in {options.k!r}.",
        "Give each corridor one number, a whole number of 1 or more.",
    )


def _figures(eligible: Eligible, answer: Answer, options: Options) -> dict[str, Any]:
    """Return the cells that a sweep and a trade-off share. They are NaN if there is no plan."""
    objective = total = value_bound = min_gap = math.nan
    optimal = False
    if isinstance(answer, Solution):
        objective = answer.objective
        total = answer.total_value or 0.0
        value_bound = answer.value_bound or 0.0
        min_gap = eligible.spacing(answer.indices, options.c).min_gap
        optimal = answer.optimal

    field = options.measured_by.field
    totals = {"total_value": total, "value_bound": value_bound} if eligible.has_value else {}
    return {field("objective"): objective, **totals, field("min_gap"): min_gap, "optimal": optimal}


def _columns(survey: Survey, rows: list[dict[str, Any]]) -> dict[str, Array]:
    """Turn rows into columns. There is a ``route_id`` only if there are corridors."""
    columns = {name: _column([row[name] for row in rows]) for name in rows[0]}
    if not survey.has_corridors:
        del columns["route_id"]
    return columns


def _column(cells: list[Any]) -> Array:
    """Return the cells as an array: of numbers if they are numbers, or else of objects."""
    if isinstance(cells[0], (int, float, np.number, np.bool_)):
        return np.array(cells)
    column = np.empty(len(cells), dtype=object)
    for row, cell in enumerate(cells):  # one by one, so that a list stays a single cell
        column[row] = cell
    return column
