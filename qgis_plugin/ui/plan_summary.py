"""The words under the form: a plan's headline, warnings and facts, or why there is no plan."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from html import escape
from typing import Any, Callable, NamedTuple

from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QWidget

from dispersion_gis.engine import Message, Result
from dispersion_gis.engine.write import Fact, facts, headline, palette

from ..core.qt import in_qgis_words, tr
from .widgets import GAP, column_in, plain_label, push_button, row_of, scroll_vertically, show_text

LEAST_LINES = 4  # of text, that stay in view however small the screen is
MOST_OFFERS = 2
TINT_OPACITY = 45  # of 255. The text of a light and of a dark theme is readable on it


class Offer(NamedTuple):
    """A button under the headline, for the step that the user most likely wants next."""

    title: str
    act: Callable[[], object]


class PlanSummary(QgsScrollArea):
    """The headline, with the rest under it. On a small screen, the last facts need scrolling."""

    def __init__(self) -> None:
        super().__init__()
        self._offers: Sequence[Offer] = ()
        self.headline = plain_label()
        self.headline.setStyleSheet("font-weight: bold")
        self.advice = plain_label()
        self.error = plain_label()
        self.error.setStyleSheet(_tinted_style(palette.BOTTLENECK))
        self.warnings = plain_label()
        self.warnings.setStyleSheet(_tinted_style(palette.EXISTING))
        self.facts = plain_label()
        self.facts.setTextFormat(Qt.TextFormat.RichText)
        self.offer_buttons = [
            push_button("", "", partial(self._accept_offer, index)) for index in range(MOST_OFFERS)
        ]

        content = QWidget(self)
        column = column_in(content)
        column.addWidget(self.headline)
        column.addLayout(row_of(*self.offer_buttons))
        self._details = (self.advice, self.error, self.warnings, self.facts)
        for label in self._details:
            column.addWidget(label)
        for label in (self.headline, *self._details):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        column.addStretch()
        scroll_vertically(self, content)

    def show_plan(self, result: Result, warnings: list[str], offers: Sequence[Offer]) -> None:
        """Show the plan's headline and facts, with these warnings between them."""
        texts = {self.warnings: "\n".join(warnings), self.facts: _as_html(facts(result))}
        self._show(headline(result), texts, offers)

    def show_status(self, status: str, advice: str = "", offer: Offer | None = None) -> None:
        """Show a status such as "Working…" in place of a plan."""
        self._show(status, {self.advice: advice}, [offer] if offer else [])

    def show_error(self, error: Message, offer: Offer | None) -> None:
        self._show(tr("No plan."), {self.error: in_qgis_words(error)}, [offer] if offer else [])

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._limit_height()

    def _show(self, title: str, texts: dict[Any, str], offers: Sequence[Offer]) -> None:
        """Show the title in bold and each text in its label, and hide the other labels."""
        self.headline.setText(title)
        for label in self._details:
            show_text(label, texts.get(label, ""))
        self._offers = offers
        for index, button in enumerate(self.offer_buttons):
            show_text(button, offers[index].title if index < len(offers) else "")
        self._limit_height()

    def _accept_offer(self, index: int) -> None:
        if index < len(self._offers):
            self._offers[index].act()

    def _limit_height(self) -> None:
        """Take no more height than the text needs, so that the table gets the rest."""
        frame = 2 * self.frameWidth()  # which some themes draw
        # Without this allowance, a scroll bar that has once appeared would wrap a line, and stay.
        scroll_bar = self.verticalScrollBar().sizeHint().width()
        needed = self.widget().layout().heightForWidth(self.width() - frame - scroll_bar)
        needed = max(needed, 0)  # an empty layout gives -1
        least = min(needed, LEAST_LINES * self.fontMetrics().height())
        self.setMinimumHeight(least + frame)
        self.setMaximumHeight(needed + frame)


def _as_html(plan_facts: list[Fact]) -> str:
    """Return the facts as a table of labels and texts, escaped so that names stay text."""
    label_style = f"white-space: nowrap; font-style: italic; padding-right: {2 * GAP}px"
    rows = []
    for fact in plan_facts:
        label = escape(tr(fact.label))
        text = escape(in_qgis_words(fact.text))
        rows.append(f'<tr><td style="{label_style}">{label}</td><td>{text}</td></tr>')
    return f'<table cellspacing="0" cellpadding="0">{"".join(rows)}</table>'


def _tinted_style(colour: str) -> str:
    """Return a style sheet with a faint background and a stripe on the left, in this colour."""
    red, green, blue, _alpha = QColor(colour).getRgb()
    background = f"rgba({red}, {green}, {blue}, {TINT_OPACITY})"
    return f"background: {background}; border-left: 3px solid {colour}; padding: 1px 3px"
