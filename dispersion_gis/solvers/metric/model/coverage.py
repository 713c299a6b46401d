"""Which candidate serves which demand, as a sparse matrix.

Demand points that the same candidates serve are merged into one *group*, with their summed weight.
The fewer the candidates, the fewer the groups. So a million cells around a hundred candidates are
a small problem, and every restriction to fewer candidates merges the groups again.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from scipy import sparse

from ...arrays import Array, run_starts
from ...clock import Clock
from ...demand import Demand
from .instance import MetricInstance
from .neighbours import columns_of, rows_within

MOST_SERVED_PAIRS = 60_000_000  # of a candidate and a point; each copy of them takes 300 MB


@dataclass(frozen=True, eq=False)
class CoverageMatrix:
    """A CSR matrix with a 1 where a row's candidate serves a group, and the groups' weights."""

    serves: Any
    weights: Array

    def __len__(self) -> int:
        return self.serves.shape[0]

    @cached_property
    def served_by(self) -> Any:
        """The transposed matrix: a row for each group."""
        return self.serves.T.tocsr()

    def is_served(self, rows: Array) -> Array:
        """Return, for each group, whether one of these rows serves it."""
        is_served = np.zeros(len(self.weights), dtype=bool)
        for row in rows.tolist():
            is_served[columns_of(self.serves, row)] = True
        return is_served

    def total(self, rows: Array) -> float:
        """Return the demand that these rows serve."""
        return math.fsum(self.weights[self.is_served(rows)].tolist())

    def gains(self, rows: Array) -> Array:
        """Return the demand that each row would add to what these rows serve."""
        return self.serves @ np.where(self.is_served(rows), 0, self.weights)

    def restricted_to(self, rows: Array, beside: Array | None = None) -> CoverageMatrix:
        """Return the coverage of these rows alone, less what the rows ``beside`` them serve."""
        weights = self.weights
        if beside is not None:
            weights = np.where(self.is_served(beside), 0, weights)
        return merged_coverage(self.serves[rows], weights)


def list_coverage(
    instance: MetricInstance, eligible: Array, clock: Clock, time_share: float
) -> tuple[Array, CoverageMatrix]:
    """Return the required candidates and then the eligible ones, and the coverage of them all.

    If time or memory runs out, only some of the candidates are returned. ``time_share`` is the
    share of the time left that may be used.
    """
    points, reach, weights = cast(Demand, instance.demand)
    sites = np.append(instance.required, eligible)
    required_count = len(instance.required)
    # In a random order, the candidates that there is time for are spread over the whole map.
    shuffled = required_count + np.random.default_rng(0).permutation(len(eligible))

    listed = [np.empty(0, dtype=np.intp)]
    parts = [sparse.csr_matrix((0, len(points)), dtype=bool)]
    pair_count = 0
    with clock.stage(time_share):
        for batch in (np.arange(required_count), shuffled):
            places = instance.places[sites[batch]]
            for found, rows in rows_within(instance.metric, places, points, reach, clock):
                listed.append(batch[found])
                parts.append(rows)
                pair_count += rows.nnz
                if batch is shuffled and pair_count > MOST_SERVED_PAIRS:
                    break

    indices = np.concatenate(listed)
    serves = sparse.vstack(parts, format="csr")
    parts.clear()
    serves = serves[np.argsort(indices)]
    return sites[np.sort(indices)], merged_coverage(serves, weights)


def merged_coverage(serves: Any, weights: Array) -> CoverageMatrix:
    """Merge the columns of a CSR matrix that are equal. Drop those with no entry or no weight.

    The groups are in the order of their first columns.
    """
    labels = _labels_of_equal_columns(serves)
    columns = np.flatnonzero((labels > 0) & (weights > 0))
    columns = columns[np.argsort(labels[columns], kind="stable")]
    starts = run_starts(labels[columns])
    group_weights = _sums_of_runs(weights[columns], starts)

    first_columns = columns[starts]
    order = np.argsort(first_columns)
    merged = sparse.csr_matrix(serves[:, first_columns[order]], dtype=np.float64)
    return CoverageMatrix(merged, group_weights[order])


def _labels_of_equal_columns(serves: Any) -> Array:
    """Return a label for each column, which equal columns share. An empty column has the label 0.

    This is partition refinement. Each row gives new labels to its columns, such that two of them
    get the same new label exactly if they had the same old one.
    """
    labels = np.zeros(serves.shape[1], dtype=np.int32)
    new_label_of = np.empty(serves.nnz + 1, dtype=np.int32)
    next_label = 1
    for row in range(serves.shape[0]):
        columns = columns_of(serves, row)
        old_labels = labels[columns]
        new_label_of[old_labels] = np.arange(next_label, next_label + len(columns))
        labels[columns] = new_label_of[old_labels]
        next_label += len(columns)
    return labels


def _sums_of_runs(weights: Array, starts: Array) -> Array:
    """Return the sum of each run of weights. NumPy adds in pairs, which rounds little."""
    if not len(starts):
        return np.empty(0)
    return np.add.reduceat(weights, starts)
