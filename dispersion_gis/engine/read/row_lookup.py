"""Find the candidates that a user means by ids, names or a filter."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from typing import Any, Callable

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..options import Options
from .columns import find_column, id_text, name_column, name_like_columns
from .layers import WhatIf

ID_COLUMN = re.compile(r"(.*[ _@])?f?id", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class RowFinder:
    """Looks ids up in ``id_field``; without one, in the index, the id columns and the names."""

    options: Options
    columns: Sequence[Any]
    values: Callable[[Any], Iterable[Any]]  # of a column
    matching: Callable[[str, str], Array]  # the rows for a filter, given it and its option's name
    notes: list[str]  # to which it adds
    index: Iterable[Any] | None = None  # of a DataFrame

    def what_if(self) -> WhatIf:
        options = self.options
        return WhatIf(
            self.rows(options.require, options.require_where, "require"),
            self.rows(options.exclude, options.exclude_where, "exclude"),
        )

    def rows(self, ids: Sequence[Any], expression: str | None, option: str) -> Array:
        rows = self._by_id(ids, option) if len(ids) else np.empty(0, np.intp)
        if expression is None:
            return rows
        filtered = self.matching(expression, f"{option}_where")
        if not len(filtered):
            self.notes.append(f"No candidate matches {option}_where ({expression}).")
        return np.union1d(rows, filtered)

    def _keys(self) -> dict[str, Iterable[Any]]:
        field = self.options.id_field
        keys = {} if self.index is None else {"index": self.index}
        if field is None:
            name = name_column(self.columns, self.options.name_field, self.values)
            columns = [one for one in self.columns if one == name or ID_COLUMN.fullmatch(str(one))]
            return {**keys, **{str(column): self.values(column) for column in columns}}
        if field in keys and field not in self.columns:
            return keys
        return {field: self.values(find_column(field, self.columns, "id_field", "the candidates"))}

    def _other_names(self) -> dict[str, dict[str, list[int]]]:
        """Return the rows of each label in every column that could have given the names."""
        if self.options.id_field is not None or self.options.name_field is not None:
            return {}
        columns = [column for group in name_like_columns(self.columns) for column in group]
        return {str(column): _rows_by_id(self.values(column)) for column in columns}

    def _by_id(self, ids: Sequence[Any], option: str) -> Array:
        if all(isinstance(one, (bool, np.bool_)) for one in ids):
            raise InputError(f"{option} takes ids, not a mask. Pass candidates.index[mask].")
        wanted = list(dict.fromkeys(map(id_text, ids)))
        found = {key: _rows_by_id(values) for key, values in self._keys().items()}
        complete = _holding_all(wanted, found)
        if not complete:
            complete = _holding_all(wanted, self._other_names())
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


def _holding_all(
    wanted: list[str], found: dict[str, dict[str, list[int]]]
) -> dict[str, dict[str, list[int]]]:
    """Return those of the columns that hold every wanted id."""
    return {key: rows for key, rows in found.items() if all(one in rows for one in wanted)}


def _rows_by_id(values: Iterable[Any]) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, value in enumerate(values):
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
        + ("Give several ids one by one, not with commas. " if "," in missing else "")
        + "Check the spelling and any filter, or set id_field."
    )
