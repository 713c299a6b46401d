"""Split an SQL or QGIS expression into names, texts, numbers and signs."""

from __future__ import annotations

import re
from typing import NamedTuple

TOKEN = re.compile(
    r"(?P<comment>--[^\n]*|/\*.*?(?:\*/|\Z))"
    r"|(?P<text>'(?:[^']|'')*')"
    r'|(?P<quoted>"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\])'
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\w))"
    r"|(?P<word>[\w$@\x80-\U0010ffff]+)"  # as in SQLite, all that is not ASCII is a letter
    r"|(?P<sign><>|[<>=!]=|\|\||\S)",
    re.DOTALL,
)


class Token(NamedTuple):
    kind: str  # the name of its group in TOKEN
    source: str  # as it was typed

    @property
    def content(self) -> str:
        """Return the token without its quotes."""
        if self.kind not in ("text", "quoted"):
            return self.source
        quote = self.source[-1]
        return self.source[1:-1].replace(quote * 2, quote)

    @property
    def symbol(self) -> str:
        """Return a sign, or a word in lower case. Other tokens give an empty text."""
        return self.source.lower() if self.kind in ("sign", "word") else ""


NO_TOKEN = Token("", "")


def tokens_of(expression: str) -> list[Token]:
    """Return the tokens of an expression, without its comments.

    >>> [token.content for token in tokens_of('"Total sales"/2 -- a year')]
    ['Total sales', '/', '2']
    """
    every = [Token(str(match.lastgroup), match[0]) for match in TOKEN.finditer(expression)]
    return [token for token in every if token.kind != "comment"]


def has_comment(expression: str) -> bool:
    return any(match.lastgroup == "comment" for match in TOKEN.finditer(expression))


def token_at(tokens: list[Token], at: int) -> Token:
    """Return the token at a position, or NO_TOKEN beyond either end."""
    return tokens[at] if 0 <= at < len(tokens) else NO_TOKEN


def is_name(tokens: list[Token], at: int) -> bool:
    """Return whether the token could name an attribute. The name of a function cannot."""
    if tokens[at].kind == "word":
        return token_at(tokens, at + 1).symbol != "("
    return tokens[at].kind == "quoted"
