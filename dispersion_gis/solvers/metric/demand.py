"""Demand points, and the sites that serve them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from .metrics import Metric, as_places


class Demand(NamedTuple):
    """Point ``j`` stands at ``places[j]``, and is served by a site within ``reach[j]`` of it."""

    places: Array
    reach: Array
    weights: Array


def served(metric: Metric, demand: Demand, sites: Any) -> tuple[Array, Array]:
    """Each point's nearest serving site, as an index into ``sites``, and the distance to it.

    ``sites`` are places. A point that none serves gets -1 and infinity.
    """
    indices, distances = metric.closest(as_places(demand.places), as_places(sites), 1)
    within = distances[:, 0] <= demand.reach
    return np.where(within, indices[:, 0], -1), np.where(within, distances[:, 0], np.inf)
