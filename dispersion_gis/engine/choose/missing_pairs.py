"""Keep the pairs that a matrix lacks out of every plan.

A search for wide spacing would prefer such a pair if it counted as far. So two candidates whose
distance is not known are never chosen together.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.rules import LinearRows, ScoredPlan, SideRule, Violation
from ...solvers.rules.rule import DistanceWriter
from ..locate.survey import Survey


class KnownPairsOnly(SideRule):
    """No two sites are a missing pair. ``is_missing`` has a row and a column for each candidate."""

    option = "matrix"

    def __init__(self, is_missing: Array) -> None:
        self.is_missing = is_missing

    def violation(self, plan: ScoredPlan, write: DistanceWriter) -> Violation | None:
        """Return the sites that have no distance to another site, or None."""
        is_concerned = self.is_missing[np.ix_(plan.sites, plan.sites)].any(axis=1)
        if not is_concerned.any():
            return None
        return Violation(plan.sites[is_concerned], "The matrix lacks a pair of these sites.")

    def make_rows(self) -> LinearRows:
        """Return a row for each missing pair, which allows at most one of its two candidates."""
        pairs = np.argwhere(np.triu(self.is_missing))
        return LinearRows(
            candidate_count=len(self.is_missing),
            row=np.arange(len(pairs)).repeat(2),
            candidate=pairs.ravel(),
            coefficient=np.ones(pairs.size),
            lower=np.full(len(pairs), -np.inf),
            upper=np.ones(len(pairs)),
        )


def left_out_by_matrix(survey: Survey, role: str) -> dict[int, str]:
    """Return the status of each row of a layer that the matrix leaves out, if there is a matrix."""
    return {} if survey.matrix is None else survey.matrix.left_out[role]


def missing_pairs(survey: Survey, sites: Array) -> Array | None:
    """Return a mask of the missing pairs among these sites, or None if none is missing.

    A site is a row of the candidates. The rows of the existing sites are numbered after those.
    """
    if survey.matrix is None or survey.matrix.is_unknown is None:
        return None
    is_missing = survey.matrix.is_unknown[np.ix_(sites, sites)]
    return is_missing if is_missing.any() else None


def check_forced_sites(survey: Survey, rows: Array) -> None:
    """Raise an InputError if the matrix lacks one of these candidates, or a pair of them."""
    label = survey.candidates.label
    statuses = left_out_by_matrix(survey, "candidates")
    for row in rows.tolist():
        if row in statuses:
            raise InputError(
                f"Candidate {label(row)} must be in the plan, but cannot be measured "
                f"({statuses[row]}).",
                "Add its pairs to the matrix.",
            )
    is_missing = missing_pairs(survey, rows)
    if is_missing is not None:
        first, second = rows[np.argwhere(is_missing)[0]].tolist()
        raise InputError(
            f"{label(first)} and {label(second)} must both be in the plan, but the matrix has "
            "neither direction between them.",
            "Add that pair to the matrix.",
        )
