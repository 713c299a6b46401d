"""Sparse matrices of the places that are near each other. They need no table of all distances."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...clock import Clock
from ...model.metric import Metric

MOST_CONFLICTS = 10_000_000  # ordered pairs; as sets of neighbours they take about 500 MB
# The search gives up early if so many places suggest this many times too many. Chosen by trial.
SAMPLE_SIZE = 100
HOPELESS_FACTOR = 3


def rows_within(
    metric: Metric, sources: Array, targets: Array, limits: Array, clock: Clock
) -> Iterator[tuple[Array, Any]]:
    """Yield the indices of some sources, and a sparse boolean matrix with a row for each.

    An entry is true if the target is within its own limit of the source.
    """
    if not len(sources):
        return
    row_of_source = np.empty(len(sources), dtype=np.int32)
    for pairs in metric.within(sources, targets, float(limits.max(initial=0))):
        clock.check()
        row_of_source[pairs.searched] = np.arange(len(pairs.searched))
        is_near = pairs.distances <= limits[pairs.targets]
        rows = row_of_source[pairs.sources[is_near]]
        entries = (np.ones(len(rows), dtype=bool), (rows, pairs.targets[is_near]))
        yield pairs.searched, sparse.csr_matrix(entries, (len(pairs.searched), len(targets)))


def conflict_matrix(metric: Metric, places: Array, gap: float, clock: Clock) -> Any:
    """Return the sparse conflict graph of the places that are nearer than ``gap``.

    Every place conflicts with itself. Return None if the conflicts are too many to store.
    """
    itself = sparse.identity(len(places), dtype=bool, format="csr")
    if gap == 0 or not len(places):
        return itself
    limits = np.full(len(places), math.nextafter(gap, 0))
    searched = []
    parts = []
    pair_count = 0
    place_count = 0
    for sources, rows in rows_within(metric, places, places, limits, clock):
        searched.append(sources)
        parts.append(rows)
        pair_count += rows.nnz
        place_count += len(sources)
        expected_count = pair_count * len(places) / max(place_count, SAMPLE_SIZE)
        if pair_count > MOST_CONFLICTS or expected_count > HOPELESS_FACTOR * MOST_CONFLICTS:
            return None
    in_order = np.argsort(np.concatenate(searched))
    conflict = sparse.vstack(parts, format="csr")[in_order]
    return conflict + conflict.T + itself  # symmetric, even if the two directions round differently


def columns_of(matrix: Any, row: int) -> Array:
    """Return the columns of the entries in one row of a CSR matrix."""
    return matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
