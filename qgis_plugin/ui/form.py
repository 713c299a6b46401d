"""The upper half of the panel: a scenario's layers, options and what-if rules."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot

from dispersion_gis.engine import MATRIX, WAYS, InputError, Message, Options, Way

from ..core.fitting import BOUND_TO
from ..core.option_text import K_FIELD
from ..core.project import units_of
from ..core.qt import tr
from ..core.raster_snapshot import attribute_names
from ..core.scenario import FIRST_K, SPECS, Scenario, role_labels
from ..core.scenario_store import UNREADABLE
from ..core.what_if import NO_MARKS, Marks
from .aims import AIM_ROWS, AimBox, apply_aim, check_aim
from .editor_kinds import editor_for
from .layer_row import LayerRow
from .number_editors import DistanceEditor
from .rule_list import RuleList
from .setting_tabs import SettingTabs
from .unfitting import UnfittingSettings
from .widgets import plain_label


class Form(SettingTabs):
    """The widgets for one scenario. ``scenario`` and ``options`` say what they hold."""

    changed = pyqtSignal()
    layer_replaced = pyqtSignal()  # another layer was chosen as the route or the candidates
    layer_edited = pyqtSignal()  # the features or the fields of a chosen layer have changed
    warned = pyqtSignal(list)  # Messages for the message bar

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.guesses_layers = True  # whether empty boxes are filled with layers of the project
        self._is_filling = False
        self._scenario = Scenario()
        self._fields: dict[str, list[str]] = {}  # that are offered, by role
        self._shown_aim = "spread"

        self.editors: dict[str, Any] = {name: editor_for(spec) for name, spec in SPECS.items()}
        self.layers = {role: LayerRow(role, iface) for role in role_labels()}
        self.aim = AimBox()
        self.rules = RuleList(self.layers["candidates"], self.editors["name_field"])
        self._c_in_words = plain_label()
        self._c_in_words.setStyleSheet("font-style: italic")
        self._unfitting = UnfittingSettings(self.layers, self.editors)
        self.editors["matrix_unit"].edit.setPlaceholderText(tr("Such as min, s, km or m"))
        self._add_rows()
        self._connect()

    def _add_rows(self) -> None:
        """Add a row for each layer and each option, and for the aim and the what-if rules."""
        for role, label in role_labels().items():
            self.add_labelled_row(role, label, self.layers[role])
        for name, editor in self.editors.items():
            self.add_labelled_row(name, tr(editor.spec.label), editor)
        self.add_labelled_row("aim", tr("Aim"), self.aim)
        self.add_row("rules", self.rules)
        self.add_row("c_in_words", self._c_in_words)

    def _connect(self) -> None:
        """Make the form follow its own widgets, and the layers and units of the project."""
        for role, row in self.layers.items():
            row.replaced.connect(partial(self._on_layer_replaced, role))
            row.edited.connect(partial(self._on_layer_edited, role))
            row.changed.connect(self.refresh)
            row.warned.connect(self.warned)
        for editor in self.editors.values():
            editor.changed.connect(self.refresh)
            if isinstance(editor, DistanceEditor):
                editor.unit.textActivated.connect(self._on_unit_chosen)
        self.aim.activated.connect(self._on_aim_chosen)
        self.rules.changed.connect(self.refresh)

        project = QgsProject.instance()
        project.layersAdded.connect(self._guess_layers)
        if hasattr(project, "distanceUnitsChanged"):
            project.distanceUnitsChanged.connect(self.refresh)
        else:  # before QGIS 3.28. This signal comes whenever the project's properties are applied
            project.customVariablesChanged.connect(self.refresh)

    @property
    def marks(self) -> Marks:
        """The what-if rules that were made on the map or from a selection."""
        return self.rules.marks

    @marks.setter
    def marks(self, marks: Marks) -> None:
        self.rules.set_marks(marks)

    @property
    def way(self) -> Way:
        """The way in which distances are measured."""
        if "matrix" in self._scenario.inputs:
            return MATRIX
        return WAYS[self.editors["distance"].value()]

    def scenario(self) -> Scenario:
        """Return the form's layers, settings and rules as a scenario without a name."""
        return self._scenario

    def options(self) -> Options:
        """Return the engine's options. Raise InputError if a layer or a setting is missing."""
        if not self._scenario.inputs:
            remedy = tr("Choose a route and candidates, or press “Try the sample”.")
            raise InputError(tr("No layer is chosen."), remedy)
        check_aim(self.aim.current, self._scenario)
        return self._scenario.options(QgsProject.instance())

    def show_scenario(self, scenario: Scenario) -> list[str]:
        """Fill the form from a scenario. Return the names of what could not be shown."""
        with self._filling():
            self._unfitting.forget_all()
            missing = self._show_layers(scenario) + self._show_settings(scenario)
            self.marks = scenario.marks
        # With a value or demand, refresh() then changes the aim.
        self.aim.current = "gaps" if self.editors["max_spacing"].is_set() else "spread"
        self.guesses_layers = not scenario.inputs
        self._guess_layers()
        self.refresh()
        return missing

    def offer_fields(self, role: str, fields: list[str] | None = None) -> None:
        """List a layer's fields in the editors of the options that refer to that layer.

        ``fields`` overrule the layer's own, for a sheet whose true header is not its first row.
        """
        layer = self.layers[role].layer
        if not fields:
            fields = [] if layer is None else attribute_names(layer)
        self._fields[role] = fields
        for editor in self.editors.values():
            if editor.spec.kind in BOUND_TO.get(role, ()):
                editor.set_layer(layer if isinstance(layer, QgsVectorLayer) else None, fields)

        # A value may be the candidates' or the route's.
        candidates = self.layers["candidates"].layer
        value_layer = self.layers["route"].layer if candidates is None else candidates
        value_fields = self._fields.get("candidates", []) + self._fields.get("route", [])
        self.editors["value"].set_layer(value_layer, value_fields)

    def option_on_other_tab(self, message: Message) -> str | None:
        """Return the first option that the message names and that stands on another tab."""
        for name in message.options:
            if name in self.editors:
                row = self.rows[name]
                if not row.isHidden() and not row.isVisible():
                    return name
        return None

    def set_k(self, k: int) -> None:
        """Set the number of sites, and clear the settings and rules that would overrule it."""
        self.editors[K_FIELD.name].set_value(None)
        if not self._scenario.has_value:
            self.editors["min_cost"].set_value(None)
        self.editors["k"].set_value(k)
        self.marks = replace(self.marks, scored=())

    @pyqtSlot()
    def refresh(self) -> None:
        """Read the scenario from the widgets, show the rows that apply, and announce the change."""
        if self._is_filling:
            return
        self._scenario = self._read_scenario()
        if self._scenario.has_value:
            self.aim.current = "demand" if "demand" in self._scenario.inputs else "value"
        self._arrange_rows()
        self._adapt_editors()
        self.changed.emit()

    @contextmanager
    def _filling(self) -> Iterator[None]:
        """Skip ``refresh`` while the form itself sets several widgets."""
        was_filling = self._is_filling
        self._is_filling = True
        try:
            yield
        finally:
            self._is_filling = was_filling

    def _show_layers(self, scenario: Scenario) -> list[str]:
        """Choose the scenario's layers. Return the names of those that the project lacks."""
        missing = []
        for role, row in self.layers.items():
            wanted = scenario.inputs.get(role)
            is_shown = row.set_input(wanted)
            if wanted is not None and not is_shown:
                missing.append(wanted.name or role_labels()[role])
        return missing

    def _show_settings(self, scenario: Scenario) -> list[str]:
        """Show each of the scenario's settings, or else its default. Return the unreadable ones."""
        unreadable = []
        for name, editor in self.editors.items():
            default = FIRST_K if name == "k" else editor.spec.default
            try:
                editor.set_value(scenario.settings.get(name, default))
            except (InputError, *UNREADABLE):
                editor.set_value(default)
                unreadable.append(tr(editor.spec.label))
        return unreadable

    def _read_scenario(self) -> Scenario:
        """Return the chosen layers, the settings that differ from their defaults, and the rules."""
        inputs = {}
        for role, row in self.layers.items():
            chosen = row.input()
            if chosen is not None:
                inputs[role] = chosen
        settings = {name: one.stored() for name, one in self.editors.items() if one.is_set()}
        return Scenario("", inputs, settings, self.marks)

    def _arrange_rows(self) -> None:
        """Hide the options that do not apply to the scenario, and mark the tabs that are in use."""
        scenario = self._scenario
        hidden = {name for name in self.editors if not scenario.applies(name)}
        if "route" not in scenario.inputs:
            hidden.add("every")
        in_use = set(scenario.settings) | {"matrix"}.intersection(scenario.inputs)
        if scenario.marks != NO_MARKS:
            in_use.add("rules")
        self._shown_aim = self.aim.current
        self.arrange(self.aim.current, hidden, in_use)

    def _adapt_editors(self) -> None:
        """Update the editors whose look depends on other settings."""
        scenario = self._scenario
        editors = self.editors
        is_k_overruled = scenario.overrules_k() or scenario.marks.scored
        editors["k"].setEnabled(not is_k_overruled)
        editors["min_cost"].slider.setVisible("min_cost" in AIM_ROWS[self.aim.current])

        has_default_offset = "max_spacing" in scenario.settings and scenario.applies("max_spacing")
        unset_offset = tr("Auto") if has_default_offset else tr("None")
        editors["max_offset"].spin.setSpecialValueText(unset_offset)

        is_raster = isinstance(self.layers["demand"].layer, QgsRasterLayer)
        without_field = tr("Cell values") if is_raster else tr("1 each")
        editors["demand_field"].combo.lineEdit().setPlaceholderText(without_field)

        units = self._units()
        for editor in editors.values():
            if isinstance(editor, DistanceEditor):
                editor.suggest_unit(units, is_by_time=scenario.is_by_time)

        c = editors["c"].value()
        if c == 1:
            words = tr("Keeps each site far from its nearest neighbour.")
        else:
            words = tr("Sums the distances to the {} nearest. Set a spacing to avoid pairs.")
        self._c_in_words.setText(words.format(c))

    def _units(self) -> str | None:
        """Return the scenario's units, or else the project's. None means metric units."""
        return self.editors["units"].value() or units_of(QgsProject.instance())

    def _on_aim_chosen(self) -> None:
        """Give the new aim its usual settings, and clear those of the other aims.

        Otherwise the settings of the earlier aim would still change the plan, although hidden.
        """
        with self._filling():
            self._unfitting.forget("value", "demand_field")
            if self.aim.current != "demand":
                self.layers["demand"].combo.setLayer(None)
            apply_aim(self.aim.current, self._shown_aim, self.editors)
        self.refresh()

    def _on_unit_chosen(self, unit: str) -> None:
        """Switch the results to miles when the user picks miles, unless other units are set."""
        if unit == "mi" and not self._units():
            self.editors["units"].set_value(unit)

    @pyqtSlot()
    def _guess_layers(self) -> None:
        """Fill the empty boxes of the route and the candidates with likely layers."""
        rows = self.layers.values()
        if not self.guesses_layers or any(row.is_opening_file for row in rows):
            return
        taken = [row.layer for row in rows]
        if self.layers["matrix"].layer is None:
            self.layers["route"].guess(taken)
        if not self.editors["every"].is_set():
            self.layers["candidates"].guess(taken)

    def _on_layer_edited(self, role: str) -> None:
        self.offer_fields(role)
        self.layer_edited.emit()

    def _on_layer_replaced(self, role: str) -> None:
        """Offer the new layer's fields, and set aside the settings that do not fit that layer."""
        if role in ("route", "candidates"):
            self.layer_replaced.emit()
        self.offer_fields(role)
        if role == "matrix" and self.layers["route"].layer is self.layers[role].layer:
            self.layers["route"].combo.setLayer(None)  # its lines were guessed to be the route
        if not self._is_filling:
            with self._filling():
                warning = self._unfitting.fit_to_layer(role)
            if warning is not None:
                self.warned.emit([warning])
        self.refresh()
