"""Amounts that come from an expression: prepare its attributes, and explain rows with no result.

A front reads each attribute with ``read_operand``, works out the expression in its own language,
and gives the results to ``expression_amounts``.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..transition import Caution
from ..wording import counted
from .amounts import EMPTY, Amounts, read_amounts, read_plain_amounts
from .usage import Usage, usage_of

NO_RESULT = "the expression gives no number, as when it divides by zero"


class Operand(NamedTuple):
    name: str
    is_text: bool
    cells: list[Any]  # what the expression is to see; None where there is nothing usable
    reasons: dict[int, str]  # for each row with nothing usable
    expects_blanks: bool  # the expression says what to do in such a row
    notes: tuple[str, ...]


def read_operand(name: str, cells: Sequence[Any], expression: str) -> Operand:
    """Return an attribute as the expression is to see it: as numbers, unless it wants the text.

    A word or a no-data code that the expression tests for is left for it to handle.

    >>> read_operand("rent", ["$4.50", "ask", "-9999"], "sales - rent").cells
    [4.5, None, None]
    """
    usage = usage_of(name, expression)
    amounts = read_amounts(cells, repr(name))
    if _is_text(cells, amounts, usage):
        reasons = {row: EMPTY for row, cell in enumerate(cells) if cell is None}
        return Operand(name, True, list(cells), reasons, usage.expects_blanks, ())

    numbers = amounts.values.tolist()
    seen = list(cells)
    reasons = {}
    for row, cell in enumerate(cells):
        if row not in amounts.reasons:
            if isinstance(cell, str) and not usage.is_cleaned:
                seen[row] = numbers[row]
        elif _as_number(cell) in usage.compared_with:  # as in rent = -9999
            seen[row] = _as_number(cell)
        elif cell not in usage.compared_with:  # as in rent = 'free'
            seen[row] = None
            reasons[row] = amounts.reasons[row]
    return Operand(name, False, seen, reasons, usage.expects_blanks, amounts.notes)


def expression_amounts(
    results: Sequence[Any], operands: Sequence[Operand], expression: str
) -> Amounts:
    """Return the results as amounts. A row that lacks one names the attribute that is the cause.

    The results are not searched for no-data codes: a difference may truly be -9999.
    """
    amounts = read_plain_amounts(results, repr(expression))
    values = amounts.values
    reasons: dict[int, str] = {}
    for operand in operands:
        for row, reason in operand.reasons.items():
            # An empty cell may lie in a branch that this row does not take.
            is_unusable = reason != EMPTY and not operand.expects_blanks
            if is_unusable or row in amounts.reasons:
                reasons.setdefault(row, f"{operand.name}: {reason}")
                values[row] = math.nan
    for row, reason in amounts.reasons.items():
        reasons.setdefault(row, NO_RESULT if reason == EMPTY else reason)

    notes = list(amounts.notes)
    for operand in operands:
        notes += operand.notes
        notes += _notes_on_kept_rows(operand, reasons)
    return Amounts(values, reasons, tuple(notes))


def _is_text(cells: Sequence[Any], amounts: Amounts, usage: Usage) -> bool:
    """Return whether the expression wants the attribute's text, and no number from it."""
    if usage.as_number or not any(isinstance(cell, str) for cell in cells):
        return False
    number_count = len(cells) - len(amounts.reasons)
    word_count = sum(reason != EMPTY for reason in amounts.reasons.values())
    if usage.as_text and not usage.is_cleaned:
        return True
    return number_count < word_count


def _as_number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def _notes_on_kept_rows(operand: Operand, left_out: dict[int, str]) -> list[str]:
    """Return a warning if rows got a result although this attribute has nothing usable there."""
    kept = [reason for row, reason in operand.reasons.items() if row not in left_out]
    if operand.expects_blanks:
        kept = [reason for reason in kept if reason != EMPTY]
    if not kept:
        return []
    rows = counted(len(kept), "row")
    if operand.expects_blanks:
        note = f"The expression takes {operand.name!r} as empty in {rows} (the first: {kept[0]})."
    else:
        note = (
            f"The expression gives a result for {rows} in which {operand.name!r} is empty. "
            "Check that, or say with coalesce what an empty cell stands for."
        )
    return [Caution(note)]
