"""The widgets that edit a count or a distance."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QSizePolicy, QSlider, QSpinBox

from dispersion_gis.engine import MEASURED_KINDS, Spec, parsing

from ..core.qt import tr
from .editors import Editor

UNITS = ("km", "m", "mi", "ft")
DEFAULT_UNIT = "km"
MINUTES = "min"
PERCENT = "%"
AUTO = -1  # in a box where zero is a setting

# A spin box needs a maximum. These are far above any real setting.
LARGEST_COUNT = 1_000_000
LARGEST_DISTANCE = 1e8

DECIMALS = 6  # of a distance
ROUNDING_METRES = 0.002  # just more than the last decimal of a distance in miles
SLIDER_SITES = 40  # at the right end of the slider, unless the user types a larger number


class CountEditor(Editor):
    """A whole number."""

    def __init__(self, spec: Spec) -> None:
        self.spin = QSpinBox()
        super().__init__(spec, self.spin)
        smallest = 0 if spec.kind == "count from 0" else 1
        self.spin.setRange(smallest, LARGEST_COUNT)
        self.spin.setKeyboardTracking(False)
        self.spin.valueChanged.connect(self.changed)

    def stored(self) -> Any:
        return self.spin.value()

    def set_value(self, value: Any) -> None:
        count = round(value or 0)
        self.spin.setValue(min(count, LARGEST_COUNT))


class SiteCountEditor(CountEditor):
    """The number of sites, with a slider. Zero reads "Auto": the other options then decide."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.spin.setMinimum(0)
        self.spin.setSpecialValueText(tr("Auto"))
        self.slider = _slider(maximum=SLIDER_SITES, page_step=1)
        self.row.insertWidget(0, self.slider, stretch=4)
        self.slider.valueChanged.connect(self.spin.setValue)
        self.spin.valueChanged.connect(self._move_slider)

    def is_set(self) -> bool:
        """Return True, because a scenario always stores its number of sites."""
        return True

    def _move_slider(self, count: int) -> None:
        """Move the slider to a typed number, and extend its range if the number is large."""
        if count == self.slider.value():
            return
        self.slider.blockSignals(True)
        self.slider.setMaximum(max(SLIDER_SITES, 2 * count))
        self.slider.setValue(count)
        self.slider.blockSignals(False)


class _ShortSpinBox(QgsDoubleSpinBox):
    """A spin box that shows no zeros at the end of the decimals."""

    def textFromValue(self, value: float) -> str:
        """Return "200" in place of "200.000", which many would read as two hundred thousand."""
        text = super().textFromValue(value)
        return text.rstrip("0").rstrip(self.locale().decimalPoint())


class DistanceEditor(Editor):
    """A number and its unit. Zero reads "None". A spacing may be in minutes too."""

    def __init__(self, spec: Spec) -> None:
        self.spin = _ShortSpinBox()
        self.unit = QComboBox()
        super().__init__(spec, self.spin, self.unit)
        self._suggested_unit = DEFAULT_UNIT
        self.spin.setDecimals(DECIMALS)
        self.spin.setRange(0, LARGEST_DISTANCE)
        self.spin.setKeyboardTracking(False)
        self.spin.setClearValue(0, tr("None"))
        # Without these two lines, the box would be wide enough for its largest number.
        self.spin.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.spin.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 10))
        self._units = (*UNITS, MINUTES) if spec.kind in MEASURED_KINDS else UNITS
        self.unit.addItems(self._units)
        self.spin.valueChanged.connect(self.changed)
        self.unit.currentIndexChanged.connect(self.changed)

    def stored(self) -> Any:
        return f"{self.spin.value()} {self.unit.currentText()}"

    def is_set(self) -> bool:
        """Return whether the distance differs from the option's default by more than rounding."""
        default = self.spec.default or 0
        return abs(_amount(self.stored()) - default) > ROUNDING_METRES

    def set_value(self, value: Any) -> None:
        unit = self._unit_for(value)
        self.unit.setCurrentText(unit)
        self.spin.setValue(_amount(value) / _amount(f"1 {unit}"))

    def suggest_unit(self, unit: str | None, *, is_by_time: bool = False) -> None:
        """Show this unit while the box is empty. A distance that is set keeps its own unit."""
        unit = MINUTES if is_by_time and MINUTES in self._units else unit or DEFAULT_UNIT
        if unit == self._suggested_unit:
            return
        self._suggested_unit = unit
        if not self.spin.value() and self.unit.currentText() in self._units:
            self.unit.setCurrentText(unit)

    def _unit_for(self, value: Any) -> str:
        """Return the unit to show a value in: its own if it has one, or one that suits its size."""
        if parsing.dimension(value) == "time" and MINUTES in self._units:
            return MINUTES
        last_word = str(value).split()[-1]
        if last_word in UNITS:
            return last_word
        if not value:
            return self._suggested_unit
        return "m" if _amount(value) < parsing.METRES["km"] else "km"


