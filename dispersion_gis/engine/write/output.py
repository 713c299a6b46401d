"""All that a front needs to write a plan: its tables, the attributes' names, and the warnings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..choose.result import Result
from ..choose.site_warnings import warnings_of
from ..locate.survey import Survey
from ..read.layers import Table
from ..wording import Caution
from . import tables
from .field_names import safe_names
from .summary import summary

SOURCES = {"candidates": "candidates", "existing": "existing sites", "demand": "demand"}


@dataclass(frozen=True, eq=False)
class Output:
    tables: dict[str, Table]
    names: dict[str, list[str]]  # for each source, what its attributes are called in the output
    warnings: list[str]

    @property
    def cautions(self) -> list[str]:
        """The warnings that change what the result means, to be shown beside it."""
        return [one for one in self.warnings if isinstance(one, Caution)]


def plan_output(
    result: Result, attributes: Mapping[str, Sequence[Any]], reading: dict[str, Any]
) -> Output:
    """``attributes`` has each source's column names; ``reading`` is kept in the summary."""
    layers, warnings = tables.plan_tables(result), warnings_of(result)
    names = _names(layers, attributes, warnings)
    layers["summary"] = summary(result, warnings, reading)
    return Output(layers, names, warnings)


def located_output(survey: Survey, attributes: Sequence[Any], notes: list[str]) -> Output:
    failed = [corridor.about(corridor.error) for corridor in survey.corridors if corridor.error]
    layers, warnings = {"located": tables.located(survey)}, notes + survey.notes("point") + failed
    return Output(layers, _names(layers, {"candidates": attributes}, warnings), warnings)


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
