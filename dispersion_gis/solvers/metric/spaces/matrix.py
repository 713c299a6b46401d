"""Distances that the caller gives as a matrix."""

from __future__ import annotations

import math
from typing import Any, Callable

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...model.metric import DISTANCES_PER_BLOCK, ROUNDING, Metric, as_places, blocks

LONGEST_DISTANCE = 1e150  # sums and squares of greater distances could overflow


class MatrixMetric(Metric):
    """Any symmetric matrix, such as drive times. It need not obey the triangle inequality.

    The diagonal counts as zero. Infinity is refused, since a site that cannot be reached would
    have no cost. Where the two directions differ only by rounding, the shorter one counts.
    """

    stretch = math.inf

    def __init__(self, distances: Any) -> None:
        matrix = _as_square_matrix(distances)
        _check_entries(matrix)
        _check_symmetry(matrix)
        self.size = len(matrix)
        self._matrix = np.minimum(matrix, matrix.T)
        np.fill_diagonal(self._matrix, 0)

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        return self._matrix[np.ix_(as_places(sources), as_places(targets))]

    def diameter_bound(self) -> float:
        return float(self._matrix.max())

    def excess_over_centre(self, centre: int, members: Array, distances: Array) -> Array:
        """Return the most by which each member's row of the matrix exceeds the centre's row."""
        excess = np.zeros(len(members))
        for block in blocks(len(members), DISTANCES_PER_BLOCK / self.size):
            differences = self._matrix[members[block]] - self._matrix[centre]
            excess[block] = differences.max(axis=1)
        return excess * (1 + ROUNDING)


def _as_square_matrix(distances: Any) -> Array:
    """Return the caller's table as a square array of floats, with NaN for masked entries."""
    try:
        matrix = np.asarray(distances, dtype=np.float64)
        if np.ma.is_masked(distances):
            matrix = np.where(distances.mask, np.nan, matrix)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"distances must be a square table of numbers ({error}).",
            "Give a number for each pair of places.",
        ) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(
            f"distances must be square, but its shape is {matrix.shape}.",
            "Give a row and a column for each place.",
        )
    return matrix


def _check_entries(matrix: Array) -> None:
    """Raise an InputError if a distance is missing, negative or too large."""
    _refuse_entries(matrix, np.isnan, "Fill it in, or leave that place out.")
    _refuse_entries(matrix, lambda entries: entries < 0, "A distance must be zero or more.")
    _refuse_entries(
        matrix,
        lambda entries: entries > LONGEST_DISTANCE,
        "For a pair with no connection give a large number, such as ten times the longest "
        "distance, or leave a place out.",
    )


def _refuse_entries(matrix: Array, is_faulty: Callable[[Array], Array], remedy: str) -> None:
    """Raise an InputError that names the first entry for which ``is_faulty`` is true, if any."""
    for block in blocks(len(matrix), DISTANCES_PER_BLOCK / len(matrix)):
        faults = np.argwhere(is_faulty(matrix[block]))
        if len(faults):
            row, column = faults[0]
            raise InputError(f"{_entry_text(matrix, block.start + row, column)}.", remedy)


def _check_symmetry(matrix: Array) -> None:
    """Raise an InputError if the two directions of a pair differ by more than rounding."""
    for block in blocks(len(matrix), DISTANCES_PER_BLOCK / len(matrix)):
        there = matrix[block]
        back = matrix[:, block].T
        faults = np.argwhere(np.abs(there - back) > ROUNDING * there)
        if len(faults):
            row_in_block, column = faults[0]
            row = block.start + row_in_block
            raise InputError(
                f"distances must be symmetric, but {_entry_text(matrix, row, column)} and "
                f"{_entry_text(matrix, column, row)}.",
                "Give the mean or the shorter of the two directions, such as "
                "(distances + distances.T) / 2.",
            )


def _entry_text(matrix: Array, row: int, column: int) -> str:
    """Return a phrase such as "distances[1, 3] is 7"."""
    value = matrix[row, column]
    shown = "NaN" if np.isnan(value) else f"{value:.12g}"
    return f"distances[{row}, {column}] is {shown}"
