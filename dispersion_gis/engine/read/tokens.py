"""Split an SQL or QGIS expression into names, texts, numbers and signs."""

from __future__ import annotations

import re
from typing import NamedTuple

TOKEN = re.compile(
    r"""
    (?P<comment>
        -- [^\n]*                       # to the end of the line
        | /\* .*? (?: \*/ | \Z )        # to its closing sign, or to the end
    )
    | (?P<text> ' (?: [^'] | '' )* ' )  # 'mall' or 'King''s Road'
    | (?P<quoted>                       # a name: "Net sales", `Net sales` or [Net sales]
        " (?: [^"] | "" )* "
        | ` (?: [^`] | `` )* `
        | \[ [^\]]* \]
    )
    | (?P<number>                       # 12, 1.5, .5 or 1e-3, but not the start of 2nd_floor
        (?: [0-9]+ \.? [0-9]* | \. [0-9]+ )
        (?: [eE] [-+]? [0-9]+ )?
        (?!\w)
    )
    | (?P<word> [\w$@\x80-\U0010ffff]+ )    # as in SQLite, all that is not ASCII is a letter
    | (?P<sign> <> | [<>=!]= | \|\| | \S )
    """,
    re.DOTALL | re.VERBOSE,
)


class Token(NamedTuple):
    """One name, text, number, sign or comment of an expression."""

    kind: str  # the name of its group in TOKEN
    source: str  # as it was typed

    @classmethod
    def of_match(cls, match: re.Match[str]) -> Token:
        """Return the token for a match of TOKEN."""
        return cls(kind=str(match.lastgroup), source=match[0])

    @property
    def content(self) -> str:
        """The token without its quotes. A doubled quote inside it becomes a single one."""
        if self.kind not in ("text", "quoted"):
            return self.source
        closing_quote = self.source[-1]
        inside = self.source[1:-1]
        return inside.replace(closing_quote * 2, closing_quote)

    @property
    def symbol(self) -> str:
        """A sign, or a word in lower case. It is "" for every other kind of token."""
        return self.source.lower() if self.kind in ("sign", "word") else ""


NO_TOKEN = Token(kind="", source="")


def tokens_of(expression: str) -> list[Token]:
    """Return the tokens of an expression, without its comments.

    >>> [token.content for token in tokens_of('"Total sales"/2 -- a year')]
    ['Total sales', '/', '2']
    >>> [token.kind for token in tokens_of("[a b] <> 'x' || 2nd_floor * 1e3")]
    ['quoted', 'sign', 'text', 'sign', 'word', 'sign', 'number']
    """
    tokens = [Token.of_match(match) for match in TOKEN.finditer(expression)]
    return [token for token in tokens if token.kind != "comment"]


def has_comment(expression: str) -> bool:
    return any(match.lastgroup == "comment" for match in TOKEN.finditer(expression))


def token_at(tokens: list[Token], position: int) -> Token:
    """Return the token at a position, or NO_TOKEN beyond either end."""
    if 0 <= position < len(tokens):
        return tokens[position]
    return NO_TOKEN


def is_name(tokens: list[Token], position: int) -> bool:
    """Return whether the token could name an attribute. The name of a function cannot."""
    token = tokens[position]
    if token.kind == "word":
        is_function = token_at(tokens, position + 1).symbol == "("
        return not is_function
    return token.kind == "quoted"
