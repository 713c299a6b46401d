"""The tabs of the form, and which setting stands on which tab.

A row is named after its option or its layer's role. "aim", "rules" and "c_in_words" are the rows
that are neither.
"""

from __future__ import annotations

from collections.abc import Collection

from qgis.gui import QgsScrollArea
from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ..core.qt import tr
from .aims import AIM_ROWS
from .widgets import GAP, column_in, plain_label, row_of, scroll_vertically

FIRST_TAB = "plan"
LAST_TAB = "more"  # it also gets every row that is not named below
TAB_ROWS = {
    FIRST_TAB: ("route", "candidates", "every", "existing", "aim", "k", "max_offset"),
    "route": (
        "distance", "travel", "measure", "speed", "oneway", "start", "end", "via", "snap",
        "join_crossings", "max_gap", "loop", "by", "k_field", "planar", "matrix", "matrix_unit",
    ),
    "what if": ("rules", "require_where", "exclude_where", "require", "exclude", "id_field"),
    "report": (
        "units", "title", "date", "columns", "name_field", "tradeoff", "sweep", "replacements",
    ),
    LAST_TAB: (
        "min_spacing", "c", "c_in_words", "max_spacing", "min_cost", "existing_offset",
        "time_limit", "method",
    ),
}  # fmt: skip
ONLY_WITH_THEIR_AIM = ("value", "demand", "demand_field", "catchment")
# To save height, the key's row stands inside the value's row. The two always appear together.
SHARES_ROW_WITH = {"catchment": "demand_field"}

LABEL_LETTERS = 16  # the width of the labels; a longer label wraps


class SettingTabs(QTabWidget):
    """Tabs with a row for each setting. The rows that an aim needs move to the first tab."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, QWidget] = {}
        self._rows_by_tab: dict[str, list[str]] = {}
        titles = [tr("Plan"), tr("Route"), tr("What if"), tr("Report"), tr("More")]
        self._titles = dict(zip(TAB_ROWS, titles))
        self._pages = {tab: QWidget() for tab in TAB_ROWS}
        for tab, page in self._pages.items():
            column_in(page, has_margin=True).addStretch()
            area = QgsScrollArea()
            scroll_vertically(area, page)
            self.addTab(area, self._titles[tab])

    def add_row(self, name: str, widget: QWidget) -> None:
        """Add a widget as a row of its own. ``arrange`` then moves it to its tab."""
        widget.setParent(self._pages[LAST_TAB])
        self.rows[name] = widget

    def add_labelled_row(self, name: str, text: str, widget: QWidget) -> None:
        """Add a row that has a label on the left and the widget on the right."""
        label = plain_label(text)
        label.setToolTip(widget.toolTip())
        widget.setAccessibleName(text)
        row = QWidget()
        row_of(widget, parent=row).insertWidget(0, label)
        self.add_row(name, row)

        metrics = self.fontMetrics()
        if name in SHARES_ROW_WITH:
            label.setFixedWidth(metrics.horizontalAdvance(text) + GAP)
            self.rows[SHARES_ROW_WITH[name]].layout().addWidget(row)
        else:
            label.setFixedWidth(metrics.horizontalAdvance("n" * LABEL_LETTERS))

    def arrange(self, aim: str, hidden: Collection[str], in_use: Collection[str]) -> None:
        """Put each row on its tab for this aim, and hide the ``hidden`` rows and other aims' rows.

        A later tab gets a dot in its title if one of its visible rows is ``in_use``.
        """
        of_other_aims = set(ONLY_WITH_THEIR_AIM) - set(AIM_ROWS[aim])
        rows_by_tab = self._rows_for_aim(aim)
        for index, (tab, names) in enumerate(rows_by_tab.items()):
            if names != self._rows_by_tab.get(tab):
                self._move_to_tab(tab, names)

            visible = set(names) - of_other_aims - set(hidden)
            for name in names:
                self.rows[name].setVisible(name in visible)

            title = self._titles[tab]
            if tab != FIRST_TAB and not visible.isdisjoint(in_use):
                title += " •"
            self.setTabText(index, title)
        self._rows_by_tab = rows_by_tab

    def reveal(self, name: str) -> None:
        """Switch to the tab that has this row."""
        for index, names in enumerate(self._rows_by_tab.values()):
            if name in names:
                self.setCurrentIndex(index)

    def heights_without_scrolling(self) -> list[int]:
        """Return, for each tab, the height at which this widget shows all of the tab's rows."""
        area = self.currentWidget()
        frame = max(self.width() - area.width(), 0) + 2 * area.frameWidth()
        frame = min(frame, 2 * GAP)  # the widths mean nothing before the first layout
        around_page = self.tabBar().sizeHint().height() + frame
        page_width = self.width() - frame
        return [page.heightForWidth(page_width) + around_page for page in self._pages.values()]

    def width_without_clipping(self) -> int:
        """Return the least width at which no row of the first tab is cut off."""
        scroll_bar = self.widget(0).verticalScrollBar().sizeHint().width()
        return self._pages[FIRST_TAB].minimumSizeHint().width() + scroll_bar + GAP

    def _rows_for_aim(self, aim: str) -> dict[str, list[str]]:
        """Return the names of the rows on each tab, from top to bottom."""
        rows_by_tab = {}
        for tab, usual_rows in TAB_ROWS.items():
            names = [name for name in usual_rows if name not in AIM_ROWS[aim]]
            if tab == FIRST_TAB:
                after_aim = names.index("aim") + 1
                names = [*names[:after_aim], *AIM_ROWS[aim], *names[after_aim:]]
            rows_by_tab[tab] = names

        placed = {name for names in rows_by_tab.values() for name in names}
        rows_by_tab[LAST_TAB] += [name for name in self.rows if name not in placed]
        return rows_by_tab

    def _move_to_tab(self, tab: str, names: list[str]) -> None:
        """Put these rows at the top of a tab, in this order."""
        column = self._pages[tab].layout()
        whole_rows = [name for name in names if name not in SHARES_ROW_WITH]
        for position, name in enumerate(whole_rows):
            column.insertWidget(position, self.rows[name])
