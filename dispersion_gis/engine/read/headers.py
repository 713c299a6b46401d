"""Find a table's header: the row of words that stands above its columns of numbers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from ...solvers.messages import Message
from .numerals import is_missing
from .top_rows import CellKind, TopRows, cell_kind

HEADER_ROWS = 100  # the header is among this many first rows
SEEN_ROWS = 130  # more rows are looked at, so that even the lowest header has data under it
MOST_UNIT_ROWS = 3  # under the header

# How much of a row of units a note shows.
SHOWN_CELLS = 6
SHOWN_CHARACTERS = 20


class TableLayout(NamedTuple):
    """Where the header and the data of a table are. Rows count from 0."""

    header: int | None  # None if the table starts with its first place
    start: int  # the first row of places: after the header, and any rows of units
    has_known_words: bool = False  # the header has titles such as lat and lon, or the user's own
    skips_numbers: bool = False  # several rows above the header look like places


def find_layout(rows: Sequence[Sequence[Any]], names: Sequence[str | None] = ()) -> TableLayout:
    """Return where a table's header is and where its data starts.

    ``names`` are titles that the user gave for the columns of coordinates.

    >>> layout = find_layout([["Our sites"], ["name", "north", "east"], ["Ulm", "48.4", "10.0"]])
    >>> layout.header, layout.start
    (1, 2)
    """
    rows = rows[:SEEN_ROWS]
    top = TopRows(rows)
    if not any(top.filled_counts):
        return TableLayout(header=None, start=len(rows))

    scores = [top.header_score(row, names) for row in range(min(len(rows), HEADER_ROWS))]
    best_score = max(scores)
    if not best_score.is_possible:
        return _layout_without_evident_header(top)
    header = scores.index(best_score)  # of equally good rows, the first

    start = header + 1
    latest_start = min(start + MOST_UNIT_ROWS, len(rows) - 1)  # the last row is always data
    while start < latest_start and top.is_row_of_units(start):
        start += 1
    return TableLayout(
        header=header,
        start=start,
        has_known_words=best_score.has_named_titles or best_score.has_known_titles,
        skips_numbers=sum(top.is_place[:header]) > 1,
    )


def _layout_without_evident_header(top: TopRows) -> TableLayout:
    """Return the layout of a table in which no row looks like a header.

    The table starts at the first row that is more than a title in a single cell. That row is data
    if the table holds any places, and is otherwise taken as the header.
    """
    filled_rows = [row for row, count in enumerate(top.filled_counts) if count > 0]
    table_rows = [row for row in filled_rows if top.filled_counts[row] > 1 or top.is_place[row]]
    first_row = table_rows[0] if table_rows else filled_rows[0]
    if any(top.is_place):
        return TableLayout(header=None, start=first_row)
    return TableLayout(header=first_row, start=first_row + 1)


def header_cells(rows: Sequence[Sequence[Any]], layout: TableLayout) -> list[Any]:
    """Return the title of each column, or an empty list if the table has no header.

    In a header of two rows, a cell that is merged across both has its title in the upper row. So an
    empty title is filled from the row above, if that row looks like part of the header.
    """
    if layout.header is None:
        return []
    header = rows[layout.header]
    if layout.header == 0:
        return list(header)

    above = rows[layout.header - 1]
    word_columns = [column for column, cell in enumerate(above) if cell_kind(cell) is CellKind.WORD]
    # One word, or words in the first two columns only, is a caption such as "Author: | Kim".
    is_caption = len(word_columns) < 2 or word_columns == [0, 1]
    if is_caption:
        return list(header)
    pairs = zip_longest(header, above, fillvalue="")
    return [upper if lower in ("", None) else lower for lower, upper in pairs]


def layout_notes(rows: Sequence[Sequence[Any]], layout: TableLayout, name: str) -> list[Message]:
    """Return messages about a missing header and about skipped rows. ``name`` names the table."""
    if layout.header is None:
        cause = f"No header was found in {name}, so its columns are numbered."
        return [Message.note("no_header", cause)]

    notes = []
    if layout.skips_numbers:
        notes.append(
            Message.warning(
                "rows_above_header",
                f"The rows above the header of {name} were not read.",
                "If they are places, move them below the header.",
            )
        )
    for row in rows[layout.header + 1 : layout.start]:
        cells = [str(cell)[:SHOWN_CHARACTERS] for cell in row if not is_missing(cell)]
        if cells:
            shown = ", ".join(cells[:SHOWN_CELLS])
            cause = f"A row of units under the header of {name} was not read: {shown}."
            notes.append(Message.note("row_of_units", cause))
    return notes
