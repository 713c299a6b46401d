import faulthandler
import sys

import pytest
from driving import open_dialog, settle
from qgis import utils
from qgis.core import QgsProject, QgsSettings

PATIENCE = 180  # seconds for one test


@pytest.fixture(autouse=True)
def _fresh_qgis(monkeypatch):
    """An empty project and a newly started plugin. An exception in any slot fails the test."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: errors.append(error))
    assert "site_dispersion" in utils.active_plugins
    faulthandler.dump_traceback_later(PATIENCE, exit=True, file=1)  # a modal prompt would hang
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
    return open_dialog()
