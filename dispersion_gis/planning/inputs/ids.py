"""Find columns by name, and rows by the ids or names that users give."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import Any, Callable

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError

NAME_PATTERNS = (
    "name",
    r"(site|store|shop|place|town|station|branch)[ _]?name",
    "nom|nombre|nome|naam|navn|namn|nazwa|title|label|site|store",
    r".*[ _]name|name[ _:].*",
    "town|city|place|address|ref",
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
    """The column of that name; failing that, the only one that differs in case."""
    exact = [column for column in columns if str(column) == wanted]
    alike = exact or [column for column in columns if str(column).lower() == wanted.lower()]
    if len(alike) != 1:
        raise InputError(
            f"{option} names {wanted!r}, but there is no such attribute in {layer}. "
            f"Use one of: {', '.join(map(str, columns[:40])) or '(it has none)'}."
        )
    return alike[0]


def name_column(columns: Sequence[Any], given: str | None = None) -> Any:
    """The column that labels the rows, or None."""
    if given is not None:
        return find_column(given, columns, "name_field", "the candidates")
    matches = (
        column
        for pattern in NAME_PATTERNS
        for column in columns
        if re.fullmatch(pattern, str(column).strip(), re.IGNORECASE)
    )
    return next(matches, None)


class Ids:
    """Looks ids up in ``id_field``; without one, in the index, the id columns and the names."""

    def __init__(
        self,
        columns: Sequence[Any],
        values: Callable[[Any], Iterable[Any]],
        id_field: str | None,
        name: Any,
        index: Iterable[Any] | None = None,
    ) -> None:
        self._values, self._index = values, () if index is None else index
        self._keys: list[Any] = [] if index is None else [None]
        if id_field is None:
            self._keys += [
                column
                for column in columns
                if column == name or re.fullmatch(r"(.*[ _@])?f?id", str(column), re.IGNORECASE)
            ]
        elif id_field != "index" or index is None or "index" in columns:
            self._keys = [find_column(id_field, columns, "id_field", "the candidates")]

    def rows(self, ids: Sequence[Any], option: str) -> Array:
        wanted = list(dict.fromkeys(map(id_text, ids)))
        if not wanted:
            return np.empty(0, np.intp)
        found = {"index" if key is None else str(key): self._lookup(key) for key in self._keys}
        complete = {key: rows for key, rows in found.items() if all(one in rows for one in wanted)}
        if not complete:
            raise _unknown(wanted, found, option)
        answers = [[rows[one] for one in wanted] for rows in complete.values()]
        if any(answer != answers[0] for answer in answers):
            raise InputError(
                f"The ids in {option} are found in {' and in '.join(complete)}, on different "
                "rows. Set id_field to the one that you mean."
            )
        for one, rows in zip(wanted, answers[0]):
            if len(rows) > 1:
                raise InputError(
                    f"{option} names {one!r}, which fits {len(rows)} candidates. Set id_field to "
                    "an attribute that tells them apart, or use a filter."
                )
        return np.array(answers[0], dtype=np.intp).ravel()

    def _lookup(self, key: Any) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, value in enumerate(self._index if key is None else self._values(key)):
            rows.setdefault(id_text(value), []).append(row)
        return rows


def _unknown(wanted: list[str], found: Mapping[str, Mapping[str, Any]], option: str) -> InputError:
    if not found:
        return InputError(f"{option} needs id_field: the candidates have no evident id or name.")
    missing = next((one for one in wanted if not any(one in ids for ids in found.values())), None)
    if missing is None:
        return InputError(f"The ids in {option} mix {' and '.join(found)}. Use only one of them.")
    close = get_close_matches(
        missing, [one for ids in found.values() for one in islice(ids, 50_000)], n=1
    )
    return InputError(
        f"{option} names {missing!r}, but no candidate has that in {' or '.join(found)}. "
        + (f"Did you mean {close[0]!r}? " if close else "")
        + "Check the spelling and any filter, or set id_field."
    )
