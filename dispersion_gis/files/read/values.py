"""Read the values or the demand of an input: from an attribute, or from an SQL expression."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.read import sql
from ...engine.read.amounts import Amounts, read_amounts
from ...engine.read.columns import missing_column_error
from ...engine.read.input_layer import UnusableExpressionError
from ...engine.read.operands import expression_amounts, read_operand
from ...engine.read.titles import words
from ...engine.read.tokens import has_comment, is_name, token_at, tokens_of
from ...engine.read.usage import ARITHMETIC
from ...solvers.messages import Message
from .source import Source

ROW_NUMBERS = ("rowid", "oid", "_rowid_", "_row_")  # SQLite knows these names in every table


def of_attribute(source: Source, name: Any) -> Amounts:
    """Return the cells of an attribute as amounts."""
    source.record_use(name)
    column = source.column(name)
    title = repr(str(name))
    if column.dtype.kind in "biuf":  # booleans and numbers need no parsing
        return read_amounts(column.to_numpy(float, na_value=np.nan), title)
    return read_amounts(source.values(name), title)


def of_expression(source: Source, text: str, option: str, noun: str) -> Amounts:
    """Return the result of an SQL expression for each row.

    The text may also be a misspelt attribute, so the error says both things.
    """
    try:
        return _evaluated(source, text)
    except sql.SqlError as reason:
        missing = missing_column_error(text, source.columns, option, noun).message
        cause = missing.cause
        remedy = missing.remedy
        if len(tokens_of(text)) > 1 or has_comment(text):
            cause += f" It does not work as an SQL expression either: {reason}."
            remedy += (
                " In an expression, put a name with spaces or signs in double quotes, as in "
                '"Net sales" - rent.'
            )
        raise UnusableExpressionError(cause, remedy) from None


def _evaluated(source: Source, expression: str) -> Amounts:
    """Return the result of the expression for each row, or raise an SqlError."""
    used = sql.columns_in(expression, source.columns)
    _check_for_mistakes(expression, used)
    operands = []
    for column in used:
        cells = [sql.storable(cell) for cell in source.values(column)]
        operands.append(read_operand(str(column), cells, expression))
    table = {operand.name: operand.cells for operand in operands}
    numeric = [operand.name for operand in operands if not operand.is_text]
    results = sql.evaluate(sql.with_true_division(expression), table, len(source.frame), numeric)
    if not used:  # such as 2021, typed for a column called 2020
        raise sql.SqlError("it uses no attribute")

    for column in used:
        source.record_use(column)
    _warn_of_similar_attribute(source, expression, used)
    return expression_amounts(results, operands, expression)


def _warn_of_similar_attribute(source: Source, expression: str, used: list[Any]) -> None:
    """Add a warning if the expression reads like an attribute, as a-b does like "a b"."""
    expression_words = words(expression)
    if not expression_words:
        return
    for column in source.columns:
        if column not in used and words(column) == expression_words:
            warning = Message.warning(
                "expression_like_attribute",
                f"{expression!r} was worked out as an expression.",
                f"If you mean the attribute {str(column)!r}, write its name exactly.",
            )
            source.notes.append(warning)


def _check_for_mistakes(expression: str, used: list[Any]) -> None:
    """Refuse what SQLite would accept, but with a meaning that nobody intends in a value."""
    if has_comment(expression):
        raise sql.SqlError("-- and /* start a comment, so the rest would be ignored")
    names = {str(column).lower() for column in used}
    tokens = tokens_of(expression)
    for at, token in enumerate(tokens):
        beside = {token_at(tokens, at - 1).symbol, token_at(tokens, at + 1).symbol}
        if token.kind == "text" and beside & ARITHMETIC:
            raise sql.SqlError(f"{token.source} in single quotes is text, and not an attribute")
        if is_name(tokens, at) and token.symbol in ROW_NUMBERS and token.symbol not in names:
            raise sql.SqlError(f'there is no attribute "{token.source}"')
