"""The what-if rules as a list, and the buttons that make rules from the selected candidates."""

from __future__ import annotations

from functools import partial
from itertools import islice

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAbstractItemView, QAction, QListWidget, QWidget

from dispersion_gis.engine import InputError, Message, Monitor, number

from ..core.loaded_layers import LoadedLayers
from ..core.qt import in_qgis_words, tr
from ..core.scenario import Input
from ..core.snapshot import Snapshot
from ..core.what_if import NO_MARKS, Marks
from .editors import Editor
from .layer_row import LayerRow
from .tasks import Worker
from .widgets import column_in, plain_label, push_button, row_of

MOST_LISTED_RULES = 2000  # a longer list would be slow to fill
RULES_IN_VIEW = 4  # with more, the list scrolls
LIST_FRAME_PIXELS = 6


class RuleList(QWidget):
    """The top of the tab "What if". It holds the scenario's rules in ``marks``."""

    changed = pyqtSignal()

    def __init__(self, candidates: LayerRow, name_field: Editor) -> None:
        super().__init__()
        self._candidates = candidates
        self._name_field = name_field
        self.marks = NO_MARKS
        self._listed_keys: list[tuple[str, int]] = []  # for each row, its key in marks.rules()
        self._loaded: LoadedLayers | None = None
        self.worker = Worker(self)
        self.worker.failed.connect(self._show_error)
        candidates.edited.connect(partial(self.set_loaded, None))

        self.hint = plain_label()
        self.list = self._make_list()
        tip = tr("The candidates that are selected in their layer")
        titles = {"required": tr("Force in"), "excluded": tr("Rule out"), "scored": tr("Score")}
        self.buttons = {
            kind: push_button(title, tip, partial(self._add_rule_for_selection, kind))
            for kind, title in titles.items()
        }
        selection_row = row_of(plain_label(tr("Selected:")), *self.buttons.values())

        remove = push_button(tr("Remove"), tr("The rules marked in the list"), self._remove_marked)
        clear = push_button(tr("Remove all"), "", partial(self.set_marks, NO_MARKS))
        self.buttons.update(remove=remove, clear=clear)
        self._removal_row = QWidget()
        row_of(QWidget(), remove, clear, parent=self._removal_row)

        column = column_in(self)
        column.addWidget(self.hint)
        column.addWidget(self.list)
        column.addWidget(self._removal_row)
        column.addLayout(selection_row)

    def _make_list(self) -> QListWidget:
        """Return an empty list, in which the Delete key removes the marked rules."""
        rule_list = QListWidget()
        rule_list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        rule_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        rule_list.itemSelectionChanged.connect(self._enable_remove_button)
        delete = QAction(rule_list)
        delete.setShortcut(QKeySequence.StandardKey.Delete)
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        delete.triggered.connect(self._remove_marked)
        rule_list.addAction(delete)
        return rule_list

    def set_loaded(self, loaded: LoadedLayers | None) -> None:
        """Make new rules from these layers. A table's rows get their positions only on loading."""
        self._loaded = loaded

    def set_marks(self, marks: Marks) -> None:
        """Replace all rules with these, list them, and announce the change."""
        self.worker.cancel()
        self.marks = marks
        rules = marks.rules()
        self._listed_keys = list(islice(rules, MOST_LISTED_RULES))
        self.list.clear()
        self.list.addItems([rules[key] for key in self._listed_keys])

        if rules:
            rows_height = min(len(rules), RULES_IN_VIEW) * self.list.sizeHintForRow(0)
            self.list.setFixedHeight(rows_height + LIST_FRAME_PIXELS)
        self.list.setVisible(bool(rules))
        self._removal_row.setVisible(bool(rules))
        self.hint.setText(self._usual_hint(len(rules)))
        self._enable_remove_button()
        self.changed.emit()

    def _usual_hint(self, rule_count: int) -> str:
        """Return the sentence that stands above the list while there is no error."""
        if self.marks.scored:
            return tr("While your own sites are scored, nothing is forced in or ruled out.")
        if rule_count > MOST_LISTED_RULES:
            hint = tr("The first {} of {} rules:")
            return hint.format(number(MOST_LISTED_RULES), number(rule_count))
        return tr("Right-click a place on the map to force it in, rule it out or swap it.")

    def _show_error(self, error: Message) -> None:
        self.hint.setText(in_qgis_words(error))

    def _enable_remove_button(self) -> None:
        self.buttons["remove"].setEnabled(bool(self.list.selectedIndexes()))

    def _remove_marked(self) -> None:
        """Remove the rules that the user has marked in the list."""
        keys = {self._listed_keys[index.row()] for index in self.list.selectedIndexes()}
        self.set_marks(self.marks.without(keys))

    def _add_rule_for_selection(self, kind: str) -> None:
        """Start a task that gives the selected candidates a rule, such as "required"."""
        layer = self._candidates.layer
        if layer is None or not layer.selectedFeatureIds():
            self.hint.setText(tr("Select some candidates on the map or in their table first."))
            return

        # The task must not touch a layer or a widget, so it gets copies.
        ids = frozenset(layer.selectedFeatureIds())
        marks = self.marks
        name_field = self._name_field.value()
        loaded = self._loaded
        if loaded is not None:
            candidates = loaded.layers["candidates"]
        else:
            try:
                candidates = Input(layer.id()).snapshot(QgsProject.instance())
            except InputError as error:
                self._show_error(error.message)
                return

        def marks_with_new_rule(monitor: Monitor) -> Marks:
            if loaded is None:
                candidates.read(monitor)
            return marks.adding(kind, candidates, _rows_with_ids(candidates, ids), name_field)

        self.worker.start(marks_with_new_rule, self.set_marks)


def _rows_with_ids(candidates: Snapshot, ids: frozenset[int]) -> list[int]:
    """Return the rows of the features that have these ids. Raise InputError if one is missing."""
    rows = [row for row, feature in enumerate(candidates.features) if feature.id() in ids]
    missing = len(ids) - len(rows)
    if missing > 0:
        cause = tr("{} of the selected rows are not among the candidates in use.")
        raise InputError(cause.format(number(missing)), tr("Unselect them, and try again."))
    return rows