class ToleranceEditor(DistanceEditor):
    """A short distance for which zero is a setting. One step below zero reads "Auto"."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.spin.setMinimum(AUTO)
        self.spin.setClearValue(AUTO, tr("Auto"))
        self.spin.setValue(AUTO)
        self.suggest_unit(None)

    def stored(self) -> Any:
        return super().stored() if self.is_set() else None

    def is_set(self) -> bool:
        return self.spin.value() >= 0

    def set_value(self, value: Any) -> None:
        """Show a distance, or "Auto" for None."""
        if value is None:
            self.spin.setValue(AUTO)
            self.unit.setCurrentText(self._suggested_unit)
        else:
            super().set_value(value)

    def suggest_unit(self, unit: str | None, *, is_by_time: bool = False) -> None:
        """Show metres or feet while the box reads "Auto", because the distance is short."""
        self._suggested_unit = "ft" if unit in ("mi", "ft") else "m"
        if not self.is_set():
            self.unit.setCurrentText(self._suggested_unit)


class SpreadEditor(DistanceEditor):
    """The spread to keep: a distance, or a percentage of the widest spread, with a slider."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.unit.addItem(PERCENT)
        self.slider = _slider(maximum=100, page_step=5)
        self.slider.setToolTip(tr("Left: the highest total. Right: the widest spread."))
        self.row.insertWidget(0, self.slider, stretch=2)
        self.slider.valueChanged.connect(self._set_percentage)
        self.unit.currentIndexChanged.connect(self._adapt_to_unit)
        self.changed.connect(self._move_slider)
        self._adapt_to_unit()

    @property
    def is_percentage(self) -> bool:
        return self.unit.currentText() == PERCENT

    def stored(self) -> Any:
        if self.is_percentage:
            return f"{self.spin.value():.9g}{PERCENT}"
        return super().stored()

    def is_set(self) -> bool:
        return self.is_percentage or super().is_set()

    def set_value(self, value: Any) -> None:
        """Show a setting, which is a distance or a percentage such as "80%"."""
        if not str(value).endswith(PERCENT):
            super().set_value(value)
            return
        self.unit.setCurrentText(PERCENT)
        checked = str(parsing.distance_or_share(value, self.spec.name))
        self.spin.setValue(float(checked.removesuffix(PERCENT)))

    def show_share(self, share: float) -> None:
        """Move the slider to a share from 0 to 1, without changing the setting."""
        self.slider.blockSignals(True)
        self.slider.setValue(round(100 * share))
        self.slider.blockSignals(False)

    def _set_percentage(self, percentage: int) -> None:
        self.set_value(f"{percentage}{PERCENT}")

    def _move_slider(self) -> None:
        if self.is_percentage:
            self.show_share(self.spin.value() / 100)

    def _adapt_to_unit(self) -> None:
        """Set the spin box up for a percentage, or for a distance, where zero reads "Auto"."""
        if self.is_percentage:
            self.spin.setMaximum(100)
            self.spin.setSpecialValueText("")
        else:
            self.spin.setMaximum(LARGEST_DISTANCE)
            self.spin.setSpecialValueText(tr("Auto"))
        self.spin.setShowClearButton(not self.is_percentage)


def _amount(value: Any) -> float:
    """Return a setting such as "5 km" or "5 min" in metres or seconds, and 0 for an empty one."""
    return parsing.distance_or_time(value or 0, "distance")


def _slider(*, maximum: int, page_step: int) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setRange(0, maximum)
    slider.setPageStep(page_step)
    return slider
