"""Group the rows of an array by a label, without a loop over the rows."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array, order_by, run_starts


def rows_by_label(labels: Array, count: int) -> list[Array]:
    """Return the rows that have each label from 0 to ``count - 1``. Other labels are ignored.

    >>> [rows.tolist() for rows in rows_by_label(np.array([1, -1, 0, 1]), 3)]
    [[2], [0, 3], []]
    """
    order = np.argsort(labels, kind="stable")
    limits = np.searchsorted(labels[order], np.arange(count + 1))
    return [order[first:stop] for first, stop in zip(limits, limits[1:])]


def row_of_smallest(labels: Array, values: Array) -> Array:
    """Return, for each label in rising order, the row with its smallest value. Ties take the first.

    >>> row_of_smallest(np.array([7, 3, 7, 3]), np.array([5.0, 2.0, 1.0, 2.0])).tolist()
    [1, 2]
    """
    order = order_by(labels, values)
    return order[run_starts(labels[order])]


def label_equal_rows(table: Array) -> Array:
    """Return a label for each row of a table. Equal rows share one, and labels follow sorted order.

    >>> label_equal_rows(np.array([[4, 1], [2, 9], [4, 1]])).tolist()
    [1, 0, 1]
    """
    order = np.lexsort(table.T[::-1])
    differs_from_previous = np.diff(table[order], axis=0).any(axis=1)
    labels = np.empty(len(table), dtype=np.intp)
    labels[order] = np.append(0, np.cumsum(differs_from_previous))
    return labels
