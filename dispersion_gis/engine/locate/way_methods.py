"""For each way from one site to another: how the lines are assembled, and how they are measured.

A new way needs its declaration in ``engine/ways.py``, and one entry in ``WAY_METHODS``.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

from ..assemble.corridors import Assembled, Assembler
from ..assemble.linework import MapLines
from ..assemble.single_route import assemble_route
from ..assemble.unjoined import keep_unjoined
from ..measure.distances import ByMetric
from ..measure.network import Network
from ..options import Options
from ..ways import MATRIX, MATRIX_FOR_DEMAND, NETWORK, ROUTE, STRAIGHT
from .metrics import network_metric, straight_metric
from .placed import Placed

# Takes a corridor's network, the corridor's index, and the layers of places.
MetricMaker = Callable[[Network, int, Sequence[Placed]], ByMetric]


class WayMethods(NamedTuple):
    """The functions that do the work for one way."""

    assemble: Assembler
    make_metric: MetricMaker | None  # None on a route, where distances come from positions alone

    @property
    def needs_scipy(self) -> bool:
        return self.make_metric is not None


def assemble_network(lines: MapLines, options: Options) -> Assembled:
    """Assemble a network. The import needs SciPy, which a plan along a route must do without."""
    from ..assemble.network import whole_network

    return whole_network.assemble_network(lines, options)


WAY_METHODS = {
    ROUTE: WayMethods(assemble_route, make_metric=None),
    NETWORK: WayMethods(assemble_network, network_metric),
    STRAIGHT: WayMethods(keep_unjoined, straight_metric),
    # The survey puts the amounts of its matrix in place of the straight lines.
    MATRIX: WayMethods(keep_unjoined, straight_metric),
    MATRIX_FOR_DEMAND: WayMethods(keep_unjoined, straight_metric),
}
