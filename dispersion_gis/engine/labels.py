"""Write the options in a message by their labels, for readers who never see a script."""

from __future__ import annotations

from typing import Callable

from ..solvers.errors import DispersionError
from ..solvers.messages import Message, with_options
from .options import Options

LABELS = {spec.name: spec.label for spec in Options.specs()}
LABELS["matrix"] = "Matrix"


def with_labels(
    message: Message | DispersionError | str, translate: Callable[[str], str] = str
) -> str:
    """Return the text of a message, with a label in place of each option.

    >>> with_labels('Raise [[max_gap]], or set [[distance="network"]].')
    'Raise “Widest gap to bridge”, or set “Distance: network”.'
    """

    def as_label(name: str, value: str | None) -> str:
        if name not in LABELS:
            return name
        label = translate(LABELS[name])
        if value is None or value == "True":
            return f"“{label}”"
        value = value.strip('"')
        return f"“{label}: {value}”"

    if isinstance(message, DispersionError):
        message = message.message
    if isinstance(message, Message):
        return message.text(as_label)
    return with_options(message, as_label)
