"""Build the solvers' metric for the distances that a matrix gives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.model.metric import Metric, as_places
from ..measure.distances import ByMetric
from ..measure.network import Network
from ..read.matrix.travel import TravelMatrix
from .metrics import straight_metric
from .placed import Placed


class SitesAndDemand(Metric):
    """The distances between sites, and those from the demand to the sites.

    The sites are numbered first. No distance between two demand points is held, or ever needed.
    """

    stretch = math.inf  # a matrix need not obey the triangle inequality

    def __init__(self, sites: Metric, from_demand: Array) -> None:
        self._sites = sites
        self._from_demand = from_demand
        self.size = sites.size + len(from_demand)

    def between(self, sources: Any, targets: Any, limit: float = math.inf) -> Array:
        """Return a row of distances for each source. A pair with no way is infinitely far."""
        site_rows, source_sites, demand_rows, source_demand = self._split(sources)
        site_columns, target_sites, demand_columns, target_demand = self._split(targets)

        distances = np.full((len(sources), len(targets)), np.inf)
        if len(site_rows) and len(site_columns):
            among_sites = self._sites.between(source_sites, target_sites, limit)
            distances[np.ix_(site_rows, site_columns)] = among_sites
        to_targets = self._from_demand[np.ix_(source_demand, target_sites)]
        distances[np.ix_(demand_rows, site_columns)] = to_targets
        to_sources = self._from_demand[np.ix_(target_demand, source_sites)]
        distances[np.ix_(site_rows, demand_columns)] = to_sources.T
        return distances

    def diameter_bound(self) -> float:
        """Return a number that no distance between two sites exceeds."""
        return self._sites.diameter_bound()

    def excess_over_centre(self, centre: int, members: Array, distances: Array) -> Array:
        return self._sites.excess_over_centre(centre, members, distances)

    def _split(self, places: Any) -> tuple[Array, Array, Array, Array]:
        """Return the indices and the numbers of the sites among the places, then of the demand."""
        places = as_places(places)
        site_count = self._sites.size
        sites = np.flatnonzero(places < site_count)
        demand = np.flatnonzero(places >= site_count)
        return sites, places[sites], demand, places[demand] - site_count


def matrix_metric(
    matrix: TravelMatrix, network: Network, corridor: int, layers: Sequence[Placed]
) -> ByMetric:
    """Return the matrix's distances between all places. A path is drawn as a straight line.

    The solvers need a number for every pair of sites, so a missing pair gets the longest amount.
    No plan holds such a pair: see ``choose/missing_pairs.py``.
    """
    from ...solvers.metric import MatrixMetric

    candidates, existing, _ = layers
    straight = straight_metric(network, corridor, [candidates, existing])
    sites = straight.metric
    if matrix.among_sites is not None:
        longest = np.nanmax(matrix.among_sites)
        sites = MatrixMetric(np.nan_to_num(matrix.among_sites, nan=longest))
    metric = SitesAndDemand(sites, matrix.from_demand)
    return replace(straight, metric=metric, ids=np.arange(metric.size))
