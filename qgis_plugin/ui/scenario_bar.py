"""The top row of the panel. It lists the project's scenarios, and stores changes to them.

Just opening the panel does not change the project. Scenarios are written into the project only
once the user has run or added one, or when the project is saved with settings of the user's own.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMenu, QWidget

from dispersion_gis.engine import DispersionError, Message

from ..core.plan_layouts import rename_scenario
from ..core.preview import Preview
from ..core.qt import tr
from ..core.scenario import Scenario
from ..core.scenario_files import open_plan
from ..core.scenario_store import ScenarioStore, released_scenario
from .form import Form
from .sample import sample_scenario
from .widgets import menu_button, narrow_combo, row_of, single_shot_timer, tool_button, user_agrees

WRITE_DELAY_MS = 300  # after a change, so that dragging a slider writes to the project only once


class ScenarioBar(QWidget):
    """A list of the scenarios, and buttons to add, rename and delete them."""

    # Another scenario is in the form. The flags say whether the user chose it, and whether it is
    # imported: from a saved plan or the sample.
    opened = pyqtSignal(bool, bool)
    listed = pyqtSignal(str, list)  # the current scenario's name, and the other Scenarios
    warned = pyqtSignal(list)  # Messages for the message bar

    def __init__(self, form: Form) -> None:
        super().__init__()
        self._form = form
        self._project = QgsProject.instance()
        self.store = ScenarioStore(self._project)
        self._last_seen: Scenario | None = None  # in the form. None while it is not followed
        self._is_unchanged = False  # since the current scenario was opened
        self._is_used = False  # the user has run, added or renamed a scenario in this project

        self.combo = narrow_combo()
        self.combo.setToolTip(tr("The scenarios of this project. They are saved with it."))
        self.combo.activated.connect(self._switch_to)
        duplicate_tip = tr("Duplicate this scenario")
        self.duplicate = tool_button("/mActionEditCopy.svg", duplicate_tip, self._duplicate)
        menu_tip = tr("New, rename, delete or open a scenario")
        more = menu_button("/mActionOptions.svg", menu_tip, self._make_menu())
        row_of(self.combo, self.duplicate, more, parent=self)

        self._write_timer = single_shot_timer(self, self._write_if_wanted)
        form.changed.connect(self._store_form)
        self._project.cleared.connect(self._read_project)
        self._project.readProject.connect(self._read_project)
        self._project.writeProject.connect(self._on_project_saving)

    def _make_menu(self) -> QMenu:
        """Return the menu of further actions, and keep its entries by name in ``entries``."""
        menu = QMenu(self)
        self.entries = {
            "new": menu.addAction(tr("New scenario"), lambda: self.add(Scenario())),
            "rename": menu.addAction(tr("Rename…"), self._rename),
            "delete": menu.addAction(tr("Delete…"), self._delete),
            "open": menu.addAction(tr("Open a saved plan…"), self._ask_for_saved_plan),
            "sample": menu.addAction(tr("Try the sample"), self.add_sample),
            "earlier": menu.addAction(tr("Settings of the earlier dialog"), self._add_released),
        }
        self.entries["earlier"].setVisible(released_scenario() is not None)
        return menu

    def resume(self) -> None:
        """Show the current scenario and follow the form, unless that is being done already."""
        if self._last_seen is None:
            self._open_current()

    def suspend(self) -> None:
        """Stop following the form. Selecting features or removing layers then changes nothing."""
        self._write_if_wanted()
        self._last_seen = None

    def keep_in_project(self) -> None:
        """Write the scenarios into the project from now on, and stop guessing layers."""
        self._is_used = True
        self._is_unchanged = False
        self._form.guesses_layers = False
        self._write_soon()

    def differs_from_stored_plan(self, preview: Preview) -> bool:
        """Return whether the plan has other sites than were stored, with no change by the user."""
        return self._is_unchanged and not self.store.current.has_sites_of(preview.scenario)

    def store_plan(self, preview: Preview) -> None:
        """Store a plan's sites and searches in the current scenario."""
        planned = preview.scenario
        current = self.store.current
        self.store.current = replace(current, sites=planned.sites, searches=planned.searches)
        self._is_unchanged = False
        self._write_soon()

    def add(self, scenario: Scenario, *, is_imported: bool = False) -> None:
        """Add a scenario and open it. One that has layers replaces an untouched first scenario."""
        if self._is_untouched and scenario.inputs:
            self.store.scenarios.clear()
        self.store.add(scenario)
        self._is_used = True
        self._open_current(is_chosen_by_user=True, is_imported=is_imported)

    def add_sample(self) -> None:
        self._form.guesses_layers = False  # or the sample's layers would enter this scenario too
        self.add(sample_scenario(self._project), is_imported=True)

    def open_file(self, path: Path) -> None:
        """Add the scenario of a saved plan, with the layers that it needs."""
        was_guessing = self._form.guesses_layers
        self._form.guesses_layers = False  # or the plan's layers would enter this scenario too
        try:
            scenario, messages = open_plan(path, self._project)
        except DispersionError as error:
            self._form.guesses_layers = was_guessing
            self.warned.emit([error.message])
            return
        self.add(scenario, is_imported=True)
        if messages:
            self.warned.emit(messages)

    @property
    def _is_untouched(self) -> bool:
        """Whether there is only the first scenario, and nobody has worked on it."""
        if self._is_used or self.store.is_kept or len(self.store.scenarios) != 1:
            return False
        return set(self.store.current.settings) <= {"k"}  # every scenario stores k

    @pyqtSlot()
    def _read_project(self) -> None:
        """Read the scenarios of a newly opened or cleared project."""
        self._write_timer.stop()
        self.store = ScenarioStore(self._project)
        self._is_used = False
        if self._last_seen is not None:
            self._open_current()

    def _open_current(self, *, is_chosen_by_user: bool = False, is_imported: bool = False) -> None:
        """Fill the form from the current scenario, and warn of anything that cannot be shown."""
        self._last_seen = None  # filling the form is no change to the scenario
        missing = self._form.show_scenario(self.store.current)
        self._last_seen = self._form.scenario()
        self._is_unchanged = True
        if not self.store.current.inputs:  # so it takes the layers that the form has guessed
            self.store.current = self._last_seen.named(self.store.current.name)
        self._fill_combo()
        self.opened.emit(is_chosen_by_user, is_imported)

        if self.store.is_unreadable:
            cause = tr("This project's scenarios cannot be read, and are left as they are.")
            remedy = tr("Update the plugin. Until then, no scenario is saved in this project.")
            self.warned.emit([Message.warning("scenarios_unreadable", cause, remedy)])
        elif missing:
            cause = tr("These parts of “{}” are missing now: {}.")
            cause = cause.format(self.store.current.name, ", ".join(missing))
            self.warned.emit([Message.warning("scenario_incomplete", cause)])

    def _fill_combo(self) -> None:
        """List the scenarios, and announce the new list."""
        store = self.store
        self.combo.clear()
        self.combo.addItems([scenario.name for scenario in store.scenarios])
        self.combo.setCurrentIndex(store.at)
        others = [scenario for scenario in store.scenarios if scenario is not store.current]
        self.listed.emit(store.current.name, others)
        self._write_soon()

    def _store_form(self) -> None:
        """Store what the form says. The last searches stay, for the next one to start from."""
        if self._last_seen is None:
            return
        in_form = self._form.scenario()
        stored = self.store.current
        if in_form != self._last_seen:
            self.store.current = replace(in_form, name=stored.name, searches=stored.searches)
            self._last_seen = in_form
            self._is_unchanged = False
        else:
            # An equal input may hold more now: the places of a selection arrive after its ids.
            self.store.current = replace(stored, inputs={**stored.inputs, **in_form.inputs})
        self._write_soon()

    def _write_soon(self) -> None:
        self._write_timer.start(WRITE_DELAY_MS)

    def _write_if_wanted(self) -> None:
        """Write the scenarios into the project, if they are in use or it has some already."""
        if self._is_used or self.store.is_kept:
            self.store.write()

    @pyqtSlot()
    def _on_project_saving(self) -> None:
        if not self._is_untouched:
            self.store.write()

    def _switch_to(self, index: int) -> None:
        if index != self.store.at:
            self.store.at = index
            self._open_current(is_chosen_by_user=True)

    def _duplicate(self) -> None:
        self.keep_in_project()
        self.add(self.store.current)

    def _rename(self) -> None:
        """Ask for a new name, and give it to the current scenario and its layout."""
        old_name = self.store.current.name
        typed, is_accepted = QInputDialog.getText(self, tr("Rename"), tr("Name"), text=old_name)
        if not is_accepted or typed.strip() in ("", old_name):
            return
        new_name = self.store.free_name(typed.strip())
        self.store.current = self.store.current.named(new_name)
        rename_scenario(self._project, old_name, new_name)
        self._is_used = True
        self._fill_combo()

    def _delete(self) -> None:
        """Delete the current scenario if the user agrees. Its layout stays in the project."""
        name = self.store.current.name
        if user_agrees(self, tr("Delete the scenario “{}”?").format(name)):
            rename_scenario(self._project, name, "")  # the layout then belongs to no scenario
            self.store.remove()
            self._open_current(is_chosen_by_user=True)

    def _ask_for_saved_plan(self) -> None:
        """Ask for a GeoPackage, and open its plan as a scenario."""
        name, _file_type = QFileDialog.getOpenFileName(
            self, tr("Open a saved plan"), self._project.homePath(), tr("GeoPackage (*.gpkg)")
        )
        if name:
            self.open_file(Path(name))

    def _add_released(self) -> None:
        """Add the settings that the dialog of version 0.1 has left in the user's profile."""
        scenario = released_scenario()
        if scenario is not None:
            self.add(scenario)
