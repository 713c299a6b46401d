"""TRANSITION: import these from ``line.solve``."""

from .line.solve import most_on_line, solve_on_line

__all__ = ["most_on_line", "solve_on_line"]
