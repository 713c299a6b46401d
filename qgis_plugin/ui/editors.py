"""A widget for each kind of option. All have ``value``, ``set_value`` and ``changed``."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox, QgsFieldComboBox, QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QSlider,
    QSpinBox,
    QToolButton,
    QWidget,
)

from dispersion_gis.engine import METHODS, Spec, parsing

from ..core.option_text import LOOP_CHOICES, from_text, hint, loop_labels
from ..core.qt import in_qgis_words, tr

UNITS = ("km", "m", "mi", "ft")
EXAMPLES = {"ids": "Linz; Ulm", "filter": "country = 'AT'", "counts": "3..30"}


class Editor(QWidget):
    changed = pyqtSignal()

    def __init__(self, spec: Spec, *widgets: QWidget) -> None:
        super().__init__()
        self.spec, self.row = spec, QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        for widget in widgets:
            self.row.addWidget(widget, int(widget is widgets[0]))
        self.setToolTip(f"<p>{in_qgis_words(tr(spec.help))} {hint(spec)}</p>")
        self.setFocusProxy(widgets[0])

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError

    def is_set(self) -> bool:
        return self.value() not in (self.spec.default, [])

    def stored(self) -> Any:
        """For the settings, in a form that ``set_value`` takes."""
        return self.value()


class Count(Editor):
    def __init__(self, spec: Spec) -> None:
        self.spin = QSpinBox()
        super().__init__(spec, self.spin)
        self.spin.setRange(int(spec.kind != "count from 0"), 1_000_000)
        self.spin.setKeyboardTracking(False)
        self.spin.valueChanged.connect(self.changed)

    def value(self) -> Any:
        return self.spin.value()

    def set_value(self, value: Any) -> None:
        self.spin.setValue(int(value))


class CountWithSlider(Count):
    SPAN = 40

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(1, self.SPAN)
        self.slider.setPageStep(1)
        self.row.insertWidget(0, self.slider, 4)
        self.slider.valueChanged.connect(self.spin.setValue)
        self.spin.valueChanged.connect(self._follow)

    def _follow(self, count: int) -> None:
        if count != self.slider.value():  # typed, not dragged
            self.slider.blockSignals(True)
            self.slider.setMaximum(max(self.SPAN, 2 * count))
            self.slider.setValue(count)
            self.slider.blockSignals(False)


class _ShortSpinBox(QgsDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        """Much of the world would read 200.000 as two hundred thousand."""
        return super().textFromValue(value).rstrip("0").rstrip(self.locale().decimalPoint())


class Distance(Editor):
    def __init__(self, spec: Spec) -> None:
        self.spin, self.unit = _ShortSpinBox(), QComboBox()
        super().__init__(spec, self.spin, self.unit)
        self.spin.setRange(0, 1e8)
        self.spin.setDecimals(3)
        self.spin.setKeyboardTracking(False)
        self.spin.setClearValue(0, tr("None"))
        self.unit.addItems(UNITS)
        self.spin.valueChanged.connect(self.changed)
        self.unit.currentIndexChanged.connect(self.changed)

    def value(self) -> Any:
        return self.stored() if self.spin.value() or self.spec.default is not None else None

    def is_set(self) -> bool:
        return parsing.distance(self.stored(), "") != (self.spec.default or 0)

    def stored(self) -> Any:
        return f"{self.spin.value()} {self.unit.currentText()}"

    def set_value(self, value: Any) -> None:
        unit = str(value).split()[-1]
        self.unit.setCurrentText(unit if unit in UNITS else UNITS[0])
        metres = parsing.distance(value or 0, self.spec.name)
        self.spin.setValue(metres / parsing.METRES[self.unit.currentText()])


class Text(Editor):
    def __init__(self, spec: Spec) -> None:
        self.edit = QgsFilterLineEdit()
        super().__init__(spec, self.edit)
        self.edit.setPlaceholderText(EXAMPLES.get(spec.kind, ""))
        self.edit.editingFinished.connect(self._edited)
        self.edit.cleared.connect(self.changed)

    def value(self) -> Any:
        return from_text(self.spec, self.edit.text())

    def stored(self) -> Any:
        return self.edit.text()

    def set_value(self, value: Any) -> None:
        self.edit.setText(value or "")
        self.changed.emit()

    def _edited(self) -> None:
        if self.edit.isModified():
            self.edit.setModified(False)
            self.changed.emit()


class Points(Text):
    """Typed, or picked on the map."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.edit.setPlaceholderText(tr("Automatic"))
        self.button = QToolButton()
        self.button.setIcon(QgsApplication.getThemeIcon("/cursors/mCapturePoint.svg"))
        self.button.setToolTip(tr("Pick on the map"))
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

    def value(self) -> Any:
        return self.box.isChecked()

    def set_value(self, value: Any) -> None:
        self.box.setChecked(bool(value))


class Choice(Editor):
    def __init__(self, spec: Spec) -> None:
        self.combo = QComboBox()
        super().__init__(spec, self.combo)
        self._choices: tuple[Any, ...] = METHODS if spec.kind == "method" else LOOP_CHOICES
        self.combo.addItems(METHODS if spec.kind == "method" else loop_labels())
        self.combo.currentIndexChanged.connect(self.changed)

    def value(self) -> Any:
        return self._choices[self.combo.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.combo.setCurrentIndex(self._choices.index(value))


class Column(Editor):
    def __init__(self, spec: Spec) -> None:
        self.combo = QgsFieldComboBox()
        super().__init__(spec, self.combo)
        self.combo.setAllowEmptyFieldName(True)
        self.combo.fieldChanged.connect(self.changed)

    def set_layer(self, layer: QgsVectorLayer | None) -> None:
        self.combo.setLayer(layer)
        self.combo.setCurrentIndex(0)

    def value(self) -> Any:
        return self.combo.currentField() or None

    def set_value(self, value: Any) -> None:
        self.combo.setField(value or "")


EDITORS: dict[str, type[Any]] = {
    "k": CountWithSlider, "count": Count, "count from 0": Count, "seconds": Count,
    "distance": Distance, "floor": Distance, "point": Points, "points": Points,
    "flag": Flag, "yes or no": Choice,
    "method": Choice, "column": Column, "route column": Column,
}  # fmt: skip


def editor_for(spec: Spec) -> Editor:
    return EDITORS.get(spec.kind, Text)(spec)
