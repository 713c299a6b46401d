"""HiGHS runs in a process of its own, so that it can be stopped and freezes no thread here."""

import math
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, sparse

from dispersion_gis.solvers.clock import Clock, StopSearch
from dispersion_gis.solvers.helper_process import stop_helpers
from dispersion_gis.solvers.metric.exact import highs

RING = sparse.csr_matrix(np.eye(5) + np.roll(np.eye(5), 1, axis=1))  # five places, each by two
PATIENCE = 60  # seconds

# A stand-in for the helper. It connects to the test, which sees the connection close when the
# process ends. Then it does the real helper's work, with the real or a replaced ``milp``.
WATCHED_HELPER = """
import itertools, os, runpy, socket
from scipy import optimize

real_milp = optimize.milp

def milp(*arguments, **named):
    with socket.create_connection(("127.0.0.1", {port})) as connection:
        connection.sendall(b"%20d" % os.getpid())
        if {holds_lock}:
            sum(itertools.repeat(0))  # never returns, and lets no other thread run
        return real_milp(*arguments, **named)

optimize.milp = milp
runpy.run_path({helper!r}, run_name="__main__")
"""
PARENT = """
import math, os, sys, threading
import numpy as np
from scipy import sparse
from dispersion_gis.solvers.clock import Clock
from dispersion_gis.solvers.metric.exact import highs, highs_helper

highs_helper.__file__ = sys.argv[1]
weights = np.random.default_rng(0).integers(100, size=(8, 70))  # a market split problem
halves = weights.sum(axis=1) // 2
matrix = sparse.csr_matrix(np.vstack([weights, -weights]) * 1.0)
model = (np.ones(70), matrix, np.append(halves, -halves), 70, Clock(math.inf))
threading.Thread(target=highs.maximise, args=model, daemon=True).start()
if input() == "fork" and os.fork():
    print("forked", flush=True)
sys.stdin.read()
os._exit(0)
"""


def most_on_ring(whole):
    return highs.maximise(np.ones(5), RING, np.ones(5), whole, Clock(math.inf)).bound


def test_highs_is_never_called_in_this_process(monkeypatch):
    """Older SciPy holds the interpreter's lock for the whole of a call."""
    monkeypatch.delattr(optimize, "milp")
    monkeypatch.delattr(optimize, "linprog")
    assert [most_on_ring(0), most_on_ring(5)] == pytest.approx([2.5, 2])


def test_cancelling_ends_a_programme_that_would_run_for_hours():
    """This thread goes on polling while HiGHS works, so it is not frozen either."""
    most_on_ring(0)
    helper = highs._idle[os.getpid()].process
    polls = []
    weights = np.random.default_rng(0).integers(100, size=(8, 70))  # a market split problem
    halves = weights.sum(axis=1) // 2
    model = sparse.csr_matrix(np.vstack([weights, -weights]) * 1.0), np.append(halves, -halves)
    clock = Clock(math.inf, cancelled=lambda: polls.append(helper.poll()) or len(polls) == 20)
    with pytest.raises(StopSearch):
        highs.maximise(np.ones(70), *model, 70, clock)
    assert polls == [None] * 20
    assert helper.poll() is not None
    assert most_on_ring(5) == pytest.approx(2)


def test_a_helper_that_died_is_replaced():
    most_on_ring(0)
    helper = highs._idle[os.getpid()]
    helper.process.kill()
    helper.process.wait()
    assert most_on_ring(5) == pytest.approx(2)
    assert highs._idle[os.getpid()] is not helper


def assert_helper_ends_with_killed_parent(folder, *, holds_lock=False, forks=False):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        script = folder / "watched_helper.py"
        source = WATCHED_HELPER.format(
            port=server.getsockname()[1], holds_lock=holds_lock, helper=highs.highs_helper.__file__
        )
        script.write_text(source, encoding="utf-8")
        parent = subprocess.Popen(
            [sys.executable, "-c", PARENT, str(script)],
            cwd=Path(highs.__file__).parents[4],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        with parent, server.accept()[0] as connection:
            connection.settimeout(PATIENCE)
            helper_id = int(connection.recv(20))
            if forks:
                parent.stdin.write(b"fork\n")
                parent.stdin.flush()
                assert parent.stdout.readline() == b"forked\n"
            parent.kill()
            try:
                assert connection.recv(1) == b""
            except ConnectionResetError:  # how Windows reports that the other side has ended
                pass
            except socket.timeout:
                os.kill(helper_id, signal.SIGTERM)
                pytest.fail("The helper went on solving.")


def test_a_busy_helper_ends_when_its_parent_is_killed(tmp_path):
    assert_helper_ends_with_killed_parent(tmp_path)


def test_a_helper_ends_though_old_scipy_holds_the_lock_simulated(tmp_path):
    assert_helper_ends_with_killed_parent(tmp_path, holds_lock=True)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Windows cannot fork")
def test_a_helper_ends_though_a_fork_of_its_parent_lives_on(tmp_path):
    assert_helper_ends_with_killed_parent(tmp_path, forks=True)


def test_solving_goes_on_after_the_helpers_were_stopped():
    most_on_ring(0)
    process = highs._idle[os.getpid()].process
    stop_helpers()
    assert process.poll() is not None
    assert most_on_ring(5) == pytest.approx(2)


@pytest.mark.parametrize("content", [None, "not a program"])
def test_where_no_python_starts_the_answer_is_the_same(content, monkeypatch, tmp_path):
    stop_helpers()
    (tmp_path / "python").write_text(content or "")
    monkeypatch.setattr(highs, "interpreter", lambda: content and tmp_path / "python")
    assert [most_on_ring(0), most_on_ring(5)] == pytest.approx([2.5, 2])
    assert not highs._idle


@pytest.mark.parametrize(
    ("running", "home", "python"),
    [
        ("OSGeo4W/bin/qgis-ltr-bin.exe", "OSGeo4W/apps/Python", "OSGeo4W/apps/Python/python.exe"),
        ("QGIS.app/Contents/MacOS/QGIS", "elsewhere", "QGIS.app/Contents/MacOS/bin/{}"),
        ("QGIS.app/Contents/MacOS/QGIS", "elsewhere", "QGIS.app/Contents/MacOS/{}"),
        ("usr/bin/qgis.bin", "usr", "usr/bin/{}"),
        ("venv/Scripts/python.exe", "venv", "venv/Scripts/python.exe"),
    ],
)
def test_python_is_found_inside_qgis_simulated(running, home, python, monkeypatch, tmp_path):
    python = python.format("python{}.{}".format(*sys.version_info))
    for name in (running, python):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / running))
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path / home))
    assert highs.interpreter() == tmp_path / python
    (tmp_path / python).unlink()
    assert highs.interpreter() is None  # and never QGIS itself
