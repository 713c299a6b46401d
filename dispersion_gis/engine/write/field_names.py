"""Names under which the user's attributes can stand beside ours in a GeoPackage."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ...solvers.errors import InputError

RESERVED = ("", "fid", "geom", "geometry", "rowid")
MOST_ATTRIBUTES = 1900  # SQLite allows 2,000 columns, and we add some


def check_attribute_count(attributes: int) -> None:
    """Raise an error if a layer has more attributes than a GeoPackage can hold."""
    if attributes > MOST_ATTRIBUTES:
        raise InputError(
            f"A layer has {attributes:,} attributes; the limit is {MOST_ATTRIBUTES:,}.",
            "Remove some.",
        )


def safe_names(attributes: Sequence[Any], ours: Iterable[str]) -> list[str]:
    """Return a name for each of the user's attributes that differs from ours and from the others.

    A name that is taken gets the ending "_in". A name that is free is never changed. Case is
    ignored, as it is in a GeoPackage.

    >>> safe_names(["fid", "Name", "name", "cost_m", "cost_m_in"], ["cost_m"])
    ['fid_in', 'Name', 'name_in', 'cost_m_in2', 'cost_m_in']
    """
    check_attribute_count(len(attributes))
    taken = {*RESERVED, *(name.lower() for name in ours)}
    given = {str(name).lower() for name in attributes}
    names = []
    for name in map(str, attributes):
        if name.lower() in taken:
            name = _unused_name(f"{name or 'unnamed'}_in", used=taken | given)
        taken.add(name.lower())
        names.append(name)
    return names


def _unused_name(stem: str, used: set[str]) -> str:
    """Return the stem, with a number after it if it is among the lower-case names in use."""
    name = stem
    copy = 1
    while name.lower() in used:
        copy += 1
        name = f"{stem}{copy}"
    return name
