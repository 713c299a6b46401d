"""What the command does while a job runs: it shows the progress, and reports a failure."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from ..engine.progress import Monitor, Stage
from ..solvers.errors import DispersionError
from .terminal import print_aside, with_flags

EXIT_ERROR = 2  # as Click gives for a wrong flag
EXIT_INTERRUPTED = 130  # as shells give for Ctrl+C
QUIET_SECONDS = 3.0  # a run that is shorter than this writes no progress to a log
ALMOST_DONE = 0.99  # Rich stops its clock once a bar is full, although more stages may follow


@contextmanager
def watched() -> Iterator[Monitor]:
    """Yield a monitor that shows progress. If the work fails, print one line and exit."""
    if threading.current_thread() is threading.main_thread():
        # Treat a request to terminate like Ctrl+C, so that unfinished files are removed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    console = Console(stderr=True)
    try:
        if console.is_terminal:
            with _progress_bar(console) as monitor:
                yield monitor
        else:
            yield _progress_log()
    except DispersionError as error:
        _exit(f"Error: {with_flags(error.message)}", EXIT_ERROR)
    except MemoryError:
        _exit("Error: out of memory. Cut the inputs to the area of the route.", EXIT_ERROR)
    except KeyboardInterrupt:
        _exit("Interrupted. No half-written file is left.", EXIT_INTERRUPTED)


def _exit(text: str, code: int) -> NoReturn:
    print_aside(text, fg="red")
    sys.exit(code)


@contextmanager
def _progress_bar(console: Console) -> Iterator[Monitor]:
    """Yield a monitor that moves a bar on the screen. The bar disappears at the end."""
    columns = [TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()]
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("Starting", total=1)

        def update(stage: Stage, share: float) -> None:
            bar.update(task, description=str(stage), completed=min(share, ALMOST_DONE))

        yield Monitor(update)


def _progress_log() -> Monitor:
    """Return a monitor that prints each stage once, but only after the run has taken a while."""
    started = time.monotonic()
    logged: set[str] = set()

    def log(stage: Stage, _share: float) -> None:
        is_long_run = time.monotonic() - started > QUIET_SECONDS
        if is_long_run and stage.name not in logged:
            logged.add(stage.name)
            print_aside(f"{stage.name}…")

    return Monitor(log)
