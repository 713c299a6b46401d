"""Find a layer's columns: one that the user named, or the one that labels the rows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable

import numpy as np

from ...solvers.errors import InputError
from .loose_names import matching_titles

MOST_TITLES_SHOWN = 40  # in a message that lists a layer's columns

# Whole titles of columns that may label the rows, from the best to the worst. Case is ignored.
NAME_PATTERNS = (
    "name",
    # The name of a kind of site: store_name
    r"(site|store|shop|place|town|station|branch)[ _]?name",
    # "Name" in other languages, and words that mean the same
    "nom|nombre|nome|naam|navn|namn|nazwa|title|label|site|store",
    # "Name" as the last or the first word: charger_name, name:en, FacilityName
    r".*[ _]name|name[ _:].*|(?-i:.*[a-z]Name)",
    # The same in other languages: nom_station, 店舗名
    r"(nom|nombre|nome|naam|nazwa)[ _].*|název|név|nimi|название|наименование|.*名[称前稱]?|이름",
    "town|city|place|address",
    "ref",
    # "Id" as the last word: id, store_id
    r"id|.*[ _]id",
)


def id_text(value: Any) -> str:
    """Return a value as a user would type it, so that 7, 7.0 and "7" are one id. A null is ""."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()


def find_column(wanted: str, columns: Sequence[Any], option: str, layer: str) -> Any:
    """Return the column of that name, or else the only one that is just spelled another way.

    For error messages, ``option`` is the option that gave the name and ``layer`` names the layer.
    """
    matches = matching_titles(wanted, columns)
    if len(matches) > 1:
        raise InputError(
            f"[[{option}]] names {wanted!r}, but several attributes of {layer} have that name.",
            "Rename all but one.",
        )
    if not matches:
        raise missing_column_error(wanted, columns, option, layer)
    return columns[matches[0]]


def missing_column_error(
    wanted: str, columns: Sequence[Any], option: str, layer: str
) -> InputError:
    """Return the error for an option that names a column which the layer does not have."""
    titles = ", ".join(str(column) for column in columns[:MOST_TITLES_SHOWN])
    return InputError(
        f"[[{option}]] names {wanted!r}, but there is no such attribute in {layer}.",
        f"Use one of: {titles or '(it has none)'}.",
    )


def name_column(
    columns: Sequence[Any],
    given: str | None = None,
    values: Callable[[Any], Iterable[Any]] | None = None,
) -> Any:
    """Return the column that labels the rows, or None. ``given`` is the user's own choice.

    ``values`` returns the cells of a column. With it, a constant or empty column is never guessed,
    and of columns with equally good titles, the one with the most different labels is taken.
    """
    if given is not None:
        return find_column(given, columns, "name_field", "the candidates")
    for group in name_like_columns(columns):
        if values is None:
            return group[0]
        label_counts = [_count_labels(values(column)) for column in group]
        most_labels = max(label_counts)
        if most_labels > 0:
            return group[label_counts.index(most_labels)]
    return None


def name_like_columns(columns: Sequence[Any]) -> Iterator[list[Any]]:
    """Yield the columns whose titles suggest a label, in groups from the best to the worst."""
    for pattern in NAME_PATTERNS:
        compiled = re.compile(pattern, re.IGNORECASE)
        group = [column for column in columns if compiled.fullmatch(str(column).strip())]
        if group:
            yield group


def _count_labels(cells: Iterable[Any]) -> int:
    """Return the number of different labels, or 0 if the cells only repeat one label."""
    texts = [id_text(cell) for cell in cells]
    labels = [text for text in texts if text]
    different = len(set(labels))
    is_constant = different == 1 and len(labels) > 1
    return 0 if is_constant else different
