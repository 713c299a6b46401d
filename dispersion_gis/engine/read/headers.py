"""Find a table's header: the row of words that stands above its columns of numbers."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from ..transition import Caution
from .coordinates import coordinate, halves
from .loose_names import matching_titles
from .numerals import is_missing, numeral

TOP_ROWS = 100  # the header is among these
SEEN_ROWS = 130
# Pairs of header words, most telling first, and what they promise.
AXES = (
    ("lon|long|lng|longitude|longitud|lange|laenge|langengrad|laengengrad",
     "lat|latitude|latitud|breite|breitengrad", "degrees"),
    ("x|xcoord|pointx", "y|ycoord|pointy", ""),
    ("easting|eastings|east|rechtswert", "northing|northings|north|hochwert", "directions"),
)  # fmt: skip
WKT = "wkt|geometry|geom|the geom|wkt geom|wkt geometry|geometry wkt|shape"
UNIT = re.compile(  # of a coordinate
    r"[\[(]?([°º].{0,6}|(de[cz]\w*\.? ?)?(deg|grad|degr[eé]\w*)\b.*"
    r"|dd|wgs ?84|m|ft|met(re|er)s|度)[\])]?",
    re.IGNORECASE,
)
UNITS_TITLE = re.compile(
    "units?|einheit(en)?|unit[éà]s?|unidad(es)?|eenheid|単位|单位", re.IGNORECASE
)
BLANK, WORD, NUMBER, PLACE = range(4)


class Titled(NamedTuple):
    """The columns whose titles sound like a position."""

    x: int
    y: int  # the same for WKT
    promise: str = ""


class Layout(NamedTuple):
    header: int | None  # None if the table starts with its first place
    start: int  # the first row of places: after the header, and any row of units
    has_known_words: bool = False
    skips_numbers: bool = False  # rows above the header look like places


def titled_columns(header: Sequence[Any]) -> Titled | None:
    """
    >>> titled_columns(["Store", "GPS Lat (°)", "LNG"])
    Titled(x=2, y=1, promise='degrees')
    """
    names = [words(cell) for cell in header]
    for around in ("(?:{})", r"(?:\w+ ){{0,2}}(?:{})(?: \w+){{0,2}}"):
        for x_words, y_words, promise in AXES:
            xs, ys = (_matching(names, around.format(one)) for one in (x_words, y_words))
            if xs and ys and xs != ys:
                return Titled(xs[0], ys[0], promise) if len(xs) == len(ys) == 1 else None
        if wkt := _matching(names, WKT):
            return Titled(wkt[0], wkt[0])
    return None


def named_columns(header: Sequence[Any], names: Sequence[str | None]) -> list[int] | None:
    """Return the positions of the columns that the user named, if all are there."""
    if not any(names):
        return None
    titles = [str(cell).strip() for cell in header]
    found = []
    for name in filter(None, names):
        matches = matching_titles(name, titles)
        is_ambiguous = len({titles[at] for at in matches}) > 1
        if not matches or is_ambiguous:
            return None
        found.append(matches[0])
    return found


def find_layout(rows: Sequence[Sequence[Any]], names: Sequence[str | None] = ()) -> Layout:
    """``names`` are titles that the user gave. Known words only help: any language will do."""
    rows = rows[:SEEN_ROWS]
    kinds = [[_kind(cell) for cell in row] for row in rows]
    numeric = [
        at for at, one in enumerate(zip_longest(*kinds, fillvalue=BLANK)) if _is_numeric(one)
    ]
    widths = [sum(kind != BLANK for kind in row) for row in kinds]
    if not any(widths):
        return Layout(None, len(rows))
    is_place = [PLACE in row or row.count(NUMBER) > 1 for row in kinds] + [True]
    first = next((at for at in range(len(rows)) if is_place[at] and is_place[at + 1]), len(rows))

    def worded(at: int) -> set[str]:
        return {str(rows[at][one]) for one in numeric if kinds[at][one : one + 1] == [WORD]}

    def is_known(at: int) -> bool:
        titled = titled_columns(rows[at]) if WORD in kinds[at] else None
        if titled is None or any(
            re.search(r"\d[.,]\d\d", str(rows[at][one])) for one in titled[:2]
        ):
            return False
        return {*titled[:2]} <= {*numeric} or (
            widths[at] > max(widths[:at], default=0) and not any(is_place[:-1])
        )

    def merit(at: int) -> tuple[Any, ...]:
        is_named, known = named_columns(rows[at], names) is not None, is_known(at)
        titles = sum(not UNIT.fullmatch(cell.strip()) for cell in worded(at))
        titles += 2 * (known and widths[at] > 0.7 * max(widths))
        can_be = is_named or known or (at <= first and (titles > 0 or not numeric))
        return can_be, is_named, titles, known, kinds[at].count(WORD), -at

    header = max(range(min(len(rows), TOP_ROWS)), key=merit)
    can_be, is_named, _, known, *_ = merit(header)
    if not can_be:
        start = next(at for at, width in enumerate(widths) if width > 1 or is_place[at])
        return Layout(None, start) if any(is_place[:-1]) else Layout(start, start + 1)
    start = header + 1
    for at in range(start, min(header + 4, len(rows) - 1)):
        if not numeric or is_place[at]:
            break
        given = [one for one, kind in enumerate(kinds[at]) if kind == WORD]
        is_nameless = all(one in numeric or str(rows[at][one])[0] in "([" for one in given)
        has_units = any(UNIT.fullmatch(cell.strip()) for cell in worded(at))
        is_titled = bool(given) and UNITS_TITLE.fullmatch(str(rows[at][given[0]]).strip(" :"))
        is_wordy = NUMBER not in kinds[at] and (is_nameless or len(worded(at)) == len(numeric) > 2)
        if not (has_units or is_titled or is_wordy):
            break
        start = at + 1
    return Layout(header, start, is_named or known, sum(is_place[:header]) > 1)


def header_cells(rows: Sequence[Sequence[Any]], layout: Layout) -> list[Any]:
    """In a header of two rows, a cell that is merged across both has its title in the upper."""
    if layout.header is None:
        return []
    header, above = rows[layout.header], rows[layout.header - 1] if layout.header else ()
    given = [at for at, cell in enumerate(above) if _kind(cell) == WORD]
    if len(given) < 2 or given[-1] < 2:
        return list(header)
    both = zip_longest(header, above, fillvalue="")
    return [upper if own in ("", None) else own for own, upper in both]


def layout_notes(rows: Sequence[Sequence[Any]], layout: Layout, name: str) -> list[str]:
    if layout.header is None:
        return [f"No header was found in {name}, so its columns are numbered."]
    notes: list[str] = []
    notes += [Caution(f"The rows above the header of {name} were not read.")] * layout.skips_numbers
    for row in rows[layout.header + 1 : layout.start]:
        if cells := [str(cell)[:20] for cell in row if not is_missing(cell)]:
            notes.append(
                f"Not read, as a row of units under the header of {name}: {', '.join(cells[:6])}."
            )
    return notes


def words(cell: Any) -> str:
    if len(str(cell)) >= 60:
        return ""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XY]$)", " ", str(cell))
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _kind(cell: Any) -> int:
    if is_missing(cell):
        return BLANK
    if isinstance(cell, str) and not re.search(r"\d", cell):
        return WORD
    if not math.isnan(coordinate(cell)) or (isinstance(cell, str) and numeral(cell)):
        return NUMBER
    return WORD if halves(cell)[0] is None else PLACE


def _is_numeric(kinds: Sequence[int]) -> bool:
    """From its first number on."""
    first = next((at for at, kind in enumerate(kinds) if kind > WORD), len(kinds))
    numbers = sum(kind > WORD for kind in kinds)
    return numbers > 0 and 2 * numbers >= kinds[first:].count(WORD)


def _matching(names: list[str], pattern: str) -> list[int]:
    compiled = re.compile(pattern)
    return [at for at, name in enumerate(names) if compiled.fullmatch(name)]
