"""All that a front needs to write a plan: its tables, the attributes' names, and the warnings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import tables
from .advice import warnings_of
from .layers import Table
from .outputs.names import safe_names
from .result import Result
from .survey import Survey

SOURCES = {"candidates": "candidates", "existing": "existing sites"}


@dataclass(frozen=True, eq=False)
class Delivery:
    tables: dict[str, Table]
    names: dict[str, list[str]]  # for each source, what its attributes are called in the output
    warnings: list[str]


def deliver(
    result: Result, attributes: Mapping[str, Sequence[Any]], reading: dict[str, Any]
) -> Delivery:
    """``attributes`` has each source's column names; ``reading`` is kept in the summary."""
    layers, warnings = tables.plan_tables(result), warnings_of(result)
    names = _names(layers, attributes, warnings)
    layers["summary"] = tables.summary(result, warnings, reading)
    return Delivery(layers, names, warnings)


def deliver_located(survey: Survey, attributes: Sequence[Any], notes: list[str]) -> Delivery:
    failed = [corridor.about(corridor.error) for corridor in survey.corridors if corridor.error]
    layers, warnings = {"located": tables.located(survey)}, notes + survey.notes("point") + failed
    return Delivery(layers, _names(layers, {"candidates": attributes}, warnings), warnings)


def _names(
    layers: dict[str, Table], attributes: Mapping[str, Sequence[Any]], warnings: list[str]
) -> dict[str, list[str]]:
    names = {}
    for source, given in attributes.items():
        ours = {name for one in layers.values() if one.source == source for name in one.columns}
        names[source] = safe_names(given, ours)
        changes = [f"{old} → {new}" for old, new in zip(given, names[source]) if str(old) != new]
        if changes:
            noun = "points" if "located" in layers else SOURCES[source]
            warnings.append(
                f"Attributes of the {noun} were renamed, as their names are taken in the output: "
                f"{', '.join(changes)}."
            )
    return names
