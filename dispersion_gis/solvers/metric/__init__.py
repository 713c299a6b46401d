"""Dispersion in any metric: a network, the plane, or a matrix. The only solvers that need SciPy."""

from .api import Choice, choose
from .demand import Demand, served
from .graph import GraphMetric
from .metrics import MatrixMetric, Metric, PointMetric
from .shortfall import NoRoomError, OutOfTimeError

__all__ = [
    "Choice",
    "Demand",
    "GraphMetric",
    "MatrixMetric",
    "Metric",
    "NoRoomError",
    "OutOfTimeError",
    "PointMetric",
    "choose",
    "served",
]
