"""The summary layer: for each corridor, what was asked, what was reached and what is proven."""

from __future__ import annotations

import json
import math
from typing import Any

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array
from ...solvers.messages import Message
from ...version import FORMAT_VERSION, VERSION
from ..choose.result import Result
from ..read.layers import Table
from .tables import route_id, texts


def summary(result: Result, warnings: list[Message], reading: dict[str, Any]) -> Table:
    """``reading`` is how the front read its layers."""
    options, answers, count = result.options, result.answers, len(result.answers)
    corridors = result.survey.corridors
    parts = {part.corridor: part for part in result.parts}
    spacings = [getattr(parts.get(corridor), "spacing", None) for corridor in corridors]
    free = result.optimum.answers if result.optimum else [None] * count
    routes = [corridor.route if result.survey.lines else None for corridor in corridors]
    columns = {
        **route_id(result.survey, [corridor.id for corridor in corridors]),
        "k": np.array([len(getattr(answer, "indices", ())) for answer in answers]),
        "c": np.full(count, options.c),
        "objective_m": _each(answers, "objective"),
        "upper_bound_m": _each(answers, "upper_bound"),
        "optimal": np.array([getattr(answer, "optimal", False) for answer in answers]),
        "free_objective_m": _each(free, "objective"),
        **(_of_value(result, free) if result.survey.has_value else {}),
        "min_gap_m": _each(spacings, "min_gap"),
        "route_length_m": _each(routes, "length"),
        "method": texts(["given" if result.evaluated else options.method] * count),
        "min_spacing_m": np.full(count, float(options.min_spacing)),
        "max_offset_m": np.full(count, options.offset_limit, dtype=float),
        "parameters": texts([_as_json({**options.changed(), **reading})] * count),
        "error": texts(None if isinstance(one, Solution) else str(one) for one in answers),
        "warnings": texts("\n".join(_own(warnings, corridor.id)) for corridor in corridors),
        "package_version": texts([VERSION] * count),
        "format_version": np.full(count, FORMAT_VERSION),
    }
    return Table(columns)


def _of_value(result: Result, free: list[Any]) -> dict[str, Array]:
    survey, answers = result.survey, result.answers
    columns = {
        "total_value": _each(answers, "total_value"),
        "value_bound": _each(answers, "value_bound"),
        "free_total_value": _each(free, "total_value"),
        "floor_m": _each(answers, "floor"),
        "widest_m": _each([getattr(answer, "widest", None) for answer in answers], "objective"),
    }
    if survey.has_demand:
        served = {part.corridor: part.served.before.sum() for part in result.parts}
        before = np.array([served.get(corridor, math.nan) for corridor in survey.corridors])
        columns["demand"] = np.array(
            [np.nansum(survey.weights[rows]) for rows in survey.demand.along]
        )
        whole = np.where(columns["demand"] > 0, columns["demand"], math.nan)
        columns["share_before"] = before / whole
        columns["share_after"] = (before + columns["total_value"]) / whole
    return columns


def _each(holders: list[Any], name: str) -> Array:
    """NaN where there is no such number, or it is infinite."""
    values = np.array([getattr(one, name, None) for one in holders], dtype=float)
    return np.where(np.isinf(values), math.nan, values)


def _own(messages: list[Message], corridor: str | None) -> list[str]:
    """Those about this corridor or about all."""
    return [str(one) for one in messages if one.corridor in (None, corridor)]


def _as_json(parameters: dict[str, Any]) -> str:
    finite = {name: None if value == math.inf else value for name, value in parameters.items()}
    return json.dumps(finite, ensure_ascii=False, default=str)
