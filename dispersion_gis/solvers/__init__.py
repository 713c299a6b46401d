"""Exact partial-sum (PcS) dispersion on a line. Positions in, indices out; needs only NumPy.

The names below are the public interface. The modules behind them may change.
"""

from .api import Capacity, Solution, most_sites, solve
from .clock import Progress
from .errors import CancelledError, DispersionError, InfeasibleError, InputError
from .line.costs import site_costs

__all__ = [
    "CancelledError",
    "Capacity",
    "DispersionError",
    "InfeasibleError",
    "InputError",
    "Progress",
    "Solution",
    "most_sites",
    "site_costs",
    "solve",
]
