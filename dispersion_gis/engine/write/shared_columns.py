"""The columns that several layers of a result have."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...solvers.arrays import Array
from ..locate.placed import Placed
from ..locate.survey import Survey

SIDE_NAMES = np.array(["right", "on", "left"], dtype=object)  # for the sides -1, 0 and 1
EVERY_ROW = slice(None)


def text_column(texts: Iterable[str | None]) -> Array:
    return np.array(list(texts), dtype=object)


def texts_at(texts: Iterable[str | None], indices: Array) -> Array:
    """Return a column with the text at each index. The index -1 stands for none, and gives None."""
    return text_column([*texts, None])[indices]


def route_id_column(survey: Survey, ids: Iterable[str | None]) -> dict[str, Array]:
    """Return the column ``route_id`` with these ids, or no column if there are no corridors."""
    if not survey.has_corridors:
        return {}
    return {"route_id": text_column(ids)}


def location_columns(
    survey: Survey, placed: Placed, rows: Array | slice = EVERY_ROW
) -> dict[str, Array]:
    """Return the corridor, chainage, offset and side of these rows of a layer of places."""
    located = placed.located
    offsets = located.offset[rows]
    chainages = located.chainage[rows] if placed.on_route else np.full(len(offsets), np.nan)
    sides = SIDE_NAMES[located.side[rows] + 1]
    sides[np.isnan(chainages)] = None

    columns = {}
    if survey.has_corridors:
        ids = [corridor.id for corridor in survey.corridors]
        columns["route_id"] = texts_at(ids, placed.corridor[rows])
    columns["chainage_m"] = chainages
    columns["offset_m"] = offsets
    columns["side"] = sides
    return columns
