"""TRANSITION: import ``make_grid_problem`` from ``line.grid``."""

from .grid import make_grid_problem as make_problem

__all__ = ["make_problem"]
