"""A filter that compares a column of text with numbers gets numbers: "9,800" < "21,200"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..transition import Caution
from ..wording import counted, listed
from .numerals import is_missing, read_numbers

TEXT_LITERAL = re.compile(r"'(?:[^']|'')*'")
ORDER = r"<(?!>)=?|(?<!<)>=?|(?:not )?between\b"


def is_ordered(column: str, expression: str) -> bool:
    """Against a number."""
    return _found(column, expression, rf"(?:{ORDER})\s*-?[\d.]", rf"\d\s*(?:{ORDER})")


def as_compared(
    cells: Sequence[Any], column: str, expression: str, notes: list[str]
) -> list[Any] | None:
    """The column as numbers, or None if it holds none, or the expression wants its text."""
    if _found(
        column,
        expression,
        r"(?:[<>=!]+|between|(?:not )?in\s*\()\s*''|(?:not )?i?like\b|[,|~]",
        r"''\s*[<>=!]+",
    ):
        return None
    reckons = _found(
        column, expression, rf"{ORDER}|[-+*/%]|as (?:real|int|num|float)", rf"{ORDER}|[-+*/%]"
    )
    if not (reckons or _found(column, expression, r"[<!=]|(?:not )?in\b", "[>=]")):
        return None
    texts = {cell for cell in cells if isinstance(cell, str) and not is_missing(cell)}
    numbers = read_numbers(texts)
    left = [
        cell for cell in cells if isinstance(cell, str) and cell in texts and cell not in numbers.of
    ]
    if len(numbers.of) < max(len(set(left)), 1) or (not reckons and (left or numbers.has_codes)):
        return None
    said = [numbers.note(repr(column))] if numbers.doubt else []
    if left:
        examples = dict.fromkeys(repr(text[:30]) for text in left)
        said.append(
            f"For the filter, {column!r} holds no number in {counted(len(left), 'row')}, which "
            f"cannot match: {listed(examples, len(examples))}."
        )
    notes += [Caution(note) for note in said if Caution(note) not in notes]
    return [numbers.of.get(cell) if isinstance(cell, str) else cell for cell in cells]


def _found(column: str, expression: str, after: str, before: str) -> bool:
    name = rf'["`\[]?(?<!\w){re.escape(column)}(?!\w)["`\]]?'
    pattern = rf"{name}\s*(?:{after})|(?:{before})\s*{name}"
    return re.search(pattern, TEXT_LITERAL.sub("''", expression), re.IGNORECASE) is not None
