"""Join several layers of one file into one input."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from ...engine.wording import counted, listed
from ...solvers.errors import InputError
from ...solvers.messages import Message
from .file_options import ReadingRequest
from .source import Source, geo_frame, stacked

NamedSources = list[tuple[str, Source]]  # each layer's name and its rows
Spellings = dict[str, Any]  # for an attribute's name in lower case, how it was first spelled


def joined(layers: NamedSources, path: Path, request: ReadingRequest) -> Source:
    """Return the rows of all layers, in the CRS of the first, with each row's layer in a column.

    Attributes whose names differ only in upper and lower case become one.
    """
    sources = [source for _, source in layers]
    shapes = _shapes_in_first_crs(layers, path, request)
    spellings: Spellings = {}
    tables = [_respelled(source.attributes, spellings) for source in sources]
    table = stacked(tables).reset_index(drop=True)
    _add_layer_column(table, layers)

    result = Source(geo_frame(table, shapes, sources[0].frame.crs))
    result.is_osm = all(source.is_osm for source in sources)
    mixed_currencies = _mixed_currencies(sources, spellings)
    result.notes = [_joining_note(layers, path, request), *mixed_currencies.values()]
    first_row = 0
    for source in sources:
        result.layers += source.layers
        result.notes += source.notes
        result.crs_is_assumed |= source.crs_is_assumed
        for row, reason in source.reasons.items():
            result.reasons[first_row + row] = reason
        for name, doubt in source.doubts.items():
            result.doubts[_first_spelling(name, spellings)] = doubt
        first_row += len(source.frame)
    result.doubts.update(mixed_currencies)
    position_columns = [source.read_from for source in sources if source.read_from]
    result.read_from = "; ".join(dict.fromkeys(position_columns))
    return result


def _shapes_in_first_crs(layers: NamedSources, path: Path, request: ReadingRequest) -> list[Any]:
    """Return the geometry of all layers. It is not converted if the user gave one CRS for all."""
    without_crs = [name for name, source in layers if source.frame.crs is None]
    must_convert = request.crs is None and len(without_crs) < len(layers)
    if must_convert and without_crs:
        raise InputError(
            f"The layer {without_crs[0]} of {path} has no CRS, so it cannot join the others.",
            f"Give it one, or set {request.option('crs')} for all.",
        )
    _, first_source = layers[0]
    shapes: list[Any] = []
    for _, source in layers:
        geometry = source.frame.geometry
        if must_convert:
            geometry = geometry.to_crs(first_source.frame.crs)
        shapes.extend(geometry)
    return shapes


def _respelled(table: pd.DataFrame, spellings: Spellings) -> pd.DataFrame:
    """Return the table with its columns spelled as in earlier tables, and record new names."""
    lower_names = {str(name).lower() for name in table.columns}
    if len(lower_names) < len(table.columns):  # two of its own columns would get the same name
        return table
    for name in table.columns:
        spellings.setdefault(str(name).lower(), name)
    return table.rename(columns=lambda name: _first_spelling(name, spellings))


def _first_spelling(name: Any, spellings: Spellings) -> Any:
    return spellings.get(str(name).lower(), name)


def _add_layer_column(table: pd.DataFrame, layers: NamedSources) -> None:
    """Add a column that says which layer each row came from, under a name that is still free."""
    taken = {str(name).lower() for name in table.columns}
    column = "layer"
    while column in taken:
        column = f"source_{column}"
    names = pd.Series([name for name, _ in layers])
    row_counts = [len(source.frame) for _, source in layers]
    table[column] = names.repeat(row_counts).to_numpy()


def _joining_note(layers: NamedSources, path: Path, request: ReadingRequest) -> Message:
    """Return a note that lists the layers which were read as one."""
    parts = [f"{name} ({counted(len(source.frame), 'row')})" for name, source in layers]
    return Message.note(
        "layers_joined",
        f"Taken together from {path.name}, as {request.noun}: {listed(parts, len(parts))}.",
    )


def _mixed_currencies(sources: list[Source], spellings: Spellings) -> dict[Any, Message]:
    """Return a note for each attribute whose currency differs between the layers."""
    currencies: dict[Any, set[str]] = {}
    for source in sources:
        for name, currency in source.currencies.items():
            currencies.setdefault(_first_spelling(name, spellings), set()).add(currency)
    notes = {}
    for name, used in currencies.items():
        if len(used) > 1:
            notes[name] = Message.note(
                "mixed_currencies",
                f"In {name!r}, the layers have different currencies ({', '.join(sorted(used))}), "
                "and their numbers are taken as they stand.",
                "Convert them to one.",
            )
    return notes
