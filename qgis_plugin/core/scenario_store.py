"""The scenarios of a project, kept as JSON among its properties."""

from __future__ import annotations

import json
from itertools import count

from qgis.core import QgsProject, QgsSettings

from .qt import tr
from .scenario import Input, Scenario

ENTRY = ("site_dispersion", "scenarios")
RELEASED_KEY = "site_dispersion/dialog"  # version 1: one set of settings for the whole profile
VERSION = 3
READABLE_VERSIONS = (2, VERSION)
UNREADABLE = (ValueError, TypeError, KeyError, AttributeError, IndexError)


class ScenarioStore:
    """There is always a current scenario. The project is untouched until :meth:`write`."""

    def __init__(self, project: QgsProject) -> None:
        self._project, self._text = project, project.readEntry(*ENTRY)[0]
        self.scenarios, self.at = [Scenario(tr("Scenario 1"))], 0
        self.is_unreadable = False
        earlier = released_scenario()
        if self._text:
            try:
                self._read()
            except UNREADABLE:
                self.is_unreadable = True
        elif earlier and all(one.layer(project) is not None for one in earlier.inputs.values()):
            self.scenarios = [earlier] if earlier.inputs else self.scenarios

    @property
    def is_kept(self) -> bool:
        return bool(self._text) and not self.is_unreadable

    @property
    def current(self) -> Scenario:
        return self.scenarios[self.at]

    @current.setter
    def current(self, scenario: Scenario) -> None:
        self.scenarios[self.at] = scenario

    def add(self, scenario: Scenario) -> None:
        self.scenarios.append(scenario.named(self.free_name(scenario.name)))
        self.at = len(self.scenarios) - 1

    def remove(self) -> None:
        del self.scenarios[self.at]
        self.scenarios = self.scenarios or [Scenario(tr("Scenario 1"))]
        self.at = max(self.at - 1, 0)

    def free_name(self, name: str) -> str:
        """Without a name, a number."""
        taken = {one.name for one in self.scenarios}
        copies = (f"{name} ({copy})" if copy > 1 else name for copy in count(1))
        names = copies if name else map(tr("Scenario {}").format, count(len(taken) + 1))
        return next(one for one in names if one not in taken)

    def write(self) -> None:
        """Never over what could not be read, or what another project has brought meanwhile."""
        if self.is_unreadable or self._project.readEntry(*ENTRY)[0] != self._text:
            return
        scenarios = [one.stored() for one in self.scenarios]
        text = json.dumps({"version": VERSION, "current": self.at, "scenarios": scenarios})
        if text != self._text:
            self._project.writeEntry(*ENTRY, text)
            self._text = text

    def _read(self) -> None:
        stored = json.loads(self._text)
        scenarios, at = list(map(Scenario.from_stored, stored["scenarios"])), stored["current"]
        if stored["version"] not in READABLE_VERSIONS or at not in range(len(scenarios)):
            raise ValueError(stored["version"])
        self.scenarios, self.at = scenarios, at


def released_scenario() -> Scenario | None:
    """What the first release's dialog remembered. It stays in the profile as it is."""
    try:
        state = json.loads(QgsSettings().value(RELEASED_KEY, ""))
        inputs = {role: Input(str(layer)) for role, layer in state["layers"].items()}
        return Scenario(tr("Earlier settings"), inputs, dict(state["options"]))
    except UNREADABLE:
        return None
