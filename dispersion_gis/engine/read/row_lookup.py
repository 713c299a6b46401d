"""Find the candidates that a user means by ids, names or a filter."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from typing import Any, Callable

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..options import Options
from .columns import find_column, id_text, name_column, name_like_columns
from .layers import WhatIf

ID_TITLE = re.compile(r"(.*[ _@])?f?id", re.IGNORECASE)  # id, fid, store_id, @id
INDEX = "index"  # what the index of a DataFrame is called, as if it were a column
MOST_IDS_FOR_SUGGESTION = 50_000  # of a column; more would make the error message slow

RowsById = dict[str, list[int]]  # of one column


@dataclass(frozen=True, eq=False)
class RowFinder:
    """Finds rows of the candidates.

    An id is looked up in the column that ``id_field`` names. Without that option, it is looked up
    in the index, in columns such as "id", and in the column of names.
    """

    options: Options
    columns: Sequence[Any]  # their titles
    values: Callable[[Any], Iterable[Any]]  # returns the cells of a column
    matching: Callable[[str, str], Array]  # takes a filter and its option's name; returns rows
    notes: list[Message]  # warnings are added to this list
    index: Iterable[Any] | None = None  # of a DataFrame

    def what_if(self) -> WhatIf:
        """Return the rows that the options require, and those that they exclude."""
        options = self.options
        return WhatIf(
            required=self.rows(options.require, options.require_where, "require"),
            excluded=self.rows(options.exclude, options.exclude_where, "exclude"),
        )

    def rows(self, ids: Sequence[Any], expression: str | None, option: str) -> Array:
        """Return the rows that have one of the ids, or that match the filter ``expression``.

        ``option`` is the option that gave the ids. That of the filter has "_where" after it.
        """
        rows = self._rows_with_ids(ids, option)
        if expression is None:
            return rows
        filter_option = f"{option}_where"
        matching_rows = self.matching(expression, filter_option)
        if len(matching_rows) == 0:
            cause = f"No candidate matches [[{filter_option}]] ({expression})."
            self.notes.append(Message.warning("filter_matches_nothing", cause, "Check the filter."))
        return np.union1d(rows, matching_rows)

    def _rows_with_ids(self, ids: Sequence[Any], option: str) -> Array:
        """Return one row for each different id. Raise an error if any is unknown or ambiguous.

        All the ids must come from one column.
        """
        if len(ids) == 0:
            return np.empty(0, np.intp)
        if all(isinstance(value, (bool, np.bool_)) for value in ids):
            raise InputError(f"[[{option}]] takes ids, not a mask.", "Pass candidates.index[mask].")
        wanted = list(dict.fromkeys(id_text(value) for value in ids))

        id_columns = self._id_columns()
        rows_by_column = _look_up(wanted, id_columns)
        if not rows_by_column:
            rows_by_column = _look_up(wanted, self._other_name_columns())
        if not rows_by_column:
            raise _unknown_id_error(wanted, id_columns, option)

        answer, *other_answers = rows_by_column.values()
        if any(other != answer for other in other_answers):
            raise InputError(
                f"The ids in [[{option}]] are found in {' and in '.join(rows_by_column)}, on "
                "different rows.",
                "Set [[id_field]] to the one that you mean.",
            )
        for wanted_id, rows in answer.items():
            if len(rows) > 1:
                raise InputError(
                    f"[[{option}]] names {wanted_id!r}, which fits {len(rows)} candidates.",
                    "Set [[id_field]] to an attribute that tells them apart, or use a filter.",
                )
        return np.array([rows[0] for rows in answer.values()], dtype=np.intp)

    def _id_columns(self) -> dict[str, RowsById]:
        """Return the columns in which ids are looked up first, by their titles."""
        id_field = self.options.id_field
        if id_field is not None:
            if self.index is not None and id_field == INDEX and INDEX not in self.columns:
                return {INDEX: _rows_by_id(self.index)}
            column = find_column(id_field, self.columns, "id_field", "the candidates")
            return {id_field: _rows_by_id(self.values(column))}

        id_columns = {}
        if self.index is not None:
            id_columns[INDEX] = _rows_by_id(self.index)
        column_of_names = name_column(self.columns, self.options.name_field, self.values)
        for column in self.columns:
            if column == column_of_names or ID_TITLE.fullmatch(str(column)):
                id_columns[str(column)] = _rows_by_id(self.values(column))
        return id_columns

    def _other_name_columns(self) -> dict[str, RowsById]:
        """Return every column that could have given the names, unless the user chose a column."""
        if self.options.id_field is not None or self.options.name_field is not None:
            return {}
        name_columns = {}
        for group in name_like_columns(self.columns):
            for column in group:
                name_columns[str(column)] = _rows_by_id(self.values(column))
        return name_columns


def _rows_by_id(cells: Iterable[Any]) -> RowsById:
    """Return the rows in which each value of a column occurs."""
    rows: RowsById = {}
    for row, cell in enumerate(cells):
        rows.setdefault(id_text(cell), []).append(row)
    return rows


def _look_up(wanted: list[str], columns: dict[str, RowsById]) -> dict[str, RowsById]:
    """Return the rows of the wanted ids, for each column that holds all of them."""
    rows_by_column = {}
    for title, rows_by_id in columns.items():
        if all(wanted_id in rows_by_id for wanted_id in wanted):
            rows_by_column[title] = {wanted_id: rows_by_id[wanted_id] for wanted_id in wanted}
    return rows_by_column


def _unknown_id_error(wanted: list[str], columns: dict[str, RowsById], option: str) -> InputError:
    """Return the error that none of the columns holds all the wanted ids."""
    if not columns:
        return InputError(
            f"[[{option}]] needs [[id_field]]: the candidates have no evident id or name."
        )
    known_ids = set().union(*columns.values())
    unknown_ids = [wanted_id for wanted_id in wanted if wanted_id not in known_ids]
    if not unknown_ids:
        return InputError(
            f"The ids in [[{option}]] mix {' and '.join(columns)}.", "Use only one of them."
        )

    unknown = unknown_ids[0]
    suggestions: list[str] = []
    for rows_by_id in columns.values():
        suggestions.extend(islice(rows_by_id, MOST_IDS_FOR_SUGGESTION))
    remedies = [f"Did you mean {text!r}?" for text in get_close_matches(unknown, suggestions, n=1)]
    if "," in unknown:
        remedies.append("Give several ids one by one, not with commas.")
    remedies.append("Check the spelling and any filter, or set [[id_field]].")
    return InputError(
        f"[[{option}]] names {unknown!r}, but no candidate has that in {' or '.join(columns)}.",
        " ".join(remedies),
    )
