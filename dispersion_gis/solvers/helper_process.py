"""A second Python process that never outlives this one.

The helper cannot watch its parent: SciPy 1.10 holds the interpreter's lock for a whole solve, so
no other thread of the helper runs. A third, tiny process does the watching. This guard reads from
a pipe that only we hold open. However we end, the system closes the pipe, and the guard then kills
the helper. That works in the same way on every platform.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import subprocess  # nosec B404
import sys
from pathlib import Path

# The program of the guard. It waits until its input is closed, then kills the given process.
GUARD = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in a terminal reaches the guard too
sys.stdin.buffer.read()
os.kill(int(sys.argv[1]), getattr(signal, "SIGKILL", signal.SIGTERM))
"""

_started: set[Helper] = set()  # the helpers that have not been stopped


class Helper:
    """A Python script that runs in its own process, and the guard process that watches it."""

    def __init__(self, python: Path, script: str) -> None:
        """Start both processes. Raise OSError if either cannot be started."""
        self.process = _start(python, [script])
        try:
            self._guard = _start(python, ["-S", "-c", GUARD, str(self.process.pid)])
        except OSError:
            _end(self.process)
            raise
        _started.add(self)

    def is_running(self) -> bool:
        """Return whether the script and its guard both still run."""
        return self._guard.poll() is None and self.process.poll() is None

    def stop(self) -> None:
        """End both processes. Any thread may call this, and more than once."""
        _end(self._guard)  # first, while the id that it knows still belongs to the script
        _end(self.process)
        _started.discard(self)

    def close_guard_pipe(self) -> None:
        """Close this process's end of the pipe that the guard watches."""
        if self._guard.stdin is not None:
            self._guard.stdin.close()


@atexit.register
def stop_helpers() -> None:
    """End every helper that this process has started, whether it is idle or busy."""
    for helper in list(_started):
        helper.stop()


def _forget_helpers() -> None:
    """Let go of the parent's helpers in a forked child, so that they end with the parent."""
    for helper in _started:
        helper.close_guard_pipe()
    _started.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_helpers)


def _start(python: Path, arguments: list[str]) -> subprocess.Popen[bytes]:
    """Start Python with pipes for its input and output. It finds the same packages as we do."""
    paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
    return subprocess.Popen(  # nosec B603
        [str(python), *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=python.parent,  # not our own folder: Windows locks the folder of a process
        env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # only Windows has this flag
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    """Kill a process, wait until it has ended, and close its pipes."""
    process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with contextlib.suppress(OSError):
            if pipe is not None:
                pipe.close()
