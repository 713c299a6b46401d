"""Make attributes of the OpenStreetMap tags that GDAL puts together in the column other_tags.

An extract has thousands of different keys. So a tag gets a column of its own only if an option
names it, or if it is among the most common ones.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, Callable

from ..options import Options
from .loose_names import matching_titles
from .sql import PLAIN_NUMBER
from .tokens import is_name, tokens_of

CellsOfColumn = Callable[[Any], Collection[Any]]  # takes the name of a column

OTHER_TAGS = "other_tags"
MOST_COMMON_TAGS = 20  # how many get a column although no option names them
LONGEST_NUMBER = 15  # characters; a float does not keep more digits

# The kinds of option whose text can name attributes.
NAMING_KINDS = (
    "k", "value", "filter", "column", "columns", "route column", "demand column", "speed",
)  # fmt: skip

# GDAL writes "key"=>"value", with a backslash before each quote or backslash inside them.
QUOTED_TEXT = r'[^"\\]*(?:\\.[^"\\]*)*'
KEY_OF_TAG = re.compile(f'"({QUOTED_TEXT})"=>"{QUOTED_TEXT}"', re.DOTALL)
ESCAPED = re.compile(r"\\(.)", re.DOTALL)

# Keys whose values are labels, even if they have only digits: ref, addr:postcode, tiger:zip_left.
LABEL_KEY = re.compile(
    r"(^|[:_])(ref|name|addr|id|code|postcode|zip|phone|fax|date)($|[:_])", re.IGNORECASE
)


class OsmTags:
    """The attributes of a layer, together with the tags in its column other_tags.

    ``columns`` are the layer's own attributes, and ``values`` returns the cells of one of them.
    A layer without other_tags has no tags. They are unpacked only when they are asked for.
    """

    def __init__(self, columns: Sequence[Any], values: CellsOfColumn) -> None:
        self._own_columns = list(columns)
        self._own_values = values
        cells = values(OTHER_TAGS) if OTHER_TAGS in self._own_columns else []
        self._packed_cells = [cell if isinstance(cell, str) else "" for cell in cells]

    @cached_property
    def keys(self) -> list[str]:
        """The keys of the tags that are no attribute yet, with the most common first."""
        counts: Counter[str] = Counter()
        for packed in self._packed_cells:
            counts.update(KEY_OF_TAG.findall(packed))
        keys = [_unescaped(key) for key, _ in counts.most_common()]
        return [key for key in keys if key not in self._own_columns]

    @property
    def columns(self) -> list[Any]:
        """The layer's own attributes, and then the keys of its tags."""
        return [*self._own_columns, *self.keys]

    def values(self, column: Any) -> list[Any]:
        """Return the cells of an attribute or a tag, with None for a null. Any key is allowed."""
        if column in self._own_columns:
            return list(self._own_values(column))
        return typed_cells(column, self.texts(column))

    def texts(self, key: str) -> list[str | None]:
        """Return what other_tags says of this key in each row, or None where it says nothing."""
        escaped_key = key.replace("\\", "\\\\").replace('"', '\\"')
        start = f'"{escaped_key}"=>'
        tag = re.compile(f'(?:^|,){re.escape(start)}"({QUOTED_TEXT})"', re.DOTALL)
        texts: list[str | None] = []
        for packed in self._packed_cells:
            match = tag.search(packed) if start in packed else None  # "in" is much quicker
            texts.append(_unescaped(match[1]) if match else None)
        return texts

    def common(self) -> list[str]:
        """Return the keys of the most common tags."""
        return self.keys[:MOST_COMMON_TAGS]

    def named_in(self, texts: Sequence[str]) -> list[str]:
        """Return the keys that the texts name. Each text is a name, a filter or an expression."""
        if not any(texts) or not self.keys:
            return []
        columns = self.columns
        names: set[str] = set()
        for text in texts:
            names.update(str(columns[at]).lower() for at in matching_titles(text, columns))
            tokens = tokens_of(text)
            for at, token in enumerate(tokens):
                if is_name(tokens, at):
                    names.add(token.content.lower())
        return [key for key in self.keys if key.lower() in names]


def naming_texts(options: Options) -> list[str]:
    """Return the texts of all options that can name attributes.

    >>> naming_texts(Options(k=3, value="seats * 2", columns="brand,phone"))
    ['seats * 2', 'brand', 'phone']
    """
    texts = []
    for spec in options.specs():
        if spec.kind not in NAMING_KINDS:
            continue
        setting = getattr(options, spec.name)
        parts = setting if isinstance(setting, tuple) else (setting,)
        texts += [part for part in parts if isinstance(part, str)]
    return texts


def typed_cells(key: str, texts: Sequence[str | None]) -> list[Any]:
    """Return the values of a tag as numbers if all are plain numbers, or else unchanged.

    >>> typed_cells("capacity", ["40", None]), typed_cells("width", ["2", "1.500"])
    ([40, None], [2.0, 1.5])
    >>> typed_cells("capacity", ["40", "yes"]), typed_cells("addr:postcode", ["21222"])
    (['40', 'yes'], ['21222'])
    """
    different = {text for text in texts if text is not None}
    if LABEL_KEY.search(key) or not all(_is_number(text) for text in different):
        return list(texts)
    number_type = float if any("." in text for text in different) else int
    return [None if text is None else number_type(text) for text in texts]


def _is_number(text: str) -> bool:
    return len(text) <= LONGEST_NUMBER and PLAIN_NUMBER.fullmatch(text) is not None


def _unescaped(text: str) -> str:
    return ESCAPED.sub(r"\1", text) if "\\" in text else text
