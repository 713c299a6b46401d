"""The upper half of the dialog: layers, options and what-if rules, and remembering them."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsSettings
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt, pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QFormLayout, QGridLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from dispersion_gis.engine import InputError, Monitor, Options

from ..core.option_text import BASIC, K_FIELD
from ..core.qt import in_qgis_words, tr
from ..core.snapshot import Snapshot
from ..core.what_if import NO_MARKS, Marks
from .editors import Column, editor_for
from .layer_row import LayerRow

SETTINGS_KEY = "site_dispersion/dialog"
FIRST_K = 5
OVERRULING_K = ("min_cost", K_FIELD.name)
BOUND_TO = {  # kinds of option that mean nothing once this layer is another
    "route": ("point", "points", "route column"),
    "candidates": ("column", "ids", "filter"),
}


def note(text: str = "") -> QLabel:
    """A wrapping label that never reads its text as markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


class Form(QWidget):
    changed = pyqtSignal()
    layer_replaced = pyqtSignal()
    layer_edited = pyqtSignal()

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.marks = NO_MARKS
        specs = Options.specs("select")
        specs.insert([spec.name for spec in specs].index("by") + 1, K_FIELD)
        self.editors = {spec.name: editor_for(spec) for spec in specs}
        labels = {
            "route": tr("Route"),
            "candidates": tr("Candidates"),
            "existing": tr("Existing sites"),
        }
        self.layers = {role: LayerRow(role, iface) for role in labels}
        self._c_in_words, self._marks_in_words = note(), note()
        self._c_in_words.setStyleSheet("font-style: italic")
        self.advanced = _folded(tr("Advanced"))
        self.what_if = self._what_if_box()

        main, advanced = QFormLayout(), QFormLayout(self.advanced)
        advanced.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        for role, row in self.layers.items():
            main.addRow(labels[role], row)
            row.replaced.connect(partial(self._layer_replaced, role))
            row.edited.connect(self.layer_edited)
        for name, editor in self.editors.items():
            (main if name in BASIC else advanced).addRow(tr(editor.spec.label), editor)
            if name == "c":
                main.addRow("", self._c_in_words)
            editor.changed.connect(self._changed)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 4, 0)
        column.addLayout(main)
        for box in (self.what_if, self.advanced):
            column.addWidget(box)
            box.setCollapsed(True)
        column.addStretch()
        for role in BOUND_TO:
            self._layer_replaced(role)
        self.fill({})
        self._restore()
        iface.projectRead.connect(self._restore)

    def folded_height(self) -> int:
        """The boxes fold only once they are shown, too late for a size hint."""
        return self.layout().itemAt(0).sizeHint().height() + 4 * self.fontMetrics().height()

    def options(self) -> Options:
        given = {name: editor.value() for name, editor in self.editors.items()}
        k_field = given.pop(K_FIELD.name)
        given["k"] = None if given["min_cost"] else k_field or given["k"]
        return Options(**given)

    def snapshots(self) -> dict[str, Snapshot]:
        if self.layers["route"].layer is None or self.layers["candidates"].layer is None:
            raise InputError(
                tr("Choose a route and candidates, or press “Load sample” to try it out.")
            )
        taken = {role: row.snapshot() for role, row in self.layers.items()}
        return {role: snapshot for role, snapshot in taken.items() if snapshot is not None}

    def fill(self, values: dict[str, Any]) -> None:
        """Options that are not given go back to their defaults."""
        for name, editor in self.editors.items():
            editor.set_value(values.get(name, FIRST_K if name == "k" else editor.spec.default))
        self._set_marks(NO_MARKS)

    def remember(self) -> None:
        """Not without layers: an empty project must not erase what belongs to another."""
        if self.layers["route"].layer is None:
            return
        state = {
            "version": 1,
            "options": {name: editor.stored() for name, editor in self.editors.items()},
            "layers": {
                role: row.layer.id() for role, row in self.layers.items() if row.layer is not None
            },
        }
        QgsSettings().setValue(SETTINGS_KEY, json.dumps(state))

    def mark_selection(self, kind: str) -> None:
        """``kind`` is a field of Marks."""
        layer = self.layers["candidates"].layer
        ids = frozenset(() if layer is None else layer.selectedFeatureIds())
        if not ids:
            self._marks_in_words.setText(tr("Select some candidates on the map first."))
            return
        try:
            rows = Snapshot.of(layer, selected_only=False)  # now, while the ids still hold
            rows.read(Monitor())
            self._set_marks(self.marks.adding(kind, rows, ids, self.editors["name_field"].value()))
        except InputError as error:
            self._marks_in_words.setText(in_qgis_words(error))

    def set_k(self, k: int) -> None:
        """And drop whatever overrules k."""
        for name in OVERRULING_K:
            self.editors[name].set_value(None)
        self.editors["k"].set_value(k)
        self._set_marks(replace(self.marks, scored=()))

    def _clear(self) -> None:
        """Scoring ends first, and brings back the rules that it had set aside."""
        self._set_marks(replace(self.marks, scored=()) if self.marks.scored else NO_MARKS)

    def _what_if_box(self) -> QgsCollapsibleGroupBoxBasic:
        box = _folded(tr("What if"))
        grid = QGridLayout(box)
        actions = {
            "required": tr("Force selected in"),
            "excluded": tr("Rule selected out"),
            "scored": tr("Score selected as a plan"),
            "clear": tr("Clear"),
        }
        self.mark_buttons = {kind: QPushButton(title) for kind, title in actions.items()}
        for at, (kind, button) in enumerate(self.mark_buttons.items()):
            act = self._clear if kind == "clear" else partial(self.mark_selection, kind)
            button.setAutoDefault(False)
            button.clicked.connect(lambda _checked, act=act: act())
            grid.addWidget(button, at // 2, at % 2)
        grid.addWidget(self._marks_in_words, 2, 0, 1, 2)
        return box

    def _set_marks(self, marks: Marks) -> None:
        self.marks = marks
        text = tr("Select candidates on the map, then press a button.")
        if marks.scored:
            text = tr("Scoring {} sites of your own. Clear ends that.").format(len(marks.scored))
        elif marks != NO_MARKS:
            text = tr("{} forced in, {} ruled out.").format(
                len(marks.required), len(marks.excluded)
            )
        self._marks_in_words.setText(text)
        self.what_if.setTitle(tr("What if") if marks == NO_MARKS else tr("What if (in use)"))
        self._changed()

    def _changed(self) -> None:
        c = self.editors["c"].value()
        words = tr("Keeps each site far from its nearest neighbour.")
        if c > 1:
            words = tr(
                "Sums the distances to the {} nearest. Set a spacing to avoid pairs."
            ).format(c)
        self._c_in_words.setText(words)
        overruled = (self.editors[name].value() for name in OVERRULING_K)
        self.editors["k"].setEnabled(not (any(overruled) or self.marks.scored))
        used = any(one.is_set() for name, one in self.editors.items() if name not in BASIC)
        self.advanced.setTitle(tr("Advanced (in use)") if used else tr("Advanced"))
        self.changed.emit()

    def _layer_replaced(self, role: str) -> None:
        self.layer_replaced.emit()
        for editor in self.editors.values():
            if editor.spec.kind in BOUND_TO.get(role, ()):
                if isinstance(editor, Column):
                    editor.set_layer(self.layers[role].layer)
                editor.set_value(None)
        if role == "candidates":
            self._set_marks(NO_MARKS)

    @pyqtSlot()
    def _restore(self) -> None:
        with suppress(ValueError, TypeError, KeyError, AttributeError):  # unreadable: keep defaults
            state, unbound = json.loads(QgsSettings().value(SETTINGS_KEY, "")), list[str]()
            for role, row in self.layers.items():
                layer = QgsProject.instance().mapLayer(state["layers"].get(role, ""))
                if layer is None:
                    unbound += BOUND_TO.get(role, ())
                else:
                    row.combo.setLayer(layer)
            for name, value in state["options"].items():
                if name in self.editors and self.editors[name].spec.kind not in unbound:
                    self.editors[name].set_value(value)


def _folded(title: str) -> QgsCollapsibleGroupBoxBasic:
    box = QgsCollapsibleGroupBoxBasic(title)
    box.setScrollOnExpand(True)
    return box
