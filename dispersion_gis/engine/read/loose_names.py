"""Match a typed name to the titles of columns, ignoring only what cannot change the meaning.

Ignored are case, accents on Latin letters, and the way in which words are separated. Signs such as
-, +, <, %, / and a decimal point always count: "Age <65" is not "Age 65".
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

QUOTED = re.compile(r"([\"'])[^\"']+\1")  # cmd.exe passes single quotes on
LATIN_ACCENTS = re.compile(r"(?<=[A-Za-z])[\u0300-\u036f]+")
CAMEL_CASE_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XY]$)")  # TotalSales
WORD_PUNCTUATION = re.compile(r"(?<=[^\W\d_])[.:](?!\d)")  # "Pop. 2020", addr:city
BRACKETED_REMARK = re.compile(r"(?<=[\s_])[(\[]([^()\[\]]*)[)\]]")  # "Sales (EUR)"
HYPHEN_IN_WORD = re.compile(r"(?<=[^\W\d_])-(?=[^\W\d_])")
WORD_OR_SIGN = re.compile(r"[^\W_]+|[^\s_]")


def matching_titles(wanted: str, titles: Sequence[Any]) -> list[int]:
    """Return the positions of the titles that fit the name best. An exact match beats all others.

    >>> matching_titles("total sales", ["Total_Sales", "total sales %", "-total sales"])
    [0]
    """
    texts = [str(title) for title in titles]
    exact = [at for at, text in enumerate(texts) if text == wanted]
    if exact:
        return exact
    in_other_case = [at for at, text in enumerate(texts) if text.lower() == wanted.lower()]
    if in_other_case:
        return in_other_case
    if QUOTED.fullmatch(wanted):
        return matching_titles(wanted[1:-1], titles)
    wanted_parts = _parts(wanted)
    if not wanted_parts:
        return []
    return [at for at, text in enumerate(texts) if wanted_parts in _spellings(text)]


def _spellings(title: str) -> list[list[str]]:
    """Return the ways to type a title.

    A hyphen in a title may be typed as a space. The reverse does not hold, because a typed hyphen
    may be a minus.
    """
    without_hyphens = HYPHEN_IN_WORD.sub(" ", title)
    return [_parts(title), _parts(without_hyphens)]


def _parts(name: str) -> list[str]:
    """Return the words and signs of a name, in lower case."""
    text = unicodedata.normalize("NFKD", name)
    text = LATIN_ACCENTS.sub("", text)
    text = CAMEL_CASE_JOINT.sub(" ", text)
    text = WORD_PUNCTUATION.sub(" ", text)
    text = BRACKETED_REMARK.sub(r" \1 ", text)
    return WORD_OR_SIGN.findall(text.lower())
