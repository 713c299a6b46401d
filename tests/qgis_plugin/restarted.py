"""A script for a newly started QGIS. It opens a project, and notes each scenario's plan.

The variable PROJECT names the project. The notes go into a JSON file beside it.
"""

import json
import os
import sys
import traceback
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface

START_UP_MS = 500  # for QGIS to open its window and load the plugins


def what_the_panel_shows(project):
    """Return the words and the sites of each scenario by its name, and a few facts on the run."""
    sys.path.insert(0, str(Path("tests").resolve()))
    import driving

    iface.addProject(str(project))
    panel = driving.open_dialog()
    driving.settle()
    combo = panel.scenarios.combo
    seen = {"process": os.getpid(), "current": combo.currentText()}
    for index in range(combo.count()):
        name = combo.itemText(index)
        driving.choose(combo, name)
        seen[name] = [driving.said(panel), driving.listed(panel)]
    seen["layers"] = QgsProject.instance().count()
    return seen


def main():
    project = Path(os.environ["PROJECT"])
    try:
        seen = what_the_panel_shows(project)
    except Exception:
        seen = {"error": traceback.format_exc()}
    project.with_suffix(".json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(START_UP_MS, main)
