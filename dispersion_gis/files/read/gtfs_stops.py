"""Which rows of a GTFS feed's stops.txt are places where a vehicle stops."""

from __future__ import annotations

import numpy as np

from ...engine.read.columns import id_text
from ...engine.wording import counted
from .file_options import Request
from .source import Source

STATION = "1"  # values of location_type; 0 or a blank is a stop or platform
PARTS_OF_A_STATION = {"2": "entrance", "3": "generic node", "4": "boarding area"}


def only_stops(source: Source, request: Request) -> Source:
    """Remove the rows that are no stops, and say so. A filter on location_type decides by itself.

    A station with platforms is removed too, or the same place would count twice.
    """
    where = (request.where or "").lower()
    if "location_type" not in source.columns or "location_type" in where:
        return source
    kinds = np.array(_texts(source, "location_type"), dtype=object)
    removed = {noun: kinds == kind for kind, noun in PARTS_OF_A_STATION.items()}
    # A filter such as "parent_station = ''" asks for the stations in place of their platforms.
    if "parent_station" in source.columns and "parent_station" not in where:
        parents = np.array(_texts(source, "parent_station"), dtype=object)
        with_platforms = set(parents[(kinds == "") | (kinds == "0")])
        has_platforms = [stop in with_platforms for stop in _texts(source, "stop_id")]
        removed["parent station"] = (kinds == STATION) & np.array(has_platforms, dtype=bool)

    counts = [counted(int(rows.sum()), noun) for noun, rows in removed.items() if rows.any()]
    if counts:
        source.frame = source.frame[~np.any(list(removed.values()), axis=0)]
        source.notes.append(
            f"Of the feed, the stops and platforms were read as {request.noun}. Not read: "
            f"{', '.join(counts)}. To take others, set {request.option('where')}, as in "
            '"location_type = 1" for the stations.'
        )
    return source


def _texts(source: Source, column: str) -> list[str]:
    return [id_text(cell) for cell in source.values(column)]
