"""Positions in the columns of a table, as people name and write them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError

TOP_ROWS = 100  # the header is among these
# Pairs of header words, most telling first, and whether they promise degrees.
AXES = (
    ("lon|long|lng|longitude|longitud|lange|laenge|langengrad|laengengrad",
     "lat|latitude|latitud|breite|breitengrad", True),
    ("x|xcoord|pointx", "y|ycoord|pointy", False),
    ("easting|eastings|east|rechtswert", "northing|northings|north|hochwert", False),
)  # fmt: skip
WKT = "wkt|geometry|geom|the geom|wkt geom|wkt geometry|geometry wkt|shape"
MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"})
NUMBER = r"(\d+(?:[.,]\d+)?)"
ANGLE = re.compile(
    rf"""([nsew])?\s*([-+])?\s*{NUMBER}\s*(?:[°º˚d:\s]\s*
    (?:{NUMBER}\s*(?:['′’´m:\s]\s*(?:{NUMBER}\s*(?:["″”]|['′’´]{{2}})?)?)?)?)?\s*([nsew])?""",
    re.IGNORECASE | re.VERBOSE,
)
GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,'’ ]\d{3})+(?:\.\d+)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.'’ ]\d{3})+(?:,\d+)?"),
}


class PositionColumns(NamedTuple):
    x: int  # or the column of WKT
    y: int | None
    in_degrees: bool


def position_columns(
    header: Sequence[Any], x_field: str | None = None, y_field: str | None = None
) -> PositionColumns | None:
    """Which columns hold the position, or None if this row is no header.

    >>> position_columns(["Store", "GPS Lat (°)", "LNG"])
    PositionColumns(x=2, y=1, in_degrees=True)
    """
    names = [_words(cell) for cell in header]
    if x_field and y_field:
        wanted = _words(x_field), _words(y_field)
        if not all(name in names for name in wanted):
            return None
        return PositionColumns(names.index(wanted[0]), names.index(wanted[1]), in_degrees=False)
    for around in ("(?:{})", r"(?:\w+ ){{0,2}}(?:{})(?: \w+){{0,2}}"):
        for x_words, y_words, in_degrees in AXES:
            xs, ys = (_matching(names, around.format(words)) for words in (x_words, y_words))
            if len(xs) == len(ys) == 1 and xs != ys:
                return PositionColumns(xs[0], ys[0], in_degrees)
            if xs and ys and xs != ys:
                several = ", ".join(str(header[at]) for at in sorted({*xs, *ys}))
                raise InputError(
                    f"Several columns could hold the position: {several}. Name two with x_field "
                    "and y_field, or rename the others."
                )
        wkt = _matching(names, WKT)
        if wkt:
            return PositionColumns(wkt[0], None, in_degrees=False)
    return None


def header_row(
    rows: Sequence[Sequence[Any]], columns_of: Callable[[Sequence[Any]], PositionColumns | None]
) -> int | None:
    """The widest of the top rows that name position columns: a title may mention them too."""
    found, ambiguity = [], None
    for at, row in enumerate(rows[:TOP_ROWS]):
        try:
            if columns_of(row) is not None:
                found.append((-sum(cell != "" for cell in row), at))
        except InputError as error:
            ambiguity = ambiguity or error
    if ambiguity and not found:
        raise ambiguity
    return min(found)[1] if found else None


def read_positions(xs: Sequence[Any], ys: Sequence[Any]) -> tuple[Array, dict[int, str]]:
    """The coordinates, NaN where they cannot be read, and the reason for each such row."""
    xy = np.column_stack(
        [[_number(cell, "ew") for cell in xs], [_number(cell, "ns") for cell in ys]]
    )
    xy = xy.reshape(-1, 2)
    reasons = {}
    for row in np.flatnonzero(~np.isfinite(xy).all(axis=1)).tolist():
        cell = ys[row] if np.isfinite(xy[row, 0]) else xs[row]
        reasons[row] = unreadable("" if cell is None else str(cell).strip())
        xy[row] = np.nan
    return xy, reasons


def unreadable(text: str) -> str:
    return "coordinates missing" if text.lower() in MISSING else f"cannot read {text[:40]!r}"


def could_be_degrees(xy: Array) -> bool:
    """Most rows decide, so that one typing error does not condemn the file."""
    given = np.abs(xy[~np.isnan(xy[:, 0])])
    return bool(len(given) == 0 or (given.max(axis=1) <= 360).mean() > 0.5)


def plain_text(cell: str) -> str:
    """Without typographic spaces and minus signs, or a spreadsheet's leading apostrophe."""
    return " ".join(cell.replace("−", "-").replace("–", "-").split()).lstrip("'")


def _number(cell: Any, hemispheres: str) -> float:
    """A decimal number with either mark, or degrees, minutes and seconds.

    >>> [round(_number(text, "ns"), 4) for text in ("48,5", "48°12′36″S", "N 48 30", "5 400 000")]
    [48.5, -48.21, 48.5, 5400000.0]
    """
    try:
        return float(cell)
    except (TypeError, ValueError):
        text = plain_text(str(cell))
    if re.fullmatch(r"[-+]?\d*[.,]?\d+(e[-+]?\d+)?", text, re.IGNORECASE):
        return float(text.replace(",", "."))
    for mark, grouped in GROUPED.items():
        if grouped.fullmatch(text):
            return float(re.sub(rf"[^-\d{mark}]", "", text).replace(",", "."))
    match = ANGLE.fullmatch(text)
    if match is None:
        return math.nan
    before, sign, *parts, after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    letter = (before or after or hemispheres[0]).lower()
    if letter not in hemispheres or max(minutes, seconds) > 60 or (before and after):
        return math.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or letter in "sw" else 1)


def _words(cell: Any) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XY]$)", " ", str(cell))
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _matching(names: list[str], pattern: str) -> list[int]:
    return [at for at, name in enumerate(names) if re.fullmatch(pattern, name)]
