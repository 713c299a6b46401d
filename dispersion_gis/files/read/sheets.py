"""From the rows of a spreadsheet to a GeoDataFrame: header, column types, positions."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...engine.read import coordinates
from ...engine.read.columns import id_text
from ...engine.read.coordinates import GROUPED, MISSING, PositionColumns, plain_text
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from . import limits
from .file_options import FileOptions, Request
from .source import Source, geo_frame, plain_values

WHOLE = re.compile(r"-?(?:0|[1-9]\d{0,17})")
DECIMAL = {
    mark: re.compile(rf"-?(?:0|[1-9]\d{{0,14}})(?:[{mark}]\d+(?:[eE][-+]?\d+)?)?") for mark in ".,"
}


def find_header(rows: Sequence[Sequence[Any]], request: Request) -> int | None:
    return coordinates.header_row(rows, partial(_position_columns, request=request))


def no_positions(header: Sequence[Any], request: Request, name: str) -> InputError:
    cells = ", ".join(str(cell)[:30] for cell in header[:20] if cell != "")
    remedy = (
        "Call two of them latitude and longitude, or x and y, or one WKT; or name two with "
        "x_field and y_field (--x-field, --y-field)."
    )
    if request.x_field:
        remedy = f"Correct x_field and y_field, which name {request.x_field} and {request.y_field}."
    if request.role == "sites":
        remedy += " To score candidates by name or id, give those in place of a file (--site)."
    return InputError(
        f"No columns of {name} hold a position; it has: {cells or 'nothing'}. {remedy}"
    )


def check_header(header: Sequence[Any], request: Request) -> None:
    """A column called geometry is no attribute."""
    titles = [cell for cell in header if cell != ""]
    limits.check_attributes(len(titles) - ("geometry" in titles), request)


def check_named_columns(reading: FileOptions, sources: Iterable[Source]) -> None:
    """The names may be meant for any one of the inputs, but a typing error must not pass."""
    named = reading.x_field, reading.y_field
    if all(named) and not any(coordinates.position_columns(s.columns, *named) for s in sources):
        raise InputError(
            "x_field and y_field name {} and {}, but no input has both columns. Check the "
            "spelling, or leave them out.".format(*named)
        )


def from_rows(rows: list[list[Any]], request: Request, name: str) -> Source:
    """``rows`` starts with the header."""
    header = [id_text(cell) for cell in rows[0]]
    body = [row for row in rows[1:] if row != rows[0] and any(str(cell).strip() for cell in row)]
    columns = list(zip_longest(*body, fillvalue=""))
    columns += [("",) * len(body)] * (len(header) - len(columns))
    width = max(at + 1 for at, title in enumerate(header) if title)
    named = [
        (title or f"column_{at + 1}", cells)
        for at, (title, cells) in enumerate(zip_longest(header, columns))
        if title or any(cell != "" for cell in cells)
    ]
    titles = [title for title, _ in named]
    where = _position_columns(titles, request)
    if where is None:
        raise no_positions(titles, request, name)
    mark = _decimal_mark(
        [*named[where.x][1][:200], *named[where.y or 0][1][:200]] if where.y is not None else []
    )
    table = pd.DataFrame({at: _typed(cells, mark) for at, (_, cells) in enumerate(named)})
    raw = [named[at][1] for at in (where.x, where.y) if at is not None]
    source = _located(table.set_axis(titles, axis=1), where, raw, request, name)

    # An unquoted separator shifts a row's cells, so that its coordinates are someone else's.
    overlong = [at for at, row in enumerate(body) if any(cell != "" for cell in row[len(header) :])]
    if (
        len(header) == width
        and isinstance(rows[0][0], str)
        and overlong
        and request.role != "route"
    ):
        source.reasons.update(dict.fromkeys(overlong, "more cells than the header"))
        source.frame.loc[overlong, source.frame.geometry.name] = None
        if len(overlong) == len(body):
            raise InputError(
                f"Every row of {name} has more cells than its header. If the numbers have decimal "
                "commas, separate the cells with semicolons; otherwise name every column."
            )
    return source


def with_geometry(table: pd.DataFrame, request: Request, name: str) -> Source:
    """For a table that is typed already."""
    where = _position_columns(list(table.columns), request)
    if where is None:
        raise no_positions(list(table.columns), request, name)
    raw = [plain_values(table.iloc[:, at]).tolist() for at in (where.x, where.y) if at is not None]
    return _located(table, where, raw, request, name)


def _position_columns(header: Sequence[Any], request: Request) -> PositionColumns | None:
    if (request.x_field is None) != (request.y_field is None):
        raise InputError("x_field and y_field go together. Give both, or neither.")
    header = [cell if len(str(cell)) < 60 else "" for cell in header]
    named = coordinates.position_columns(header, request.x_field, request.y_field)
    if named is None and request.x_field:
        return coordinates.position_columns(header)
    return named


def _located(
    table: pd.DataFrame,
    where: PositionColumns,
    raw: Sequence[Sequence[Any]],
    request: Request,
    name: str,
) -> Source:
    if where.y is None:
        geometry, reasons = _from_wkt(raw[0])
        xy = shapely.get_coordinates(geometry)
        if str(table.columns[where.x]) == "geometry" and not reasons:
            table = table.drop(columns="geometry")
    else:
        xy, reasons = coordinates.read_positions(*raw)
        geometry = shapely.points(np.nan_to_num(xy))
        geometry[list(reasons)] = None
    if len(table) and len(reasons) == len(table):
        raise InputError(
            f"No row of {name} has a usable position (the first: {reasons[0]}). Write decimal "
            "degrees such as 48.2085, or 48°12'31\"N."
        )
    in_degrees = coordinates.could_be_degrees(xy)
    source = Source(
        geo_frame(table, geometry, "EPSG:4326" if in_degrees else None), reasons=reasons
    )
    source.crs_is_assumed = in_degrees and not where.in_degrees and request.crs is None
    return source


def _from_wkt(cells: Sequence[Any]) -> tuple[Array, dict[int, str]]:
    geometry, reasons = np.full(len(cells), None, dtype=object), {}
    for row, cell in enumerate(cells):
        text = "" if cell is None else re.sub(r"(?i)^SRID=4326;", "", str(cell).strip())
        try:
            geometry[row] = cell if isinstance(cell, shapely.Geometry) else shapely.from_wkt(text)
        except (shapely.errors.GEOSException, NotImplementedError):
            reasons[row] = coordinates.unreadable(text)
    return geometry, reasons


def _decimal_mark(positions: Sequence[Any]) -> str | None:
    """The coordinates show how the file writes numbers, which "1,234" alone does not."""
    texts = [plain_text(cell) for cell in positions if isinstance(cell, str)]
    seen = [mark for mark in ".," if any(mark in t and DECIMAL[mark].fullmatch(t) for t in texts)]
    return seen[0] if len(seen) == 1 else None


def _typed(cells: Sequence[Any], mark: str | None) -> pd.Series:
    """Numbers only if every cell is one beyond doubt. "007" and "NA" (Namibia) stay text."""
    distinct = set(cells)
    given = {cell for cell in distinct if str(cell).strip().lower() not in MISSING}
    kinds = {type(cell) for cell in given}
    if kinds in ({bool}, {datetime.datetime}, {datetime.date}):
        dtype = "boolean" if kinds == {bool} else None
        return pd.Series([cell if cell in given else None for cell in cells], dtype=dtype)
    numbers: dict[Any, float | int] = {}
    for cell in given:
        number = _number(cell, mark)
        if number is None:
            break
        numbers[cell] = number
    if not given or len(numbers) < len(given):
        return pd.Series([id_text(cell) or None for cell in cells], dtype=object)
    values = [numbers.get(cell) for cell in cells]
    if all(isinstance(number, int) for number in numbers.values()):
        return pd.Series(values, dtype="int64" if given == distinct else "Int64")
    return pd.Series(values, dtype=float)


def _number(cell: Any, mark: str | None) -> float | int | None:
    if type(cell) in (int, float):
        return int(cell) if abs(cell) < 1e15 and cell == int(cell) else float(cell)
    text = str(cell)
    if WHOLE.fullmatch(text):
        return int(text)
    if mark == "." and DECIMAL[mark].fullmatch(text):
        return float(text)
    text = plain_text(text)
    if mark is not None and GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-\d{mark}]", "", text)
    if WHOLE.fullmatch(text):
        return int(text)
    if mark is None and GROUPED["."].fullmatch(text) and "," in text:
        return None
    is_decimal = any(DECIMAL[one].fullmatch(text) for one in mark or ".,")
    return float(text.replace(",", ".")) if is_decimal else None
