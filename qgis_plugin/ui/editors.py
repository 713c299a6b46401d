"""The widgets that edit an option, one class for each kind of option other than numbers."""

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
EXAMPLES = {"ids": "Linz; Ulm", "filter": "country = 'AT'", "counts": "3..30"}  # by kind of option


class Editor(QWidget):
    """The base of all editors: a row of widgets that hold the setting of one option."""

    changed = pyqtSignal()

    def __init__(self, spec: Spec, *widgets: QWidget) -> None:
        super().__init__()
        self.spec = spec
        self.row = row_of(*widgets, parent=self)
        self.layer: QgsVectorLayer | None = None  # that the option refers to
        self.setToolTip(f"<p>{in_qgis_words(tr(spec.help))} {hint(spec)}</p>")
        self.setFocusProxy(widgets[0])

    def stored(self) -> Any:
        """Return the setting as a scenario stores it, which is a form that ``set_value`` takes."""
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        """Show a setting, as if the user had entered it."""
        raise NotImplementedError

    def value(self) -> Any:
        """Return the setting as the engine's option takes it."""
        return option_of(self.spec, self.stored())

    def is_set(self) -> bool:
        """Return whether the setting is neither the option's default nor an empty list."""
        return self.value() not in (self.spec.default, [])

    def set_layer(self, layer: QgsVectorLayer | None, fields: list[str]) -> None:
        """Tell the editor which layer its option refers to, and the names of its fields."""
        self.layer = layer


class TextEditor(Editor):
    """A line of text. A change counts once the user leaves the box or presses Enter."""

    def __init__(self, spec: Spec) -> None:
        self.edit = QgsFilterLineEdit()
        super().__init__(spec, self.edit)
        if spec.kind in EXAMPLES:
            self.edit.setPlaceholderText(tr("Such as {}").format(EXAMPLES[spec.kind]))
        elif spec.name == "date":
            self.edit.setPlaceholderText(tr("Today"))
        self.edit.editingFinished.connect(self._finish_editing)
        self.edit.cleared.connect(self.changed)

    def stored(self) -> Any:
        return self.edit.text()

    def set_value(self, value: Any) -> None:
        self.edit.setText(value or "")
        self.changed.emit()

    def _finish_editing(self) -> None:
        """Announce a change, unless the user has left the box without typing."""
        if self.edit.isModified():
            self.edit.setModified(False)
            self.changed.emit()


class FilterEditor(TextEditor):
    """A filter, with a button for QGIS's expression builder."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.button = tool_button(EXPRESSION_ICON, tr("Build an expression"), self._open_builder)
        self.row.addWidget(self.button)

    def _open_builder(self) -> None:
        expression = ask_for_expression(self.layer, self.stored(), self)
        if expression is not None:
            self.set_value(expression)


class PointEditor(TextEditor):
    """One point or several, which are typed or picked on the map."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.edit.setPlaceholderText(tr("Automatic"))
        self.button = tool_button("/cursors/mCapturePoint.svg", tr("Pick on the map"))
        self.button.setCheckable(True)
        self.row.addWidget(self.button)

    def take_point(self, x: float, y: float) -> None:
        """Add a picked point to the list. If the option is a single point, replace that."""
        points = self.value() if self.spec.kind == "points" else []
        points.append(f"{x:.6f},{y:.6f}")
        self.set_value("; ".join(points))


class FlagEditor(Editor):
    """A check box."""

    def __init__(self, spec: Spec) -> None:
        self.box = QCheckBox()
        super().__init__(spec, self.box)
        self.box.toggled.connect(self.changed)

    def stored(self) -> Any:
        return self.box.isChecked()

    def set_value(self, value: Any) -> None:
        self.box.setChecked(bool(value))


