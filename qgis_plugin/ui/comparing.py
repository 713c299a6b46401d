"""The tab that compares the current plan with the plan of another scenario."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHeaderView, QLabel, QWidget

from dispersion_gis.engine import DispersionError, Message, Monitor, Options
from dispersion_gis.engine.write import Listing

from ..core.comparison import ComparedPlan, side_by_side
from ..core.preview import Preview, searched_preview, stored_preview
from ..core.qt import in_qgis_words, tr
from ..core.scenario import Scenario
from .live_preview import prepare_loading
from .tables import EMPTY_LISTING, ListingView
from .tasks import Worker
from .widgets import column_in, narrow_combo, plain_label, row_of, show_text


class CompareTab(QWidget):
    """A list of the other scenarios, and a table of both plans. It works only while in view."""

    # The other scenario's LoadedLayers, and the rows of the sites that only its plan has.
    compared = pyqtSignal(object, list)

    def __init__(self) -> None:
        super().__init__()
        self._own_name = ""
        self._other_scenarios: list[Scenario] = []
        self._own_plan: ComparedPlan | None = None
        self._other_plan: ComparedPlan | None = None
        self.worker = Worker(self)
        self.worker.failed.connect(self._show_error)

        self.combo = narrow_combo()
        self.combo.activated.connect(self.refresh)
        self.remark = plain_label()
        self.table = ListingView()
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.setWordWrap(True)

        top_row = row_of(self.combo)
        top_row.insertWidget(0, QLabel(tr("Against")))
        column = column_in(self, has_margin=True)
        column.addLayout(top_row)
        column.addWidget(self.remark)
        column.addWidget(self.table, stretch=1)

    def set_scenarios(self, own_name: str, others: list[Scenario]) -> None:
        """List the other scenarios. Choose the one that the user has just left, if there is one."""
        names = [scenario.name for scenario in others]
        just_left = self._own_name
        chosen = just_left if just_left in names else self.combo.currentText()
        self._own_name = own_name
        self._other_scenarios = others
        self.combo.clear()
        self.combo.addItems(names)
        if chosen in names:
            self.combo.setCurrentIndex(names.index(chosen))
        self.refresh()

    def show_plan(self, preview: Preview | None) -> None:
        """Use this as the current scenario's plan."""
        self._own_plan = None if preview is None else ComparedPlan(preview.loaded, preview.result)
        self._fill_table()

    def refresh(self) -> None:
        """Start a task that loads the other scenario's layers and its stored plan."""
        self.worker.cancel()
        self._set_other_plan(None)
        if not self._other_scenarios or not self.isVisible():
            return
        scenario = self._other_scenarios[self.combo.currentIndex()]
        try:
            options = scenario.options(QgsProject.instance())
            load_layers = prepare_loading(scenario, options)
        except DispersionError as error:
            self._show_error(error.message)
            return

        def load_plan(monitor: Monitor) -> Preview:
            return stored_preview(load_layers(monitor), scenario, options, monitor)

        self.worker.start(load_plan, partial(self._take_other_preview, scenario, options))

    def cancel(self) -> None:
        if self.worker.busy:
            self.worker.cancel()
            show_text(self.remark, tr("Cancelled."))

    def showEvent(self, _event: Any) -> None:
        self.refresh()

    def hideEvent(self, _event: Any) -> None:
        self.worker.cancel()
        self._set_other_plan(None)

    def _take_other_preview(self, scenario: Scenario, options: Options, preview: Preview) -> None:
        """Show the other scenario's plan. If it is only provisional, search on from it."""
        self._set_other_plan(ComparedPlan(preview.loaded, preview.result))
        if preview.is_provisional:
            remark = tr("These are its stored sites. A new search has started from them.")
            show_text(self.remark, remark)
            search = partial(searched_preview, preview.loaded, scenario, options)
            self.worker.start(search, partial(self._take_other_preview, scenario, options))
        elif not scenario.has_sites_of(preview.scenario):
            remark = tr("These are not the sites that were stored with that scenario.")
            show_text(self.remark, remark)

    def _set_other_plan(self, plan: ComparedPlan | None) -> None:
        self._other_plan = plan
        show_text(self.remark, "")
        self._fill_table()

    def _fill_table(self) -> None:
        """Show both plans side by side, or nothing while one of them is missing."""
        own = self._own_plan
        other = self._other_plan
        if own is None or other is None:
            self.table.show_listing(EMPTY_LISTING)
            self.compared.emit(None, [])
            return
        header = ["", self._own_name, self.combo.currentText()]
        rows = side_by_side(own, other)
        self.table.show_listing(Listing(header, is_number=[False] * len(header), rows=rows, more=0))
        self.table.resizeRowsToContents()
        self.compared.emit(other.loaded, other.rows_not_in(own))

    def _show_error(self, error: Message) -> None:
        show_text(self.remark, in_qgis_words(error))
