"""The objects that ``--json`` prints. docs/command-line.md lists their keys.

The key ``warnings`` holds the notes too, with options written as in Python, like ``plan.warnings``.
"""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..engine.write.output import Output
from ..files.write.formats import flat
from ..plan import Plan
from ..solvers.messages import Message


def plan_document(plan: Plan) -> dict[str, Any]:
    """Return the object for ``select`` and ``evaluate``."""
    result = plan._result
    tables = plan._output.tables
    field = result.measure.field
    sites = []
    for row, site in zip(result.rows, _records(plan.sites)):
        sites.append({"name": result.survey.candidates.places.name(row), **site})

    document = {
        field("objective"): plan.objective,
        field("upper_bound"): plan.upper_bound,
        "optimal": plan.optimal,
        "route_length_m": result.survey.length,
        "sites": sites,
        "warnings": plan.warnings,
    }
    if result.optimum is not None:
        document[field("free_objective")] = result.optimum.objective
    if result.survey.has_corridors:
        document["corridors"] = tables["summary"].records()
    if result.survey.has_value:
        document["total_value"] = plan.total_value
        document["value_bound"] = plan.value_bound
    for name in ("sweep", "gaps"):
        if name in tables:
            document[name] = tables[name].records()
    if plan.doubts is not None:
        document["doubts"] = _records(plan.doubts)
    if plan.tradeoff is not None:
        document["tradeoff"] = plan.tradeoff.to_dict("records")
    return document


def comparison_document(command: str, plans: pd.DataFrame, output: Output) -> dict[str, Any]:
    """Return the object for the command "sweep" or "tradeoff"."""
    return {command: plans.to_dict("records"), "warnings": output.texts}


def located_document(
    points: pd.DataFrame, route_length: float, messages: list[Message]
) -> dict[str, Any]:
    """Return the object for ``locate``."""
    texts = [str(message) for message in messages]
    return {"route_length_m": route_length, "points": _records(points), "warnings": texts}


def _records(layer: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the rows of a layer as objects, with coordinates in place of the geometry."""
    header, rows = flat(layer)
    return [dict(zip(header, row)) for row in rows]
