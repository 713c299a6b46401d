"""Turn a column of text into numbers where a filter compares it with numbers.

As text, "9,800" would come after "21,200". The filter may be SQL or a QGIS expression. It is not
parsed: only the operators directly before and after the column's name are looked at.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...solvers.messages import Message
from ..wording import counted, listed
from .number_columns import read_number_column
from .numerals import is_missing

SHOWN_CHARACTERS = 30  # of a cell that holds no number
TEXT_LITERAL = re.compile(r"'(?:[^']|'')*'")  # 'mall' or 'King''s Road'

# The patterns below are verbose. They see the filter with each text literal reduced to ''.
ORDER_OPERATOR = r"""
    < (?!>) =?                  # < or <=, but not the start of <>
    | (?<!<) > =?               # > or >=, but not the end of <>
    | (?:not[ ])? between \b
"""


class ColumnUse(NamedTuple):
    """One way in which a filter can use a column. It is enough that one of the patterns matches."""

    after: str  # what follows the column's name
    before: str  # what stands before it


# rent > 500, or 500 < rent
ORDERED_AGAINST_NUMBER = ColumnUse(
    after=rf"(?:{ORDER_OPERATOR}) \s* -? [\d.]",
    before=rf"\d \s* (?:{ORDER_OPERATOR})",
)
USED_AS_TEXT = ColumnUse(
    after=r"""
        (?: [<>=!]+ | between | (?:not[ ])? in \s* \( ) \s* ''    # rent = 'free'
        | (?:not[ ])? i?like \b                                   # rent LIKE '$%'
        | [,|~]         # replace(rent, ...), rent || ..., rent ~ ...
    """,
    before=r"'' \s* [<>=!]+",  # 'free' = rent
)
# rent > sales, rent * 12, or CAST(rent AS REAL)
NEEDS_NUMBER = ColumnUse(
    after=rf"{ORDER_OPERATOR} | [-+*/%] | as[ ](?:real|int|num|float)",
    before=rf"{ORDER_OPERATOR} | [-+*/%]",
)
# rent = 500, rent <> 500, or rent IN (500, 600)
TESTED_FOR_EQUALITY = ColumnUse(after=r"[<!=] | (?:not[ ])? in \b", before="[>=]")


def is_ordered(column: str, expression: str) -> bool:
    """Return whether the filter asks if the column is less or greater than a number."""
    return _has_use(expression, column, ORDERED_AGAINST_NUMBER)


def as_compared(
    cells: Sequence[Any], column: str, expression: str, notes: list[Message]
) -> list[Any] | None:
    """Return the cells as numbers if the filter compares them as numbers, or else None.

    A text that is no number becomes None. Warnings are added to ``notes``, each only once.
    """
    if _has_use(expression, column, USED_AS_TEXT):
        return None
    needs_number = _has_use(expression, column, NEEDS_NUMBER)
    if not needs_number and not _has_use(expression, column, TESTED_FOR_EQUALITY):
        return None

    text_cells = [cell for cell in cells if isinstance(cell, str) and not is_missing(cell)]
    numbers = read_number_column(set(text_cells))
    unreadable = [cell for cell in text_cells if cell not in numbers.by_text]
    is_mostly_words = len(numbers.by_text) < len(set(unreadable))
    if not numbers.by_text or is_mostly_words:
        return None
    # A test for equality also works on text, so convert for it only if nothing is lost.
    if not needs_number and (unreadable or numbers.has_identifiers):
        return None

    warnings = []
    if numbers.doubt:
        warnings.append(numbers.doubt_warning(repr(column)))
    if unreadable:
        warnings.append(_unreadable_warning(column, unreadable))
    notes.extend(warning for warning in warnings if warning not in notes)
    return [numbers.by_text.get(cell) if isinstance(cell, str) else cell for cell in cells]


def _unreadable_warning(column: str, unreadable: list[str]) -> Message:
    """Return the warning that these cells of a column hold no number for the filter to compare."""
    examples = dict.fromkeys(repr(text[:SHOWN_CHARACTERS]) for text in unreadable)
    return Message.warning(
        "filter_without_number",
        f"For the filter, {column!r} holds no number in {counted(len(unreadable), 'row')}, which "
        f"cannot match: {listed(examples, len(examples))}.",
        "If such a row should match, write a number in it.",
    )


def _has_use(expression: str, column: str, use: ColumnUse) -> bool:
    """Return whether the filter uses the column in that way anywhere."""
    # The name as a whole word, which may be in quotes or square brackets: rent, "rent", [rent].
    name = rf'["`\[]? (?<!\w) {re.escape(column)} (?!\w) ["`\]]?'
    pattern = rf"{name} \s* (?:{use.after}) | (?:{use.before}) \s* {name}"
    without_texts = TEXT_LITERAL.sub("''", expression)
    return re.search(pattern, without_texts, re.IGNORECASE | re.VERBOSE) is not None
