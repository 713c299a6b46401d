"""Read a table that has its geometry in a column of well-known binary (WKB), as bytes or hex."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...engine.read.titles import named_columns, titled_columns
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from .file_options import ReadingRequest
from .source import Source, plain_values
from .table_geometry import source_with_crs

USUAL_NAMES = ("geometry", "geom", "wkb_geometry", "wkb", "shape")  # from the best to the worst
SAMPLED_CELLS = 20  # of each column, to see whether it holds WKB
HEX_WKB = re.compile(r"0[01]([0-9a-fA-F]{2})+")
UNREADABLE = "cannot read its WKB"  # the reason why such a row has no position


def geometry_column(table: pd.DataFrame, request: ReadingRequest, name: str) -> str | None:
    """Return the column of WKB to use, or None if the positions are to be sought in the others.

    Places are read from columns of coordinates if the table has those too. ``name`` is what
    messages call the table.
    """
    found = []
    binary = []  # the columns that hold bytes of another kind
    others = []
    for title, cells in table.items():
        sample = cells.dropna().head(SAMPLED_CELLS).tolist()
        if shapely.is_geometry(_shapes(sample)).any():
            found.append(title)
        elif sample and isinstance(sample[0], bytes):
            binary.append(title)
        else:
            others.append(title)

    is_named = named_columns(others, (request.x_field, request.y_field)) is not None
    has_coordinates = is_named or titled_columns(others) is not None
    if has_coordinates and not (found and request.role == "route"):
        return None
    if len(found) == 1:
        return found[0]
    for usual_name in USUAL_NAMES:
        for title in found:
            if title.lower() == usual_name:
                return title
    if found:
        raise InputError(
            f"Several columns of {name} hold geometry: {', '.join(found)}.",
            "Rename the one that you mean to geometry.",
        )
    for title in binary:
        if title.lower() in USUAL_NAMES:
            raise InputError(
                f"The column {title!r} of {name} does not hold well-known binary (WKB).",
                f"Export it as WKB. In DuckDB, write ST_AsWKB({title}).",
            )
    return None


def with_geometry(
    table: pd.DataFrame, column: str, stated_crs: Any, request: ReadingRequest, name: str
) -> Source:
    """Return the table as an input, with geometry in place of its column of WKB."""
    cells = plain_values(table[column])
    geometry = _shapes(cells.tolist())
    failed_rows = np.flatnonzero(pd.notna(cells) & shapely.is_missing(geometry))

    srids = set(shapely.get_srid(geometry).tolist()) - {-1, 0}  # PostGIS puts one in each cell
    if len(srids) > 1:
        raise InputError(f"The rows of {name} differ in their CRS.", "Convert them to one.")
    if srids:
        stated_crs = srids.pop()
    source = source_with_crs(table.drop(columns=column), geometry, stated_crs, request)
    source.reasons = dict.fromkeys(failed_rows.tolist(), UNREADABLE)
    return source


def _shapes(cells: list[Any]) -> Array:
    """Return the geometry in each cell, or None where a cell holds no WKB."""
    wkb = np.full(len(cells), None, dtype=object)
    for row, cell in enumerate(cells):
        if isinstance(cell, bytes) or (isinstance(cell, str) and HEX_WKB.fullmatch(cell)):
            wkb[row] = cell
    return shapely.from_wkb(wkb, on_invalid="ignore")
