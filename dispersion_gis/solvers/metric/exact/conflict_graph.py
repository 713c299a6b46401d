"""Two forms of the conflict graph, in which places are joined if they are too close together.

As a matrix, dense or sparse, ``conflict[i, j]`` is true if places i and j conflict. Every place
conflicts with itself. For quick set operations, a set of places is also held as a *bit set*: a
Python integer whose bit i is 1 if place i is in the set. ``neighbours[i]`` is then the bit set of
row i.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...model.metric import DISTANCES_PER_BLOCK, blocks


def submatrix(square: Any, places: Array) -> Any:
    """Return the rows and columns of these places, in the order given."""
    if sparse.issparse(square):
        return square[places][:, places]
    return square.take(places, axis=0).take(places, axis=1)


def as_bit_sets(flags: Any) -> list[int]:
    """Return each row of a boolean matrix as a bit set."""
    if sparse.issparse(flags):
        parts = blocks(flags.shape[0], DISTANCES_PER_BLOCK / max(1, flags.shape[1]))
        return [bit_set for part in parts for bit_set in as_bit_sets(flags[part].toarray())]
    packed = np.packbits(flags, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def full_bit_set(count: int) -> int:
    """Return the bit set of the places from 0 to ``count - 1``."""
    return (1 << count) - 1


def members(bit_set: int) -> Iterator[int]:
    """Yield the places of a bit set, from the highest number to the lowest."""
    while bit_set:
        place = bit_set.bit_length() - 1
        bit_set ^= 1 << place
        yield place


def fewest_conflicts_first(conflict: Any) -> Array:
    """Return the places, sorted by rising number of conflicts."""
    return np.argsort(np.ravel(conflict.sum(axis=1)), kind="stable")


def most_conflicts_first(conflict: Array) -> Array:
    """Return the places, sorted by falling number of conflicts."""
    return np.argsort(-conflict.sum(axis=1), kind="stable")
