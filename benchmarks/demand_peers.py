"""Plain HiGHS models for the demand served and for the most sites. They share no solver code."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse
from scipy.spatial import cKDTree

from dispersion_gis.solvers.arrays import Array


class PeerResult(NamedTuple):
    total: float
    is_proven: bool


def plain_covering(serves: Array, weights: Array, k: int, seconds: float) -> PeerResult:
    """Solve Church and ReVelle's maximal covering model. ``serves`` has a row for each point."""
    point_count, site_count = serves.shape
    is_site = np.arange(site_count + point_count) < site_count
    served = sparse.hstack([-sparse.csr_matrix(serves, dtype=float), sparse.identity(point_count)])
    constraints = [
        optimize.LinearConstraint(served, ub=0),
        optimize.LinearConstraint(is_site[None].astype(float), k, k),
    ]
    return _maximise(np.append(np.zeros(site_count), weights), constraints, is_site, seconds)


def dominance_and_highs(points: Array, spacing: float, seconds: float) -> PeerResult:
    """Count the most points that are ``spacing`` apart: by dominance, then HiGHS on cliques."""
    near = cKDTree(points).query_ball_point(points, np.nextafter(spacing, 0))
    neighbours = {place: set(others) for place, others in enumerate(near)}
    _remove_dominated(neighbours)
    places = [place for place, others in neighbours.items() if len(others) > 1]
    alone = len(neighbours) - len(places)
    if not places:
        return PeerResult(alone, is_proven=True)

    cliques = _cliques(neighbours)
    rows = np.repeat(np.arange(len(cliques)), [len(clique) for clique in cliques])
    columns = np.searchsorted(places, np.concatenate(cliques))
    matrix = sparse.csr_matrix((np.ones(len(rows)), (rows, columns)))
    ones = np.ones(len(places))
    result = _maximise(ones, [optimize.LinearConstraint(matrix, ub=1)], ones, seconds)
    return result._replace(total=alone + round(result.total))


def _remove_dominated(neighbours: dict[int, set[int]]) -> None:
    """Remove each place whose neighbours include all those of another place."""
    waiting = set(neighbours)
    while waiting:
        own = neighbours.get(place := waiting.pop(), set())
        for other in [other for other in own if other != place and own <= neighbours[other]]:
            for affected in neighbours.pop(other) - {other}:
                neighbours[affected].discard(other)
                waiting.add(affected)


def _cliques(neighbours: dict[int, set[int]]) -> list[list[int]]:
    """Return maximal cliques that together hold every pair of neighbours."""
    uncovered = {place: others - {place} for place, others in neighbours.items()}
    cliques = []
    for place in neighbours:
        while uncovered[place]:
            clique = [place]
            can_join = neighbours[place] - {place}
            while can_join:
                clique.append(min(can_join & uncovered[place] or can_join))
                can_join = can_join & neighbours[clique[-1]] - {clique[-1]}
            for member in clique:
                uncovered[member].difference_update(clique)
            cliques.append(clique)
    return cliques


def _maximise(gains: Array, constraints: list[Any], is_whole: Array, seconds: float) -> PeerResult:
    result = optimize.milp(
        -gains,
        constraints=constraints,
        integrality=is_whole.astype(int),
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return PeerResult(0 if result.x is None else -result.fun, is_proven=result.status == 0)
