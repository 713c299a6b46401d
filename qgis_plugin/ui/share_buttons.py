"""The buttons that save, print and export the plan.

They stay enabled while the preview catches up with a change, and then act on the new plan: a click
on one is often what ends the typing of a title.
"""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.PyQt.QtCore import QObject, QTimer

from ..core.preview import Preview
from ..core.qt import tr
from .live_preview import LivePreview
from .saving import Saver
from .widgets import push_button

Act = Callable[[Preview, str], object]


class ShareButtons(QObject):
    def __init__(self, live: LivePreview, saver: Saver, name: Callable[[], str]) -> None:
        super().__init__(saver)
        self._live, self._saver, self._name, self._has_plan = live, saver, name, False
        self._asked: Act | None = None
        actions: dict[str, tuple[str, str, Act]] = {
            "save": (tr("Save…"), tr("As a GeoPackage, with its layers on the map"), saver.save),
            "pdf": (tr("PDF…"), tr("A print layout on your map, and its PDF"), saver.make_pdf),
            "export": (tr("Export…"), tr("A report, or a workbook for Excel"), saver.export),
            "layers": (tr("Add layers"), tr("As temporary layers"), saver.add_temporary),
        }
        self.buttons = {
            name: push_button(title, tip, partial(self._ask, act))
            for name, (title, tip, act) in actions.items()
        }
        self._soon = QTimer(self)  # so that no file dialog opens while a task is being cleared away
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._act)
        live.planned.connect(self._planned)
        saver.worker.changed.connect(self._enable)

    def _planned(self, preview: Preview | None) -> None:
        self._has_plan = preview is not None or (self._has_plan and self._live.worker.busy)
        if not self._has_plan:
            self._asked = None
        elif self._asked is not None:
            self._soon.start(0)
        self._enable()

    def _enable(self) -> None:
        for button in self.buttons.values():
            button.setEnabled(self._has_plan and not self._saver.worker.busy)

    def _ask(self, act: Act) -> None:
        self._asked = act
        self._act()

    def _act(self) -> None:
        if self._asked is not None and self._live.preview and self._live.is_current:
            act, self._asked = self._asked, None
            act(self._live.preview, self._name())
