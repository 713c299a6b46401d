"""Compare the ids of a matrix with one attribute of a layer."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....solvers.arrays import Array
from ..columns import find_column, id_text
from ..input_layer import InputLayer
from ..loose_names import matching_titles

ABSENT = -1  # in place of the position of an id
DECIMAL_ID = re.compile(r"(?P<whole>\d+)(\.(?P<fraction>\d*))?")


class IdColumn(NamedTuple):
    """Something that may identify the rows of a layer."""

    name: str  # for a message, such as "'store_id'" or "the row numbers"
    texts: list[str]  # for each row
    is_counter: bool = False  # it only numbers the rows, so it fits many tables by chance


class IdList:
    """The different ids of one side of a matrix: of its origins, or of its destinations."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        self._by_text = {text: position for position, text in enumerate(texts)}
        self._by_plain_id = _unique_plain_ids(texts)

    def __len__(self) -> int:
        return len(self.texts)

    def positions(self, texts: list[str]) -> Array:
        """Return the position of each text among the ids, or ABSENT.

        The same id in another spelling counts too, unless that could mean two ids.

        >>> IdList(["7", "1.1", "A"]).positions(["007", "1.1", "1.10", "B"]).tolist()
        [0, 1, -1, -1]
        """
        different = list(dict.fromkeys(texts))
        found = {}
        for plain, at in _unique_plain_ids(different).items():
            found[different[at]] = self._by_plain_id.get(plain, ABSENT)
        found.update(self._by_text)
        found[""] = ABSENT
        return np.array([found.get(text, ABSENT) for text in texts], dtype=np.intp)


def plain_id(text: str) -> str:
    """Return an id in one spelling: a number without spare zeros, or a text with composed accents.

    >>> [plain_id(text) for text in ("007", "7.0", "060750479.10", "A07")]
    ['7', '7', '60750479.1', 'A07']
    """
    match = DECIMAL_ID.fullmatch(text)
    if match is None:
        return unicodedata.normalize("NFC", text)
    whole = match["whole"].lstrip("0") or "0"
    fraction = (match["fraction"] or "").rstrip("0")
    return f"{whole}.{fraction}" if fraction else whole


def coded(cells: Sequence[Any] | Array) -> tuple[IdList, Array]:
    """Return the different ids in a column, and the position of each cell among them."""
    if isinstance(cells, np.ndarray):
        cells = cells.tolist()
    position_of_text: dict[str, int] = {}
    position_of_cell = {}
    for cell in dict.fromkeys(cells):
        position_of_cell[cell] = position_of_text.setdefault(id_text(cell), len(position_of_text))
    positions = np.fromiter(map(position_of_cell.__getitem__, cells), np.intp, len(cells))
    return IdList(list(position_of_text)), positions


def id_columns(
    layer: InputLayer,
    role: str,
    id_field: str | None,
    counters: Mapping[str, Iterable[int]],
    index: Iterable[Any] | None = None,
) -> list[IdColumn]:
    """Return all that may identify the rows of a layer.

    ``counters`` are the front's numbers for the rows, by name. ``index`` has a frame's labels. The
    candidates must have ``id_field``. Another layer uses it only if it has it too.
    """
    if id_field and (role == "candidates" or matching_titles(id_field, layer.columns)):
        title = find_column(id_field, layer.columns, "id_field", layer.noun)
        return [IdColumn(repr(str(title)), _texts(layer.values(title)))]

    columns = [IdColumn(repr(str(title)), _texts(layer.values(title))) for title in layer.columns]
    if index is not None:
        columns.append(IdColumn("the index", _texts(index)))
    for name, numbers in counters.items():
        columns.append(IdColumn(name, _texts(numbers), is_counter=True))
    return columns


def _texts(cells: Iterable[Any]) -> list[str]:
    return [id_text(cell) for cell in cells]


def _unique_plain_ids(texts: list[str]) -> dict[str, int]:
    """Return the position of each text by its plain id, if no other text has the same one."""
    plain_ids = [plain_id(text) for text in texts]
    counts = Counter(plain_ids)
    return {plain: at for at, plain in enumerate(plain_ids) if counts[plain] == 1}
