"""The shapes of the rows of a layer that are areas."""

from __future__ import annotations

from typing import Callable, NamedTuple

from ...solvers.arrays import Array
from ..measure.polygons import Polygons


class Areas(NamedTuple):
    """Polygons in their layer's own CRS, in which their edges are straight."""

    polygons: Polygons  # their labels are rows of the layer
    measured: Callable[[Array], Array]  # converts coordinates to the measuring CRS
