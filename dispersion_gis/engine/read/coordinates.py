"""Read coordinates as people write them: each in its own cell, both in one cell, or as WKT."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from .numerals import AMBIGUOUS_NUMBER, is_missing, parse_numeral, plain_text

# The letters that may name the hemisphere of a coordinate.
EAST_WEST = "ew"
NORTH_SOUTH = "ns"
ANY_HEMISPHERE = "nsew"

# Lengths in characters. They only save time on cells that hold long texts.
LONGEST_COORDINATE = 59
LONGEST_PAIR = 79
SEARCHED_CHARACTERS = 300  # for the start of a geometry, or a pair among other words
SHOWN_CHARACTERS = 40  # of a cell that cannot be read

# A number with a point or a comma, and no thousands separator: 48,5 or -1.2e3.
DECIMAL = re.compile(r"[-+]?\d*[.,]?\d+(e[-+]?\d+)?", re.IGNORECASE)

# Degrees, perhaps with minutes and seconds: 48°12′36″S, N 48 30, 48:30:00.
ANGLE = re.compile(
    r"""
    (?P<letter_before> [nsew] )? \s*
    (?P<sign> [-+] )? \s*
    (?P<degrees> \d+ (?:[.,]\d+)? ) \s*
    (?:
        [°º˚度d:\s] \s*
        (?:
            (?P<minutes> \d+ (?:[.,]\d+)? ) \s*
            (?:
                ['′´分m:\s] \s*
                (?: (?P<seconds> \d+ (?:[.,]\d+)? ) \s* (?: ["″”秒] | ['′´]{2} )? )?
            )?
        )?
    )? \s*
    (?P<letter_after> [nsew] )?
    """,
    re.IGNORECASE | re.VERBOSE,
)

# The commonest way to write both coordinates: "48.4, 10.0" or "[10.0 48.4]".
TWO_DECIMALS = re.compile(
    r"""
    [\[(]?
    (?P<first> -?\d+\.\d+ )
    [ ]? [,; ] [ ]?
    (?P<second> -?\d+\.\d+ )
    [\])]?
    """,
    re.VERBOSE,
)

# The start of a geometry in well-known text, up to its first vertex: "POINT Z (10.0 48.4".
WKT_START = re.compile(
    r"""
    \s* (?:SRID=\d+;)?
    (?:MULTI)? (?:POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)
    [A-Z\s(]* \( \s*                # Z or M, the type of a collection's first part, and brackets
    (?P<first> [-+.\de]+ ) \s+ (?P<second> [-+.\de]+ )
    """,
    re.IGNORECASE | re.VERBOSE,
)

# What may stand between two coordinates. A space or a bare comma may also be part of one
# coordinate, so these are tried last.
PAIR_SEPARATORS = (
    re.compile(r"[;|/、]"),
    re.compile(r", "),
    re.compile(r"(?<=[NSEW]) ?(?=\d)"),  # the place after the N in 50°6′N10°30′E
    re.compile(r" "),
    re.compile(r","),
)

# A number with a decimal point inside a longer text, as in '{"lon": 10.0, "lat": 48.4}'.
DECIMAL_IN_TEXT = re.compile(
    r"""
    (?<![\d.]) -?\d+\.\d+
    (?!
        [\d.]               # not part of a date such as 1.2.2024
        | \s* [°'′"″]       # not part of an angle
        | \s* [SW] \b       # not made negative by a letter
    )
    """,
    re.VERBOSE,
)
SOUTH_OR_WEST_BEFORE_NUMBER = re.compile(r"\b[SW] ?\d")  # as in "S 33.9"
RUN_OF_DIGITS = re.compile(r"\d+")


def read_coordinate(cell: Any, hemispheres: str = ANY_HEMISPHERE) -> float:
    """Return the one coordinate in a cell, or NaN.

    It may be a number with either decimal mark, or degrees, minutes and seconds. ``hemispheres``
    holds the letters that it may have.

    >>> [round(read_coordinate(text), 4) for text in ("48,5", "48°12′36″S", "N 48 30", "5 400 000")]
    [48.5, -48.21, 48.5, 5400000.0]
    """
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        pass
    if not isinstance(cell, str) or len(cell) > LONGEST_COORDINATE:
        return math.nan
    text = plain_text(cell)
    if DECIMAL.fullmatch(text):
        return _read_decimal(text)

    # An easting or a northing may have thousands separators and a unit of length.
    numeral = parse_numeral(text)
    if numeral and numeral.unit in ("", "m", "ft") and not numeral.currency and "(" not in text:
        return float(min(numeral.readings.values(), key=abs))
    return _read_angle(text, hemispheres)


def _read_decimal(text: str) -> float:
    """Return the value of a number that has a decimal point or a decimal comma."""
    return float(text.replace(",", "."))


def _read_angle(text: str, hemispheres: str) -> float:
    """Return degrees, minutes and seconds as decimal degrees, or NaN if the text is no angle.

    South and west are negative. A letter that is not among ``hemispheres`` gives NaN.
    """
    match = ANGLE.fullmatch(text)
    if match is None:
        return math.nan
    if match["letter_before"] and match["letter_after"]:
        return math.nan
    letter = (match["letter_before"] or match["letter_after"] or "").lower()
    if letter and letter not in hemispheres:
        return math.nan
    if match["minutes"] and not match["degrees"].isdigit():  # "48.4 10.0" is two coordinates
        return math.nan

    degrees = _read_decimal(match["degrees"])
    minutes = _read_decimal(match["minutes"] or "0")
    seconds = _read_decimal(match["seconds"] or "0")
    if minutes > 60 or seconds > 60:
        return math.nan
    angle = degrees + minutes / 60 + seconds / 3600
    is_negative = match["sign"] == "-" or letter in ("s", "w")
    return -angle if is_negative else angle


def split_pair(cell: Any) -> tuple[Any, Any]:
    """Return the two coordinates in one cell, in the order written, or else two Nones.

    A geometry, or its well-known text, gives its first vertex.

    >>> [split_pair(text) for text in ("[10.5,50]", "50,1 10,5", "50°6′N 10°30′E", "50,1")]
    [('10.5', '50'), ('50,1', '10,5'), ('50°6′N', '10°30′E'), (None, None)]
    """
    if isinstance(cell, (list, tuple, np.ndarray)):
        if len(cell) in (2, 3):  # a third number is a height
            return cell[0], cell[1]
        return None, None

    # Shapely's geometries have the attribute "wkt". The engine cannot import their class.
    text = cell if isinstance(cell, str) else getattr(cell, "wkt", "")
    match = TWO_DECIMALS.fullmatch(text) or WKT_START.match(text)
    if match:
        return match["first"], match["second"]

    text = plain_text(text[:SEARCHED_CHARACTERS]).strip("[](){} ")
    if len(RUN_OF_DIGITS.findall(text)) < 2:
        return None, None
    is_one_coordinate = not math.isnan(read_coordinate(text))
    if is_one_coordinate:
        return None, None
    return _split_at_separator(text) or _pair_among_words(text) or (None, None)


def holds_pair(cell: Any) -> bool:
    """Return whether a cell holds both coordinates of a place."""
    first, _ = split_pair(cell)
    return first is not None


def is_wkt(cell: Any) -> bool:
    """Return whether a cell holds a geometry, or the well-known text of one."""
    return WKT_START.match(str(cell)[:SEARCHED_CHARACTERS]) is not None


def _split_at_separator(text: str) -> tuple[str, str] | None:
    """Return the text cut at the first separator that leaves a coordinate on each side, or None."""
    if len(text) > LONGEST_PAIR:
        return None
    for separator in PAIR_SEPARATORS:
        for cut in separator.finditer(text):
            first = text[: cut.start()].strip(" ,")
            second = text[cut.end() :].strip(" ,")
            if math.isfinite(read_coordinate(first)) and math.isfinite(read_coordinate(second)):
                return first, second
    return None


def _pair_among_words(text: str) -> tuple[str, str] | None:
    """Return the two decimal numbers in a text such as "1 Mill Rd (48.4, 10.0)", or None."""
    if SOUTH_OR_WEST_BEFORE_NUMBER.search(text):  # the number alone would have the wrong sign
        return None
    decimals = DECIMAL_IN_TEXT.findall(text)
    if len(decimals) not in (2, 3):  # a third number is a height
        return None
    return decimals[0], decimals[1]


def read_axis(cells: Sequence[Any], hemispheres: str, *, is_large: bool = False) -> Array:
    """Return the coordinate in each cell, or NaN.

    ``is_large`` says that no coordinate is below 1,000, so that "481,549" cannot mean 481.549.
    """
    try:
        values = np.array(cells, dtype=np.float64).reshape(len(cells))
    except (TypeError, ValueError, OverflowError):
        values = np.array([read_coordinate(cell, hemispheres) for cell in cells], dtype=np.float64)
    if is_large:
        for row in np.flatnonzero(np.abs(values) < 1000).tolist():
            cell = cells[row]
            if isinstance(cell, str) and AMBIGUOUS_NUMBER.fullmatch(plain_text(cell)):
                values[row] = round(values[row] * 1000)
    return np.where(np.isfinite(values), values, np.nan)


def unreadable(cell: Any) -> str:
    """Return a few words that say why a cell gave no coordinate."""
    if is_missing(cell):
        return "coordinates missing"
    text = str(cell).strip()[:SHOWN_CHARACTERS]
    return f"cannot read {text!r}"


def could_be_degrees(xy: Array) -> bool:
    """Return whether most positions are small enough to be degrees. Rows of NaN do not count.

    A majority is enough, so that one typing error does not change how the file is read.
    """
    given = xy[~np.isnan(xy[:, 0])]
    if len(given) == 0:
        return True
    is_small = np.abs(given).max(axis=1) <= 360
    return bool(is_small.mean() > 0.5)
