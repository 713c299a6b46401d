"""Run HiGHS in another process, where it can be stopped.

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

from ..arrays import Array
from ..helper_process import Helper
from . import highs_helper
from .stage_clock import StageClock

POLL_SECONDS = 0.02
SECONDS_IN_PROCESS = 2.0
SHARE_OF_TIME_LEFT = 0.9  # so that HiGHS hands in its plan and bound before it is stopped

_idle: dict[int, Helper] = {}  # by process id, as a fork must not share one


class Optimum(NamedTuple):
    variables: Array | None  # the best found
    prices: Array  # of the rows, where no variable is whole
    bound: float  # minus infinity if there is no solution


def maximise(gains: Array, matrix: Any, upper: Array, whole: int, clock: StageClock) -> Optimum:
    """Variables from 0 to 1, the first ``whole`` of them whole, with ``matrix @ them <= upper``."""
    matrix = matrix.tocsc()
    seconds = max(0.01, SHARE_OF_TIME_LEFT * clock.remaining() - 0.1)
    model = [gains, matrix.data, matrix.indices, matrix.indptr, upper, whole]
    reply = _ask([*model, seconds], clock)
    if reply is None:
        clock.check()  # the helper may have been stopped because the search was cancelled
        reply = highs_helper.solve(*model, min(seconds, SECONDS_IN_PROCESS))
    variables, prices, bound = reply
    return Optimum(variables if len(variables) else None, prices, float(bound))


def interpreter() -> Path | None:
    """This Python's own program. Inside QGIS, ``sys.executable`` may be QGIS."""
    running, home = Path(sys.executable or ""), Path(sys.exec_prefix)
    name = "python{}.{}".format(*sys.version_info)
    options = [running] if running.name.lower().startswith("python") else []
    options += [home / "python.exe", home / "bin" / name]
    options += [running.parent / name, running.parent / "bin" / name]
    return next((path for path in options if path.is_absolute() and path.is_file()), None)


def _start() -> Helper | None:
    program = interpreter()
    if program is None:
        return None
    try:
        return Helper(program, highs_helper.__file__)
    except OSError:
        return None


def _ask(question: list[Any], clock: StageClock) -> list[Array] | None:
    """The helper's reply, or None if there is no helper or it failed."""
    helper = _idle.pop(os.getpid(), None)
    if helper is not None and not helper.is_running():
        helper.stop()
        helper = None
    helper = helper or _start()
    if helper is None:
        return None
    replies: list[list[Array]] = []

    def converse(stdin: Any, stdout: Any) -> None:
        with contextlib.suppress(OSError, EOFError, ValueError):
            highs_helper.send(stdin, question)
            replies.append(highs_helper.receive(stdout))

    pipes = (helper.process.stdin, helper.process.stdout)
    thread = threading.Thread(target=converse, args=pipes, daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(POLL_SECONDS)
            if not replies:
                clock.check()
    finally:
        if not replies or _idle.setdefault(os.getpid(), helper) is not helper:
            helper.stop()
    return replies[0] if replies else None
