"""Adds the button, the menu entry and the Processing provider to QGIS, and takes them away."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator
from qgis.PyQt.QtWidgets import QAction

from dispersion_gis.engine import stop_helpers

from .core.qt import FOLDER, follow_locale, icon, tr
from .processing.algorithm import cancel_runs
from .processing.provider import Provider


class Plugin:
    """The object that QGIS makes when it loads the plugin. QGIS calls its public methods."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._distance_widgets: Any = None
        self.action: Any = None
        self.panel: Any = None
        follow_locale()
        self._translator = QTranslator()
        language = QLocale(QgsApplication.locale())
        if self._translator.load(language, "site_dispersion", "_", str(FOLDER / "i18n")):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        """Register the Processing algorithms. Without a window, QGIS calls only this method."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Add the toolbar button and the menu entry. The panel is made when it is first opened."""
        self.initProcessing()
        self._add_distance_widgets()
        self.action = QAction(icon(), tr("Site Dispersion"), self._iface.mainWindow())
        self.action.setObjectName("siteDispersion")
        self.action.setStatusTip(tr("Choose well-spread sites on a road, a river or a network"))
        self.action.triggered.connect(self._open_panel)
        self._iface.addToolBarIcon(self.action)
        self._iface.addPluginToVectorMenu(tr("Site Dispersion"), self.action)

    def unload(self) -> None:
        """Stop all work, and remove all that the plugin has added to QGIS."""
        if self.panel is not None:
            self.panel.dispose()
        cancel_runs()  # before stop_helpers, so that no run starts another solver process
        stop_helpers()
        if self.action is not None:
            self._iface.removeToolBarIcon(self.action)
            self._iface.removePluginVectorMenu(tr("Site Dispersion"), self.action)
            self.action.deleteLater()
        if self._distance_widgets is not None:
            self._remove_distance_widgets()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        QCoreApplication.removeTranslator(self._translator)
        self.panel = None
        self.action = None
        self._provider = None

    def _add_distance_widgets(self) -> None:
        """Let Processing's dialogs use our box for a distance and its unit."""
        from qgis.gui import QgsGui  # imported late, as qgis_process has no window

        from .processing.distance_widget import DistanceWidgetFactory

        self._distance_widgets = DistanceWidgetFactory()
        QgsGui.processingGuiRegistry().addParameterWidgetFactory(self._distance_widgets)

    def _remove_distance_widgets(self) -> None:
        from qgis.gui import QgsGui

        QgsGui.processingGuiRegistry().removeParameterWidgetFactory(self._distance_widgets)
        self._distance_widgets = None

    def _open_panel(self) -> None:
        """Show the panel, and make it if this is the first time."""
        if self.panel is None:
            from .ui.panel import Panel  # imported late, as qgis_process has no window

            self.panel = Panel(self._iface)
        self.panel.setUserVisible(True)
