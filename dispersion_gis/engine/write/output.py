"""All that a front needs to write a result: its tables, the attributes' names, and the messages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...solvers.messages import Message
from ..choose.result import Result
from ..explain.plan_messages import messages_of
from ..locate.survey import Survey
from ..progress import Monitor
from ..read.loose_names import matching_titles
from ..result_table import Table
from . import tables
from .catchment_table import catchments_table
from .demand_table import RASTER_AMOUNT
from .field_names import safe_names
from .summary import summary

# The input layers whose attributes are copied into the output, and what people call each.
SOURCES = {
    "route": "lines",
    "candidates": "candidates",
    "existing": "existing sites",
    "demand": "demand",
}


@dataclass(frozen=True, eq=False)
class Output:
    """A result in the form in which it is written."""

    tables: dict[str, Table]  # by the name of the layer
    names: dict[str, list[str]]  # for each source, what its attributes are called in the output
    messages: list[Message]
    weight_field: str | None = None  # the field of the layer "demand" that holds each row's weight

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
    result: Result, attributes: Mapping[str, Sequence[Any]], input_record: dict[str, Any]
) -> Output:
    """Return the output of a plan.

    ``attributes`` has the column names of each source. ``input_record`` says how the front read its
    layers, and is stored in the summary.
    """
    layers = tables.plan_tables(result)
    messages = messages_of(result)
    names = {}
    for source, given in attributes.items():
        our_fields = _our_fields(layers, source)
        names[source] = safe_names(given, ours=our_fields)
        if our_fields:  # or else no layer holds these attributes
            messages += _renaming_notes(SOURCES[source], given, names[source])
    layers["summary"] = summary(result, messages, input_record)
    return Output(layers, names, messages, _weight_field(result, attributes, names))


def with_catchments(output: Output, result: Result, monitor: Monitor) -> Output:
    """Return a plan's output with the layer "catchments", if the plan has any."""
    if not result.has_catchments:
        return output
    return replace(
        output, tables={**output.tables, "catchments": catchments_table(result, monitor)}
    )


def located_output(survey: Survey, attributes: Sequence[Any], notes: list[Message]) -> Output:
    """Return the output of locating points along a route.

    ``attributes`` has the column names of the points. ``notes`` come from reading the layers.
    """
    table = tables.located(survey)
    names = safe_names(attributes, ours=table.columns)
    messages = [*notes, *survey.messages("point")]
    for corridor in survey.corridors:
        if corridor.error:
            error = corridor.error.message
            messages.append(corridor.about(Message.warning("no_route", error.cause, error.remedy)))
    messages += _renaming_notes("points", attributes, names)
    return Output({"located": table}, {"candidates": names}, messages)


def _weight_field(
    result: Result,
    attributes: Mapping[str, Sequence[Any]],
    names: dict[str, list[str]],
) -> str | None:
    """Return the field of the layer "demand" that holds the weights, or None if no field does."""
    if result.survey.demand_points.is_raster:
        return RASTER_AMOUNT
    if not result.options.demand_field:
        return None
    matches = matching_titles(result.options.demand_field, attributes.get("demand", ()))
    return names["demand"][matches[0]] if matches else None  # an expression matches no name


def _our_fields(layers: dict[str, Table], source: str) -> set[str]:
    """Return the names of our fields in all layers that also get this source's attributes."""
    fields: set[str] = set()
    for table in layers.values():
        if table.source == source:
            fields.update(table.columns)
    return fields


def _renaming_notes(noun: str, given: Sequence[Any], written: list[str]) -> list[Message]:
    """Return a note that lists the attributes whose names had to change, if there are any."""
    changes = [f"{old} → {new}" for old, new in zip(given, written) if str(old) != new]
    if not changes:
        return []
    cause = (
        f"Attributes of the {noun} were renamed, as their names are taken in the output: "
        f"{', '.join(changes)}."
    )
    return [Message.note("attributes_renamed", cause)]
