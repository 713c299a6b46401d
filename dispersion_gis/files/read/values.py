"""The values or the demand of a layer: from an attribute, or from an SQL expression."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.options import NOUNS
from ...engine.read import sql
from ...engine.read.amounts import Amounts, read_amounts
from ...engine.read.columns import find_column, no_such_column
from ...engine.read.headers import words
from ...engine.read.loose_names import matching_titles
from ...engine.read.operands import expression_amounts, read_operand
from ...engine.read.tokens import has_comment, is_name, token_at, tokens_of
from ...engine.read.usage import ARITHMETIC
from ...engine.transition import Caution
from ...solvers.errors import InputError
from .source import Source

ROW_NUMBERS = ("rowid", "oid", "_rowid_", "_row_")  # SQLite knows these names in every table


def amounts_of(source: Source, text: str, option: str, noun: str) -> Amounts:
    """Return the amounts of the attribute that the text names, or else of the expression."""
    if matching_titles(text, source.columns):
        return _of_column(source, find_column(text, source.columns, option, noun))
    try:
        return _of_expression(source, text)
    except sql.SqlError as cause:
        message = no_such_column(text, source.columns, option, noun)
        if len(tokens_of(text)) > 1 or has_comment(text):
            message += (
                f" It does not work as an SQL expression either: {cause}. In an expression, put "
                'a name with spaces or signs in double quotes, as in "Net sales" - rent.'
            )
        raise InputError(message) from None


def amounts_of_given_sites(sites: Source, candidates: Source, text: str) -> Amounts | None:
    """Return the values of the sites to evaluate, or None if they lack an attribute for that.

    The text means for them what it means for the candidates: an attribute, or an expression.
    """
    if matching_titles(text, candidates.columns):
        if not matching_titles(text, sites.columns):
            return None
        return _of_column(sites, find_column(text, sites.columns, "value", NOUNS["sites"]))
    try:
        return _of_expression(sites, text)
    except sql.SqlError:
        return None


def _of_column(source: Source, name: Any) -> Amounts:
    source.use(name)
    column = source.column(name)
    if column.dtype.kind in "biuf":
        return read_amounts(column.to_numpy(float, na_value=np.nan), repr(str(name)))
    return read_amounts(source.values(name), repr(str(name)))


def _of_expression(source: Source, expression: str) -> Amounts:
    used = sql.columns_in(expression, source.columns)
    _check_for_slips(expression, used)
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
        source.use(column)
    for column in source.columns:
        if column not in used and words(column) == words(expression) != "":
            note = (
                f"{expression!r} was worked out as an expression. If you mean the attribute "
                f"{str(column)!r}, write its name exactly."
            )
            source.notes.append(Caution(note))
    return expression_amounts(results, operands, expression)


def _check_for_slips(expression: str, used: list[Any]) -> None:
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
