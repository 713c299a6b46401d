"""Recognise the columns of coordinates by their titles."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum
from typing import Any, NamedTuple

from .loose_names import CAMEL_CASE_JOINT, matching_titles

LONGEST_TITLE = 59  # characters. A longer cell is a sentence or data


class TitleKind(Enum):
    """What the titles of the columns say about the coordinates in them."""

    DEGREES = "degrees"  # longitude and latitude
    X_AND_Y = "x and y"  # neither the unit nor the directions: on some grids, X runs north
    DIRECTIONS = "directions"  # easting and northing
    GEOMETRY = "geometry"  # one column of well-known text


# The words for x and for y, as ``words`` writes them. The most reliable kind comes first.
AXIS_WORDS = {
    TitleKind.DEGREES: (
        "lon|long|lng|longitude|longitud|lange|laenge|langengrad|laengengrad",
        "lat|latitude|latitud|breite|breitengrad",
    ),
    TitleKind.X_AND_Y: ("x|xcoord|pointx", "y|ycoord|pointy"),
    TitleKind.DIRECTIONS: ("easting|eastings|east|rechtswert", "northing|northings|north|hochwert"),
}
GEOMETRY_TITLE = "wkt|geometry|geom|the geom|wkt geom|wkt geometry|geometry wkt|shape"
WORD = re.compile(r"[^\W_]+")  # letters and digits


class TitledColumns(NamedTuple):
    """The columns whose titles suggest that they hold the position."""

    x: int
    y: int  # the same as x for a column of geometries
    kind: TitleKind


def titled_columns(header: Sequence[Any]) -> TitledColumns | None:
    """Return the columns with titles such as "lon" and "lat", or None if none or too many have.

    A title that is only such a word is preferred to a longer title that contains it.

    >>> titled_columns(["Store", "GPS Lat (°)", "LNG"])
    TitledColumns(x=2, y=1, kind=<TitleKind.DEGREES: 'degrees'>)
    """
    titles = [words(cell) for cell in header]
    for extra_words in (0, 2):
        for kind, (x_words, y_words) in AXIS_WORDS.items():
            x_columns = _titles_matching(titles, x_words, extra_words)
            y_columns = _titles_matching(titles, y_words, extra_words)
            if not x_columns or not y_columns or x_columns == y_columns:
                continue
            if len(x_columns) > 1 or len(y_columns) > 1:
                return None
            return TitledColumns(x_columns[0], y_columns[0], kind)
        geometry_columns = _titles_matching(titles, GEOMETRY_TITLE, extra_words=0)
        if geometry_columns:
            return TitledColumns(geometry_columns[0], geometry_columns[0], TitleKind.GEOMETRY)
    return None


def named_columns(header: Sequence[Any], names: Sequence[str | None]) -> list[int] | None:
    """Return the positions of the columns that the user named. Empty names are passed over.

    The result is None if no name is given, or if a name fits no title or several different ones.
    """
    given_names = [name for name in names if name]
    if not given_names:
        return None
    titles = [str(cell).strip() for cell in header]
    columns = []
    for name in given_names:
        matches = matching_titles(name, titles)
        different_titles = {titles[column] for column in matches}
        if len(different_titles) != 1:
            return None
        columns.append(matches[0])
    return columns


def words(cell: Any) -> str:
    """Return the words of a title in lower case, without accents or signs. A long text gives "".

    >>> words("GeoBreite_(°N, été)")
    'geo breite n ete'
    """
    text = str(cell)
    if len(text) > LONGEST_TITLE:
        return ""
    text = CAMEL_CASE_JOINT.sub(" ", text)
    decomposed = unicodedata.normalize("NFKD", text)  # each accent is now a character of its own
    text = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return " ".join(WORD.findall(text.lower()))


def _titles_matching(titles: list[str], pattern: str, extra_words: int) -> list[int]:
    """Return the columns whose titles match, with up to so many other words on each side."""
    words_before = rf"(?:\w+ ){{0,{extra_words}}}"
    words_after = rf"(?: \w+){{0,{extra_words}}}"
    whole_title = re.compile(f"{words_before}(?:{pattern}){words_after}")
    return [column for column, title in enumerate(titles) if whole_title.fullmatch(title)]
