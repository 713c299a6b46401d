"""A widget for each kind of option. All have ``stored``, ``set_value`` and ``changed``."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsExpression, QgsVectorLayer
from qgis.gui import QgsCheckableComboBox, QgsFilterLineEdit
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QWidget

from dispersion_gis.engine import METHODS, Spec, parsing

from ..core.option_text import LOOP_CHOICES, hint, loop_labels
from ..core.qt import in_qgis_words, tr
from ..core.scenario import option_of
from .widgets import ask_for_expression, narrow_combo, narrowed, row_of, tool_button

EXPRESSION_ICON = "/mIconExpression.svg"


class Editor(QWidget):
    changed = pyqtSignal()

    def __init__(self, spec: Spec, *widgets: QWidget) -> None:
        super().__init__()
        self.spec, self.row = spec, row_of(*widgets, parent=self)
        self.layer: QgsVectorLayer | None = None
        self.setToolTip(f"<p>{in_qgis_words(tr(spec.help))} {hint(spec)}</p>")
        self.setFocusProxy(widgets[0])

    def stored(self) -> Any:
        """For the scenario, in a form that ``set_value`` takes."""
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError

    def value(self) -> Any:
        return option_of(self.spec, self.stored())

    def is_set(self) -> bool:
        return self.value() not in (self.spec.default, [])

    def offer(self, layer: QgsVectorLayer | None, fields: list[str]) -> None:
        """The layer that the option speaks of."""
        self.layer = layer


class Text(Editor):
    def __init__(self, spec: Spec) -> None:
        self.edit = QgsFilterLineEdit()
        super().__init__(spec, self.edit)
        examples = {"ids": "Linz; Ulm", "filter": "country = 'AT'", "counts": "3..30"}
        if spec.kind in examples:
            self.edit.setPlaceholderText(tr("Such as {}").format(examples[spec.kind]))
        elif spec.name == "date":
            self.edit.setPlaceholderText(tr("Today"))
        self.edit.editingFinished.connect(self._edited)
        self.edit.cleared.connect(self.changed)

    def stored(self) -> Any:
        return self.edit.text()

    def set_value(self, value: Any) -> None:
        self.edit.setText(value or "")
        self.changed.emit()

    def _edited(self) -> None:
        if self.edit.isModified():
            self.edit.setModified(False)
            self.changed.emit()


class Filter(Text):
    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.button = tool_button(EXPRESSION_ICON, tr("Build an expression"), self._build)
        self.row.addWidget(self.button)

    def _build(self) -> None:
        if (text := ask_for_expression(self.layer, self.stored(), self)) is not None:
            self.set_value(text)


class Points(Text):
    """Typed, or picked on the map."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.edit.setPlaceholderText(tr("Automatic"))
        self.button = tool_button("/cursors/mCapturePoint.svg", tr("Pick on the map"))
        self.button.setCheckable(True)
        self.row.addWidget(self.button)

    def picked(self, x: float, y: float) -> None:
        earlier = self.value() if self.spec.kind == "points" else []
        self.set_value("; ".join([*earlier, f"{x:.6f},{y:.6f}"]))


class Flag(Editor):
    def __init__(self, spec: Spec) -> None:
        self.box = QCheckBox()
        super().__init__(spec, self.box)
        self.box.toggled.connect(self.changed)

    def stored(self) -> Any:
        return self.box.isChecked()

    def set_value(self, value: Any) -> None:
        self.box.setChecked(bool(value))


class Choice(Editor):
    def __init__(self, spec: Spec) -> None:
        self.combo = narrow_combo()
        super().__init__(spec, self.combo)
        labels = _choices()[spec.kind]
        self._choices = list(labels)
        self.combo.addItems(labels.values())
        self.combo.currentIndexChanged.connect(self.changed)

    def stored(self) -> Any:
        return self._choices[self.combo.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.combo.setCurrentIndex(self._choices.index(value))


class Column(Editor):
    """A name that the layer lacks is kept, for the run to say so."""

    def __init__(self, spec: Spec) -> None:
        self.combo, self._fields, self._name = narrow_combo(), list[str](), ""
        super().__init__(spec, self.combo)
        self.combo.activated.connect(self._edited)

    def offer(self, layer: QgsVectorLayer | None, fields: list[str]) -> None:
        self.layer, self._fields = layer, fields
        self._list()

    def stored(self) -> Any:
        return self._name or None

    def set_value(self, value: Any) -> None:
        self._name = value or ""
        self._list()
        self.changed.emit()

    def _edited(self) -> None:
        if self.combo.currentText() != self._name:
            self.set_value(self.combo.currentText())

    def _list(self) -> None:
        names = list(dict.fromkeys(["", *self._fields, self._name]))
        self.combo.clear()
        self.combo.addItems(names)
        self.combo.setCurrentIndex(names.index(self._name))


class Amount(Column):
    """A field or an expression."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.combo.setEditable(True)
        self.combo.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.combo.setCompleter(None)
        self.combo.lineEdit().setPlaceholderText(
            tr("Field or expression") if spec.name == "value" else tr("1 each")
        )
        self.combo.lineEdit().editingFinished.connect(self._edited)
        self.button = tool_button(EXPRESSION_ICON, tr("Build an expression"), self._build)
        self.row.addWidget(self.button)

    def _build(self) -> None:
        name = self._name
        start = QgsExpression.quotedColumnRef(name) if name in self._fields else name
        if (text := ask_for_expression(self.layer, start, self)) is not None:
            self.set_value(text)


class Columns(Editor):
    """In the order in which they were ticked."""

    def __init__(self, spec: Spec) -> None:
        self.combo = narrowed(QgsCheckableComboBox())
        self._fields, self._names = list[str](), list[str]()
        super().__init__(spec, self.combo)
        self.combo.checkedItemsChanged.connect(self._ticked)

    def offer(self, layer: QgsVectorLayer | None, fields: list[str]) -> None:
        self._fields = fields
        self._list()

    def stored(self) -> Any:
        return list(self._names)

    def set_value(self, value: Any) -> None:
        self._names = list(parsing.names(value or (), self.spec.name))
        self._list()
        self.changed.emit()

    def _ticked(self, names: list[str]) -> None:
        self._names = list(dict.fromkeys([*(one for one in self._names if one in names), *names]))
        self.changed.emit()

    def _list(self) -> None:
        self.combo.blockSignals(True)
        self.combo.clear()
        self.combo.addItems(list(dict.fromkeys([*self._fields, *self._names])))
        self.combo.setCheckedItems(self._names)
        self.combo.blockSignals(False)


def _choices() -> dict[str, dict[Any, str]]:
    return {
        "method": {name: name for name in METHODS},
        "yes or no": dict(zip(LOOP_CHOICES, loop_labels())),
        "metric": {
            "route": tr("Along one route"),
            "network": tr("Over the network"),
            "straight": tr("In a straight line"),
        },
        "units": {
            None: tr("As in the project"),
            "km": tr("Kilometres"),
            "mi": tr("Miles"),
            "m": tr("Metres"),
            "ft": tr("Feet"),
        },
    }
