"""The what-if rules as a list, and the buttons that make rules from the selection."""

from __future__ import annotations

from functools import partial
from itertools import islice

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAbstractItemView, QAction, QListWidget, QWidget

from dispersion_gis.engine import InputError, Monitor, number

from ..core.loaded_layers import LoadedLayers
from ..core.qt import tr
from ..core.scenario import Input
from ..core.what_if import NO_MARKS, Marks
from .editors import Editor
from .layer_row import LayerRow
from .tasks import Worker
from .widgets import column_in, note, push_button, row_of

MOST_LISTED, ROWS_IN_VIEW = 2000, 4


class Rules(QWidget):
    changed = pyqtSignal()

    def __init__(self, candidates: LayerRow, editors: dict[str, Editor]) -> None:
        super().__init__()
        self._candidates, self._name_field = candidates, editors["name_field"]
        self.marks, self._keys = NO_MARKS, list[tuple[str, int]]()
        self.hint, self.list, self.worker = note(), QListWidget(), Worker(self)
        self._loaded: LoadedLayers | None = None
        self.worker.failed.connect(self.hint.setText)
        candidates.edited.connect(partial(self.take_survey, None))
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemSelectionChanged.connect(self._enable)
        delete = QAction(self.list)
        delete.setShortcut(QKeySequence.StandardKey.Delete)
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        delete.triggered.connect(self._remove)
        self.list.addAction(delete)
        titles = {"required": tr("Force in"), "excluded": tr("Rule out"), "scored": tr("Score")}
        tip = tr("The candidates that are selected in their layer")
        self.buttons = {
            kind: push_button(title, tip, partial(self._mark_selection, kind))
            for kind, title in titles.items()
        }
        selected, self._removing = row_of(note(tr("Selected:")), *self.buttons.values()), QWidget()
        removing = {
            "remove": push_button(tr("Remove"), tr("The rules marked in the list"), self._remove),
            "clear": push_button(tr("Remove all"), "", partial(self.set_marks, NO_MARKS)),
        }
        self.buttons.update(removing)
        row_of(QWidget(), *removing.values(), parent=self._removing)
        column = column_in(self)
        for widget in (self.hint, self.list, self._removing):
            column.addWidget(widget)
        column.addLayout(selected)

    def take_survey(self, loaded: LoadedLayers | None) -> None:
        """A table's rows have their final positions only there."""
        self._loaded = loaded

    def set_marks(self, marks: Marks) -> None:
        self.worker.cancel()
        self.marks, rules = marks, marks.rules()
        self._keys = list(islice(rules, MOST_LISTED))
        self.list.clear()
        self.list.addItems([rules[key] for key in self._keys])
        rows = min(len(rules), ROWS_IN_VIEW)
        self.list.setFixedHeight(rows * max(self.list.sizeHintForRow(0), 0) + 6)
        for widget in (self.list, self._removing):
            widget.setVisible(bool(rules))
        hint = tr("Right-click a place on the map to force it in, rule it out or swap it.")
        if marks.scored:
            hint = tr("While your own sites are scored, nothing is forced in or ruled out.")
        elif len(rules) > MOST_LISTED:
            hint = tr("The first {} of {} rules:").format(number(MOST_LISTED), number(len(rules)))
        self.hint.setText(hint)
        self._enable()
        self.changed.emit()

    def _enable(self) -> None:
        self.buttons["remove"].setEnabled(bool(self.list.selectedIndexes()))

    def _remove(self) -> None:
        keys = {self._keys[index.row()] for index in self.list.selectedIndexes()}
        self.set_marks(self.marks.without(keys))

    def _mark_selection(self, kind: str) -> None:
        layer, marks, name_field = self._candidates.layer, self.marks, self._name_field.value()
        ids = frozenset(() if layer is None else layer.selectedFeatureIds())
        if layer is None or not ids:
            self.hint.setText(tr("Select some candidates on the map or in their table first."))
            return
        loaded = self._loaded.layers["candidates"] if self._loaded else None
        try:  # now, while the ids still hold
            snapshot = loaded or Input(layer.id()).snapshot(QgsProject.instance())
        except InputError as error:
            self.hint.setText(str(error))
            return

        def marked(monitor: Monitor) -> Marks:
            if not loaded:
                snapshot.read(monitor)
            rows = [row for row, one in enumerate(snapshot.features) if one.id() in ids]
            if len(rows) < len(ids):
                message = tr("{} of the selected rows are not among the candidates in use.")
                raise InputError(message.format(number(len(ids) - len(rows))))
            return marks.adding(kind, snapshot, rows, name_field)

        self.worker.start(marked, self.set_marks)
