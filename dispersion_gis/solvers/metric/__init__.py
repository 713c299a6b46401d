"""Dispersion in any metric: a network, the plane, or a matrix. The only solvers that need SciPy."""

from .api import choose
from .graph import GraphMetric
from .metrics import MatrixMetric, Metric, PointMetric

__all__ = ["GraphMetric", "MatrixMetric", "Metric", "PointMetric", "choose"]
