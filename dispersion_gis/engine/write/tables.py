"""The layers of a result, column by column. docs/inputs-and-outputs.md describes them."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...version import FORMAT_VERSION, VERSION
from ..choose.replacements import replacements
from ..choose.result import CorridorPlan, Result
from ..choose.solving import Choice
from ..locate.survey import Placed, Survey
from ..read.layers import Table

SIDES = np.array(["right", "on", "left"], dtype=object)


def plan_tables(result: Result) -> dict[str, Table]:
    """All but the summary, which waits until the warnings are complete."""
    tables = {
        "sites": sites(result),
        "candidates": _candidates(result),
        "route": route(result.survey),
        "existing": _existing(result) if len(result.survey.existing.corridor) else None,
        "replacements": _replacements(result) if result.options.replacements else None,
        "sweep": result.sweep,
    }
    return {name: table for name, table in tables.items() if table is not None}


def located(survey: Survey) -> Table:
    return Table(_located(survey, survey.candidates, slice(None)), "candidates")


def route(survey: Survey) -> Table:
    pairs = [(corridor.id, corridor.route) for corridor in survey.corridors if corridor.route]
    columns = {
        "length_m": np.array([line.length for _, line in pairs]),
        "loop": np.array([line.loop for _, line in pairs]),
        "bridged_m": np.array([np.diff(line.chainage)[line.bridged].sum() for _, line in pairs]),
    }
    lines = [survey.surface.line_to_map(line.points) for _, line in pairs]
    return Table({**_route_id(survey, [label for label, _ in pairs]), **columns}, lines=lines)


def sites(result: Result) -> Table:
    parts, rows = result.parts, result.rows

    is_new = np.concatenate([np.arange(len(p.spacing.costs)) < p.spacing.new for p in parts])
    gap_prev, gap_next = np.hstack([_gaps_beside(part) for part in parts])[:, is_new]
    columns = {
        "site_no": np.arange(1, len(rows) + 1),
        **_located(result.survey, result.survey.candidates, rows),
        "cost_m": np.concatenate([part.spacing.costs for part in parts])[is_new],
        "gap_prev_m": gap_prev,
        "gap_next_m": gap_next,
        "neighbours": _texts(
            ", ".join(map(part.number, row))
            for part in parts
            for row in part.spacing.neighbours[: part.spacing.new].tolist()
        ),
        "direct_m": result.nearest_as_the_crow_flies[1][is_new],
        "bottleneck": np.concatenate([part.bottleneck for part in parts]),
    }
    if result.eligibility.required.any() and not result.evaluated:
        columns["required"] = result.eligibility.required[rows]
    return Table(columns, "candidates", rows)


def summary(result: Result, warnings: list[str], reading: dict[str, Any]) -> Table:
    """A row for each corridor. ``reading`` is how the front read its layers."""
    options, count = result.options, len(result.answers)
    gaps = {part.eligible: part.spacing.min_gap for part in result.parts}
    corridors = result.survey.corridors

    def of_each(answers: list[Any], name: str) -> Array:
        return np.array([getattr(answer, name, math.nan) for answer in answers])

    bound = of_each(result.answers, "upper_bound")
    free = result.optimum.answers if result.optimum else [None] * count
    columns = {
        **_route_id(result.survey, [corridor.id for corridor in corridors]),
        "k": np.array([len(getattr(answer, "indices", ())) for answer in result.answers]),
        "c": np.full(count, options.c),
        "objective_m": of_each(result.answers, "objective"),
        "upper_bound_m": np.where(np.isinf(bound), math.nan, bound),
        "optimal": np.array([getattr(answer, "optimal", False) for answer in result.answers]),
        "free_objective_m": of_each(free, "objective"),
        "min_gap_m": np.array(
            [gaps.get(eligible, math.nan) for eligible in result.eligibility.each]
        ),
        "route_length_m": of_each([corridor.route for corridor in corridors], "length"),
        "method": _texts(["given" if result.evaluated else options.method] * count),
        "min_spacing_m": np.full(count, float(options.min_spacing)),
        "max_offset_m": np.full(count, options.max_offset, dtype=float),
        "parameters": _texts([_as_json({**options.changed(), **reading})] * count),
        "error": _texts(None if isinstance(one, Choice) else str(one) for one in result.answers),
        "warnings": _texts("\n".join(_own(warnings, corridor.id)) for corridor in corridors),
        "package_version": _texts([VERSION] * count),
        "format_version": np.full(count, FORMAT_VERSION),
    }
    return Table(columns)


def _gaps_beside(part: CorridorPlan) -> Array:
    """Before and after each site; NaN at the ends of an open route."""
    first, second, gaps = part.spacing.gaps
    beside = np.full((2, len(part.spacing.places)), np.nan)
    beside[0, second], beside[1, first] = gaps, gaps
    return beside


def _own(warnings: list[str], corridor: str | None) -> list[str]:
    """Those about this corridor or about all."""
    mine = f"Corridor {corridor}: "
    return [text for text in warnings if text.startswith(mine) or not text.startswith("Corridor ")]


def _as_json(parameters: dict[str, Any]) -> str:
    finite = {name: None if value == math.inf else value for name, value in parameters.items()}
    return json.dumps(finite, ensure_ascii=False, default=str)


def _texts(values: Iterable[str | None]) -> Array:
    return np.array(list(values), dtype=object)


def _route_id(survey: Survey, ids: Iterable[str | None]) -> dict[str, Array]:
    return {"route_id": _texts(ids)} if survey.has_corridors else {}


def _located(survey: Survey, placed: Placed, rows: Array | slice) -> dict[str, Array]:
    chainage, offset, side, _ = (column[rows] for column in placed.located)
    sides = SIDES[side + 1]
    sides[np.isnan(chainage)] = None
    columns = {"chainage_m": chainage, "offset_m": offset, "side": sides}
    if survey.has_corridors:
        ids = _texts([*(corridor.id for corridor in survey.corridors), None])
        return {"route_id": ids[placed.corridor[rows]], **columns}
    return columns


def _status(result: Result, placed: Placed, usual: str) -> Array:
    """By corridor; the last entry serves the rows that are on none."""
    texts = [usual if isinstance(one, Choice) else "corridor failed" for one in result.answers]
    status = _texts([*texts, None])[placed.corridor]
    for row, reason in placed.reasons.items():
        status[row] = f"no position: {reason}"
    return status


def _candidates(result: Result) -> Table:
    placed = result.survey.candidates
    status = _status(result, placed, "available")
    status[result.eligibility.too_far] = "beyond max_offset"
    status[result.eligibility.excluded & (placed.corridor >= 0)] = "excluded"
    status[result.rows] = "selected"
    return Table({**_located(result.survey, placed, slice(None)), "status": status}, "candidates")


def _existing(result: Result) -> Table:
    placed = result.survey.existing
    status = _status(result, placed, "too far from the route")
    numbers = np.full(len(status), None, dtype=object)
    before, after = np.full((2, len(status)), np.nan)
    for part in result.parts:
        rows, spacing = part.eligible.existing, part.spacing
        status[rows] = "counted"
        numbers[rows] = [part.number(spacing.new + at) for at in range(len(rows))]
        after[rows], c = spacing.costs[spacing.new :], result.options.c
        if len(rows) > c:
            alone = part.eligible.distances.neighbours(spacing.places[spacing.new :], c)
            before[rows] = alone.distance.sum(axis=1)
    columns = {
        "site_no": numbers,
        **_located(result.survey, placed, slice(None)),
        "status": status,
        "cost_before_m": before,
        "cost_after_m": after,
    }
    return Table(columns, "existing")


def _replacements(result: Result) -> Table:
    each = [replacements(part, result.options) for part in result.parts]
    site_no, rows, shift, objective = (np.concatenate(column) for column in zip(*each))
    columns = {
        "replaces": site_no,
        **_located(result.survey, result.survey.candidates, rows),
        "shift_m": shift,
        "objective_m": objective,
    }
    return Table(columns, "candidates", rows)
