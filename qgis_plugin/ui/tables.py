"""A table view that shows a listing, such as that of the sites."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView, QWidget

from dispersion_gis.engine.write import Listing, palette

from ..core.qt import tr

EMPTY_LISTING = Listing(header=[], is_number=[], rows=[], more=0)
NOTE_TITLE = "Note"  # of the last column in a listing of sites
TINT_OPACITY = 60  # of 255. The text of a light and of a dark theme is readable on it
ROW_PADDING = 2  # pixels, by which a row is taller than its text
HEADER_PADDING = 4  # likewise
WIDEST_COLUMN_LETTERS = 20  # a longer text is cut short

Role = Qt.ItemDataRole


class _ListingModel(QAbstractTableModel):
    """Gives Qt the cells. A last column of notes becomes tooltips, as the panel is narrow."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.listing = EMPTY_LISTING
        self._has_notes = False

    def set_listing(self, listing: Listing) -> None:
        self.beginResetModel()
        self.listing = listing
        self._has_notes = bool(listing.header) and listing.header[-1] == NOTE_TITLE
        self.endResetModel()

    def rowCount(self, _parent: Any = None) -> int:
        return len(self.listing.rows)

    def columnCount(self, _parent: Any = None) -> int:
        if self._has_notes:
            return len(self.listing.header) - 1
        return len(self.listing.header)

    def headerData(self, section: int, orientation: Any, role: Any = None) -> Any:
        if role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return tr(self.listing.header[section])
        return None

    def data(self, index: QModelIndex, role: Any = Role.DisplayRole) -> Any:
        """Return a cell's text, alignment, background or tooltip, whichever Qt asks for."""
        if role == Role.DisplayRole:
            return str(self.listing.rows[index.row()][index.column()])
        if role == Role.TextAlignmentRole and self.listing.is_number[index.column()]:
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if role == Role.BackgroundRole and index.row() in self.listing.marked:
            tint = QColor(palette.BOTTLENECK)
            tint.setAlpha(TINT_OPACITY)
            return tint
        if role == Role.ToolTipRole and self._has_notes:
            note = self.listing.rows[index.row()][-1]
            return note or None
        return None


class ListingView(QTableView):
    """A table with low rows, no grid and no row numbers."""

    def __init__(self) -> None:
        super().__init__()
        self.setModel(_ListingModel(self))
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setWordWrap(False)

        line = self.fontMetrics().height()
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setFixedHeight(line + HEADER_PADDING)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(line + ROW_PADDING)

    def height_for_rows(self, count: int) -> int:
        """Return the height that shows this many rows, with the header and a scroll bar."""
        rows = count * self.verticalHeader().defaultSectionSize()
        scroll_bar = self.horizontalScrollBar().sizeHint().height()
        return self.horizontalHeader().height() + rows + scroll_bar + 2 * self.frameWidth()

    def show_listing(self, listing: Listing) -> None:
        """Show the listing, with each column as wide as its title or its longest text.

        Qt's own ``resizeColumnsToContents`` would be too slow to follow a slider.
        """
        self.model().set_listing(listing)
        width_of = self.fontMetrics().horizontalAdvance
        widest = width_of("n" * WIDEST_COLUMN_LETTERS)
        padding = self.fontMetrics().height() * 2 // 3
        for column, title in enumerate(listing.header):
            longest = max((row[column] for row in listing.rows), key=len, default="")
            width = max(width_of(tr(title)), width_of(longest))
            self.setColumnWidth(column, min(width, widest) + padding)
