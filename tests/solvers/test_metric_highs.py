"""HiGHS runs in a process of its own, so that it can be stopped and freezes no thread here."""

import math
import os
import sys

import numpy as np
import pytest
from scipy import optimize, sparse

from dispersion_gis.solvers.clock import StopSearch
from dispersion_gis.solvers.metric import highs
from dispersion_gis.solvers.metric.stage_clock import StageClock

RING = sparse.csr_matrix(np.eye(5) + np.roll(np.eye(5), 1, axis=1))  # five places, each by two


def most_on_ring(whole):
    return highs.maximise(np.ones(5), RING, np.ones(5), whole, StageClock(math.inf)).bound


def test_highs_is_never_called_in_this_process(monkeypatch):
    """Older SciPy holds the interpreter's lock for the whole of a call."""
    monkeypatch.delattr(optimize, "milp")
    monkeypatch.delattr(optimize, "linprog")
    assert [most_on_ring(0), most_on_ring(5)] == pytest.approx([2.5, 2])


def test_cancelling_ends_a_programme_that_would_run_for_hours():
    """This thread goes on polling while HiGHS works, so it is not frozen either."""
    most_on_ring(0)
    helper, polls = highs._idle[os.getpid()], []
    weights = np.random.default_rng(0).integers(100, size=(8, 70))  # a market split problem
    halves = weights.sum(axis=1) // 2
    model = sparse.csr_matrix(np.vstack([weights, -weights]) * 1.0), np.append(halves, -halves)
    clock = StageClock(math.inf, cancelled=lambda: polls.append(helper.poll()) or len(polls) == 20)
    with pytest.raises(StopSearch):
        highs.maximise(np.ones(70), *model, 70, clock)
    assert polls == [None] * 20
    assert helper.poll() is not None
    assert most_on_ring(5) == pytest.approx(2)


def test_a_helper_that_died_is_replaced():
    most_on_ring(0)
    helper = highs._idle[os.getpid()]
    helper.kill()
    helper.wait()
    assert most_on_ring(5) == pytest.approx(2)
    assert highs._idle[os.getpid()] is not helper


@pytest.mark.parametrize("content", [None, "not a program"])
def test_where_no_python_starts_the_answer_is_the_same(content, monkeypatch, tmp_path):
    highs._stop_idle()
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
