"""QGIS's own dialog for an algorithm, less one fault."""

from __future__ import annotations

from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.ParametersPanel import ParametersPanel
from qgis.PyQt.QtWidgets import QGroupBox, QTabWidget


class ToolboxDialog(AlgorithmDialog):
    def getParametersPanel(self, algorithm: Any, parent: Any) -> _Parameters:
        return _Parameters(parent, algorithm)


class _Parameters(ParametersPanel):
    def createProcessingParameters(self, *flags: Any, **named: Any) -> Any:
        """QGIS ignores a unit selector that is out of sight, and reads 60 km as 60 m."""
        tabs = self.window().findChild(QTabWidget)
        shown = tabs.currentIndex()
        folded = [box for box in self.findChildren(QGroupBox) if box.property("collapsed")]
        tabs.setCurrentIndex(0)
        for box in folded:
            box.setProperty("collapsed", False)
        try:
            return super().createProcessingParameters(*flags, **named)
        finally:
            for box in folded:
                box.setProperty("collapsed", True)
            tabs.setCurrentIndex(shown)
