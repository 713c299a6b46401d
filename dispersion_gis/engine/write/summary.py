"""The summary layer: for each corridor, what was asked, what was reached and what is proven."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any, Callable, TypeVar

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array
from ...solvers.messages import Message
from ...version import FORMAT_VERSION, VERSION
from ..choose.result import CorridorPlan, Result
from ..result_table import Table
from .shared_columns import route_id_column, text_column

Item = TypeVar("Item")


def summary(result: Result, messages: list[Message], input_record: dict[str, Any]) -> Table:
    """Return the summary layer. ``input_record`` says how the front read its layers."""
    options = result.options
    survey = result.survey
    field = result.measure.field
    count = len(survey.corridors)
    ids = [corridor.id for corridor in survey.corridors]
    plans = _solutions(result)
    free_plans = _solutions(result.optimum) if result.optimum else [None] * count
    routes = [corridor.route if survey.lines else None for corridor in survey.corridors]
    errors = [None if isinstance(answer, Solution) else str(answer) for answer in result.answers]
    method = "given" if result.evaluated else options.method

    columns = {
        **route_id_column(survey, ids),
        "k": np.array([0 if plan is None else len(plan.indices) for plan in plans]),
        "c": np.full(count, options.c),
        field("objective"): _numbers(plans, lambda plan: plan.objective),
        field("upper_bound"): _numbers(plans, lambda plan: plan.upper_bound),
        "optimal": np.array([plan is not None and plan.optimal for plan in plans]),
        field("free_objective"): _numbers(free_plans, lambda plan: plan.objective),
        **_value_columns(result, free_plans),
        **_demand_columns(result),
        field("min_gap"): _numbers(_parts(result), lambda part: part.spacing.min_gap),
        "route_length_m": _numbers(routes, lambda route: route.length),
        "method": text_column([method] * count),
        field("min_spacing"): np.full(count, float(options.min_spacing)),
        "max_offset_m": np.full(count, options.offset_limit, dtype=float),
        "parameters": text_column([_as_json({**options.changed(), **input_record})] * count),
        "error": text_column(errors),
        "warnings": text_column(_messages_about(corridor_id, messages) for corridor_id in ids),
        "package_version": text_column([VERSION] * count),
        "format_version": np.full(count, FORMAT_VERSION),
    }
    return Table(columns)


def _value_columns(result: Result, free_plans: Sequence[Solution | None]) -> dict[str, Array]:
    """Return the columns on the total, for a plan with a value or demand.

    ``free_plans`` has each corridor's best plan without what-if rules, where that was found.
    """
    if not result.survey.has_value:
        return {}
    plans = _solutions(result)
    widest_plans = [None if plan is None else plan.widest for plan in plans]
    return {
        "total_value": _numbers(plans, lambda plan: plan.total_value),
        "value_bound": _numbers(plans, lambda plan: plan.value_bound),
        "free_total_value": _numbers(free_plans, lambda plan: plan.total_value),
        result.measure.field("floor"): _numbers(plans, lambda plan: plan.floor),
        result.measure.field("widest"): _numbers(widest_plans, lambda plan: plan.objective),
    }


def _demand_columns(result: Result) -> dict[str, Array]:
    """Return each corridor's demand, and the share of it that is served before and after."""
    survey = result.survey
    if not survey.has_demand:
        return {}
    parts = _parts(result)
    served_before = _numbers(parts, lambda part: part.served.before.sum())
    newly_served = _numbers(parts, lambda part: part.solution.total_value)
    demand = np.array([np.nansum(survey.weights[rows]) for rows in survey.demand.along])
    divisor = np.where(demand > 0, demand, math.nan)
    return {
        "demand": demand,
        "share_before": served_before / divisor,
        "share_after": (served_before + newly_served) / divisor,
    }


def _solutions(result: Result) -> list[Solution | None]:
    """Return each corridor's solution, or None where it has none."""
    return [answer if isinstance(answer, Solution) else None for answer in result.answers]


def _parts(result: Result) -> list[CorridorPlan | None]:
    """Return each corridor's plan, or None where it has none."""
    by_corridor = {part.corridor: part for part in result.parts}
    return [by_corridor.get(corridor) for corridor in result.survey.corridors]


def _numbers(items: Sequence[Item | None], number_of: Callable[[Item], float | None]) -> Array:
    """Return a column with one number from each item. A missing or infinite one becomes NaN."""
    values = np.array([None if item is None else number_of(item) for item in items], dtype=float)
    return np.where(np.isinf(values), math.nan, values)


def _messages_about(corridor_id: str | None, messages: list[Message]) -> str:
    """Return the notes and warnings about this corridor or about all, one on each line."""
    relevant = [message for message in messages if message.corridor in (None, corridor_id)]
    return "\n".join(map(str, relevant))


def _as_json(parameters: dict[str, Any]) -> str:
    """Return the parameters as JSON. It has no infinity, so "no limit" is written as null."""
    finite = {name: None if value == math.inf else value for name, value in parameters.items()}
    return json.dumps(finite, ensure_ascii=False, default=str)
