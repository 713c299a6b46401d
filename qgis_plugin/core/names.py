"""Names for scenarios and layouts that are not yet in use."""

from __future__ import annotations

from collections.abc import Collection


def unused_name(name: str, taken: Collection[str]) -> str:
    """Return the name, or if it is taken the first free one of "name (2)", "name (3)" and so on."""
    attempt = name
    number = 1
    while attempt in taken:
        number += 1
        attempt = f"{name} ({number})"
    return attempt
