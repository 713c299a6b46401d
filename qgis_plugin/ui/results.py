"""The lower half of the panel: the result in words, and tabs for its sites, curves and warnings."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QPlainTextEdit, QSizePolicy, QTabBar, QTabWidget, QWidget

from dispersion_gis.engine import number
from dispersion_gis.engine.write import explanation, headline, palette

from ..core.preview import Preview
from ..core.qt import in_qgis_words, tr
from .comparing import Comparing
from .plan_curves import SweepCurve, TradeoffCurve
from .tables import NOTHING, ListingView
from .widgets import GAP, column_in, note, push_button, scrolling

MOST_CAUTIONS, MOST_LINES = 4, 7
FLAGGED = "background: rgba({}, 45); border-left: 3px solid rgb({}); padding: 2px 3px"
Offer = tuple[str, Callable[[], object]]  # a button's title, and what it does


class Results(QWidget):
    site_clicked = pyqtSignal(int)  # its place in the plan, from 0

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.cautions, self.explanation = note(), note(), note()
        self.headline.setStyleSheet("font-weight: bold")
        self.cautions.setStyleSheet(_flagged(palette.EXISTING))
        self._offer: Offer | None = None
        self.remedy = push_button("", "", lambda: self._offer and self._offer[1]())
        self._words = QWidget()
        words = column_in(self._words)
        for widget in (self.headline, self.remedy, self.cautions, self.explanation):
            words.addWidget(widget)
            if widget is not self.remedy:
                widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words.addStretch()
        self._scroll = scrolling(self._words)

        self.table, self.warnings, self.comparing = ListingView(), QPlainTextEdit(), Comparing()
        self.curve, self.tradeoff = SweepCurve(), TradeoffCurve()
        self.table.setToolTip(tr("Click a site to zoom to it"))
        self.table.clicked.connect(lambda index: self.site_clicked.emit(index.row()))
        self.warnings.setReadOnly(True)
        self.tabs = QTabWidget()
        self._pages = {
            self.table: tr("Sites"),
            self.tradeoff: tr("Trade-off"),
            self.curve: tr("How many?"),
            self.comparing: tr("Compare"),
            self.warnings: tr("Warnings"),
        }
        for page in (self.table, self.curve, self.warnings):
            self.offer_tab(page, True)
        line = self.fontMetrics().height()
        self.tabs.setMinimumHeight(round(7.5 * line))
        self.tabs.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        column = column_in(self)
        column.addWidget(self._scroll, 1000)
        column.addWidget(self.tabs, 1)

    def width_of_all_tabs(self) -> int:
        bar = QTabBar()
        for title in self._pages.values():
            bar.addTab(title)
        return bar.sizeHint().width() + self.fontMetrics().horizontalAdvance(" (10)")

    def offer_tab(self, page: QWidget, is_offered: bool) -> None:
        at, pages = self.tabs.indexOf(page), list(self._pages)
        if is_offered and at < 0:
            before = sum(self.tabs.indexOf(one) >= 0 for one in pages[: pages.index(page)])
            self.tabs.insertTab(before, page, self._pages[page])
        elif at >= 0 and not is_offered:
            if self.tabs.currentWidget() is page:  # or its neighbour would set to work
                self.tabs.setCurrentIndex(0)
            self.tabs.removeTab(at)

    def show_plan(self, preview: Preview | None, caution: str = "", offer: Any = None) -> None:
        """With one more caution, and a button under the headline."""
        self.table.show_listing(preview.sites if preview else NOTHING)
        warnings = preview.warnings if preview else []
        self.warnings.setPlainText("\n\n".join(map(in_qgis_words, warnings)))
        count = f" ({number(len(warnings))})" * bool(warnings)
        self.tabs.setTabText(self.tabs.indexOf(self.warnings), tr("Warnings") + count)
        for page in (self.curve, self.tradeoff, self.comparing):
            page.show_plan(preview)
        if preview is None:
            return
        result, sites = preview.result, preview.sites
        cautions = [caution] * bool(caution)
        cautions += [in_qgis_words(one) for one in warnings if not one.is_note]
        if len(cautions) > MOST_CAUTIONS:
            more = tr("{} more are under Warnings.").format(len(cautions) - MOST_CAUTIONS + 1)
            cautions[MOST_CAUTIONS - 1 :] = [more]
        more = tr(" The first {} sites are listed.").format(number(len(sites.rows)))
        self.say(
            in_qgis_words(headline(result)),
            in_qgis_words(explanation(result)) + more * bool(sites.more),
            offer,
            "\n".join(cautions),
        )

    def say(
        self, lead: str, text: str, offer: Offer | None = None, cautions: str = "", *,
        is_error: bool = False,
    ) -> None:  # fmt: skip
        self._offer, style = offer, _flagged(palette.BOTTLENECK) * is_error
        if style != self.explanation.styleSheet():
            self.explanation.setStyleSheet(style)
        texts = {self.headline: lead, self.explanation: text, self.cautions: cautions}
        for widget, words in {**texts, self.remedy: offer[0] if offer else ""}.items():
            widget.setText(words)
            widget.setVisible(bool(words))
        self._fit()

    def resizeEvent(self, _event: Any) -> None:
        self._fit()

    def _fit(self) -> None:
        """Where the screen lacks room, the explanation is the first to need scrolling."""
        needed = least = self._words.layout().heightForWidth(self.width())
        if self.table.model().rowCount():
            width = self.width() - self._scroll.verticalScrollBar().sizeHint().width()
            least = self._words.layout().heightForWidth(width)
            least -= self.explanation.heightForWidth(width) + GAP
        least = min(least, needed, MOST_LINES * self.fontMetrics().height())
        frame = 2 * self._scroll.frameWidth()  # which some themes draw
        self._scroll.setMinimumHeight(least + frame)
        self._scroll.setMaximumHeight(needed + frame)


def _flagged(colour: str) -> str:
    """A tint, under the theme's own text."""
    return FLAGGED.format(*[", ".join(map(str, bytes.fromhex(colour[1:])))] * 2)
