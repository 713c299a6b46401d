"""How an expression uses an attribute: as a number or as text, and whether it expects blanks.

Only the tokens around the name are looked at. A use that is not recognised counts as a number,
because a cell that is no number is then reported, and does not become zero.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from .numerals import numeral
from .tokens import Token, is_name, token_at, tokens_of

ARITHMETIC = {"+", "-", "*", "/", "%", "^"}
EQUALITY = {"=", "==", "<>", "!=", "is", "in", "isnull", "notnull"}
COMPARISON = EQUALITY | {"<", "<=", ">", ">=", "between"}
TEXT_OPERATORS = {"like", "ilike", "glob", "collate", "||", "~"}
# Words that may stand before a bracket without being the name of a function.
KEYWORDS = {"and", "or", "not", "case", "when", "then", "else", "in", "is", "between"}
BLANK_FUNCTIONS = {"coalesce", "ifnull", "nullif"}
CLEANING_FUNCTIONS = {"replace", "regexp_replace", "trim", "ltrim", "rtrim"}
NUMBER_FUNCTIONS = BLANK_FUNCTIONS | {
    "abs", "cast", "ceil", "ceiling", "clamp", "exp", "floor", "if", "iif", "ln", "log", "log10",
    "log2", "max", "min", "mod", "pow", "power", "round", "scale_linear", "sign", "sqrt", "to_int",
    "to_real", "trunc",
}  # fmt: skip


@dataclass
class Usage:
    as_number: bool = False  # as in -rent
    as_text: bool = False  # as in kind = 'mall', or lower(kind)
    is_cleaned: bool = False  # as in replace(rent, '$', '')
    expects_blanks: bool = False  # as in coalesce(rent, 0)
    compared_with: set[str | float] = field(default_factory=set)  # as in rent = 'free'


def usage_of(column: str, expression: str) -> Usage:
    """Return how the expression uses the column, in all the places where it names it.

    >>> usage_of("kind", "sales * (kind = 'mall')").as_text
    True
    """
    tokens = tokens_of(expression)
    usage = Usage()
    for at, functions in _places(column, tokens):
        before = token_at(tokens, at - 1).symbol
        following = [token for token in tokens[at + 1 :] if token.symbol != "not"]
        if before == "case":  # CASE kind WHEN 'mall' means the same as kind = 'mall'
            following = [Token("sign", "="), *following[1:]]
        after = token_at(following, 0).symbol
        beside = {before, after}
        function = functions[-1] if functions else ""
        literals = _compared_literals(tokens[:at], following)

        is_text = (
            bool(beside & TEXT_OPERATORS)
            or any(isinstance(literal, str) for literal in literals)
            or (function != "" and function not in NUMBER_FUNCTIONS)
            or (function in BLANK_FUNCTIONS and _next_argument_is_word(following))
        )
        may_be_text = is_text or bool(beside & EQUALITY)
        is_null_test = after == "is" and token_at(following, 1).symbol == "null"

        usage.as_text |= is_text
        usage.as_number |= bool(beside & ARITHMETIC) or not may_be_text
        usage.is_cleaned |= function in CLEANING_FUNCTIONS
        usage.expects_blanks |= is_null_test or after in ("isnull", "notnull")
        usage.expects_blanks |= bool(BLANK_FUNCTIONS.intersection(functions))
        usage.compared_with.update(literals)
    return usage


def _places(column: str, tokens: list[Token]) -> Iterator[tuple[int, list[str]]]:
    """Yield each position of the column, with the functions around it from the outermost on."""
    brackets: list[str] = []  # the function of each open bracket, or an empty text
    for at, token in enumerate(tokens):
        if token.symbol == "(":
            before = token_at(tokens, at - 1)
            is_function = before.kind == "word" and before.symbol not in KEYWORDS
            brackets.append(before.symbol if is_function else "")
        elif token.symbol == ")" and brackets:
            brackets.pop()
        elif is_name(tokens, at) and token.content.lower() == column.lower():
            yield at, [function for function in brackets if function]


def _next_argument_is_word(following: list[Token]) -> bool:
    if token_at(following, 0).symbol != ",":
        return False
    argument = token_at(following, 1)
    return argument.kind == "text" and numeral(argument.content) is None


def _compared_literals(preceding: list[Token], following: list[Token]) -> list[str | float]:
    """Return the texts that a name is compared with, and the numbers that it is to equal."""
    literals: list[str | float] = []
    if len(preceding) >= 2 and preceding[-1].symbol in COMPARISON and preceding[-2].kind == "text":
        literals.append(preceding[-2].content)

    operator = token_at(following, 0).symbol
    if operator not in COMPARISON:
        return literals
    sign = 1
    for token in following[1:]:
        if token.kind == "text":
            literals.append(token.content)
        elif token.kind == "number" and operator in EQUALITY:
            literals.append(sign * float(token.source))
        elif token.symbol not in ("(", ",", "-"):
            break
        sign = -1 if token.symbol == "-" else 1
        if literals and operator != "in":
            break
    return literals
