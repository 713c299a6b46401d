"""From the rows of a spreadsheet to a GeoDataFrame: header, positions, column types."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...engine.read.columns import id_text
from ...engine.read.coordinates import could_be_degrees, unreadable
from ...engine.read.headers import Layout, header_cells, layout_notes, named_columns
from ...engine.read.numerals import is_missing
from ...engine.read.position_trials import Columns
from ...engine.read.positions import PositionFinder
from ...engine.read.sheet import TablePositions, read_positions, type_columns
from ...engine.read.totals import A_TOTAL
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from . import limits
from .file_options import FileOptions, Request
from .source import Source, geo_frame

OVERLONG = "more cells than the header"


def check_header(rows: Sequence[Sequence[Any]], layout: Layout, request: Request) -> None:
    """A column called geometry is no attribute."""
    titles = [] if layout.header is None else [cell for cell in rows[layout.header] if cell != ""]
    limits.check_attributes(len(titles) - ("geometry" in titles), request)


def check_named_columns(reading: FileOptions, sources: Iterable[Source]) -> None:
    """The names may be meant for any one of the inputs, but a typing error must not pass."""
    named = reading.x_field, reading.y_field
    if any(named) and not any(named_columns([*one.frame.columns], named) for one in sources):
        raise InputError(
            f"x_field and y_field name {' and '.join(filter(None, named))}, but no input has "
            f"{'both columns' if all(named) else 'that column'}. Check the spelling, or leave "
            "them out."
        )


def from_rows(rows: list[list[Any]], layout: Layout, request: Request, name: str) -> Source:
    top = [] if layout.header is None else rows[layout.header]
    header = [id_text(cell) for cell in header_cells(rows, layout)]
    body = [r for r in rows[layout.start :] if r != top and any(str(cell).strip() for cell in r)]
    if not body:
        if request.role != "existing":
            raise InputError(f"The table in {name} is empty: it has no rows under a header.")
        return Source(geo_frame(pd.DataFrame(columns=header), [], "EPSG:4326"))

    # An unquoted separator shifts a row's cells, so that its coordinates are someone else's.
    is_strict = bool(top and header[-1]) and isinstance(top[0], str) and request.role != "route"
    overlong = [
        at for at, row in enumerate(body) if is_strict and any(c != "" for c in row[len(header) :])
    ]
    if len(overlong) == len(body):
        raise InputError(
            f"Every row of {name} has more cells than its header. If the numbers have decimal "
            "commas, separate the cells with semicolons; otherwise name every column."
        )
    every = zip_longest(header, zip_longest(*body, fillvalue=""))
    named = [
        (title or f"column_{at + 1}", cells or ("",) * len(body))
        for at, (title, cells) in enumerate(every)
        if title or any(cell != "" for cell in cells or ())
    ]
    titles = [title for title, _ in named]
    columns: Columns = [cells for _, cells in named]
    found = _positions(titles, columns, request, name)
    found.reasons.update(dict.fromkeys(overlong, OVERLONG))
    found, columns = found.without_totals(columns, name)
    typed = type_columns(titles, columns, found)
    series = {at: _series(cells, typed.numbers.get(at)) for at, cells in enumerate(columns)}
    source = _located(pd.DataFrame(series).set_axis(titles, axis=1), columns, found, request)
    source.notes += layout_notes(rows, layout, name) + typed.notes
    source.doubts = {titles[at]: doubt for at, doubt in typed.doubts.items()}
    source.currencies = {titles[at]: one for at, one in typed.currencies.items() if one}
    return source


def with_geometry(table: pd.DataFrame, request: Request, name: str) -> Source:
    """For a table that is typed already. It keeps all its rows."""
    columns = [table.iloc[:, at].array for at in range(table.shape[1])]
    found = _positions(list(table.columns), columns, request, name)
    found = replace(found, reasons={**found.reasons, **dict.fromkeys(found.totals, A_TOTAL)})
    return _located(table, columns, found, request)


def _positions(titles: list[Any], columns: Columns, request: Request, name: str) -> TablePositions:
    grids, crs_option = request.guide.grids(request), request.option("crs")
    finder = PositionFinder(
        titles, columns, name, grids, request.x_field, request.y_field, crs_option
    )
    try:
        return read_positions(finder, finder.find())
    except InputError as error:
        if request.role == "sites" and str(error).startswith("No columns"):
            more = "To score candidates by name or id, give those in place of a file (--site)."
            error.args = (f"{error} {more}",)
        raise


def _located(
    table: pd.DataFrame, columns: Columns, found: TablePositions, request: Request
) -> Source:
    reasons, (x, _, grid) = dict(found.reasons), found.reading
    if found.is_wkt:
        geometry = _from_wkt(columns[x.column], reasons)
        if x.half:
            geometry = shapely.transform(geometry, np.fliplr)
        if str(table.columns[x.column]) == "geometry" and not reasons:
            table = table.drop(columns="geometry")
    else:
        geometry = shapely.points(np.nan_to_num(found.xy))
    geometry[list(reasons)] = None
    in_degrees = could_be_degrees(found.xy) and not grid.guess
    crs = grid.crs if grid.guess else "EPSG:4326" if in_degrees else None
    source = Source(geo_frame(table, geometry, crs), reasons=reasons, notes=list(found.notes))
    source.crs_is_assumed = in_degrees and found.is_assumed and request.crs is None
    source.read_from = found.read_from
    return source


def _from_wkt(cells: Sequence[Any], reasons: dict[int, str]) -> Array:
    geometry = np.full(len(cells), None, dtype=object)
    for row, cell in enumerate(cells):
        text = re.sub(r"(?i)^SRID=4326;", "", cell.strip()) if isinstance(cell, str) else ""
        try:
            geometry[row] = cell if isinstance(cell, shapely.Geometry) else shapely.from_wkt(text)
        except (shapely.errors.GEOSException, NotImplementedError):
            reasons.setdefault(row, unreadable(cell))
    if len(reasons) == len(cells):
        raise InputError(
            f"No row has WKT that can be read (the first: {reasons[0]}). Write it as POINT (16.37 "
            "48.21), and give any other CRS with the crs options."
        )
    return geometry


def _series(cells: Sequence[Any], numbers: list[Any] | None) -> pd.Series:
    if numbers is not None:
        kinds = set(map(type, numbers))
        return pd.Series(
            numbers, dtype=float if float in kinds else "int64" if kinds == {int} else "Int64"
        )
    if set(map(type, cells)) != {str}:
        given = {cell for cell in set(cells) if not is_missing(cell)}
        kinds = set(map(type, given))
        if kinds in ({bool}, {datetime.datetime}, {datetime.date}):
            dtype = "boolean" if kinds == {bool} else None
            return pd.Series([cell if cell in given else None for cell in cells], dtype=dtype)
    return pd.Series([id_text(cell) or None for cell in cells], dtype=object)
