"""Coordinates as people write them: in a cell each, both in one cell, or as WKT."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from .numerals import EITHER_WAY, is_missing, numeral, plain_text

NUMBER = r"(\d+(?:[.,]\d+)?)"
ANGLE = re.compile(
    rf"""([nsew])?\s*([-+])?\s*{NUMBER}\s*(?:[°º˚度d:\s]\s*
    (?:{NUMBER}\s*(?:['′´分m:\s]\s*(?:{NUMBER}\s*(?:["″”秒]|['′´]{{2}})?)?)?)?)?\s*([nsew])?""",
    re.IGNORECASE | re.VERBOSE,
)
DECIMAL = re.compile(r"[-+]?\d*[.,]?\d+(e[-+]?\d+)?", re.IGNORECASE)
POINTED = re.compile(r"(?<![\d.])-?\d+\.\d+(?![\d.]|\s*[°'′\"″]|\s*[SW]\b)")
TWO_DECIMALS = re.compile(r"[\[(]?(-?\d+\.\d+) ?[,; ] ?(-?\d+\.\d+)[\])]?")
BETWEEN = [re.compile(mark) for mark in (r"[;|/、]", r", ", r"(?<=[NSEW]) ?(?=\d)", " ", ",")]
WKT = re.compile(
    r"\s*(?:SRID=\d+;)?(?:MULTI)?(?:POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)[A-Z\s(]*\(\s*"
    r"([-+.\de]+)\s+([-+.\de]+)",
    re.IGNORECASE,
)


def coordinate(cell: Any, hemispheres: str = "nsew") -> float:
    """A decimal number with either mark, or degrees, minutes and seconds. Otherwise NaN.

    >>> [round(coordinate(text), 4) for text in ("48,5", "48°12′36″S", "N 48 30", "5 400 000")]
    [48.5, -48.21, 48.5, 5400000.0]
    """
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        text = plain_text(cell) if isinstance(cell, str) and len(cell) < 60 else ""
    if DECIMAL.fullmatch(text):
        return float(text.replace(",", "."))
    found = numeral(text)
    if found and found.unit in ("", "m", "ft") and not found.currency and "(" not in text:
        return float(min(found.readings.values(), key=abs))
    match = ANGLE.fullmatch(text)
    if match is None:
        return math.nan
    before, sign, *parts, after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    letter = (before or after or hemispheres[0]).lower()
    if letter not in hemispheres or max(minutes, seconds) > 60 or (before and after):
        return math.nan
    if parts[1] and not parts[0].isdigit():  # two coordinates, not degrees and minutes
        return math.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or letter in "sw" else 1)


def halves(cell: Any) -> tuple[Any, Any]:
    """The two coordinates in one cell, in their order; of WKT, its first vertex. Or two Nones.

    >>> [halves(text) for text in ("[10.5,50]", "50,1 10,5", "50°6′N 10°30′E", "50,1")]
    [('10.5', '50'), ('50,1', '10,5'), ('50°6′N', '10°30′E'), (None, None)]
    """
    if isinstance(cell, (list, tuple, np.ndarray)):
        return (cell[0], cell[1]) if len(cell) in (2, 3) else (None, None)
    text = cell if isinstance(cell, str) else getattr(cell, "wkt", "")
    if match := TWO_DECIMALS.fullmatch(text) or WKT.match(text):
        return match[1], match[2]
    text = plain_text(text[:300]).strip("[](){} ")
    if len(re.findall(r"\d+", text)) < 2 or not math.isnan(coordinate(text)):
        return None, None
    for mark in BETWEEN if len(text) < 80 else ():
        for cut in mark.finditer(text):
            first, second = text[: cut.start()].strip(" ,"), text[cut.end() :].strip(" ,")
            if math.isfinite(coordinate(first) + coordinate(second)):
                return first, second
    found = POINTED.findall(text)  # among words, or before a height
    if re.search(r"\b[SW] ?\d", text) or len(found) not in (2, 3):
        return None, None
    return found[0], found[1]


def read_axis(cells: Sequence[Any], hemispheres: str, *, is_large: bool = False) -> Array:
    """``is_large`` says that 481,549 cannot be meant as 481.549."""
    try:
        values = np.array(cells, dtype=np.float64).reshape(len(cells))
    except (TypeError, ValueError, OverflowError):
        values = np.array([coordinate(cell, hemispheres) for cell in cells], dtype=np.float64)
    for row in np.flatnonzero(np.abs(values) < 1000).tolist() if is_large else ():
        if isinstance(cells[row], str) and EITHER_WAY.fullmatch(plain_text(cells[row])):
            values[row] = round(values[row] * 1000)
    return np.where(np.isfinite(values), values, np.nan)


def unreadable(cell: Any) -> str:
    return "coordinates missing" if is_missing(cell) else f"cannot read {str(cell).strip()[:40]!r}"


def could_be_degrees(xy: Array) -> bool:
    """Most rows decide, so that one typing error does not condemn the file."""
    given = np.abs(xy[~np.isnan(xy[:, 0])])
    return bool(len(given) == 0 or (given.max(axis=1) <= 360).mean() > 0.5)
