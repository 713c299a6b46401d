"""The errors of the whole project. They live here because the solvers import nothing else."""


class DispersionError(ValueError):
    """Base of every error raised on purpose. The message names the cause and the remedy."""


class InputError(DispersionError):
    """An argument, layer or file cannot be used as given."""


class InfeasibleError(DispersionError):
    """The request is well formed, but no plan meets it."""


class OutputError(DispersionError):
    """The result cannot be written. What the file held before is untouched."""


class CancelledError(DispersionError):
    """The caller cancelled before there was anything to return."""
