"""The upper half of the panel: a scenario's layers, options and what-if rules."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot

from dispersion_gis.engine import DEFAULT_SHARE, InputError, Options

from ..core.fitting import BOUND_TO
from ..core.option_text import K_FIELD
from ..core.project import units_of
from ..core.qt import tr
from ..core.scenario import FIRST_K, SPECS, Scenario, role_labels
from ..core.scenario_store import UNREADABLE
from ..core.what_if import NO_MARKS, Marks
from .editors import Amount, Choice, Column, Columns, Filter, Flag, Points, Text
from .layer_row import LayerRow
from .number_editors import Count, CountWithSlider, Distance, Floor
from .pages import AIMS, Pages, aim_labels
from .rules import Rules
from .unfitting import UnfittingSettings
from .widgets import narrow_combo, note

EDITORS: dict[str, type[Any]] = {
    "k": CountWithSlider, "count": Count, "count from 0": Count, "seconds": Count,
    "distance": Distance, "floor": Floor, "point": Points, "points": Points, "flag": Flag,
    "yes or no": Choice, "method": Choice, "metric": Choice, "units": Choice, "filter": Filter,
    "column": Column, "route column": Column, "columns": Columns,
    "value": Amount, "demand column": Amount,
}  # fmt: skip


class Form(Pages):
    changed = pyqtSignal()
    layer_replaced = pyqtSignal()  # the route or the candidates
    layer_edited = pyqtSignal()
    complained = pyqtSignal(str)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.guesses_layers, self._is_filling, self._scenario = True, False, Scenario()
        self.editors = {name: EDITORS.get(one.kind, Text)(one) for name, one in SPECS.items()}
        self.layers = {role: LayerRow(role, iface) for role in role_labels()}
        self.rules, self._c_in_words = Rules(self.layers["candidates"], self.editors), note()
        self._unfitting = UnfittingSettings(self.layers, self.editors)
        self._c_in_words.setStyleSheet("font-style: italic")
        self.aim = narrow_combo()
        self.aim.addItems(aim_labels().values())
        for role, row in self.layers.items():
            self.add_row(role, role_labels()[role], row)
            row.replaced.connect(partial(self._layer_replaced, role))
            row.edited.connect(partial(self._layer_edited, role))
            row.changed.connect(self.refresh)
            row.complained.connect(self.complained)
        for name, editor in self.editors.items():
            self.add_row(name, tr(editor.spec.label), editor)
            editor.changed.connect(self.refresh)
            if isinstance(editor, Distance):
                editor.unit.textActivated.connect(self._answer_in)
        self.add_row("aim", tr("Aim"), self.aim)
        self.add_row("rules", None, self.rules)
        self.add_row("c_in_words", None, self._c_in_words)
        self.aim.activated.connect(self._aim_chosen)
        self.rules.changed.connect(self.refresh)
        project = QgsProject.instance()
        project.layersAdded.connect(self._guess_layers)
        getattr(project, "distanceUnitsChanged", project.customVariablesChanged).connect(
            self.refresh  # before QGIS 3.28, the nearest sign that its properties were applied
        )

    @property
    def marks(self) -> Marks:
        return self.rules.marks

    @marks.setter
    def marks(self, marks: Marks) -> None:
        self.rules.set_marks(marks)

    def scenario(self) -> Scenario:
        return self._scenario

    def options(self) -> Options:
        scenario, aim = self.scenario(), self._aim
        if not scenario.inputs:
            raise InputError(tr("Choose a route and candidates, or press “Try the sample”."))
        if aim == "value" and not scenario.has_value:
            raise InputError(tr("Choose the candidates' “Value”, such as their population."))
        if aim == "demand" and not scenario.has_value:
            raise InputError(tr("Choose the layer of “Demand”, such as towns or census areas."))
        if aim == "gaps" and not scenario.applies("max_spacing"):
            raise InputError(tr("Gaps are closed along one route. Change “Distance”, or the aim."))
        if aim == "gaps" and "max_spacing" not in scenario.settings:
            raise InputError(tr("Set “Maximum spacing” to the longest gap that you allow."))
        return scenario.options(QgsProject.instance())

    def show_scenario(self, scenario: Scenario) -> list[str]:
        """What it does not set goes back to its default. Gives what could not be shown."""
        self._is_filling, lost = True, []
        self._unfitting.forget()
        for role, row in self.layers.items():
            if not row.set_input(wanted := scenario.inputs.get(role)) and wanted:
                lost.append(wanted.name or role_labels()[role])
        for name, editor in self.editors.items():
            default = FIRST_K if name == "k" else editor.spec.default
            try:
                editor.set_value(scenario.settings.get(name, default))
            except (InputError, *UNREADABLE):
                editor.set_value(default)
                lost.append(tr(editor.spec.label))
        self.marks, self._is_filling = scenario.marks, False
        self.aim.setCurrentIndex(list(AIMS).index("gaps") * self.editors["max_spacing"].is_set())
        self.guesses_layers = not scenario.inputs
        self._guess_layers()
        self.refresh()
        return lost

    def offer_fields(self, role: str, fields: list[str] | None = None) -> None:
        """Those of the layer, unless reading it has found a sheet's true header."""
        layer = self.layers[role].layer
        fields = fields or ([] if layer is None else layer.fields().names())
        for editor in self.editors.values():
            if editor.spec.kind in BOUND_TO.get(role, ()):
                editor.offer(layer, fields)

    def named_in(self, message: str) -> str | None:
        """The first setting that it mentions and that is on another tab."""
        for label in re.findall("“(.+?)”", message):
            for name, editor in self.editors.items():
                row = self.rows[name]
                if label == tr(editor.spec.label) and not (row.isHidden() or row.isVisible()):
                    return name
        return None

    def set_k(self, k: int) -> None:
        """And drop whatever overrules k."""
        self.editors[K_FIELD.name].set_value(None)
        if not self.scenario().has_value:
            self.editors["min_cost"].set_value(None)
        self.editors["k"].set_value(k)
        self.marks = replace(self.marks, scored=())

    @property
    def _aim(self) -> str:
        return list(AIMS)[self.aim.currentIndex()]

    def _aim_chosen(self) -> None:
        """The settings of the other aims would go on working unseen."""
        aim, editors, self._is_filling = self._aim, self.editors, True
        self._unfitting.forget("value", "demand_field")
        if aim != "value":
            editors["value"].set_value(None)
        if aim != "demand":
            self.layers["demand"].combo.setLayer(None)
        if aim == "spread":
            editors["max_spacing"].set_value(None)
        if "min_cost" not in AIMS[aim] or not editors["min_cost"].is_set():
            editors["min_cost"].set_value(DEFAULT_SHARE if "min_cost" in AIMS[aim] else None)
        editors["k"].set_value(0 if aim == "gaps" else editors["k"].value() or FIRST_K)
        if aim == "gaps":
            editors["distance"].set_value("route")
        self._is_filling = False
        self.refresh()

    def _answer_in(self, unit: str) -> None:
        """Whoever asks in miles is answered in miles."""
        units = self.editors["units"]
        if unit == "mi" and not (units.value() or units_of(QgsProject.instance())):
            units.set_value(unit)

    @pyqtSlot()
    def refresh(self) -> None:
        """After any change, also of the project's units."""
        if self._is_filling:
            return
        editors = self.editors
        inputs = {role: one for role, row in self.layers.items() if (one := row.input())}
        settings = {name: one.stored() for name, one in editors.items() if one.is_set()}
        scenario = self._scenario = Scenario("", inputs, settings, self.marks)
        if scenario.has_value:
            aim = "demand" if "demand" in scenario.inputs else "value"
            self.aim.setCurrentIndex(list(AIMS).index(aim))
        hidden = {name for name in editors if not scenario.applies(name)}
        hidden -= {"value"}  # so that the aim shows what it lacks
        hidden |= {"every"} if "route" not in scenario.inputs else set()
        in_use = [*scenario.settings, *["rules"] * (scenario.marks != NO_MARKS)]
        self.arrange(self._aim, hidden, in_use)
        editors["k"].setEnabled(not (scenario.overrules_k() or scenario.marks.scored))
        editors["min_cost"].slider.setVisible("min_cost" in AIMS[self._aim])
        has_default_offset = "max_spacing" in settings and scenario.applies("max_spacing")
        unset_offset = tr("Auto") if has_default_offset else tr("None")
        editors["max_offset"].spin.setSpecialValueText(unset_offset)
        units = editors["units"].value() or units_of(QgsProject.instance())
        for editor in editors.values():
            if isinstance(editor, Distance):
                editor.suggest(units)
        words = tr("Keeps each site far from its nearest neighbour.")
        if (c := editors["c"].value()) > 1:
            words = tr("Sums the distances to the {} nearest. Set a spacing to avoid pairs.")
        self._c_in_words.setText(words.format(c))
        self.changed.emit()

    @pyqtSlot()
    def _guess_layers(self) -> None:
        if self.guesses_layers and not any(row.is_opening for row in self.layers.values()):
            taken = [row.layer for row in self.layers.values()]
            self.layers["route"].guess(taken)
            if not self.editors["every"].is_set():
                self.layers["candidates"].guess(taken)

    def _layer_edited(self, role: str) -> None:
        self.offer_fields(role)
        self.layer_edited.emit()

    def _layer_replaced(self, role: str) -> None:
        """Keep all that fits the new layer. Everything outlasts an empty box."""
        if role in ("route", "candidates"):
            self.layer_replaced.emit()
        self.offer_fields(role)
        if not self._is_filling:
            self._is_filling = True
            message = self._unfitting.sort_out(role)
            self._is_filling = False
            if message:
                self.complained.emit(message)
        self.refresh()
