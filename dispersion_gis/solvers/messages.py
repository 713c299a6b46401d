"""What the product tells its user: a note, a warning or an error.

A message names an option in double square brackets, as in ``[[max_gap]]`` or
``[[distance="network"]]``. Each front then writes the option in its own way: as a keyword, as a
flag, or as the label of a box. No code needs to read the English around it.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum
from typing import Callable, Optional

OPTION = re.compile(r"\[\[(?P<name>[a-z_]+)(=(?P<value>[^\]]+))?\]\]")

# Takes an option's name, and its value as Python writes it or None. Returns the text to show.
OptionWriter = Callable[[str, Optional[str]], str]


class Severity(Enum):
    NOTE = "note"  # says what was done; nothing needs to change
    WARNING = "warning"  # the result may mislead; the user should check or change something
    ERROR = "error"  # there is no result


def as_keyword(name: str, value: str | None) -> str:
    """Write an option as a script gives it."""
    if value is None:
        return name
    return f"{name}={value}"


@dataclass(frozen=True)
class Message:
    """One thing to tell the user. ``str`` gives the text for a script.

    >>> gap = Message.warning("gap_too_wide", "A gap cuts the road.", "Raise [[max_gap]].")
    >>> str(gap)
    'A gap cuts the road. Raise max_gap.'
    >>> gap.options
    ('max_gap',)
    """

    code: str  # the kind of message, for code that must recognise it
    severity: Severity
    cause: str  # what happened, in whole sentences
    remedy: str = ""  # what the user can do about it
    corridor: str | None = None  # the corridor's id, if the message is about only one

    @classmethod
    def note(cls, code: str, cause: str, remedy: str = "") -> Message:
        return cls(code, Severity.NOTE, cause, remedy)

    @classmethod
    def warning(cls, code: str, cause: str, remedy: str = "") -> Message:
        return cls(code, Severity.WARNING, cause, remedy)

    @property
    def is_note(self) -> bool:
        return self.severity is Severity.NOTE

    @property
    def options(self) -> tuple[str, ...]:
        """The names of the options that the message mentions, each once."""
        names = [match["name"] for match in OPTION.finditer(f"{self.cause} {self.remedy}")]
        return tuple(dict.fromkeys(names))

    def text(self, write_option: OptionWriter = as_keyword) -> str:
        """Return the whole message, with its options written for one front."""
        text = f"{self.cause} {self.remedy}".rstrip()
        if self.corridor is not None:
            text = f"Corridor {self.corridor}: {text}"
        return with_options(text, write_option)

    def __str__(self) -> str:
        return self.text()


def with_options(text: str, write_option: OptionWriter = as_keyword) -> str:
    """Return the text with each ``[[option]]`` written for one front."""
    return OPTION.sub(lambda match: write_option(match["name"], match["value"]), text)
