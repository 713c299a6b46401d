"""The lower half of the panel: the plan in words, and tabs for its sites, curves and notes."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import QModelIndex, pyqtSignal
from qgis.PyQt.QtWidgets import QPlainTextEdit, QTabWidget, QWidget

from dispersion_gis.engine import Message, number

from ..core.preview import Preview
from ..core.qt import in_qgis_words, tr
from .comparing import CompareTab
from .plan_summary import Offer, PlanSummary
from .sweep_curve import SweepCurve
from .tables import EMPTY_LISTING, ListingView
from .tradeoff_curve import TradeoffCurve
from .widgets import GAP, ignore_preferred_height

MOST_WARNINGS_IN_SUMMARY = 4  # more would push the facts far out of view
LEAST_TABLE_ROWS = 6  # that are in view however small the screen is


class Results(QTabWidget):
    """The tabs. They also fill ``summary``, which the panel puts above them."""

    site_clicked = pyqtSignal(int)  # the site's index in the plan

    def __init__(self) -> None:
        super().__init__()
        self.summary = PlanSummary()
        self.table = ListingView()
        self.table.setToolTip(tr("Click a site to zoom to it"))
        self.table.clicked.connect(self._on_cell_clicked)
        self.tradeoff = TradeoffCurve()
        self.curve = SweepCurve()
        self.comparing = CompareTab()
        self.notes = QPlainTextEdit()
        self.notes.setReadOnly(True)

        self._working_pages = (self.curve, self.tradeoff, self.comparing)
        self.workers = [page.worker for page in self._working_pages]
        self._titles = {  # in the order of the tabs
            self.table: tr("Sites"),
            self.tradeoff: tr("Trade-off"),
            self.curve: tr("How many?"),
            self.comparing: tr("Compare"),
            self.notes: tr("Notes"),
        }
        for page, title in self._titles.items():
            self.addTab(page, title)  # a page keeps its parent when its tab is removed
        self.offer_tab(self.tradeoff, is_offered=False)
        self.offer_tab(self.comparing, is_offered=False)

        ignore_preferred_height(self)
        around_page = self.tabBar().sizeHint().height() + GAP
        self.setMinimumHeight(around_page + self.table.height_for_rows(LEAST_TABLE_ROWS))

    def offer_tab(self, page: QWidget, *, is_offered: bool) -> None:
        """Add the tab of a page in its usual place, or remove it."""
        if is_offered == self._has_tab(page):
            return
        if is_offered:
            pages = [one for one in self._titles if one is page or self._has_tab(one)]
            self.insertTab(pages.index(page), page, self._titles[page])
            return
        if self.currentWidget() is page:
            self.setCurrentWidget(self.table)  # or the next tab would open, and start its work
        self.removeTab(self.indexOf(page))

    def show_plan(
        self, preview: Preview, first_warning: Message | None = None, offers: Sequence[Offer] = ()
    ) -> None:
        """Show a plan. Its warnings stand under the headline, and its notes on their own tab."""
        messages = list(preview.messages)
        if first_warning is not None:
            messages.insert(0, first_warning)
        warnings = [in_qgis_words(message) for message in messages if not message.is_note]
        notes = [in_qgis_words(message) for message in messages if message.is_note]

        if preview.sites.more:
            listed = number(len(preview.sites.rows))
            notes.append(tr("The table lists only the first {} sites.").format(listed))
        if len(warnings) > MOST_WARNINGS_IN_SUMMARY:
            kept = MOST_WARNINGS_IN_SUMMARY - 1  # the last line says where the others are
            moved = [tr("Warning: {}").format(warning) for warning in warnings[kept:]]
            pointer = tr("{} more warnings are under Notes.").format(number(len(moved)))
            warnings = [*warnings[:kept], pointer]
            notes = moved + notes

        self.summary.show_plan(preview.result, warnings, offers)
        self.table.show_listing(preview.sites)
        self._show_notes(notes)
        for page in self._working_pages:
            page.show_plan(preview)

    def clear_plan(self) -> None:
        """Remove the plan from all tabs."""
        self.table.show_listing(EMPTY_LISTING)
        self._show_notes([])
        for page in self._working_pages:
            page.show_plan(None)

    def cancel(self) -> None:
        """Stop the work on the curves and on the comparison."""
        for page in self._working_pages:
            page.cancel()

    def _has_tab(self, page: QWidget) -> bool:
        return self.indexOf(page) >= 0

    def _show_notes(self, notes: list[str]) -> None:
        """List the notes, and put their number in the title of their tab."""
        self.notes.setPlainText("\n\n".join(notes))
        title = self._titles[self.notes]
        if notes:
            title += f" ({number(len(notes))})"
        self.setTabText(self.indexOf(self.notes), title)

    def _on_cell_clicked(self, cell: QModelIndex) -> None:
        self.site_clicked.emit(cell.row())
