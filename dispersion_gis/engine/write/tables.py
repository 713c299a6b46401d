"""The layers of a result, column by column. docs/outputs.md describes them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array
from ..choose.replacements import replacements
from ..choose.result import Result
from ..choose.worth import site_values
from ..locate.placing import Placed
from ..locate.survey import Survey
from ..measure.route import Route
from ..read.layers import Table

SIDES = np.array(["right", "on", "left"], dtype=object)


def plan_tables(result: Result) -> dict[str, Table]:
    """All but the summary, which waits until the warnings are complete."""
    options = result.options
    tables = {
        "sites": sites(result),
        "candidates": _candidates(result),
        "route": route(result.survey),
        "paths": _paths(result) if options.distance != "route" else None,
        "gaps": _gaps(result) if options.max_spacing else None,
        "existing": _existing(result) if len(result.survey.existing) else None,
        "demand": _demand(result) if result.survey.has_demand else None,
        "replacements": _replacements(result) if options.replacements else None,
        "sweep": result.sweep,
        "tradeoff": result.tradeoff,
    }
    return {name: table for name, table in tables.items() if table is not None}


def located(survey: Survey) -> Table:
    return Table(_located(survey, survey.candidates, slice(None)), "candidates")


def route(survey: Survey) -> Table:
    pairs = [(one.id, one.route) for one in survey.corridors if one.route and survey.lines]
    columns = {
        "length_m": np.array([line.length for _, line in pairs]),
        "loop": np.array([line.loop for _, line in pairs], dtype=bool),
        "bridged_m": np.array([np.diff(line.measure[line.bridges()]).sum() for _, line in pairs]),
    }
    lines = [survey.surface.line_to_map(line.line) for _, line in pairs]
    return Table({**route_id(survey, [label for label, _ in pairs]), **columns}, lines=lines)


def sites(result: Result) -> Table:
    parts, rows = result.parts, result.rows
    is_new = np.concatenate([np.arange(len(p.spacing.costs)) < p.spacing.new for p in parts])
    gap_prev, gap_next = np.hstack([part.gaps_beside for part in parts])[:, is_new]
    columns = {
        "site_no": np.arange(1, len(rows) + 1),
        **_located(result.survey, result.survey.candidates, rows),
        "cost_m": np.concatenate([part.spacing.costs for part in parts])[is_new],
        "gap_prev_m": gap_prev,
        "gap_next_m": gap_next,
        "neighbours": texts(
            ", ".join(map(part.number, row))
            for part in parts
            for row in part.spacing.neighbours[: part.spacing.new].tolist()
        ),
        "direct_m": result.nearest_in_straight_line[1][is_new],
        "bottleneck": np.concatenate([part.bottleneck for part in parts]),
    }
    if result.survey.has_value:
        values = np.concatenate([site_values(p.eligible, p.solution.indices) for p in parts])
        columns["site_value"] = values
    if result.survey.has_demand:
        columns["demand_share"] = values / (result.all_demand or 1)
        columns["demand_taken"] = np.concatenate([part.served.taken for part in parts])
    if result.eligibility.required.any() and not result.evaluated:
        columns["required"] = result.eligibility.required[rows]
    return Table(columns, "candidates", rows)


def texts(values: Iterable[str | None]) -> Array:
    return np.array(list(values), dtype=object)


def route_id(survey: Survey, ids: Iterable[str | None]) -> dict[str, Array]:
    return {"route_id": texts(ids)} if survey.has_corridors else {}


def _located(survey: Survey, placed: Placed, rows: Array | slice) -> dict[str, Array]:
    chainage, offset, side, _ = (column[rows] for column in placed.located)
    chainage = chainage if placed.on_route else np.full(len(chainage), np.nan)
    sides = SIDES[side + 1]
    sides[np.isnan(chainage)] = None
    columns = {"chainage_m": chainage, "offset_m": offset, "side": sides}
    if survey.has_corridors:
        ids = texts([*(corridor.id for corridor in survey.corridors), None])
        return {"route_id": ids[placed.corridor[rows]], **columns}
    return columns


def _status(result: Result, placed: Placed, usual: str) -> Array:
    """By corridor; the last entry serves the rows that are on none."""
    each = [usual if isinstance(one, Solution) else "corridor failed" for one in result.answers]
    status = texts([*each, None])[placed.corridor]
    for row, reason in (placed.places.amounts.reasons if placed.places.amounts else {}).items():
        status[row] = f"no value: {reason}"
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
    placed, c = result.survey.existing, result.options.c
    status = _status(result, placed, "too far from the route")
    numbers = np.full(len(status), None, dtype=object)
    before, after, served, lost = np.full((4, len(status)), np.nan)
    for part in result.parts:
        rows, spacing, eligible = part.eligible.existing, part.spacing, part.eligible
        status[rows] = "counted"
        numbers[rows] = [part.number(spacing.new + at) for at in range(len(rows))]
        after[rows] = spacing.costs[spacing.new :]
        if len(rows) > c:
            before[rows] = eligible.spacing(rows[:0], c).costs
        if result.survey.has_demand:
            served[rows], lost[rows] = part.served.before, part.served.lost
    columns = {
        "site_no": numbers,
        **_located(result.survey, placed, slice(None)),
        "status": status,
        "cost_before_m": before,
        "cost_after_m": after,
        **({"demand_before": served, "demand_lost": lost} if result.survey.has_demand else {}),
    }
    return Table(columns, "existing")


def _demand(result: Result) -> Table:
    placed = result.survey.demand
    status = _status(result, placed, "not served")
    status[(status == "not served") & np.isnan(result.survey.weights)] = "no value: below zero"
    served_by = np.full(len(status), None, dtype=object)
    for part in result.parts:
        rows, served = part.eligible.demand, part.served
        numbers = texts([*map(part.number, range(len(part.spacing.places))), None])
        served_by[rows] = numbers[served.by]
        status[rows[served.by >= 0]] = "newly served"
        status[rows[served.was_served]] = "served before"
    columns = {**_located(result.survey, placed, slice(None)), "status": status}
    return Table({**columns, "served_by": served_by}, "demand")


def _replacements(result: Result) -> Table:
    each = [replacements(part, result.options) for part in result.parts]
    site_no, rows, shift, objective, total = (np.concatenate(column) for column in zip(*each))
    columns = {
        "replaces": site_no,
        **_located(result.survey, result.survey.candidates, rows),
        "shift_m": shift,
        "objective_m": objective,
        **({"total_value": total} if result.survey.has_value else {}),
    }
    return Table(columns, "candidates", rows)


def _paths(result: Result) -> Table:
    pairs = [
        (part, site, column)
        for part in result.parts
        for site, column in np.ndindex(part.spacing.new, part.spacing.neighbours.shape[1])
    ]
    columns = {
        "site_no": np.array([part.sites_before + site + 1 for part, site, _ in pairs], dtype=int),
        **route_id(result.survey, [part.corridor.id for part, _, _ in pairs]),
        "neighbour": texts(part.number(int(part.spacing.neighbours[i, j])) for part, i, j in pairs),
        "length_m": np.array([part.spacing.apart[i, j] for part, i, j in pairs]),
    }
    to_map = result.survey.surface.line_to_map
    return Table(columns, lines=[to_map(path) for part in result.parts for path in part.paths])


def _gaps(result: Result) -> Table:
    gaps = [
        (part.corridor.id, part.route, start, stop)
        for part in result.parts
        for start, stop in result.open_gaps(part).tolist()
        if isinstance(part.route, Route)
    ]
    columns = {
        **route_id(result.survey, [gap[0] for gap in gaps]),
        "from_m": np.array([start for _, _, start, _ in gaps]),
        "to_m": np.array([stop - line.length * (stop > line.length) for _, line, _, stop in gaps]),
        "length_m": np.array([stop - start for _, _, start, stop in gaps]),
    }
    to_map = result.survey.surface.line_to_map
    return Table(columns, lines=[to_map(line.part(start, stop)) for _, line, start, stop in gaps])
