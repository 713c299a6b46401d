"""Keep only those rows of a GTFS feed's stops.txt that are places where a vehicle stops."""

from __future__ import annotations

import numpy as np

from ...engine.read.columns import id_text
from ...engine.wording import counted
from ...solvers.arrays import Array
from ...solvers.messages import Message
from .file_options import ReadingRequest
from .source import Source

# The values of location_type in the GTFS reference.
STOP_OR_PLATFORM = ("", "0")
STATION = "1"
PARTS_OF_A_STATION = {"2": "entrance", "3": "generic node", "4": "boarding area"}


def only_stops(source: Source, request: ReadingRequest) -> Source:
    """Remove the rows that are no stops, and add a note. A filter on location_type prevents that.

    A station with platforms is removed too, or the same place would count twice.
    """
    where = (request.where or "").lower()
    if "location_type" not in source.columns or "location_type" in where:
        return source
    kinds = _texts(source, "location_type")
    # For each kind of row that is removed, a mask of those rows.
    removed = {noun: kinds == kind for kind, noun in PARTS_OF_A_STATION.items()}
    # A filter such as "parent_station = ''" asks for the stations in place of their platforms.
    if "parent_station" in source.columns and "parent_station" not in where:
        removed["parent station"] = (kinds == STATION) & _has_platforms(source, kinds)

    counts = [counted(int(mask.sum()), noun) for noun, mask in removed.items() if mask.any()]
    if not counts:
        return source
    is_removed = np.any(list(removed.values()), axis=0)
    source.frame = source.frame[~is_removed]
    note = Message.note(
        "only_stops_read",
        f"Of the feed, the stops and platforms were read as {request.noun}. Not read: "
        f"{', '.join(counts)}.",
        f'To take others, set {request.option("where")}, as in "location_type = 1" for the '
        "stations.",
    )
    source.notes.append(note)
    return source


def _has_platforms(source: Source, kinds: Array) -> Array:
    """Return for each row whether a platform names it as its parent. ``kinds`` is location_type."""
    is_platform = np.isin(kinds, STOP_OR_PLATFORM)
    parents = set(_texts(source, "parent_station")[is_platform])
    return np.array([stop in parents for stop in _texts(source, "stop_id")], dtype=bool)


def _texts(source: Source, column: str) -> Array:
    return np.array([id_text(cell) for cell in source.values(column)], dtype=object)
