"""Work out an SQL expression for each row. SQLite does it, so one dialect serves every format.

SQLite takes an unknown "name" for text, which would give wrong answers in silence. Here that is an
error. It also cuts off the fraction when it divides whole numbers: see ``with_true_division``.
"""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from .tokens import TOKEN, Token, is_name, tokens_of

BARE_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")  # SQL would subtract the month and the day
NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")


class SqlError(Exception):
    """Says why an expression cannot be used. The caller adds the option and the remedy."""


def columns_in(expression: str, columns: Sequence[Any]) -> list[Any]:
    """Return the columns that an expression names. Case may differ."""
    tokens = tokens_of(expression)
    used: dict[str, Any] = {}
    for at, token in enumerate(tokens):
        if not is_name(tokens, at):
            continue
        name = token.content
        found = [column for column in columns if str(column) == name]
        if not found:
            found = [column for column in columns if str(column).lower() == name.lower()]
        if not found and token.kind == "quoted":
            raise SqlError(f'there is no attribute "{name}"')
        for column in found:
            if used.setdefault(name.lower(), column) != column or len(found) > 1:
                raise SqlError(f'several attributes are called "{name}", so rename all but one')
    return list(used.values())


def evaluate(
    expression: str, table: Mapping[Any, Sequence[Any]], count: int, numeric: Collection[Any] = ()
) -> list[Any]:
    """Return the result for each of ``count`` rows. ``table`` has the cells of the named columns.

    The columns in ``numeric`` are compared as numbers, even if some of their cells are words.

    >>> evaluate("sales / area", {"sales": [7.5, 7.5], "area": [2, 0]}, 2)
    [3.75, None]
    """
    query = _rewritten(expression, [str(column) for column in table])
    definitions = ["_row_ INTEGER PRIMARY KEY"]
    for column, cells in table.items():
        affinity = "NUMERIC" if column in numeric or first_word(cells) is None else "TEXT"
        definitions.append(f"{_quoted(str(column))} {affinity}")
    slots = ", ".join("?" * len(definitions))
    rows = zip(range(1, count + 1), *table.values())

    with closing(sqlite3.connect(":memory:")) as database:
        try:
            database.execute(f"CREATE TABLE layer ({', '.join(definitions)})")
            # The expression is the user's own, and sees only this throwaway copy of their rows.
            database.executemany(f"INSERT INTO layer VALUES ({slots})", rows)  # nosec B608
            select = f"SELECT ({query}\n) FROM layer ORDER BY _row_"  # nosec B608
            results = [result for (result,) in database.execute(select)]
        except (sqlite3.Error, sqlite3.Warning, OverflowError, ValueError) as error:
            raise SqlError(error) from None
    if len(results) != count:
        raise SqlError("it must give one result for each row, and not one for all rows")
    return results


def with_true_division(expression: str) -> str:
    """Return the expression so that it keeps the fraction when it divides whole numbers.

    >>> with_true_division("sales / area || 'm/s'")
    "sales * 1.0 / area || 'm/s'"
    """
    return TOKEN.sub(lambda token: "* 1.0 /" if token[0] == "/" else token[0], expression)


def storable(cell: Any) -> Any:
    """Return a cell as a type that SQLite has. A date becomes text."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if cell is None or isinstance(cell, (int, float, str)):
        return cell
    return str(cell).removesuffix(" 00:00:00")


def first_word(cells: Sequence[Any]) -> str | None:
    """Return the first text that SQLite would not read as a number, or None."""
    for cell in cells:
        if isinstance(cell, str) and not NUMBER.fullmatch(cell):
            return cell
    return None


def _rewritten(expression: str, columns: list[str]) -> str:
    """Return the expression with names that cannot be taken for text."""
    spellings = {column.lower(): column for column in columns}

    def replacement(match: re.Match[str]) -> str:
        token = Token(str(match.lastgroup), match[0])
        if token.kind == "number" and (date := BARE_DATE.match(expression, match.start())):
            raise SqlError(f"a date needs single quotes, as in '{date[0]}'")
        if token.kind == "quoted":
            return _quoted(spellings.get(token.content.lower(), token.content))
        return token.source

    return TOKEN.sub(replacement, expression)


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"
