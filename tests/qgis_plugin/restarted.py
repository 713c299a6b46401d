"""Run by a newly started QGIS: open the project and the panel, and note each scenario's plan."""

import json
import os
import sys
import traceback
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface


def look():
    project = Path(os.environ["PROJECT"])
    try:
        sys.path.insert(0, str(Path("tests").resolve()))
        import driving

        iface.addProject(str(project))
        panel = driving.open_dialog()
        driving.settle()
        combo, seen = panel.scenarios.combo, {"process": os.getpid()}
        seen["current"] = combo.currentText()
        for name in map(combo.itemText, range(combo.count())):
            driving.choose(combo, name)
            seen[name] = [driving.said(panel), driving.listed(panel)]
        seen["layers"] = QgsProject.instance().count()
    except Exception:
        seen = {"error": traceback.format_exc()}
    project.with_suffix(".json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(500, look)
