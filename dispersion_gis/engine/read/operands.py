"""Amounts that come from an expression: prepare its attributes, and explain rows with no result.

A front reads each attribute with ``read_operand``, works out the expression in its own language,
and gives the results to ``expression_amounts``.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...solvers.messages import Message
from ..wording import counted
from .amounts import EMPTY, Amounts, read_amounts, read_plain_amounts
from .usage import Usage, usage_of

NO_RESULT = "the expression gives no number, as when it divides by zero"


class Operand(NamedTuple):
    """An attribute that an expression uses."""

    name: str
    is_text: bool
    cells: list[Any]  # what the expression is given; None where a row has nothing usable
    reasons: dict[int, str]  # why, for each row with nothing usable
    expects_blanks: bool  # the expression says what to do in such a row
    notes: tuple[Message, ...]


def read_operand(name: str, cells: Sequence[Any], expression: str) -> Operand:
    """Return an attribute prepared for an expression: as numbers, unless it is used as text.

    A cell with a word or a no-data code becomes None, unless the expression tests for that value.

    >>> read_operand("rent", ["$4.50", "ask", "-9999"], "sales - rent").cells
    [4.5, None, None]
    """
    usage = usage_of(name, expression)
    amounts = read_amounts(cells, repr(name))
    if _is_text(cells, amounts, usage):
        reasons = {row: EMPTY for row, cell in enumerate(cells) if cell is None}
        return Operand(name, True, list(cells), reasons, usage.expects_blanks, notes=())

    numbers = amounts.values.tolist()
    prepared = list(cells)
    reasons = {}
    for row, cell in enumerate(cells):
        has_amount = row not in amounts.reasons
        if has_amount:
            if isinstance(cell, str) and not usage.is_cleaned:
                prepared[row] = numbers[row]
        elif _as_number(cell) in usage.compared_with:  # as in rent = -9999
            prepared[row] = _as_number(cell)
        elif cell in usage.compared_with:  # as in rent = 'free'
            prepared[row] = cell
        else:
            prepared[row] = None
            reasons[row] = amounts.reasons[row]
    return Operand(name, False, prepared, reasons, usage.expects_blanks, amounts.notes)


def expression_amounts(
    results: Sequence[Any], operands: Sequence[Operand], expression: str
) -> Amounts:
    """Return an expression's results as amounts, with the reason for each row that has none.

    A row in which an operand holds a word or a no-data code gets no amount, unless the expression
    expects blanks. The results are not searched for such codes: a difference may truly be -9999.
    """
    amounts = read_plain_amounts(results, repr(expression))
    values = amounts.values
    reasons: dict[int, str] = {}
    for operand in operands:
        for row, reason in operand.reasons.items():
            has_no_result = row in amounts.reasons
            # An empty cell may do no harm: it may be in a branch that the row does not take.
            has_unexpected_cell = reason != EMPTY and not operand.expects_blanks
            if has_no_result or has_unexpected_cell:
                reasons.setdefault(row, f"{operand.name}: {reason}")
                values[row] = math.nan
    for row, reason in amounts.reasons.items():
        reasons.setdefault(row, NO_RESULT if reason == EMPTY else reason)

    notes = list(amounts.notes)
    for operand in operands:
        notes += operand.notes
        notes += _warnings_on_kept_rows(operand, reasons)
    return Amounts(values, reasons, tuple(notes))


def _is_text(cells: Sequence[Any], amounts: Amounts, usage: Usage) -> bool:
    """Return whether the expression needs the attribute's text, and no number from it.

    If the expression does not show that, the attribute is text if it has more words than numbers.
    """
    has_text_cells = any(isinstance(cell, str) for cell in cells)
    if usage.as_number or not has_text_cells:
        return False
    if usage.as_text and not usage.is_cleaned:
        return True
    number_count = len(cells) - len(amounts.reasons)
    word_count = sum(reason != EMPTY for reason in amounts.reasons.values())
    return word_count > number_count


def _as_number(cell: Any) -> float:
    """Return the cell as Python reads a number, or NaN."""
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def _warnings_on_kept_rows(operand: Operand, left_out: dict[int, str]) -> list[Message]:
    """Return a warning if rows got a result although this attribute has nothing usable there."""
    reasons = [reason for row, reason in operand.reasons.items() if row not in left_out]
    if operand.expects_blanks:
        reasons = [reason for reason in reasons if reason != EMPTY]
    if not reasons:
        return []
    rows = counted(len(reasons), "row")
    if operand.expects_blanks:
        warning = Message.warning(
            "operand_taken_as_empty",
            f"The expression takes {operand.name!r} as empty in {rows} (the first: {reasons[0]}).",
            "If that is wrong, correct those cells.",
        )
    else:
        warning = Message.warning(
            "operand_is_empty",
            f"The expression gives a result for {rows} in which {operand.name!r} is empty.",
            "Check that, or say with coalesce what an empty cell stands for.",
        )
    return [warning]
