"""The general solver: dispersion in any metric, under any rules. It needs SciPy.

``api`` is the entry point. It runs the stages of ``search``, ``total`` and ``ties``, which use:

- ``spaces``: the distances on a network, in the plane, in a matrix or along a line.
- ``model``: the data that the algorithms share.
- ``heuristics``: methods that find plans.
- ``bounds``: methods that rule plans out.
- ``exact``: methods that do both, if they get enough time.

``bisection`` turns the search for the widest spread into questions of the form "is there a plan
that reaches this level?". ``refinement`` reduces such a question to a table of distances, and
``decision`` picks the methods that answer it there.

Two searches need no such table: ``covering`` for the most demand served, and ``thinning`` for the
most sites at a fixed spacing.
"""

from ..model.metric import Metric
from .api import solve_in_metric
from .spaces.graph import GraphMetric
from .spaces.matrix import MatrixMetric
from .spaces.one_way_graph import OneWayGraphMetric
from .spaces.points import PointMetric

__all__ = [
    "GraphMetric",
    "MatrixMetric",
    "Metric",
    "OneWayGraphMetric",
    "PointMetric",
    "solve_in_metric",
]
