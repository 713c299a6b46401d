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


# These three carry their numbers, for callers that speak in other units.


class SpacingError(InfeasibleError):
    """Too few sites fit at the spacing. ``most`` do, and with ``is_most`` no more can."""

    most, is_most = 0, True


class CoverageError(InfeasibleError):
    """Too few sites to close every gap. ``fewest`` do, and with ``is_fewest`` no fewer can."""

    fewest, is_fewest = 0, True


class FloorError(InfeasibleError):
    """No plan keeps the floor: with ``count`` sites, the objective is at most ``reached``."""

    reached, count, is_reached = 0.0, 0, False

    @classmethod
    def at(cls, reached: float, count: int, *, is_reached: bool = False) -> FloorError:
        error = cls(f"With {count} sites the smallest cost is at most {reached:g}. Lower min_cost.")
        error.reached, error.count, error.is_reached = reached, count, is_reached
        return error


class OutOfTimeError(DispersionError):
    """The search ended with no plan, and no proof that there is none."""


class OutputError(DispersionError):
    """The result cannot be written. What the file held before is untouched."""


class CancelledError(DispersionError):
    """The caller cancelled before there was anything to return."""
