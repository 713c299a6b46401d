"""The lower half of the dialog: the result in a sentence, the sites, the curve, the warnings."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QPlainTextEdit,
    QTableView,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from dispersion_gis.engine.write import Listing, explanation, headline, palette

from ..core.qt import in_qgis_words, tr
from .curve import Curve
from .form import note
from .live_preview import Preview

NOTHING = Listing([], [], [], 0)


class ListingModel(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._listing = NOTHING

    def show(self, listing: Listing) -> None:
        self.beginResetModel()
        self._listing = listing
        self.endResetModel()

    def rowCount(self, _parent: Any = None) -> int:
        return len(self._listing.rows)

    def columnCount(self, _parent: Any = None) -> int:
        return len(self._listing.header)

    def headerData(self, section: int, orientation: Any, role: Any = None) -> Any:
        is_title = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return tr(self._listing.header[section]) if is_title else None

    def data(self, index: QModelIndex, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        row = self._listing.rows[index.row()]
        if role == Qt.ItemDataRole.TextAlignmentRole and self._listing.is_number[index.column()]:
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if role == Qt.ItemDataRole.ForegroundRole and row[-1].startswith("bottleneck"):
            return QColor(palette.BOTTLENECK)
        return row[index.column()] if role == Qt.ItemDataRole.DisplayRole else None


class Results(QWidget):
    site_clicked = pyqtSignal(int)  # its place in the plan, from 0
    curve_shown = pyqtSignal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.explanation = note(), note()
        self.table, self.curve, self.warnings = QTableView(), Curve(), QPlainTextEdit()
        self._model = ListingModel(self)
        self.table.setModel(self._model)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.setToolTip(tr("Click a site to zoom to it"))
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.table.clicked.connect(lambda index: self.site_clicked.emit(index.row()))
        self.warnings.setReadOnly(True)
        self.tabs = QTabWidget()
        for page, title in (
            (self.table, tr("Sites")),
            (self.curve, tr("How many?")),
            (self.warnings, ""),
        ):
            self.tabs.addTab(page, title)
        self.tabs.currentChanged.connect(
            lambda at: self.curve_shown.emit(self.tabs.widget(at) is self.curve)
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        for widget in (self.headline, self.explanation, self.tabs):
            column.addWidget(widget, int(widget is self.tabs))
        self.show_plan(None)

    def show_plan(self, preview: Preview | None) -> None:
        before = self._model.columnCount()
        self._model.show(preview.sites if preview else NOTHING)
        warnings = preview.warnings if preview else []
        self.warnings.setPlainText("\n\n".join(warnings))
        self.tabs.setTabText(
            2, tr("Warnings ({})").format(len(warnings)) if warnings else tr("Warnings")
        )
        if preview is None:
            self._say(
                tr("No plan yet."), tr("Press Run. After that, the map follows every change.")
            )
            return
        result, sites = preview.result, preview.sites
        more = tr(" The first {} sites are listed.").format(len(sites.rows)) if sites.more else ""
        self._say(in_qgis_words(headline(result)), in_qgis_words(explanation(result)) + more)
        self.curve.set_current(None if result.evaluated else result.k_on_curve)
        if before != len(sites.header):
            self.table.resizeColumnsToContents()
            for at, title in enumerate(sites.header):
                mode = (
                    QHeaderView.ResizeMode.Stretch
                    if title == "Name"
                    else QHeaderView.ResizeMode.Interactive
                )
                self.table.horizontalHeader().setSectionResizeMode(at, mode)

    def show_cancelled(self) -> None:
        self._say(
            tr("Cancelled."), tr("For a quicker answer, lower the time limit under Advanced.")
        )

    def show_error(self, message: str) -> None:
        self._say(tr("No plan."), message, palette.BOTTLENECK)

    def _say(self, headline: str, explanation: str, colour: str = "") -> None:
        style = "font-weight: bold;" + (f"color: {colour};" if colour else "")
        if style != self.headline.styleSheet():
            self.headline.setStyleSheet(style)
        self.headline.setText(headline)
        self.explanation.setText(explanation)
