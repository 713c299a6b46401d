"""Handle the lines of a GTFS feed that several routes share.

Such a line is read once for each route, so that a filter on any of the routes finds it. After the
filter, only its first row is kept.
"""

from __future__ import annotations

import pandas as pd

from ...engine.read.columns import find_column
from ...engine.wording import listed
from ...solvers.messages import Message
from .source import Source


def keep_each_line_once(source: Source) -> None:
    """Remove the rows that repeat a line, and keep their attributes in ``repeated_lines``."""
    if source.line_numbers is None:
        return
    # Lines are numbered as they first appear, so the number is that of the row that will be kept.
    kept_row, _ = pd.factorize(source.line_numbers)
    is_repeat = pd.Series(kept_row).duplicated().to_numpy()
    source.repeated_lines = source.attributes.set_axis(kept_row)[is_repeat]
    source.frame = source.frame[~is_repeat]
    source.line_numbers = None


def warn_of_shared_lines(route: Source, by: str) -> None:
    """Add a warning if a corridor lacks a line because another corridor has the same one.

    ``by`` is the attribute that names the corridors.
    """
    if route.repeated_lines is None:
        return
    column = find_column(by, route.columns, "by", "the route")
    corridor_of_row = route.values(column)
    lacking = set()
    for kept_row, corridor in route.repeated_lines[column].dropna().items():
        if corridor != corridor_of_row[kept_row]:
            lacking.add(str(corridor))
    if lacking:
        warning = Message.warning(
            "corridors_share_a_line",
            "Where corridors share a line, only the first gets it. These lack one: "
            f"{listed(sorted(lacking), len(lacking))}.",
            "Choose one with [[route_where]] to plan it on its own.",
        )
        route.notes.append(warning)
