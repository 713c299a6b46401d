"""The errors of the whole project. They live here because the solvers import nothing else."""

from __future__ import annotations

from .messages import Message, Severity


class DispersionError(ValueError):
    """Base of every error raised on purpose. Its text names the cause and the remedy."""

    def __init__(self, cause: object = "", remedy: object = "") -> None:
        self.message = Message(type(self).__name__, Severity.ERROR, str(cause), str(remedy))
        super().__init__(str(self.message))


class InputError(DispersionError):
    """An argument, layer or file cannot be used as given."""


class InfeasibleError(DispersionError):
    """The request is well formed, but no plan meets it."""


# The next three errors hold their numbers, so that the engine can word them in the user's units.


class SpacingError(InfeasibleError):
    """Too few sites fit at the minimum spacing."""

    most = 0  # the largest number of sites that was found to fit
    is_most = True  # whether it is proven that no more can fit


class CoverageError(InfeasibleError):
    """There are too few sites to keep the maximum spacing."""

    fewest = 0  # the smallest number of sites that was found to keep it
    is_fewest = True  # whether it is proven that no fewer can


class FloorError(InfeasibleError):
    """No plan has a spread as wide as ``min_cost``."""

    count = 0  # the number of sites
    reached = 0.0  # no plan with that many has a wider spread
    is_reached = False  # whether a plan with exactly that spread was found

    @classmethod
    def at(cls, reached: float, count: int, *, is_reached: bool = False) -> FloorError:
        """Return the error with its text and its numbers."""
        cause = f"With {count} sites the smallest cost is at most {reached:g}."
        error = cls(cause, "Lower [[min_cost]].")
        error.count = count
        error.reached = reached
        error.is_reached = is_reached
        return error


class OutOfTimeError(DispersionError):
    """The search ended with no plan, and no proof that there is none."""


class OutputError(DispersionError):
    """The result cannot be written. What the file held before is untouched."""


class CancelledError(DispersionError):
    """The caller cancelled before there was anything to return."""
