"""The metric of a network or of the open ground. Only this path of the engine needs SciPy."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...solvers import scipy_check
from ...solvers.arrays import Array
from ..measure.distances import ByMetric
from ..measure.network import Network
from ..measure.surface import Earth, Plane
from .placing import Placed

BEND = 20_000.0  # metres between the vertices of a geodesic, as it is drawn


def require_scipy(distance: str) -> None:
    scipy_check.require_scipy(f'distance="{distance}"')


def metric_of(network: Network, corridor: int, layers: Sequence[Placed], distance: str) -> ByMetric:
    """Over every row of these layers, layer after layer. Only this corridor's are asked about."""
    from ...solvers.metric import GraphMetric, PointMetric
    from ..measure.network_paths import PlaceGraph

    surface, ids = network.surface, np.arange(sum(map(len, layers)))
    if distance == "straight":
        points = np.vstack([placed.points for placed in layers])
        curved = isinstance(surface, Earth)
        metric = PointMetric(points, surface.distance) if curved else PointMetric(points[:, :2])
        return ByMetric(metric, partial(_geodesics, surface, points), ids)
    measures = np.concatenate([placed.located.chainage for placed in layers])
    here = np.concatenate([placed.corridor for placed in layers]) == corridor
    graph = PlaceGraph(network, np.where(here, measures, 0))
    return ByMetric(GraphMetric(graph.graph, graph.nodes), graph.paths, ids)


def _geodesics(surface: Plane, points: Array, place: int, others: Array, far: float) -> list[Array]:
    count = 2 + int(min(far / BEND, 500)) * isinstance(surface, Earth)
    chords = (np.linspace(points[place], points[other], count) for other in others)
    return [surface.to_space(surface.to_map(chord)) for chord in chords]
