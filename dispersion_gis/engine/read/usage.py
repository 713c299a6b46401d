"""How an expression uses an attribute: as a number or as text, and whether it expects blanks.

Only the tokens around the name are looked at. A use that is not recognised counts as a number.
That is the safe choice: a cell that is no number is then reported, and does not become zero.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from .numerals import parse_numeral
from .tokens import Token, is_name, token_at, tokens_of

ARITHMETIC = {"+", "-", "*", "/", "%", "^"}
EQUALITY = {"=", "==", "<>", "!=", "is", "in", "isnull", "notnull"}
COMPARISON = EQUALITY | {"<", "<=", ">", ">=", "between"}
TEXT_OPERATORS = {"like", "ilike", "glob", "collate", "||", "~"}
# Words that may stand before a bracket without being the name of a function.
KEYWORDS = {"and", "or", "not", "case", "when", "then", "else", "in", "is", "between"}

# Functions of SQLite and of QGIS. Any that is not listed is taken to need text.
BLANK_FUNCTIONS = {"coalesce", "ifnull", "nullif"}
CLEANING_FUNCTIONS = {"replace", "regexp_replace", "trim", "ltrim", "rtrim"}
NUMBER_FUNCTIONS = BLANK_FUNCTIONS | {
    "abs", "cast", "ceil", "ceiling", "clamp", "exp", "floor", "if", "iif", "ln", "log", "log10",
    "log2", "max", "min", "mod", "pow", "power", "round", "scale_linear", "sign", "sqrt", "to_int",
    "to_real", "trunc",
}  # fmt: skip


@dataclass
class Usage:
    """What an expression does with an attribute. Each flag is set if any one mention does it."""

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
    usage = Usage()
    for mention in _mentions(column, tokens_of(expression)):
        usage.as_text |= mention.needs_text()
        usage.as_number |= mention.needs_number()
        usage.is_cleaned |= mention.function in CLEANING_FUNCTIONS
        usage.expects_blanks |= mention.expects_blanks()
        usage.compared_with.update(mention.compared_values())
    return usage


class _Mention:
    """One place where an expression names the attribute, with the tokens around it.

    ``functions`` are those whose brackets enclose the name, from the outermost to the innermost.
    """

    def __init__(self, tokens: list[Token], position: int, functions: list[str]) -> None:
        self._functions = functions
        self.function = functions[-1] if functions else ""
        self._before = token_at(tokens, position - 1)
        self._second_before = token_at(tokens, position - 2)

        # NOT does not change the kind of use: kind NOT IN ('a') counts as kind IN ('a').
        self._following = [token for token in tokens[position + 1 :] if token.symbol != "not"]
        if self._before.symbol == "case":  # CASE kind WHEN 'mall' counts as kind = 'mall'
            self._following = [Token("sign", "="), *self._following[1:]]
        self._after = token_at(self._following, 0)
        self._second_after = token_at(self._following, 1)

    def needs_text(self) -> bool:
        """Return whether the attribute is used as text here."""
        if self._is_beside(TEXT_OPERATORS):
            return True
        if any(isinstance(value, str) for value in self.compared_values()):
            return True
        if self.function in BLANK_FUNCTIONS:  # as in coalesce(kind, 'other')
            has_text_argument = self._after.symbol == "," and self._second_after.kind == "text"
            return has_text_argument and parse_numeral(self._second_after.content) is None
        return self.function != "" and self.function not in NUMBER_FUNCTIONS

    def needs_number(self) -> bool:
        """Return whether the attribute is used as a number here. A test for equality is neither."""
        if self._is_beside(ARITHMETIC):
            return True
        return not self.needs_text() and not self._is_beside(EQUALITY)

    def expects_blanks(self) -> bool:
        """Return whether the expression tests here for an empty cell, or replaces one."""
        if self._after.symbol == "is" and self._second_after.symbol == "null":
            return True
        if self._after.symbol in ("isnull", "notnull"):
            return True
        return any(function in BLANK_FUNCTIONS for function in self._functions)

    def compared_values(self) -> list[str | float]:
        """Return the texts that the attribute is compared with, and the numbers it is to equal."""
        values: list[str | float] = []
        if self._before.symbol in COMPARISON and self._second_before.kind == "text":
            values.append(self._second_before.content)  # as in 'free' = rent

        operator = self._after.symbol
        if operator not in COMPARISON:
            return values
        is_negative = False
        for token in self._following[1:]:
            if token.kind == "text":
                values.append(token.content)
            elif token.kind == "number" and operator in EQUALITY:
                number = float(token.source)
                values.append(-number if is_negative else number)
            elif token.symbol not in ("(", ",", "-"):
                break
            if values and operator != "in":  # only IN takes a list
                break
            is_negative = token.symbol == "-"
        return values

    def _is_beside(self, operators: set[str]) -> bool:
        """Return whether one of the operators stands directly before or after the name."""
        return self._before.symbol in operators or self._after.symbol in operators


def _mentions(column: str, tokens: list[Token]) -> Iterator[_Mention]:
    """Yield each place where the tokens name the column."""
    open_brackets: list[str] = []  # for each, the name of its function, or "" if it has none
    for position, token in enumerate(tokens):
        if token.symbol == "(":
            before = token_at(tokens, position - 1)
            is_function = before.kind == "word" and before.symbol not in KEYWORDS
            open_brackets.append(before.symbol if is_function else "")
        elif token.symbol == ")" and open_brackets:
            open_brackets.pop()
        elif is_name(tokens, position) and token.content.lower() == column.lower():
            functions = [function for function in open_brackets if function]
            yield _Mention(tokens, position, functions)
