"""How the command prints. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..engine.explain.facts import Fact
from ..engine.write.listing_builder import Listing
from ..solvers.messages import Message, with_options
from .flags import as_flag

# A name from the user's data must not be able to move the cursor or change the colours.
CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
WIDTH_IN_A_PIPE = 200  # letters, for a table; so wide that a row is seldom broken
SPACE_AFTER_LABELS = 3


def with_flags(message: Message) -> str:
    """Return the text of a message, with a flag in place of each option."""
    return message.text(as_flag)


def print_line(text: str = "", **style: Any) -> None:
    """Print a line of the result. ``style`` has Click's keywords, such as ``bold``."""
    click.secho(_printable(text), **style)


def print_aside(text: str, **style: Any) -> None:
    """Print a line that is no part of the result, to standard error."""
    click.secho(_printable(text), err=True, **style)


def print_table(listing: Listing) -> None:
    """Print a listing as a table, and then an empty line."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for title, is_number in zip(listing.header, listing.is_number):
        justify: Any = "right" if is_number else "left"
        table.add_column(Text(_printable(title)), justify=justify, overflow="fold")
    for row in listing.rows:
        table.add_row(*(Text(_printable(cell)) for cell in row))

    width = None if sys.stdout.isatty() else WIDTH_IN_A_PIPE
    Console(width=width).print(table)
    if listing.more:
        print_line(f" … and {listing.more:,} more rows")
    print_line()


def print_facts(facts: Sequence[Fact]) -> None:
    """Print labels and texts in two columns. On a screen, a long text wraps within its column."""
    indent = max(len(fact.label) for fact in facts) + SPACE_AFTER_LABELS
    for fact in facts:
        line = fact.label.ljust(indent) + with_options(fact.text, as_flag)
        for piece in _wrapped(line, indent) if sys.stdout.isatty() else [line]:
            print_line(piece)


def print_json(document: dict[str, Any]) -> None:
    """Print a document as strict JSON, in which infinity and NaN become null."""
    loose_json = json.dumps(document, default=str)
    finite_document = json.loads(loose_json, parse_constant=lambda _name: None)
    click.echo(json.dumps(finite_document, indent=2))


def print_messages(messages: Sequence[Message]) -> None:
    """Print the warnings in yellow, and then the notes in faint letters."""
    if messages and sys.stderr.isatty():
        print_aside("")
    for message in messages:
        if not message.is_note:
            print_aside(f"Warning: {with_flags(message)}", fg="yellow")
    for message in messages:
        if message.is_note:
            print_aside(f"Note: {with_flags(message)}", dim=True)


def repeat_warnings_in_saved_result(messages: Sequence[Message]) -> None:
    """Print the warnings to standard output too, if that goes to a file or a pipe of its own.

    Whoever reads that file later would otherwise see the result without its warnings.
    """
    if sys.stdout.isatty() or _streams_share_a_file():
        return
    for message in messages:
        if not message.is_note:
            print_line(f"Warning: {with_flags(message)}")


def _streams_share_a_file() -> bool:
    """Return whether standard output and standard error are known to go to the same place."""
    if os.name == "nt":  # Windows reports any two pipes as the same file
        return False
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        return False


def _wrapped(line: str, indent: int) -> list[str]:
    """Break a line to the width of the screen, and indent all pieces but the first."""
    width = max(shutil.get_terminal_size().columns, 2 * indent)
    return textwrap.wrap(line, width, subsequent_indent=" " * indent, break_on_hyphens=False)


def _printable(text: str) -> str:
    return CONTROL_CHARACTERS.sub(" ", text)
