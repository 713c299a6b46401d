"""Attribute filters. SQLite evaluates them, so that one dialect serves every format."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing
from typing import Any

import numpy as np

from ...engine.read.comparing import TEXT_LITERAL, as_compared, is_ordered
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from .source import Source

QUOTED_NAME = re.compile(r'"((?:[^"]|"")*)"')
BARE_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")  # SQL would subtract the month and the day
NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")


def matching(source: Source, expression: str, option: str) -> Array:
    """The rows for which the expression is true."""
    outside_text = TEXT_LITERAL.sub("''", expression)
    known: dict[str, Any] = {}
    for column in sorted(source.columns, key=lambda column: str(column) not in outside_text):
        known.setdefault(str(column).lower(), column)

    def problem(cause: object) -> InputError:
        return InputError(
            f"{option} cannot use {expression!r}: {cause}. Write SQL such as population > 20000 "
            f"AND country = 'AT', with text in single quotes. The attributes are: "
            f"{', '.join(map(str, source.columns[:40])) or 'none'}."
        )

    if date := BARE_DATE.search(QUOTED_NAME.sub("", outside_text)):
        raise problem(f"a date needs single quotes, as in '{date[0]}'")
    for name in QUOTED_NAME.findall(outside_text):  # SQLite would take an unknown one for text
        if name.replace('""', '"').lower() not in known:
            raise problem(f'there is no attribute "{name}"')
    mentioned = outside_text.lower().replace('""', '"')
    used = [column for name, column in known.items() if name and name in mentioned]
    definitions, columns = ["_row_ INTEGER"], [list(range(len(source.frame)))]
    for column in used:
        source.use(column)
        values = [_storable(value) for value in source.values(column)]
        word = next((v for v in values if isinstance(v, str) and not NUMBER.fullmatch(v)), None)
        if word is not None:
            numbers = as_compared(values, str(column), expression, source.notes)
            if numbers is not None:
                values, word = numbers, None
            elif is_ordered(str(column), expression):
                raise problem(f"{column} holds text such as {word[:30]!r}, not numbers")
        quoted = str(column).replace('"', '""')
        definitions.append(f'"{quoted}" {"NUMERIC" if word is None else "TEXT"}')
        columns.append(values)

    with closing(sqlite3.connect(":memory:")) as database:
        try:
            database.execute(f"CREATE TABLE layer ({', '.join(definitions)})")
            slots = ", ".join("?" * len(columns))
            database.executemany(f"INSERT INTO layer VALUES ({slots})", zip(*columns))
            # The filter is the user's own SQL, and sees only this throwaway copy of their rows.
            found = database.execute(f"SELECT _row_ FROM layer WHERE ({expression}\n)")
            rows = {row for (row,) in found}
        except (sqlite3.Error, sqlite3.Warning, OverflowError, ValueError) as error:
            raise problem(error) from None
    return np.array(sorted(rows.intersection(columns[0])), dtype=np.intp)


def _storable(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, (int, float, str)):
        return value
    return str(value).removesuffix(" 00:00:00")
