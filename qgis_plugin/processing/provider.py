"""The provider, which lists the algorithms in Processing's toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.qt import icon, tr
from .plan_algorithms import EvaluateSites, SelectSites
from .table_algorithms import LocatePoints, Sweep, Tradeoff


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "dispersion"

    def name(self) -> str:
        return tr("Site Dispersion")

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (SelectSites, EvaluateSites, Sweep, Tradeoff, LocatePoints):
            self.addAlgorithm(algorithm())
