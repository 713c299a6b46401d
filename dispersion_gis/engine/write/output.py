"""All that a front needs to write a plan: its tables, the attributes' names, and the warnings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...solvers.messages import Message
from ..choose.result import Result
from ..explain.plan_messages import messages_of
from ..locate.survey import Survey
from ..read.layers import Table
from ..transition import as_message
from . import tables
from .field_names import safe_names
from .summary import summary

SOURCES = {"candidates": "candidates", "existing": "existing sites", "demand": "demand"}


@dataclass(frozen=True, eq=False)
class Output:
    tables: dict[str, Table]
    names: dict[str, list[str]]  # for each source, what its attributes are called in the output
    messages: list[Message]

    @property
    def warnings(self) -> list[Message]:
        """The messages that need action. Every front shows them beside the result."""
        return [message for message in self.messages if not message.is_note]

    @property
    def notes(self) -> list[Message]:
        """The messages that only say what was done."""
        return [message for message in self.messages if message.is_note]

    @property
    def texts(self) -> list[str]:
        """Every message as a script reads it."""
        return [str(message) for message in self.messages]


def plan_output(
    result: Result, attributes: Mapping[str, Sequence[Any]], reading: dict[str, Any]
) -> Output:
    """``attributes`` has each source's column names; ``reading`` is kept in the summary."""
    layers, warnings = tables.plan_tables(result), messages_of(result)
    names = _names(layers, attributes, warnings)
    layers["summary"] = summary(result, warnings, reading)
    return Output(layers, names, warnings)


def located_output(survey: Survey, attributes: Sequence[Any], notes: list[Message]) -> Output:
    failed = [
        corridor.about(corridor.error.message) for corridor in survey.corridors if corridor.error
    ]
    layers, warnings = (
        {"located": tables.located(survey)},
        [*map(as_message, notes), *survey.notes("point"), *failed],
    )
    return Output(layers, _names(layers, {"candidates": attributes}, warnings), warnings)


def _names(
    layers: dict[str, Table], attributes: Mapping[str, Sequence[Any]], warnings: list[Message]
) -> dict[str, list[str]]:
    names = {}
    for source, given in attributes.items():
        ours = {name for one in layers.values() if one.source == source for name in one.columns}
        names[source] = safe_names(given, ours)
        changes = [f"{old} → {new}" for old, new in zip(given, names[source]) if str(old) != new]
        if changes:
            noun = "points" if "located" in layers else SOURCES[source]
            warnings.append(
                Message.note(
                    "attributes_renamed",
                    f"Attributes of the {noun} were renamed, as their names are taken in the output: "
                    f"{', '.join(changes)}.",
                )
            )
    return names
