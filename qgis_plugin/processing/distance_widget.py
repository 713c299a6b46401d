"""The box for a distance in Processing's dialogs: a number and its unit.

QGIS's own box ignores its unit selector while that is out of sight, as it is in a folded group, and
then reads 2 miles as 2 metres. It also turns a script's "2 mi" or "80%" into 0.

A parameter asks for our box in its metadata. So nothing is imported from the Processing plugin,
whose modules change between versions of QGIS.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProperty
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsDoubleSpinBox,
    QgsGui,
    QgsProcessingParameterWidgetFactoryInterface,
)
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QWidget

from dispersion_gis.engine import InputError, parsing

from ..core.qt import tr
from .parameters import DISTANCE_WIDGET, TAKES_TIME, is_given

NO_NUMBER = -1.0  # the lowest value of the spin box, for which it shows a text
MINUTES = "min"
LARGEST = 1e9  # more than any distance on Earth, in any of the units


def unit_labels() -> dict[str, str]:
    """Return the label of each unit, under the engine's name for it. Metres come first."""
    return {
        "m": tr("metres"),
        "km": tr("kilometres"),
        "ft": tr("feet"),
        "yd": tr("yards"),
        "mi": tr("miles"),
        "nmi": tr("nautical miles"),
    }


class DistanceBox:
    """A spin box and a unit selector, side by side in ``widget``.

    It does not subclass QWidget: once QGIS owns such a widget, its Python slots are not called.
    """

    def __init__(self, *, takes_time: bool) -> None:
        self._takes_time = takes_time
        self._other_value: Any = None  # a script's value that is not a distance, such as "80%"
        self.number = QgsDoubleSpinBox()
        self.number.setDecimals(3)
        self.number.setRange(NO_NUMBER, LARGEST)
        self.number.setClearValue(NO_NUMBER)
        self.number.valueChanged.connect(self._forget_other_value)

        self.unit = QComboBox()
        for name, label in unit_labels().items():
            self.unit.addItem(label, name)
        if takes_time:
            self.unit.addItem(tr("minutes"), MINUTES)

        self.widget = QWidget()
        row = QHBoxLayout(self.widget)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.number, stretch=1)
        row.addWidget(self.unit)

        # QGIS makes a second Python object for the widget, but Qt goes on reading the first at
        # every event. If the first were freed, QGIS could crash. This property keeps it alive.
        self.widget.setProperty("distance_box", self)
        self._forget_other_value()

    def value(self) -> Any:
        """Return metres, or a time as text, or None if nothing is set, or the other value."""
        number = self.number.value()
        if number == NO_NUMBER:
            return self._other_value
        if self.unit.currentData() == MINUTES:
            return f"{number} {MINUTES}"
        return number * parsing.METRES[self.unit.currentData()]

    def set_value(self, value: Any) -> None:
        """Show metres or minutes. Any other value is shown as text, and the run checks it."""
        self.unit.setCurrentIndex(0)
        self.number.setValue(NO_NUMBER)
        self._forget_other_value()
        if not is_given(value):
            return
        if self._takes_time and parsing.dimension(value) == "time":
            self.unit.setCurrentIndex(self.unit.findData(MINUTES))
            seconds = parsing.distance_or_time(value, "distance")
            self.number.setValue(seconds / parsing.SECONDS[MINUTES])
            return
        try:
            self.number.setValue(parsing.distance(value, "distance"))
        except InputError:
            self._other_value = value
            self.number.setSpecialValueText(str(value))

    def _forget_other_value(self) -> None:
        self._other_value = None
        self.number.setSpecialValueText(tr("Not set"))


class DistanceWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """Connects a DistanceBox to its parameter."""

    def createWidget(self) -> QWidget:
        """Make the box, and tell the dialog whenever its number or its unit changes."""
        takes_time = bool(self.parameterDefinition().metadata().get(TAKES_TIME))
        self._box = DistanceBox(takes_time=takes_time)
        self._box.widget.setToolTip(self.parameterDefinition().toolTip())
        self._box.number.valueChanged.connect(self._announce_change)
        self._box.unit.currentIndexChanged.connect(self._announce_change)
        return self._box.widget

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        if isinstance(value, QgsProperty):
            value, _is_valid = value.value(context.expressionContext())
        self._box.set_value(value)

    def widgetValue(self) -> Any:
        return self._box.value()

    def _announce_change(self) -> None:
        self.widgetValueHasChanged.emit(self)


class DistanceWidgetFactory(QgsProcessingParameterWidgetFactoryInterface):
    """Makes the box for each parameter whose metadata names DISTANCE_WIDGET."""

    def parameterType(self) -> str:
        return DISTANCE_WIDGET

    def createWidgetWrapper(self, parameter: Any, dialog_type: Any) -> DistanceWrapper:
        return DistanceWrapper(parameter, dialog_type)


class WrapperForOlderQgis:
    """Makes the box before QGIS 3.44, which calls the class that the metadata names."""

    def __new__(cls, parameter: Any, dialog: Any, *_cell: int) -> Any:
        """Return what the dialog needs. The batch dialog also passes a row and a column."""
        if type(dialog).__name__ == "ModelerParametersDialog":  # QGIS uses the same test
            # The designer builds its own box, which takes metres and has no unit selector.
            registry = QgsGui.processingGuiRegistry()
            return registry.createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
        return DistanceWrapper(parameter)
