"""The column ``status``, which says what became of each row of an input layer."""

from __future__ import annotations

from ...solvers import Solution
from ...solvers.arrays import Array
from ..choose.missing_pairs import left_out_by_matrix
from ..choose.result import Result
from ..locate.placed import Placed
from .shared_columns import texts_at


def row_statuses(result: Result, placed: Placed, usual: str) -> Array:
    """Return a status for each row of a layer: why it could not be used, or else ``usual``."""
    of_corridors = [
        usual if isinstance(answer, Solution) else "corridor failed" for answer in result.answers
    ]
    statuses = texts_at(of_corridors, placed.corridor)
    if placed.places.amounts:
        for row, reason in placed.places.amounts.reasons.items():
            statuses[row] = f"no value: {reason}"
    for row, reason in placed.reasons.items():
        statuses[row] = f"no position: {reason}"
    return statuses


def add_matrix_statuses(statuses: Array, result: Result, role: str, usual: str) -> None:
    """Give the rows that a matrix leaves out their status, if they still have the usual one."""
    for row, status in left_out_by_matrix(result.survey, role).items():
        if statuses[row] == usual:
            statuses[row] = status
