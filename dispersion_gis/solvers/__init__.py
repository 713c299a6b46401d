"""Exact partial-sum (PcS) dispersion on a line, or by any distances. Positions in, indices out.

The line needs only NumPy; ``solve_matrix`` needs SciPy too.

The names below are the public interface. The modules behind them may change.
"""

from .api import most_sites, solve, solve_matrix, solve_value
from .clock import Progress
from .demand import Demand
from .errors import CancelledError, DispersionError, InfeasibleError, InputError
from .line.costs import site_costs
from .solution import Capacity, Solution

__all__ = [
    "CancelledError",
    "Capacity",
    "Demand",
    "DispersionError",
    "InfeasibleError",
    "InputError",
    "Progress",
    "Solution",
    "most_sites",
    "site_costs",
    "solve",
    "solve_matrix",
    "solve_value",
]
