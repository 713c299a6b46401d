"""Show the declared options in a function's signature and docstring, for help() and notebooks."""

from __future__ import annotations

import inspect
import textwrap
from typing import Any, Callable, TypeVar

from .engine.declaration import Spec
from .engine.options import Options
from .files.read.file_options import FileOptions

Function = TypeVar("Function", bound=Callable[..., Any])

HELP_WIDTH = 92  # characters
HEADING = """Distances are metres, or text such as "50 km".

Other Parameters
----------------"""


def takes_options(job: str) -> Callable[[Function], Function]:
    """Return a decorator that lists a job's options in place of a function's ``**options``."""
    specs = [*Options.specs(job), *FileOptions.specs(job)]

    def decorate(function: Function) -> Function:
        setattr(function, "__signature__", _signature(function, specs))  # noqa: B010
        function.__doc__ = _docstring(function, specs)
        return function

    return decorate


def _signature(function: Callable[..., Any], specs: list[Spec]) -> inspect.Signature:
    """Return the function's signature, with a keyword for each option that it does not name."""
    signature = inspect.signature(function)
    parameters = [
        parameter
        for parameter in signature.parameters.values()
        if parameter.kind is not inspect.Parameter.VAR_KEYWORD
    ]
    for spec in specs:
        if spec.name not in signature.parameters:
            kind = inspect.Parameter.KEYWORD_ONLY
            parameters.append(inspect.Parameter(spec.name, kind, default=spec.default))
    return signature.replace(parameters=parameters)


def _docstring(function: Callable[..., Any], specs: list[Spec]) -> str:
    """Return the function's docstring, followed by the name and the help of each option."""
    lines = [inspect.getdoc(function) or "", "", HEADING]
    indent = "    "
    for spec in specs:
        lines.append(spec.name)
        lines += textwrap.wrap(
            spec.help, HELP_WIDTH, initial_indent=indent, subsequent_indent=indent
        )
    return "\n".join(lines)
