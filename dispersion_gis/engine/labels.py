"""Write the options in a message by their labels, for readers who never see a script."""

from __future__ import annotations

import re
from typing import Callable

from ..solvers.errors import DispersionError
from ..solvers.messages import Message, with_options
from .options import Options

LABELS = {spec.name: spec.label for spec in Options.specs()}
OLD_FOR_SCRIPTS = re.compile(r" \(--[\w-]+\)| \(\w+ sets that\)")  # TRANSITION
OLD_OPTION = re.compile(  # TRANSITION
    r"\b[a-z]+_[a-z]+\b|(?<=[Ss]et )(loop|planar|value|every|catchment)\b|(?<=[Ww]ith )by\b"
    r"|(?<=use )sweep\b|(?<=Make )every\b|(?<=made by )every\b"
    r"|^(require|exclude|by|sweep|loop|value|every|catchment)"
    r"(?= names| must| is| makes| needs| belongs| describes)"
)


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
        if value is None:
            return f"“{label}”"
        value = value.strip('"')
        return f"“{label}: {value}”"

    if isinstance(message, DispersionError):
        message = message.message
    if isinstance(message, Message):
        text = message.text(as_label)
    else:
        text = with_options(str(message), as_label)
    text = OLD_OPTION.sub(lambda name: as_label(name[0], None), OLD_FOR_SCRIPTS.sub("", text))
    return re.sub(r'distance="(\w+)"', lambda way: as_label("distance", way[1]), text)
