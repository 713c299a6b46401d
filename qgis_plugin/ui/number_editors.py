"""The editors of counts and distances."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QSizePolicy, QSlider, QSpinBox

from dispersion_gis.engine import Spec, parsing

from ..core.qt import tr
from .editors import Editor

UNITS = ("km", "m", "mi", "ft")
SHARE = "%"


class Count(Editor):
    def __init__(self, spec: Spec) -> None:
        self.spin = QSpinBox()
        super().__init__(spec, self.spin)
        self.spin.setRange(int(spec.kind != "count from 0"), 1_000_000)
        self.spin.setKeyboardTracking(False)
        self.spin.valueChanged.connect(self.changed)

    def stored(self) -> Any:
        return self.spin.value()

    def set_value(self, value: Any) -> None:
        self.spin.setValue(min(round(value or 0), self.spin.maximum()))


class CountWithSlider(Count):
    """Zero leaves the count to the other options."""

    SPAN = 40

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.spin.setMinimum(0)
        self.spin.setSpecialValueText(tr("Auto"))
        self.slider = _slider(self.SPAN)
        self.row.insertWidget(0, self.slider, 4)
        self.slider.valueChanged.connect(self.spin.setValue)
        self.spin.valueChanged.connect(self._follow)

    def is_set(self) -> bool:
        return True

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
        self.spin, self.unit, self._usual = _ShortSpinBox(), QComboBox(), UNITS[0]
        super().__init__(spec, self.spin, self.unit)
        self.spin.setDecimals(6)
        self.spin.setRange(0, 1e8)
        self.spin.setKeyboardTracking(False)
        self.spin.setClearValue(0, tr("None"))
        self.spin.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.spin.setMinimumWidth(4 * self.fontMetrics().height())
        self.unit.addItems(UNITS)
        self.spin.valueChanged.connect(self.changed)
        self.unit.currentIndexChanged.connect(self.changed)

    def stored(self) -> Any:
        return f"{self.spin.value()} {self.unit.currentText()}"

    def is_set(self) -> bool:
        return abs(parsing.distance(self.stored(), "") - (self.spec.default or 0)) > 0.002

    def set_value(self, value: Any) -> None:
        unit = str(value).split()[-1]
        if unit not in UNITS:
            unit = self._usual if not value else "m" if _metres(value) < 1000 else UNITS[0]
        self.unit.setCurrentText(unit)
        self.spin.setValue(_metres(value) / parsing.METRES[unit])

    def suggest(self, unit: str | None) -> None:
        """The unit to type in, as long as nothing is typed."""
        if (unit := unit or UNITS[0]) != self._usual:
            self._usual = unit
            if not self.spin.value() and self.unit.currentText() in UNITS:
                self.unit.setCurrentText(unit)


class Floor(Distance):
    """A distance, or a share of the widest spread, which the slider sets."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.unit.addItem(SHARE)
        self.slider = _slider(100)
        self.slider.setPageStep(5)
        self.slider.setToolTip(tr("Left: the highest total. Right: the widest spread."))
        self.row.insertWidget(0, self.slider, 2)
        self.slider.valueChanged.connect(lambda percent: self.set_value(f"{percent}{SHARE}"))
        self.unit.currentIndexChanged.connect(self._set_range)
        self.changed.connect(self._follow)
        self._set_range()

    @property
    def is_share(self) -> bool:
        return self.unit.currentText() == SHARE

    def stored(self) -> Any:
        return f"{self.spin.value():.9g}{SHARE}" if self.is_share else super().stored()

    def is_set(self) -> bool:
        return self.is_share or super().is_set()

    def set_value(self, value: Any) -> None:
        if str(value).endswith(SHARE):
            self.unit.setCurrentText(SHARE)
            self.spin.setValue(float(str(parsing.distance_or_share(value, self.spec.name))[:-1]))
        else:
            super().set_value(value)

    def show_share(self, share: float) -> None:
        """Move the slider, and nothing else."""
        self.slider.blockSignals(True)
        self.slider.setValue(round(100 * share))
        self.slider.blockSignals(False)

    def _follow(self) -> None:
        if self.is_share:
            self.show_share(self.spin.value() / 100)

    def _set_range(self) -> None:
        self.spin.setMaximum(100 if self.is_share else 1e8)
        self.spin.setSpecialValueText("" if self.is_share else tr("Auto"))
        self.spin.setShowClearButton(not self.is_share)


def _metres(value: Any) -> float:
    return parsing.distance(value or 0, "distance")


def _slider(most: int) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setRange(0, most)
    slider.setPageStep(1)
    return slider
