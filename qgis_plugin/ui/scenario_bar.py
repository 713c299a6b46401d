"""The top row of the panel: choose among the project's scenarios, and keep the current one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer, pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMenu, QToolButton, QWidget

from dispersion_gis.engine import DispersionError

from ..core.plan_layouts import rename_scenario
from ..core.preview import Preview
from ..core.qt import in_qgis_words, tr
from ..core.scenario import Scenario
from ..core.scenario_files import open_plan
from ..core.scenario_store import ScenarioStore, released_scenario
from .form import Form
from .sample import sample_scenario
from .saving import agrees
from .widgets import narrow_combo, row_of, tool_button

PAUSE = 300  # milliseconds after a change until the project gets it


class ScenarioBar(QWidget):
    opened = pyqtSignal(bool, bool)  # another scenario: whether a user chose it, and if it is new
    listed = pyqtSignal(str, list)  # the current scenario's name, and the others
    complained = pyqtSignal(str)

    def __init__(self, form: Form) -> None:
        super().__init__()
        self._form, self._project = form, QgsProject.instance()
        self.store = ScenarioStore(self._project)
        self._in_form: Scenario | None = None  # as last seen; None while the panel is closed
        self._is_as_opened = self._is_wanted = False
        self.combo, menu = narrow_combo(), QMenu(self)
        self.combo.setToolTip(tr("The scenarios of this project. They are saved with it."))
        self.combo.activated.connect(self._switch)
        entries = {
            "new": (tr("New scenario"), lambda: self.add(Scenario())),
            "rename": (tr("Rename…"), self._rename),
            "delete": (tr("Delete…"), self._delete),
            "open": (tr("Open a saved plan…"), self._browse),
            "sample": (tr("Try the sample"), self.add_sample),
            "earlier": (tr("Settings of the earlier dialog"), self._add_released),
        }
        self.entries = {name: menu.addAction(*entry) for name, entry in entries.items()}
        self.entries["earlier"].setVisible(released_scenario() is not None)
        self.duplicate = tool_button(
            "/mActionEditCopy.svg", tr("Duplicate this scenario"), self._duplicate
        )
        more = tool_button("/mActionOptions.svg", tr("New, rename, delete or open a scenario"))
        more.setMenu(menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        row_of(self.combo, self.duplicate, more, parent=self)
        self._later = QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self._write)
        form.changed.connect(self._remember)
        self._project.cleared.connect(self._read)
        self._project.readProject.connect(self._read)
        self._project.writeProject.connect(self._before_saving)

    def wake(self) -> None:
        if self._in_form is None:
            self._open()

    def sleep(self) -> None:
        """What is selected or removed while the panel is closed changes no scenario."""
        self._write()
        self._in_form = None

    def keep(self) -> None:
        """Until now the project was left alone: a look at the panel is no change to it."""
        self._is_wanted, self._is_as_opened, self._form.guesses_layers = True, False, False
        self._later.start(PAUSE)

    def take_plan(self, preview: Preview) -> bool:
        """False if a scenario that was just opened gave other sites when it was stored."""
        plan = preview.scenario
        if self._is_as_opened and not self.store.current.has_sites_of(plan):
            return False
        self.store.current = replace(self.store.current, sites=plan.sites, searches=plan.searches)
        self._later.start(PAUSE)
        self._is_as_opened = False
        return True

    def add(self, scenario: Scenario, *, is_new_here: bool = False) -> None:
        if self._is_blank and scenario.inputs:
            self.store.scenarios.clear()
        self.store.add(scenario)
        self._is_wanted = True
        self._open(is_chosen=True, is_new_here=is_new_here)

    def add_sample(self) -> None:
        self._form.guesses_layers = False  # or the sample's layers would enter this scenario
        self.add(sample_scenario(self._project), is_new_here=True)

    def open_file(self, path: Path) -> None:
        guessed, self._form.guesses_layers = self._form.guesses_layers, False
        try:
            scenario, notes = open_plan(path, self._project)
        except DispersionError as error:
            self._form.guesses_layers, notes = guessed, [in_qgis_words(error)]
        else:
            self.add(scenario, is_new_here=True)
        if notes:
            self.complained.emit(" ".join(notes))

    @property
    def _is_blank(self) -> bool:
        """Whether there is only a scenario that nobody has worked on."""
        if self._is_wanted or self.store.is_kept or len(self.store.scenarios) != 1:
            return False
        return set(self.store.current.settings) <= {"k"}

    @pyqtSlot()
    def _read(self) -> None:
        self._later.stop()
        self.store, self._is_wanted = ScenarioStore(self._project), False
        if self._in_form is not None:
            self._open()

    def _open(self, *, is_chosen: bool = False, is_new_here: bool = False) -> None:
        self._in_form = None
        lost = self._form.show_scenario(self.store.current)
        self._in_form, self._is_as_opened = self._form.scenario(), True
        if not self.store.current.inputs:
            self.store.current = self._in_form.named(self.store.current.name)  # with the guesses
        self._list()
        self.opened.emit(is_chosen, is_new_here)
        if self.store.is_unreadable:
            self.complained.emit(
                tr("This project's scenarios cannot be read, and are left as they are. Update the "
                   "plugin. Until then, no scenario is saved in this project.")
            )  # fmt: skip
        elif lost:
            message = tr("Of “{}”, this is missing now: {}.")
            self.complained.emit(message.format(self.store.current.name, ", ".join(lost)))

    def _list(self) -> None:
        store = self.store
        self.combo.clear()
        self.combo.addItems([one.name for one in store.scenarios])
        self.combo.setCurrentIndex(store.at)
        others = [one for one in store.scenarios if one is not store.current]
        self.listed.emit(store.current.name, others)
        self._later.start(PAUSE)

    def _remember(self) -> None:
        """Store what the form says. The last searches stay, for the next to start from."""
        if self._in_form is None:
            return
        scenario = self._form.scenario()
        stored = self.store.current
        if scenario != self._in_form:
            self.store.current = replace(scenario, name=stored.name, searches=stored.searches)
            self._in_form = scenario
            self._is_as_opened = False
        else:  # the places of a selection arrive later than its ids
            self.store.current = replace(stored, inputs={**stored.inputs, **scenario.inputs})
        self._later.start(PAUSE)

    def _write(self) -> None:
        if self._is_wanted or self.store.is_kept:
            self.store.write()

    @pyqtSlot()
    def _before_saving(self) -> None:
        if not self._is_blank:
            self.store.write()

    def _switch(self, at: int) -> None:
        if at != self.store.at:
            self.store.at = at
            self._open(is_chosen=True)

    def _duplicate(self) -> None:
        self.keep()
        self.add(self.store.current)

    def _rename(self) -> None:
        earlier = self.store.current.name
        name, agreed = QInputDialog.getText(self, tr("Rename"), tr("Name"), text=earlier)
        if agreed and name.strip() not in ("", earlier):
            self.store.current = self.store.current.named(self.store.free_name(name.strip()))
            rename_scenario(self._project, earlier, self.store.current.name)
            self._is_wanted = True
            self._list()

    def _delete(self) -> None:
        if agrees(self, tr("Delete the scenario “{}”?").format(self.store.current.name)):
            rename_scenario(self._project, self.store.current.name, "")
            self.store.remove()
            self._open(is_chosen=True)

    def _browse(self) -> None:
        title, kinds = tr("Open a saved plan"), tr("GeoPackage (*.gpkg)")
        if name := QFileDialog.getOpenFileName(self, title, self._project.homePath(), kinds)[0]:
            self.open_file(Path(name))

    def _add_released(self) -> None:
        if scenario := released_scenario():
            self.add(scenario)
