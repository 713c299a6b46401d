"""What the command prints: results to standard output, all else to standard error."""

from __future__ import annotations

import json
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import click
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from ..engine.progress import Monitor
from ..engine.write.listing import Listing
from ..solvers.errors import DispersionError

MOST_ROWS = 60
QUIET_SECONDS = 3.0  # a log gets a line for each stage only once the run proves long
CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@contextmanager
def running() -> Iterator[Monitor]:
    """Show progress, and end a failed or interrupted run with one line and a fitting exit code."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    try:
        with _progress() as monitor:
            yield monitor
    except DispersionError as error:
        _stop(f"Error: {error}", 2)
    except MemoryError:
        _stop("Error: out of memory. Cut the inputs to the area of the route.", 2)
    except KeyboardInterrupt:
        _stop("Interrupted. No half-written file is left.", 130)


def say(text: str, *, aside: bool = False, **style: Any) -> None:
    click.secho(CONTROL.sub(" ", text), err=aside, **style)


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Warning: {note}", aside=True, fg="yellow")


def keep_with_result(cautions: Iterable[str]) -> None:
    """The warnings follow the result, but would be lost if it goes to a file of its own."""
    try:
        is_together = os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        is_together = False
    # Windows takes all pipes for one file.
    for caution in () if sys.stdout.isatty() or (is_together and os.name != "nt") else cautions:
        say(f"Note: {caution}")


def show(listing: Listing) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for title, is_number in zip(listing.header, listing.is_number):
        table.add_column(Text(title), justify="right" if is_number else "left", overflow="fold")
    for row in listing.rows:
        table.add_row(*(Text(CONTROL.sub(" ", cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)
    if listing.more:
        say(f" … and {listing.more:,} more rows")
    say("")


def print_json(document: dict[str, Any]) -> None:
    """Strict JSON, which has no infinity and no NaN."""
    finite = json.loads(json.dumps(document, default=str), parse_constant=lambda _name: None)
    click.echo(json.dumps(finite, indent=2))


def _stop(message: str, code: int) -> NoReturn:
    say(message, aside=True, fg="red")
    sys.exit(code)


@contextmanager
def _progress() -> Iterator[Monitor]:
    console = Console(stderr=True)
    if console.is_terminal:
        columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
        with Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task("Starting", total=1)
            yield Monitor(
                lambda stage, share: bar.update(task, description=stage, completed=min(share, 0.99))
            )
        return
    started, logged = time.monotonic(), set[str]()

    def log(stage: str, _share: float) -> None:
        stage = stage.split(" (")[0]
        if time.monotonic() - started > QUIET_SECONDS and stage not in logged:
            logged.add(stage)
            say(f"{stage}…", aside=True)

    yield Monitor(log)
