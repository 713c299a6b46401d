"""A listing as a table view."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView, QWidget

from dispersion_gis.engine.write import Listing, palette

from ..core.qt import tr

NOTHING = Listing([], [], [], 0)
Role = Qt.ItemDataRole


class _Model(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.listing = NOTHING

    def rowCount(self, _parent: Any = None) -> int:
        return len(self.listing.rows)

    def columnCount(self, _parent: Any = None) -> int:
        return len(self.listing.header)

    def headerData(self, section: int, orientation: Any, role: Any = None) -> Any:
        is_title = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return tr(self.listing.header[section]) if is_title else None

    def data(self, index: QModelIndex, role: Any = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return str(self.listing.rows[index.row()][index.column()])
        if role == Role.TextAlignmentRole and self.listing.is_number[index.column()]:
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if role == Role.BackgroundRole and self.listing.rows[index.row()][-1].startswith("bottlen"):
            tint = QColor(palette.BOTTLENECK)
            tint.setAlpha(60)  # so that the theme's own text stays readable
            return tint
        return None


class ListingView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setModel(_Model(self))
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.horizontalHeader().setStretchLastSection(True)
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
