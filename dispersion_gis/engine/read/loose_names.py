"""Match a typed name to the titles of columns, ignoring only what cannot change the meaning.

Ignored are case, accents on Latin letters, and the way in which words are separated. Signs such as
-, +, <, %, / and a decimal point always count: "Age <65" is not "Age 65".
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

LETTER = r"[^\W\d_]"

IN_QUOTES = re.compile(r"""(?P<quote>["'])[^"']+(?P=quote)""")  # cmd.exe passes single quotes on
# Accents after a Latin letter, in text where each accent is a character of its own.
LATIN_ACCENTS = re.compile(r"(?<=[A-Za-z])[\u0300-\u036f]+")
# The place between two words that are written as one: Total|Sales, Point|X.
CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XY]$)")
WORD_PUNCTUATION = re.compile(rf"(?<={LETTER})[.:](?!\d)")  # in "Pop. 2020" and "addr:city"
BRACKETED_REMARK = re.compile(
    r"""
    (?<=[\s_])                  # after a space, as in "Sales (EUR)", but not in "abs(x)"
    [(\[] (?P<remark> [^()\[\]]* ) [)\]]
    """,
    re.VERBOSE,
)
HYPHEN_IN_WORD = re.compile(rf"(?<={LETTER})-(?={LETTER})")  # in "Drive-time"
WORD_OR_SIGN = re.compile(r"[^\W_]+|[^\s_]")  # letters and digits, or one other character


def matching_titles(wanted: str, titles: Sequence[Any]) -> list[int]:
    """Return the positions of the titles that fit the name best. An exact match beats all others.

    >>> matching_titles("total sales", ["Total_Sales", "total sales %", "-total sales"])
    [0]
    """
    texts = [str(title) for title in titles]
    exact = [column for column, text in enumerate(texts) if text == wanted]
    if exact:
        return exact
    in_other_case = [column for column, text in enumerate(texts) if text.lower() == wanted.lower()]
    if in_other_case:
        return in_other_case
    if IN_QUOTES.fullmatch(wanted):
        without_quotes = wanted[1:-1]
        return matching_titles(without_quotes, titles)
    wanted_parts = _parts(wanted)
    if not wanted_parts:
        return []
    return [column for column, text in enumerate(texts) if wanted_parts in _spellings(text)]


def _spellings(title: str) -> list[list[str]]:
    """Return the words and signs of a title, both with and without its hyphens.

    A hyphen in a title may be typed as a space. The reverse does not hold, because a typed hyphen
    may be a minus.
    """
    without_hyphens = HYPHEN_IN_WORD.sub(" ", title)
    return [_parts(title), _parts(without_hyphens)]


def _parts(name: str) -> list[str]:
    """Return the words and signs of a name, in lower case and without Latin accents.

    >>> _parts("Größe_TotalSales (EUR) <65")
    ['große', 'total', 'sales', 'eur', '<', '65']
    """
    text = unicodedata.normalize("NFKD", name)
    text = LATIN_ACCENTS.sub("", text)
    text = CAMEL_CASE_JOINT.sub(" ", text)
    text = WORD_PUNCTUATION.sub(" ", text)
    text = BRACKETED_REMARK.sub(r" \g<remark> ", text)
    return WORD_OR_SIGN.findall(text.lower())
