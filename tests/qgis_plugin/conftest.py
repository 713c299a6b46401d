"""Gives each test an empty project and a newly started plugin."""

import faulthandler
import sys

import pytest
from driving import open_dialog, settle
from qgis import utils
from qgis.core import QgsProject, QgsSettings

MOST_SECONDS_PER_TEST = 180  # after that, QGIS is ended: an unanswered prompt would hang forever


@pytest.fixture(autouse=True)
def _fresh_qgis(monkeypatch):
    """Restart the plugin and clear the project after the test. Fail it if any slot has raised."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: errors.append(error))
    assert "site_dispersion" in utils.active_plugins
    faulthandler.dump_traceback_later(MOST_SECONDS_PER_TEST, exit=True, file=1)

    yield

    utils.unloadPlugin("site_dispersion")
    settle()
    QgsSettings().remove("site_dispersion")
    QgsProject.instance().clear()
    utils.iface.messageBar().clearWidgets()
    utils.loadPlugin("site_dispersion")
    utils.startPlugin("site_dispersion")
    if errors:
        raise errors[0]


@pytest.fixture
def dialog():
    """Return the panel, newly opened."""
    return open_dialog()
