"""The layers of a result that hold places, column by column. docs/outputs.md describes them."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.missing_pairs import missing_pairs
from ..choose.replacements import replacements
from ..choose.result import CorridorPlan, Result
from ..choose.worth import site_values
from ..locate.survey import Survey
from ..result_table import Table
from .demand_table import demand_table
from .doubt_table import doubts_table
from .line_tables import gaps_table, input_lines_table, paths_table, route_table
from .shared_columns import location_columns, text_column
from .statuses import add_matrix_statuses, row_statuses


def plan_tables(result: Result) -> dict[str, Table]:
    """Return the layers of a plan by name, except two that ``output.py`` adds.

    The summary needs all messages first, and the catchments are made only when they are needed.
    """
    options = result.options
    tables = {
        "sites": sites(result),
        "candidates": _candidates(result),
        "route": route_table(result.survey),
    }
    if not options.way.is_one_line:
        tables["paths"] = paths_table(result)
    if options.way.has_junctions:
        tables["doubts"] = doubts_table(result)
    lines = result.survey.lines
    if lines is not None and lines.rows is not None:
        tables["input_lines"] = input_lines_table(lines.rows)
    if options.max_spacing:
        tables["gaps"] = gaps_table(result)
    if len(result.survey.existing):
        tables["existing"] = _existing(result)
    if result.survey.has_demand:
        tables["demand"] = demand_table(result)
    if options.replacements:
        tables["replacements"] = _replacements(result)
    if result.sweep is not None:
        tables["sweep"] = result.sweep
    if result.tradeoff is not None:
        tables["tradeoff"] = result.tradeoff
    return tables


def located(survey: Survey) -> Table:
    """Return the layer of located points, with the chainage, offset and side of each."""
    return Table(location_columns(survey, survey.candidates), "candidates")


def sites(result: Result) -> Table:
    """Return the layer of the new sites, corridor after corridor."""
    survey = result.survey
    parts = result.parts
    field = result.measure.field
    # These arrays cover all sites. On each corridor, the existing sites follow the new ones.
    is_new = result.is_new
    costs = np.concatenate([part.spacing.costs for part in parts])
    gaps_before, gaps_after = np.hstack([part.gaps_beside for part in parts])
    _, straight_lengths = result.nearest_in_straight_line

    columns = {
        "site_no": np.arange(1, len(result.rows) + 1),
        **location_columns(survey, survey.candidates, result.rows),
        field("cost"): costs[is_new],
        field("gap_prev"): gaps_before[is_new],
        field("gap_next"): gaps_after[is_new],
        "neighbours": np.concatenate([_neighbour_numbers(part) for part in parts]),
        "direct_m": straight_lengths[is_new],
        "bottleneck": np.concatenate([part.bottleneck for part in parts]),
    }
    if survey.has_value:
        values = [site_values(part.eligible, part.solution.indices) for part in parts]
        columns["site_value"] = np.concatenate(values)
    if survey.has_demand:
        columns["demand_share"] = columns["site_value"] / (result.all_demand or 1)
        columns["demand_taken"] = np.concatenate([part.served.taken for part in parts])
    if result.eligibility.required.any() and not result.evaluated:
        columns["required"] = result.eligibility.required[result.rows]
    return Table(columns, "candidates", result.rows)


def _neighbour_numbers(part: CorridorPlan) -> Array:
    """Return, for each new site, the numbers of the neighbours in its cost, as in "3, E1"."""
    neighbours = part.spacing.neighbours[: part.spacing.new].tolist()
    return text_column(", ".join(map(part.number, of_site)) for of_site in neighbours)


def _candidates(result: Result) -> Table:
    """Return the layer of all candidates, with what became of each."""
    placed = result.survey.candidates
    is_on_a_corridor = placed.corridor >= 0
    statuses = row_statuses(result, placed, usual="available")
    add_matrix_statuses(statuses, result, "candidates", "available")
    statuses[result.eligibility.too_far] = "beyond max_offset"
    statuses[result.eligibility.excluded & is_on_a_corridor] = "excluded"
    statuses[result.rows] = "selected"
    return Table({**location_columns(result.survey, placed), "status": statuses}, "candidates")


def _existing(result: Result) -> Table:
    """Return the layer of all existing sites, with their costs before and after the plan."""
    placed = result.survey.existing
    statuses = row_statuses(result, placed, usual="too far from the route")
    add_matrix_statuses(statuses, result, "existing", "too far from the route")
    numbers = np.full(len(placed), None, dtype=object)
    costs_before = np.full(len(placed), np.nan)
    costs_after = np.full(len(placed), np.nan)
    for part in result.parts:
        rows = part.eligible.existing
        first = part.spacing.new  # the existing sites follow the new ones
        statuses[rows] = "counted"
        numbers[rows] = [part.number(member) for member in range(first, first + len(rows))]
        costs_after[rows] = part.spacing.costs[first:]
        if len(rows) > result.options.c:  # with fewer, none had c neighbours before
            no_new_sites = np.empty(0, dtype=rows.dtype)
            costs_before[rows] = part.eligible.spacing(no_new_sites, result.options.c).costs
        is_missing = missing_pairs(result.survey, len(result.survey.candidates) + rows)
        if is_missing is not None:  # a site's nearest neighbour is then not known
            costs_before[rows[is_missing.any(axis=1)]] = np.nan
            costs_after[rows[is_missing.any(axis=1)]] = np.nan

    columns = {
        "site_no": numbers,
        **location_columns(result.survey, placed),
        "status": statuses,
        result.measure.field("cost_before"): costs_before,
        result.measure.field("cost_after"): costs_after,
    }
    if result.survey.has_demand:
        columns.update(_demand_of_existing(result))
    return Table(columns, "existing")


def _demand_of_existing(result: Result) -> dict[str, Array]:
    """Return the columns with the demand that each existing site served, and that it loses."""
    before = np.full(len(result.survey.existing), np.nan)
    lost = np.full(len(result.survey.existing), np.nan)
    for part in result.parts:
        before[part.eligible.existing] = part.served.before
        lost[part.eligible.existing] = part.served.lost
    return {"demand_before": before, "demand_lost": lost}


def _replacements(result: Result) -> Table:
    """Return the layer of the candidates that could replace a site, and what each would give."""
    of_corridors = [replacements(part, result.options) for part in result.parts]
    joined = [np.concatenate(pieces) for pieces in zip(*of_corridors)]
    site_numbers, rows, shifts, objectives, totals = joined
    matrix = result.survey.matrix
    if matrix is not None and matrix.is_unknown is not None:
        shifts[matrix.is_unknown[result.rows[site_numbers - 1], rows]] = np.nan
    columns = {
        "replaces": site_numbers,
        **location_columns(result.survey, result.survey.candidates, rows),
        result.measure.field("shift"): shifts,
        result.measure.field("objective"): objectives,
    }
    if result.survey.has_value:
        columns["total_value"] = totals
    return Table(columns, "candidates", rows)
