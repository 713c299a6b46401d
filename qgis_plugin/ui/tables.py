"""A listing as a table view."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView, QWidget

from dispersion_gis.engine.write import Listing, palette

from ..core.qt import tr

NOTHING, NOTES = Listing([], [], [], 0), "Note"
Role = Qt.ItemDataRole
ROLES = {Role.DisplayRole, Role.TextAlignmentRole, Role.BackgroundRole, Role.ToolTipRole}


class _Model(QAbstractTableModel):
    """A last column of notes becomes a tint and a tooltip: the panel is too narrow for it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.listing = NOTHING

    def rowCount(self, _parent: Any = None) -> int:
        return len(self.listing.rows)

    def columnCount(self, _parent: Any = None) -> int:
        return len(self.listing.header) - (self.listing.header[-1:] == [NOTES])

    def headerData(self, section: int, orientation: Any, role: Any = None) -> Any:
        is_title = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return tr(self.listing.header[section]) if is_title else None

    def data(self, index: QModelIndex, role: Any = Role.DisplayRole) -> Any:
        if role not in ROLES:
            return None
        row = self.listing.rows[index.row()]
        if role == Role.DisplayRole:
            return str(row[index.column()])
        if role == Role.TextAlignmentRole and self.listing.is_number[index.column()]:
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        note = row[-1] if self.listing.header[-1] == NOTES else ""
        if role == Role.BackgroundRole and note.startswith("bottleneck"):
            tint = QColor(palette.BOTTLENECK)
            tint.setAlpha(60)  # so that the theme's own text stays readable
            return tint
        return note or None if role == Role.ToolTipRole else None


class ListingView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setModel(_Model(self))
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)

    def show_listing(self, listing: Listing) -> None:
        model, metrics = self.model(), self.fontMetrics()
        model.beginResetModel()
        model.listing = listing
        model.endResetModel()
        for at, title in enumerate(listing.header):  # asking the view would take far longer
            longest = max((row[at] for row in listing.rows), key=len, default="")
            width = max(map(metrics.horizontalAdvance, (tr(title), longest)))
            self.setColumnWidth(at, min(width, 11 * metrics.height()) + metrics.height() * 2 // 3)
