"""The most valuable plan that is still well spread. See docs/value-algorithms.md."""

from .api import most_valuable
from .coverage import uncoverable

__all__ = ["most_valuable", "uncoverable"]
