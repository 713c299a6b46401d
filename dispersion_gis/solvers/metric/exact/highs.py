"""Run the solver HiGHS in a helper process, where it can be stopped.

In this process it could not be cancelled, could overrun its time limit, would print, and with
older SciPy would freeze every other thread. A helper takes half a second to start, so an idle one
is kept for the next call. Where no Python can be started, HiGHS runs here in short calls.
"""

from __future__ import annotations

import contextlib
import os
import sys
import threading
from pathlib import Path
from typing import Any, NamedTuple

from ...arrays import Array
from ...clock import Clock
from ...helper_process import Helper
from . import highs_helper

POLL_SECONDS = 0.02  # between looks at the clock, while the helper works
SECONDS_IN_PROCESS = 2.0  # for one call without a helper; it cannot be cancelled
# HiGHS gets less time than is left, so that it returns its solution before it would be stopped.
SHARE_OF_TIME_LEFT = 0.9
REPLY_SECONDS = 0.1
SHORTEST_SECONDS = 0.01

_idle: dict[int, Helper] = {}  # by the id of our process, as a fork must not share a helper


class HighsResult(NamedTuple):
    """What HiGHS found for one programme."""

    variables: Array | None  # the best solution found
    prices: Array  # the dual value of each constraint; empty for an integer programme
    bound: float  # on the gain; minus infinity if the constraints cannot be met


def maximise(
    gains: Array, matrix: Any, upper: Array, integer_count: int, clock: Clock
) -> HighsResult:
    """Maximise ``gains @ variables``, with variables from 0 to 1 and ``matrix @ them <= upper``.

    The first ``integer_count`` variables must be 0 or 1.
    """
    matrix = matrix.tocsc()
    seconds = SHARE_OF_TIME_LEFT * clock.seconds_left_in_stage() - REPLY_SECONDS
    seconds = max(SHORTEST_SECONDS, seconds)
    model = [gains, matrix.data, matrix.indices, matrix.indptr, upper, integer_count]
    reply = _ask_helper([*model, seconds], clock)
    if reply is None:
        clock.check()  # the helper may have been stopped because the search was cancelled
        reply = highs_helper.solve([*model, min(seconds, SECONDS_IN_PROCESS)])
    variables, prices, bound = reply
    return HighsResult(variables if len(variables) else None, prices, float(bound))


def interpreter() -> Path | None:
    """Return the path of this Python's own program, or None if it is not found.

    Inside QGIS, ``sys.executable`` may be QGIS itself. Python is then sought where QGIS puts it.
    """
    running = Path(sys.executable or "")
    home = Path(sys.exec_prefix)
    name = f"python{sys.version_info.major}.{sys.version_info.minor}"
    paths = [
        home / "python.exe",
        home / "bin" / name,
        running.parent / name,
        running.parent / "bin" / name,
    ]
    if running.name.lower().startswith("python"):
        paths.insert(0, running)
    for path in paths:
        if path.is_absolute() and path.is_file():
            return path
    return None


def _take_helper() -> Helper | None:
    """Return the idle helper if it still runs, or else a new one. None if none can be started."""
    idle_helper = _idle.pop(os.getpid(), None)
    if idle_helper is not None:
        if idle_helper.is_running():
            return idle_helper
        idle_helper.stop()
    python = interpreter()
    if python is None:
        return None
    try:
        return Helper(python, highs_helper.__file__)
    except OSError:
        return None


def _release_helper(helper: Helper) -> None:
    """Keep a helper for the next call, or stop it if another thread has already left one idle."""
    kept_helper = _idle.setdefault(os.getpid(), helper)
    if kept_helper is not helper:
        helper.stop()


def _ask_helper(question: list[Any], clock: Clock) -> list[Array] | None:
    """Send a programme to a helper and return its reply, or None if there is none or it fails.

    A second thread waits for the reply, so that this one can watch the clock. If the clock stops
    the search, the helper is ended.
    """
    helper = _take_helper()
    if helper is None:
        return None
    replies: list[list[Array]] = []

    def send_and_receive(stdin: Any, stdout: Any) -> None:
        with contextlib.suppress(OSError, EOFError, ValueError):
            highs_helper.send(stdin, question)
            replies.append(highs_helper.receive(stdout))

    pipes = (helper.process.stdin, helper.process.stdout)
    thread = threading.Thread(target=send_and_receive, args=pipes, daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(POLL_SECONDS)
            if not replies:
                clock.check()
    finally:
        if replies:
            _release_helper(helper)
        else:
            helper.stop()
    return replies[0] if replies else None
