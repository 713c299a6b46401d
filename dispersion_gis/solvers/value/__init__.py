"""The most valuable plan that is still well spread. See docs/value-algorithms.md."""

from .api import OutOfTimeError, TooFewSitesError, ValuedSolution, fewest_sites, most_valuable
from .coverage import uncoverable
from .demand import Demand

__all__ = [
    "Demand",
    "OutOfTimeError",
    "TooFewSitesError",
    "ValuedSolution",
    "fewest_sites",
    "most_valuable",
    "uncoverable",
]
