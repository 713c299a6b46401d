"""Make attributes of the OpenStreetMap tags that GDAL puts together in the column other_tags.

An extract has thousands of different keys. So a tag gets a column of its own only if an option
names it, or if it is among the most common ones.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Callable

from ..options import Options
from .loose_names import matching_titles
from .sql import PLAIN_NUMBER
from .tokens import is_name, tokens_of

OTHER_TAGS = "other_tags"
MOST_COMMON_TAGS = 20  # how many get a column although no option names them
LONGEST_NUMBER = 15  # characters; a float does not keep more digits

# The kinds of option whose text can name attributes.
NAMING_KINDS = ("k", "value", "filter", "column", "columns", "route column", "demand column")

# GDAL writes "key"=>"value", with a backslash before each quote or backslash inside them.
QUOTED = r'"([^"\\]*(?:\\.[^"\\]*)*)"'
TAG = re.compile(f"{QUOTED}=>{QUOTED}", re.DOTALL)
ESCAPED = re.compile(r"\\(.)", re.DOTALL)

# Keys whose values are labels, even if they have only digits: ref, addr:postcode, tiger:zip_left.
LABEL_KEY = re.compile(
    r"(^|[:_])(ref|name|addr|id|code|postcode|zip|phone|fax|date)($|[:_])", re.IGNORECASE
)


class OsmTags:
    """The attributes of a layer, together with the tags in its column other_tags.

    ``columns`` are the layer's own attributes, and ``values`` returns the cells of one of them.
    A layer without other_tags has no tags.
    """

    def __init__(self, columns: Sequence[Any], values: Callable[[Any], Sequence[Any]]) -> None:
        self._own_columns = list(columns)
        self._own_values = values
        packed_cells = values(OTHER_TAGS) if OTHER_TAGS in self._own_columns else []
        self._row_count = len(packed_cells)

        text_by_key_and_row: dict[str, dict[int, str]] = defaultdict(dict)
        for row, packed in enumerate(packed_cells):
            for key, text in _unpacked(packed):
                text_by_key_and_row[key][row] = text
        self._texts = dict(text_by_key_and_row)

        keys = [key for key in self._texts if key not in self._own_columns]
        # The keys that are no attribute yet, with the most common first.
        self.keys = sorted(keys, key=lambda key: (-len(self._texts[key]), key))

    @property
    def columns(self) -> list[Any]:
        """The layer's own attributes, and then the keys of its tags."""
        return [*self._own_columns, *self.keys]

    def values(self, column: Any) -> list[Any]:
        """Return the cells of an attribute or a tag, with None for a null."""
        if column in self._own_columns:
            return list(self._own_values(column))
        return typed_cells(column, self.texts(column))

    def texts(self, key: str) -> list[str | None]:
        """Return what other_tags says of this key in each row, or None where it says nothing."""
        text_by_row = self._texts.get(key, {})
        return [text_by_row.get(row) for row in range(self._row_count)]

    def common(self) -> list[str]:
        """Return the keys of the most common tags."""
        return self.keys[:MOST_COMMON_TAGS]

    def named_in(self, texts: Iterable[str]) -> list[str]:
        """Return the keys that the texts name. Each text is a name, a filter or an expression."""
        if not self.keys:
            return []
        columns = self.columns
        names = set()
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


def _unpacked(packed: Any) -> list[tuple[str, str]]:
    """Return the key and the value of each tag in a cell of other_tags."""
    if isinstance(packed, dict):  # QGIS gives this if GDAL is set to write the tags as JSON
        return [(key, str(text)) for key, text in packed.items()]
    if not isinstance(packed, str):
        return []
    tags = TAG.findall(packed)
    if "\\" not in packed:
        return tags
    return [(ESCAPED.sub(r"\1", key), ESCAPED.sub(r"\1", text)) for key, text in tags]
