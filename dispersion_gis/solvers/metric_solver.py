"""TRANSITION: import ``solve_in_metric`` from ``solvers.metric``."""

from .metric import solve_in_metric

__all__ = ["solve_in_metric"]