class ChoiceEditor(Editor):
    """A fixed list of choices."""

    def __init__(self, spec: Spec) -> None:
        self.combo = narrow_combo()
        super().__init__(spec, self.combo)
        labels = _choice_labels(spec.kind)
        self._choices = list(labels)
        self.combo.addItems(labels.values())
        self.combo.currentIndexChanged.connect(self.changed)

    def stored(self) -> Any:
        return self._choices[self.combo.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.combo.setCurrentIndex(self._choices.index(value))


class FieldEditor(Editor):
    """One field of a layer. A name that the layer lacks is kept, so that the run can report it."""

    def __init__(self, spec: Spec) -> None:
        self.combo = narrow_combo()
        super().__init__(spec, self.combo)
        self._fields: list[str] = []
        self._chosen = ""
        self.combo.activated.connect(self._take_text)

    def set_layer(self, layer: QgsVectorLayer | None, fields: list[str]) -> None:
        self.layer = layer
        self._fields = fields
        self._fill_combo()

    def stored(self) -> Any:
        return self._chosen or None

    def set_value(self, value: Any) -> None:
        self._chosen = value or ""
        self._fill_combo()
        self.changed.emit()

    def _take_text(self) -> None:
        """Make the text that the user has chosen or typed the setting."""
        if self.combo.currentText() != self._chosen:
            self.set_value(self.combo.currentText())

    def _fill_combo(self) -> None:
        """List a blank, the layer's fields and the chosen name, and show the chosen name."""
        entries = _without_repeats(["", *self._fields, self._chosen])
        self.combo.clear()
        self.combo.addItems(entries)
        self.combo.setCurrentIndex(entries.index(self._chosen))


class TypedFieldEditor(FieldEditor):
    """A field of a layer, or text that the user types in its place."""

    def __init__(self, spec: Spec, placeholder: str) -> None:
        super().__init__(spec)
        self.combo.setEditable(True)
        self.combo.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.combo.setCompleter(None)
        self.combo.lineEdit().setPlaceholderText(placeholder)
        self.combo.lineEdit().editingFinished.connect(self._take_text)


class SpeedEditor(TypedFieldEditor):
    """The field with each line's speed, or one speed for all."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec, tr("Field, or such as 5 km/h"))


class AmountEditor(TypedFieldEditor):
    """A field or an expression that gives each feature its value or its demand."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec, tr("Field or expression") if spec.name == "value" else tr("1 each"))
        self.button = tool_button(EXPRESSION_ICON, tr("Build an expression"), self._open_builder)
        self.row.addWidget(self.button)

    def set_layer(self, layer: QgsVectorLayer | None, fields: list[str]) -> None:
        super().set_layer(layer, fields)
        self.button.setEnabled(layer is not None)

    def _open_builder(self) -> None:
        """Let the user edit the setting in the expression builder, where a field needs quotes."""
        current = self._chosen
        if current in self._fields:
            current = QgsExpression.quotedColumnRef(current)
        expression = ask_for_expression(self.layer, current, self)
        if expression is not None:
            self.set_value(expression)


class FieldListEditor(Editor):
    """Several fields of a layer, in the order in which they were ticked."""

    def __init__(self, spec: Spec) -> None:
        self.combo = narrowed(QgsCheckableComboBox())
        super().__init__(spec, self.combo)
        self._fields: list[str] = []
        self._chosen: list[str] = []
        self.combo.checkedItemsChanged.connect(self._take_ticked)

    def set_layer(self, layer: QgsVectorLayer | None, fields: list[str]) -> None:
        self._fields = fields
        self._fill_combo()

    def stored(self) -> Any:
        return list(self._chosen)

    def set_value(self, value: Any) -> None:
        self._chosen = list(parsing.names(value or (), self.spec.name))
        self._fill_combo()
        self.changed.emit()

    def _take_ticked(self, ticked: list[str]) -> None:
        """Keep the fields that are still ticked in their order, and add the new ones at the end."""
        still_ticked = [name for name in self._chosen if name in ticked]
        self._chosen = _without_repeats(still_ticked + ticked)
        self.changed.emit()

    def _fill_combo(self) -> None:
        """List the layer's fields and the chosen names, and tick the chosen ones."""
        self.combo.blockSignals(True)
        self.combo.clear()
        self.combo.addItems(_without_repeats(self._fields + self._chosen))
        self.combo.setCheckedItems(self._chosen)
        self.combo.blockSignals(False)


def _without_repeats(names: list[str]) -> list[str]:
    """Return each name once, in the order of first appearance."""
    return list(dict.fromkeys(names))


def _choice_labels(kind: str) -> dict[Any, str]:
    """Return the label of each value that an option of this kind can have."""
    labels_by_kind: dict[str, dict[Any, str]] = {
        "method": {name: name for name in METHODS},
        "yes or no": dict(zip(LOOP_CHOICES, loop_labels())),
        "metric": {
            "route": tr("Along one route"),
            "network": tr("Over the network"),
            "straight": tr("In a straight line"),
        },
        "travel": {
            None: tr("Not set"),
            "car": tr("Car"),
            "bike": tr("Bicycle"),
            "walk": tr("Walking"),
        },
        "measure": {None: tr("Auto"), "length": tr("Length"), "time": tr("Travel time")},
        "units": {
            None: tr("As in the project"),
            "km": tr("Kilometres"),
            "mi": tr("Miles"),
            "m": tr("Metres"),
            "ft": tr("Feet"),
        },
    }
    return labels_by_kind[kind]
