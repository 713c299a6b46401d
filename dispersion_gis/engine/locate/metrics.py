"""Build the solvers' metric for distances over a network, or in a straight line.

A metric covers every row of the layers that it is given, one layer after the other. The imports
inside the functions need SciPy, which a plan along a route must do without.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...solvers.arrays import Array
from ..measure.distances import ByMetric
from ..measure.network import Network
from ..measure.surface import Earth, Plane
from .placed import Placed

# A geodesic is drawn with a vertex at about this interval, so that it looks smooth on a map.
GEODESIC_STEP = 20_000.0  # metres
MOST_GEODESIC_STEPS = 500


def network_metric(network: Network, corridor: int, layers: Sequence[Placed]) -> ByMetric:
    """Return the shortest distances over the network, between the places of one corridor.

    Rows of other corridors keep their numbers. They are put at chainage 0, and never asked about.
    The last of the layers is the demand.
    """
    from ..measure.network_paths import PlaceGraph

    chainages = np.concatenate([layer.located.chainage for layer in layers])
    is_on_corridor = np.concatenate([layer.corridor for layer in layers]) == corridor
    first_demand = len(chainages) - len(layers[-1])
    graph = PlaceGraph(network, np.where(is_on_corridor, chainages, 0), first_demand)
    return ByMetric(graph.metric(), graph.paths, np.arange(len(chainages)))


def straight_metric(network: Network, _corridor: int, layers: Sequence[Placed]) -> ByMetric:
    """Return the straight-line distances between the places, in metres.

    A straight line follows no segment of the network, so a measure's weights do not apply.
    """
    from ...solvers.metric import PointMetric

    surface = network.surface
    points = np.vstack([layer.points for layer in layers])
    if isinstance(surface, Earth):
        metric = PointMetric(points, surface.distance)
    else:
        metric = PointMetric(points[:, :2])
    return ByMetric(metric, partial(_straight_paths, surface, points), np.arange(len(points)))


def _straight_paths(
    surface: Plane, points: Array, place: int, others: Array, farthest: float
) -> list[Array]:
    """Return the points of a straight line over the surface from one place to each of the others.

    ``place`` and ``others`` are rows of ``points``. ``farthest`` is the longest line's length.
    """
    vertex_count = 2
    if isinstance(surface, Earth):
        vertex_count += int(min(farthest / GEODESIC_STEP, MOST_GEODESIC_STEPS))
    paths = []
    for other in others:
        chord = np.linspace(points[place], points[other], vertex_count)
        on_surface = surface.to_space(surface.to_map(chord))
        paths.append(on_surface)
    return paths
