"""The array type of the engine, and the index arithmetic that NumPy lacks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    Array = np.ndarray[Any, np.dtype[Any]]
else:  # NumPy 1.20 cannot subscript ndarray
    Array = np.ndarray


def order_by(primary: Array, *tie_breakers: Array) -> Array:
    """Return the indices that sort by ``primary``, and equal values by the other keys in turn.

    It is faster than ``np.lexsort``, because only the tied rows are sorted by every key.

    >>> order_by(np.array([5, 5, 1]), np.array([9, 2, 7])).tolist()
    [2, 1, 0]
    """
    order = np.argsort(primary)
    if not tie_breakers or not len(order):
        return order

    neighbours_are_equal = np.diff(primary[order]) == 0
    equals_next = np.append(neighbours_are_equal, False)
    equals_previous = np.append(False, neighbours_are_equal)
    tied_ranks = np.flatnonzero(equals_next | equals_previous)
    tied_rows = np.sort(order[tied_ranks])

    keys = [key[tied_rows] for key in (primary, *tie_breakers)]
    keys.reverse()  # np.lexsort takes the leading key last
    order[tied_ranks] = tied_rows[np.lexsort(keys)]
    return order


def expand(counts: Array) -> tuple[Array, Array]:
    """Repeat each row number ``counts[row]`` times, and number each row's repeats from zero.

    >>> [part.tolist() for part in expand(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    rows = np.repeat(np.arange(len(counts), dtype=np.intp), counts)
    first_of_row = np.cumsum(counts, dtype=np.intp) - counts
    repeats = np.arange(len(rows)) - first_of_row[rows]
    return rows, repeats


def run_starts(keys: Array) -> Array:
    """Return the index at which each run of equal keys begins.

    >>> run_starts(np.array([4, 4, 7, 4])).tolist()
    [0, 2, 3]
    """
    begins = np.ones(len(keys), dtype=bool)
    begins[1:] = keys[1:] != keys[:-1]
    return np.flatnonzero(begins)
