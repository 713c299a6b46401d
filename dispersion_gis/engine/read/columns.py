"""Find a layer's columns by name, and compare their values as users type them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable

import numpy as np

from ...solvers.errors import InputError
from .loose_names import matching_titles

NAME_PATTERNS = (  # from the best to the worst
    "name",
    r"(site|store|shop|place|town|station|branch)[ _]?name",
    "nom|nombre|nome|naam|navn|namn|nazwa|title|label|site|store",
    r".*[ _]name|name[ _:].*|(?-i:.*[a-z]Name)",
    r"(nom|nombre|nome|naam|nazwa)[ _].*|název|név|nimi|название|наименование|.*名[称前稱]?|이름",
    "town|city|place|address",
    "ref",
    r"id|.*[ _]id",
)


def id_text(value: Any) -> str:
    """A value as users would type it, so that 7, 7.0 and "7" are one id. A null is empty."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()


def find_column(wanted: str, columns: Sequence[Any], option: str, layer: str) -> Any:
    """Return the column of that name, or else the only one that is just spelled another way."""
    found = matching_titles(wanted, columns)
    if len(found) > 1:
        raise InputError(
            f"{option} names {wanted!r}, but several attributes of {layer} go by that name. "
            "Rename all but one."
        )
    if not found:
        raise InputError(no_such_column(wanted, columns, option, layer))
    return columns[found[0]]


def no_such_column(wanted: str, columns: Sequence[Any], option: str, layer: str) -> str:
    """Return the error message for a name that no column has."""
    return (
        f"{option} names {wanted!r}, but there is no such attribute in {layer}. "
        f"Use one of: {', '.join(map(str, columns[:40])) or '(it has none)'}."
    )


def name_column(
    columns: Sequence[Any],
    given: str | None = None,
    values: Callable[[Any], Iterable[Any]] | None = None,
) -> Any:
    """Return the column that labels the rows, or None.

    ``values`` returns the cells of a column. With it, a constant or empty column is never guessed,
    and of columns with equally good titles, the one with the most different labels is taken.
    """
    if given is not None:
        return find_column(given, columns, "name_field", "the candidates")
    for group in name_like_columns(columns):
        if values is None:
            return group[0]
        counts = [_count_labels(values(column)) for column in group]
        most = max(counts)
        if most > 0:
            return group[counts.index(most)]
    return None


def name_like_columns(columns: Sequence[Any]) -> Iterator[list[Any]]:
    """Yield the columns whose titles suggest a label, in groups from the best to the worst."""
    for pattern in NAME_PATTERNS:
        compiled = re.compile(pattern, re.IGNORECASE)
        group = [column for column in columns if compiled.fullmatch(str(column).strip())]
        if group:
            yield group


def _count_labels(cells: Iterable[Any]) -> int:
    """Return the number of different labels, or 0 if one label is merely repeated."""
    texts = [id_text(cell) for cell in cells]
    labels = [text for text in texts if text]
    different = len(set(labels))
    is_constant = different == 1 and len(labels) > 1
    return 0 if is_constant else different
