"""Unloading the plugin leaves no process behind."""

import math
import subprocess

import numpy as np
import pytest
from driving import road_and_plots, settle, wait_until
from planning import plugin
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

sparse = pytest.importorskip("scipy.sparse")


@pytest.fixture
def processes(monkeypatch):
    """Return a list that collects each process which is started."""
    started = []
    start = subprocess.Popen

    def recorded(*arguments, **named):
        started.append(start(*arguments, **named))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    yield started
    for process in started:
        process.kill()


def running(processes):
    return [process.args for process in processes if process.poll() is None]


def test_an_idle_helper_ends(processes):
    highs = plugin("dispersion_gis.solvers.metric.exact.highs")
    clock = plugin("dispersion_gis.solvers.clock").Clock(math.inf)
    at_most_one = sparse.csr_matrix(np.ones((1, 2)))
    assert highs.maximise(np.ones(2), at_most_one, np.ones(1), 2, clock).bound == 1
    assert running(processes)
    utils.unloadPlugin("site_dispersion")
    assert running(processes) == []


def test_a_processing_run_is_cancelled_and_its_busy_helper_ends(processes, monkeypatch):
    highs = plugin("dispersion_gis.solvers.metric.exact.highs")
    weights = np.random.default_rng(0).integers(100, size=(8, 70))  # hours of work for HiGHS
    halves = weights.sum(axis=1) // 2
    matrix = sparse.csr_matrix(np.vstack([weights, -weights]) * 1.0)
    make_clock = plugin("dispersion_gis.solvers.clock").Clock
    cancelled = plugin("dispersion_gis.engine").CancelledError

    def long_work(_algorithm, run):
        clock = make_clock(math.inf, cancelled=run.feedback.isCanceled)
        with clock.stage(1):
            highs.maximise(np.ones(70), matrix, np.append(halves, -halves), 70, clock)
        raise cancelled

    monkeypatch.setattr(plugin("processing.plan_algorithms").SelectSites, "work", long_work)
    road, plots = road_and_plots()
    values = {"ROUTE": road.id(), "CANDIDATES": plots.id(), "K": 3, "OUTPUT": "TEMPORARY_OUTPUT"}
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    feedback = QgsProcessingFeedback()
    algorithm = QgsApplication.processingRegistry().algorithmById("dispersion:selectsites")
    task = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback)
    QgsApplication.taskManager().addTask(task)
    try:
        wait_until(lambda: running(processes))
        utils.unloadPlugin("site_dispersion")
        assert feedback.isCanceled()
    finally:
        feedback.cancel()
        settle()
    assert running(processes) == []
