"""Which setting stands on which tab, and the tabs themselves."""

from __future__ import annotations

from collections.abc import Collection

from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ..core.qt import tr
from .widgets import GAP, column_in, note, row_of, scrolling

FIRST, LAST = "plan", "more"
PAGES = {  # an option that is not named here goes last
    FIRST: "route candidates every existing aim k max_offset",
    "route": "distance start end via max_gap loop by k_field planar",
    "what if": "rules require_where exclude_where require exclude id_field",
    "report": "units title date columns name_field tradeoff sweep replacements",
    LAST: "min_spacing c c_in_words max_spacing min_cost existing_offset time_limit method",
}
AIMS = {  # the rows that each brings to the first tab
    "spread": (),
    "value": ("value", "min_cost"),
    "demand": ("demand", "demand_field", "catchment", "min_cost"),
    "gaps": ("max_spacing",),
}
ONLY_WITH_AIM = ("value", "demand", "demand_field", "catchment")


def aim_labels() -> dict[str, str]:
    return {
        "spread": tr("The widest spread"),
        "value": tr("The highest value"),
        "demand": tr("The most demand served"),
        "gaps": tr("No gap too long"),
    }


class Pages(QTabWidget):
    """Rows come and go, and move to the first tab when the aim calls for them."""

    def __init__(self) -> None:
        super().__init__()
        titles = [tr("Plan"), tr("Route"), tr("What if"), tr("Report"), tr("More")]
        self._titles = dict(zip(PAGES, titles))
        self._pages = {page: QWidget() for page in PAGES}
        self.rows: dict[str, QWidget] = {}
        self._order: dict[str, list[str]] = {}
        for page, content in self._pages.items():
            column_in(content, GAP).addStretch()
            self.addTab(scrolling(content), self._titles[page])

    def add_row(self, name: str, label: str | None, widget: QWidget) -> None:
        row = self.rows[name] = widget if label is None else QWidget()
        if label is not None:
            title = note(label)
            title.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 17))
            title.setToolTip(widget.toolTip())
            widget.setAccessibleName(label)
            row_of(widget, parent=row).insertWidget(0, title)

    def arrange(self, aim: str, hidden: Collection[str], in_use: Collection[str]) -> None:
        order = {page: names.split() for page, names in PAGES.items()}
        order[LAST] = [name for name in order[LAST] if name not in AIMS[aim]]
        at = order[FIRST].index("aim") + 1
        order[FIRST][at:at] = AIMS[aim]
        placed = {name for names in order.values() for name in names}
        order[LAST] += [name for name in self.rows if name not in placed]
        for page, names in order.items():
            if names != self._order.get(page):
                for at, name in enumerate(names):
                    self._pages[page].layout().insertWidget(at, self.rows[name])
            shown = {one for one in names if one in AIMS[aim] or one not in ONLY_WITH_AIM}
            shown -= set(hidden)
            for name in names:
                self.rows[name].setVisible(name in shown)
            mark = " •" * (page != FIRST and not shown.isdisjoint(in_use))
            self.setTabText(list(PAGES).index(page), self._titles[page] + mark)
        self._order = order

    def reveal(self, name: str) -> None:
        self.setCurrentIndex(next(at for at, one in enumerate(self._order.values()) if name in one))

    def heights(self) -> tuple[int, int]:
        """That the first tab needs in order not to scroll, and that the fullest does."""
        frame, width = self.tabBar().sizeHint().height() + 2 * GAP, self.width() - 2 * GAP
        needs = [one.heightForWidth(width) + frame for one in self._pages.values()]
        return needs[0], max(needs)
