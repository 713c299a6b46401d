"""The maximal covering problem that remains once the required sites are in the plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from .coverage import CoverageMatrix
from .instance import MetricInstance


@dataclass(frozen=True, eq=False)
class CoveringProblem:
    """Choose from ``fewest`` to ``most`` candidates that serve the most demand.

    The candidates are numbered from 0, as the rows of ``coverage`` are. The side rules ask for
    ``constraints @ chosen <= limits``. The spacing is not held here, because a bound and a search
    for plans need different conflict graphs.
    """

    coverage: CoverageMatrix
    fewest: int
    most: int
    constraints: Any  # a CSR matrix, with no rows if there are no side rules
    limits: Array

    def __len__(self) -> int:
        return len(self.coverage)

    def restricted_to(self, candidates: Array) -> CoveringProblem:
        """Return the problem with only these candidates, numbered again from 0."""
        coverage = self.coverage.restricted_to(candidates)
        return replace(self, coverage=coverage, constraints=self.constraints[:, candidates])


def covering_problem(
    instance: MetricInstance, free_sites: Array, coverage: CoverageMatrix, fewest: int, most: int
) -> CoveringProblem:
    """Return the problem of choosing among the free sites.

    ``coverage`` has a row for each required site and then for each free one. The two counts
    include the required sites.
    """
    required_count = len(instance.required)
    constraints = sparse.csr_matrix((0, len(free_sites)))
    limits = np.empty(0)
    if instance.side_constraints is not None:
        constraints, limits = instance.side_constraints.for_programme(instance.required, free_sites)
    if constraints.nnz:
        constraints, limits = _in_units_of_one_site(constraints, limits)

    free_rows = np.arange(required_count, len(coverage))
    return CoveringProblem(
        coverage=coverage.restricted_to(free_rows, beside=np.arange(required_count)),
        fewest=max(0, fewest - required_count),
        most=min(most - required_count, len(free_sites)),
        constraints=constraints,
        limits=limits,
    )


def _in_units_of_one_site(constraints: Any, limits: Array) -> tuple[Any, Array]:
    """Scale each constraint so that its median coefficient is near 1. Its price then suits a site.

    The factors are powers of two, so nothing is rounded.
    """
    factors = np.ones(len(limits))
    for row, coefficients in enumerate(np.split(constraints.data, constraints.indptr[1:-1])):
        if len(coefficients):
            factors[row] = 2.0 ** -np.round(np.log2(np.median(np.abs(coefficients))))
    scaled = sparse.csr_matrix(constraints.multiply(factors[:, None]))
    return scaled, limits * factors
