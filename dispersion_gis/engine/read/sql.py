"""Work out an SQL expression for each row. SQLite does it, so one dialect serves every format.

SQLite has two habits that would give wrong answers with no message. It takes an unknown name in
double quotes as text; here that is an error. It also drops the fraction when it divides whole
numbers; ``with_true_division`` prevents that.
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
PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")  # -12 or 0.5, but not 007


class SqlError(Exception):
    """Says why an expression cannot be used. The caller adds the option and the remedy."""


def columns_in(expression: str, columns: Sequence[Any]) -> list[Any]:
    """Return the columns that an expression names. The names may differ in case.

    Raise ``SqlError`` for an unknown name in quotes. Raise it also if the expression needs two
    columns whose titles differ only in case, because SQLite cannot tell them apart.
    """
    tokens = tokens_of(expression)
    used: dict[str, Any] = {}  # by the title in lower case
    for position, token in enumerate(tokens):
        if not is_name(tokens, position):
            continue
        name = token.content
        matches = _columns_called(name, columns)
        if not matches:
            if token.kind == "quoted":
                raise SqlError(f'there is no attribute "{name}"')
            continue  # a keyword, or a mistake that SQLite will report
        column = matches[0]
        earlier_column = used.get(name.lower(), column)
        if len(matches) > 1 or earlier_column != column:
            raise SqlError(f'several attributes are called "{name}", so rename all but one')
        used[name.lower()] = column
    return list(used.values())


def evaluate(
    expression: str, table: Mapping[Any, Sequence[Any]], count: int, numeric: Collection[Any] = ()
) -> list[Any]:
    """Return the result for each of ``count`` rows. ``table`` has the cells of the named columns.

    The columns in ``numeric`` are compared as numbers, even if some of their cells are words.

    >>> evaluate("sales / area", {"sales": [7.5, 7.5], "area": [2, 0]}, 2)
    [3.75, None]
    """
    _check_dates(expression)
    query = _with_backticks(expression, [str(column) for column in table])
    definitions = ["_row_ INTEGER PRIMARY KEY"]
    for column, cells in table.items():
        is_numeric = column in numeric or first_word(cells) is None
        column_type = "NUMERIC" if is_numeric else "TEXT"
        definitions.append(f"{_in_backticks(str(column))} {column_type}")
    placeholders = ", ".join("?" for _ in definitions)
    row_numbers = range(1, count + 1)
    rows = zip(row_numbers, *table.values())

    with closing(sqlite3.connect(":memory:")) as database:
        try:
            database.execute(f"CREATE TABLE layer ({', '.join(definitions)})")
            database.executemany(f"INSERT INTO layer VALUES ({placeholders})", rows)  # nosec B608
            # The expression is the user's own, and sees only this temporary copy of their rows.
            # The line break ends any comment in it.
            select = f"SELECT ({query}\n) FROM layer ORDER BY _row_"  # nosec B608
            results = [result for (result,) in database.execute(select)]
        except (sqlite3.Error, sqlite3.Warning, OverflowError, ValueError) as error:
            raise SqlError(error) from None
    if len(results) != count:
        raise SqlError("it must give one result for each row, and not one for all rows")
    return results


def with_true_division(expression: str) -> str:
    """Return the expression changed so that it keeps the fraction when it divides whole numbers.

    >>> with_true_division("sales / area || 'm/s'")
    "sales * 1.0 / area || 'm/s'"
    """

    def replacement(match: re.Match[str]) -> str:
        source = match[0]
        return "* 1.0 /" if source == "/" else source

    return TOKEN.sub(replacement, expression)


def storable(cell: Any) -> Any:
    """Return a cell as a type that SQLite has. A date becomes text, with no time at midnight."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if cell is None or isinstance(cell, (int, float, str)):
        return cell
    return str(cell).removesuffix(" 00:00:00")


def first_word(cells: Sequence[Any]) -> str | None:
    """Return the first text that is not a plain number, or None if there is no such text."""
    for cell in cells:
        if isinstance(cell, str) and not PLAIN_NUMBER.fullmatch(cell):
            return cell
    return None


def _columns_called(name: str, columns: Sequence[Any]) -> list[Any]:
    """Return the columns with exactly this title, or else those that differ only in case."""
    exact = [column for column in columns if str(column) == name]
    if exact:
        return exact
    return [column for column in columns if str(column).lower() == name.lower()]


def _check_dates(expression: str) -> None:
    """Raise ``SqlError`` if the expression has a date that is not in quotes."""
    for match in TOKEN.finditer(expression):
        date = BARE_DATE.match(expression, match.start())
        if date and Token.of_match(match).kind == "number":
            raise SqlError(f"a date needs single quotes, as in '{date[0]}'")


def _with_backticks(expression: str, titles: list[str]) -> str:
    """Return the expression with each quoted name in backticks, which SQLite never takes as text.

    Each name is also spelled as its column's title, because SQLite ignores case only in ASCII.
    """
    title_by_lower_case = {title.lower(): title for title in titles}

    def replacement(match: re.Match[str]) -> str:
        token = Token.of_match(match)
        if token.kind != "quoted":
            return token.source
        title = title_by_lower_case.get(token.content.lower(), token.content)
        return _in_backticks(title)

    return TOKEN.sub(replacement, expression)


def _in_backticks(name: str) -> str:
    escaped = name.replace("`", "``")
    return f"`{escaped}`"
