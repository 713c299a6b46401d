"""Find a layer's columns by name, and compare their values as users type them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...solvers.errors import InputError
from .headers import words

NAME_PATTERNS = (
    "name",
    r"(site|store|shop|place|town|station|branch)[ _]?name",
    "nom|nombre|nome|naam|navn|namn|nazwa|title|label|site|store",
    r".*[ _]name|name[ _:].*",
    "town|city|place|address|ref",
    r"id|.*[ _]id",
    r"(nom|nombre|nome|naam|nazwa)[ _].*|název|név|nimi|название|наименование|.*名[称前稱]?|이름",
)


def id_text(value: Any) -> str:
    """A value as users would type it, so that 7, 7.0 and "7" are one id. A null is empty."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()


def find_column(wanted: str, columns: Sequence[Any], option: str, layer: str) -> Any:
    """The column of that name; failing that, the only one that differs in case or punctuation."""
    exact = [column for column in columns if str(column) == wanted]
    alike = exact or [column for column in columns if str(column).lower() == wanted.lower()]
    alike = alike or [column for column in columns if words(column) == words(wanted) != ""]
    if len(alike) > 1:
        raise InputError(
            f"{option} names {wanted!r}, but several attributes of {layer} go by that name. "
            "Rename all but one."
        )
    if not alike:
        raise InputError(
            f"{option} names {wanted!r}, but there is no such attribute in {layer}. "
            f"Use one of: {', '.join(map(str, columns[:40])) or '(it has none)'}."
        )
    return alike[0]


def name_column(columns: Sequence[Any], given: str | None = None) -> Any:
    """The column that labels the rows, or None."""
    if given is not None:
        return find_column(given, columns, "name_field", "the candidates")
    matches = (
        column
        for pattern in NAME_PATTERNS
        for column in columns
        if re.fullmatch(pattern, str(column).strip(), re.IGNORECASE)
    )
    return next(matches, None)
