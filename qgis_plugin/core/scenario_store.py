"""The scenarios of a project, stored as JSON among the project's properties."""

from __future__ import annotations

import json

from qgis.core import QgsProject, QgsSettings

from .names import unused_name
from .qt import tr
from .scenario import Input, Scenario

ENTRY = ("site_dispersion", "scenarios")  # the scope and the key of the project's property
RELEASED_KEY = "site_dispersion/dialog"  # version 1 had one set of settings, in the user's profile
VERSION = 3
READABLE_VERSIONS = (2, VERSION)
UNREADABLE = (ValueError, TypeError, KeyError, AttributeError, IndexError)  # what bad JSON raises


class ScenarioStore:
    """A project's scenarios, of which one is always the current one.

    The project is not changed until :meth:`write`.
    """

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._text = self._text_in_project()  # as last read or written
        self.scenarios = [_first_scenario()]
        self.at = 0  # the index of the current scenario
        self.is_unreadable = False
        if not self._text:
            self._start_from_version_1()
            return
        try:
            self._read()
        except UNREADABLE:
            self.is_unreadable = True

    @property
    def is_kept(self) -> bool:
        """Whether the project holds these scenarios."""
        return bool(self._text) and not self.is_unreadable

    @property
    def current(self) -> Scenario:
        return self.scenarios[self.at]

    @current.setter
    def current(self, scenario: Scenario) -> None:
        self.scenarios[self.at] = scenario

    def add(self, scenario: Scenario) -> None:
        """Add the scenario under a free name, and make it the current one."""
        name = self.free_name(scenario.name)
        self.scenarios.append(scenario.named(name))
        self.at = len(self.scenarios) - 1

    def remove(self) -> None:
        """Remove the current scenario. If it was the only one, start a blank one."""
        del self.scenarios[self.at]
        if not self.scenarios:
            self.scenarios = [_first_scenario()]
        self.at = max(self.at - 1, 0)

    def free_name(self, name: str) -> str:
        """Return a name like this one that no scenario has. A blank becomes "Scenario 2" or so."""
        taken = {scenario.name for scenario in self.scenarios}
        if name:
            return unused_name(name, taken)
        template = tr("Scenario {}")
        number = len(taken) + 1
        while template.format(number) in taken:
            number += 1
        return template.format(number)

    def write(self) -> None:
        """Store the scenarios in the project, if they have changed.

        Nothing is written over an entry that could not be read. Nor over one that has changed
        since it was read, which means that another project has been opened.
        """
        if self.is_unreadable or self._text_in_project() != self._text:
            return
        scenarios = [scenario.stored() for scenario in self.scenarios]
        text = json.dumps({"version": VERSION, "current": self.at, "scenarios": scenarios})
        if text != self._text:
            self._project.writeEntry(*ENTRY, text)
            self._text = text

    def _text_in_project(self) -> str:
        text, _was_found = self._project.readEntry(*ENTRY)
        return text

    def _read(self) -> None:
        """Take the scenarios from the project's entry, or raise one of UNREADABLE."""
        stored = json.loads(self._text)
        if stored["version"] not in READABLE_VERSIONS:
            raise ValueError(stored["version"])
        scenarios = [Scenario.from_stored(scenario) for scenario in stored["scenarios"]]
        if stored["current"] not in range(len(scenarios)):
            raise IndexError(stored["current"])
        self.scenarios = scenarios
        self.at = stored["current"]

    def _start_from_version_1(self) -> None:
        """Start with the first release's settings, if all their layers are in this project."""
        earlier = released_scenario()
        if earlier is None or not earlier.inputs:
            return
        if all(source.layer(self._project) is not None for source in earlier.inputs.values()):
            self.scenarios = [earlier]


def released_scenario() -> Scenario | None:
    """Return the settings that the first release's dialog remembered, or None.

    They are only read: the user's profile keeps them as they are.
    """
    try:
        state = json.loads(QgsSettings().value(RELEASED_KEY, ""))
        inputs = {role: Input(str(layer_id)) for role, layer_id in state["layers"].items()}
        return Scenario(tr("Earlier settings"), inputs, dict(state["options"]))
    except UNREADABLE:
        return None


def _first_scenario() -> Scenario:
    return Scenario(tr("Scenario 1"))
