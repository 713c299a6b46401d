"""The tab that sets the plan on show beside that of another scenario."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHeaderView, QLabel, QWidget

from dispersion_gis.engine import DispersionError, Monitor
from dispersion_gis.engine.write import Listing

from ..core.comparison import Compared, side_by_side
from ..core.preview import Preview, searched_preview, stored_preview
from ..core.qt import in_qgis_words, tr
from ..core.scenario import Scenario
from .live_preview import loading
from .tables import NOTHING, ListingView
from .tasks import Worker
from .widgets import column_in, narrow_combo, note, row_of


class Comparing(QWidget):
    compared = pyqtSignal(object, list)  # the other's layers, and the rows of the sites lost

    def __init__(self) -> None:
        super().__init__()
        self.combo, self.table, self.remark = narrow_combo(), ListingView(), note()
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.setWordWrap(True)
        self.worker, self._name, self._others = Worker(self), "", list[Scenario]()
        self._own: Compared | None = None
        self._other: Compared | None = None
        self.worker.failed.connect(self._say)
        self.combo.activated.connect(self.refresh)
        column, row = column_in(self, 2), row_of(self.combo)
        row.insertWidget(0, QLabel(tr("Against")))
        column.addLayout(row)
        column.addWidget(self.remark)
        column.addWidget(self.table, 1)

    def offer(self, name: str, others: list[Scenario]) -> None:
        """The scenario that was just left is the likeliest to be compared with."""
        names, chosen = [one.name for one in others], (self._name, self.combo.currentText())
        self._name, self._others = name, others
        self.combo.clear()
        self.combo.addItems(names)
        self.combo.setCurrentIndex(next((names.index(one) for one in chosen if one in names), 0))
        self.refresh()

    def show_plan(self, preview: Preview | None) -> None:
        self._own = Compared(preview.loaded, preview.result) if preview else None
        self._show()

    def refresh(self) -> None:
        """Show the other scenario's stored plan, or search from it if its layers have changed."""
        self.worker.cancel()
        self._take(None)
        if not (self._others and self.isVisible()):
            return
        scenario = self._others[self.combo.currentIndex()]
        try:
            options = scenario.options(QgsProject.instance())
            load = loading(scenario, options)
        except DispersionError as error:
            self._say(in_qgis_words(error))
            return

        def stored(monitor: Monitor) -> Preview:
            return stored_preview(load(monitor), scenario, options, monitor)

        def show(preview: Preview) -> None:
            self._take(Compared(preview.loaded, preview.result))
            if preview.is_provisional:
                self._say(tr("These are its stored sites. A new search has started from them."))
                search = partial(searched_preview, preview.loaded, scenario, options)
                self.worker.start(search, show)
            elif not scenario.has_sites_of(preview.scenario):
                self._say(tr("These are not the sites that were stored with that scenario."))

        self.worker.start(stored, show)

    def cancel(self) -> None:
        if self.worker.busy:
            self.worker.cancel()
            self._say(tr("Cancelled."))

    def showEvent(self, _event: Any) -> None:
        self.refresh()

    def hideEvent(self, _event: Any) -> None:
        self.worker.cancel()
        self._take(None)

    def _take(self, other: Compared | None) -> None:
        self._other = other
        self._say("")
        self._show()

    def _show(self) -> None:
        own, other = self._own, self._other
        if own is None or other is None:
            self.table.show_listing(NOTHING)
            self.compared.emit(None, [])
            return
        header = ["", self._name, self.combo.currentText()]
        self.table.show_listing(Listing(header, [False] * 3, side_by_side(own, other), 0))
        self.table.resizeRowsToContents()
        self.compared.emit(other.loaded, other.rows_not_in(own))

    def _say(self, text: str) -> None:
        self.remark.setText(text)
        self.remark.setVisible(bool(text))
