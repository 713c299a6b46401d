"""The array type of the engine, and the index arithmetic that NumPy lacks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    Array = np.ndarray[Any, np.dtype[Any]]
else:  # NumPy 1.20 cannot subscript ndarray
    Array = np.ndarray


def order_by(primary: Array, *tie_breakers: Array) -> Array:
    """Like ``np.lexsort`` with the first key leading, but only tied rows pay for the other keys."""
    order = np.argsort(primary)
    if tie_breakers and len(order):
        same = np.diff(primary[order]) == 0
        tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
        rows = np.sort(order[tied])
        order[tied] = rows[np.lexsort([key[rows] for key in (*reversed(tie_breakers), primary)])]
    return order


def expand(counts: Array) -> tuple[Array, Array]:
    """Repeat each row number ``counts[row]`` times, and number the repeats from zero.

    >>> [part.tolist() for part in expand(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    rows = np.repeat(np.arange(len(counts), dtype=np.intp), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts, dtype=np.intp) - counts)[rows]


def run_starts(keys: Array) -> Array:
    """Where each run of equal keys begins."""
    begins = np.ones(len(keys), dtype=bool)
    begins[1:] = keys[1:] != keys[:-1]
    return np.flatnonzero(begins)
