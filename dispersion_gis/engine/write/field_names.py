"""Names under which the user's attributes can stand beside ours in a GeoPackage."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from ...solvers.errors import InputError

RESERVED = ("fid", "geom", "geometry", "rowid")
MOST_ATTRIBUTES = 1900  # SQLite allows 2,000 columns


def check_attribute_count(attributes: int) -> None:
    if attributes > MOST_ATTRIBUTES:
        raise InputError(
            f"A layer has {attributes:,} attributes; the limit is {MOST_ATTRIBUTES:,}. Drop some."
        )


def safe_names(attributes: Sequence[Any], ours: Iterable[str]) -> list[str]:
    """A GeoPackage ignores case. A name that is free is never changed.

    >>> safe_names(["fid", "Name", "name", "cost_m", "cost_m_in"], ["cost_m"])
    ['fid_in', 'Name', 'name_in', 'cost_m_in2', 'cost_m_in']
    """
    check_attribute_count(len(attributes))
    taken = {"", *RESERVED, *(name.lower() for name in ours)}
    wanted = {str(name).lower() for name in attributes}
    names = []
    for name in map(str, attributes):
        if name.lower() in taken:
            stem = f"{name or 'unnamed'}_in"
            tries = (stem + (str(number) if number > 1 else "") for number in count(1))
            name = next(one for one in tries if one.lower() not in taken | wanted)
        taken.add(name.lower())
        names.append(name)
    return names
