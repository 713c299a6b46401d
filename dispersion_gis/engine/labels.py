"""Messages name options as scripts do. For those who never see a script, put in the labels."""

from __future__ import annotations

import re
from typing import Callable

from .options import Options

LABELS = {spec.name: spec.label for spec in Options.specs()}
FOR_SCRIPTS = re.compile(r" \(--[\w-]+\)|, and min_cost sets it| \(\w+ sets that\)")
OPTION = re.compile(  # a name that is also a plain word counts only in these phrases
    r"\b[a-z]+_[a-z]+\b|(?<=[Ss]et )(loop|planar|value|every|catchment)\b|(?<=[Ww]ith )by\b"
    r"|(?<=use )sweep\b|(?<=Make )every\b|(?<=made by )every\b"
    r"|^(require|exclude|by|sweep|loop|value|every|catchment)"
    r"(?= names| must| is| makes| needs| belongs| describes)"
)


def with_labels(message: object, translate: Callable[[str], str] = str) -> str:
    """
    >>> with_labels('Raise max_gap, or set distance="network".')
    'Raise “Widest gap to bridge”, or set “Distance: network”.'
    """

    def label(name: re.Match[str]) -> str:
        return f"“{translate(LABELS[name[0]])}”" if name[0] in LABELS else name[0]

    text = OPTION.sub(label, FOR_SCRIPTS.sub("", str(message)))
    return re.sub(r'distance="(\w+)"', lambda way: f"“{translate('Distance')}: {way[1]}”", text)
