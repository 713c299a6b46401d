"""Find the origin and the destination of each pair, in a long table or in a square one."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ....solvers.arrays import Array
from ..columns import id_text
from .ids import IdList, coded, plain_id
from .table import MatrixTable
from .titles import amount_title, is_destination, is_origin

NAME_SEPARATOR = " - "  # ArcGIS calls a pair "Origin - Destination"
ROW_KEYS = ("fid", "objectid", "oid", "oid_")  # a file format adds these to number its rows
KNOWN_SHARE = 0.5  # of an untitled column's texts must be ids, for it to count as a column of ids
SAMPLED_CELLS = 5000  # that show whether a column holds ids


class TableForm(NamedTuple):
    """One way to read a table as pairs."""

    origins: IdList
    destinations: IdList
    origin_of_pair: Array  # a position among the origins
    destination_of_pair: Array
    text: str  # completes "The matrix was read ..."
    other_columns: list[int]  # those that hold no ids
    is_square: bool = False  # if so, the pairs run down each of the other columns in turn


def possible_forms(table: MatrixTable, known_ids: Collection[str]) -> Iterator[TableForm]:
    """Yield the ways to read the table, the most likely first.

    ``known_ids`` are all texts that may identify a row of a layer, as ``plain_id`` gives them.
    """
    positions = range(len(table.titles))
    origins = [at for at in positions if is_origin(table.titles[at])]
    destinations = [at for at in positions if is_destination(table.titles[at])]

    yield from _forms_with_joined_names(table, known_ids, [*origins, *destinations])

    # Names come first, because ArcGIS numbers the places in its own way.
    titled_pairs = list(zip(origins, destinations))
    titled_pairs.sort(key=lambda pair: "name" not in table.titles[pair[0]].lower())
    for origin, destination in titled_pairs:
        yield _long_form(table, origin, destination, [*origins, *destinations])
    if _has_known_id(table.titles[1:], known_ids):
        yield _square_form(table, known_ids)
    if titled_pairs:
        return

    # Where the titles do not tell, the first columns that hold ids are taken, in their order.
    untitled = [
        at
        for at in positions
        if at not in (*origins, *destinations) and _may_hold_ids(table, at, known_ids)
    ]
    origins = origins or untitled[:1]
    destinations = destinations or [at for at in untitled if at not in origins]
    if origins and destinations:
        yield _long_form(table, origins[0], destinations[0], [origins[0], destinations[0]])


def amount_cells(table: MatrixTable, columns: list[int]) -> Sequence[Any] | Array:
    """Return the cells of these columns, one column after the other."""
    chosen = [table.columns[at] for at in columns]
    if all(isinstance(column, np.ndarray) for column in chosen):
        return np.concatenate(chosen)
    return list(chain.from_iterable(chosen))


def _long_form(
    table: MatrixTable, origin: int, destination: int, id_columns: list[int]
) -> TableForm:
    """Return the form that has a row for each pair, with its ids in these two columns."""
    origins, origin_of_pair = coded(table.columns[origin])
    destinations, destination_of_pair = coded(table.columns[destination])
    text = f"from {table.titles[origin]!r} to {table.titles[destination]!r}"
    others = _columns_besides(table, id_columns)
    return TableForm(origins, destinations, origin_of_pair, destination_of_pair, text, others)


def _forms_with_joined_names(
    table: MatrixTable, known_ids: Collection[str], id_columns: list[int]
) -> Iterator[TableForm]:
    """Yield the form whose column "Name" holds both ids of each pair, if there is one."""
    for at, title in enumerate(table.titles):
        cells = table.columns[at]
        if title.lower() != "name" or not all(NAME_SEPARATOR in str(cell) for cell in cells):
            continue
        firsts, seconds = zip(*(_split_name(str(cell), known_ids) for cell in cells))
        origins, origin_of_pair = coded(firsts)
        destinations, destination_of_pair = coded(seconds)
        text = f"from the first to the second part of {title!r}"
        others = _columns_besides(table, [at, *id_columns])
        yield TableForm(origins, destinations, origin_of_pair, destination_of_pair, text, others)


def _split_name(name: str, known_ids: Collection[str]) -> tuple[str, str]:
    """Return the two ids in a name. If an id holds the separator too, the known ids decide.

    >>> _split_name("Ulm - West - Linz", {"Ulm - West", "Linz"})
    ('Ulm - West', 'Linz')
    """
    parts = name.split(NAME_SEPARATOR)
    splits = [
        (NAME_SEPARATOR.join(parts[:cut]), NAME_SEPARATOR.join(parts[cut:]))
        for cut in range(1, len(parts))
    ]
    if len(splits) == 1:
        return splits[0]
    return max(splits, key=lambda ids: sum(plain_id(one) in known_ids for one in ids))


def _square_form(table: MatrixTable, known_ids: Collection[str]) -> TableForm:
    """Return the form that has a row for each origin and a column for each destination."""
    first = 1 if table.titles[0].lower() in ROW_KEYS and _has_labels(table, 1, known_ids) else 0
    if table.row_labels is None or _has_labels(table, first, known_ids):
        labels = table.columns[first]
        others = list(range(first + 1, len(table.titles)))
    else:
        labels = table.row_labels
        others = list(range(len(table.titles)))

    origins, origin_of_row = coded(labels)
    destinations, destination_of_column = coded([table.titles[at] for at in others])
    return TableForm(
        origins,
        destinations,
        origin_of_pair=np.tile(origin_of_row, len(others)),
        destination_of_pair=np.repeat(destination_of_column, len(origin_of_row)),
        text="as a square table, from each row to each column",
        other_columns=others,
        is_square=True,
    )


def _has_labels(table: MatrixTable, at: int, known_ids: Collection[str]) -> bool:
    """Return whether a column of a square table holds the ids of the rows, and not amounts."""
    has_text_index = table.row_labels is not None and isinstance(table.row_labels[0], str)
    if has_text_index or plain_id(table.titles[at]) in known_ids:
        return False
    labels = [id_text(cell) for cell in table.columns[at]]
    return len(set(labels)) == len(labels) and _has_known_id(labels, known_ids)


def _may_hold_ids(table: MatrixTable, at: int, known_ids: Collection[str]) -> bool:
    """Return whether a column of a long table holds ids of the layers."""
    title = table.titles[at]
    if not title or title.lower() in ROW_KEYS or amount_title(title):
        return False
    sample = {id_text(cell) for cell in table.columns[at][:SAMPLED_CELLS]}
    known_count = sum(plain_id(text) in known_ids for text in sample)
    return known_count >= KNOWN_SHARE * len(sample)


def _has_known_id(texts: Collection[str], known_ids: Collection[str]) -> bool:
    return any(plain_id(text) in known_ids for text in texts)


def _columns_besides(table: MatrixTable, id_columns: list[int]) -> list[int]:
    """Return the columns of a long table that may hold its amounts."""
    return [
        at
        for at, title in enumerate(table.titles)
        if at not in id_columns and title and title.lower() not in ROW_KEYS
    ]
