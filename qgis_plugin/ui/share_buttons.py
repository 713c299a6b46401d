"""The buttons that save, print and export the plan.

They stay enabled while the plan catches up with a change, and then act on the new plan. That is
because a click on one of them often ends the typing of a title, which is itself a change.
"""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QPushButton

from ..core.preview import Preview
from ..core.qt import tr
from .live_preview import LivePreview
from .saving import Saver
from .widgets import push_button, single_shot_timer

ShareAction = Callable[[Preview, str], object]  # takes a plan, and the name of its scenario


class ShareButtons(QObject):
    """Holds the four buttons in ``buttons``, and passes their clicks on to the saver."""

    def __init__(self, live: LivePreview, saver: Saver, scenario_name: Callable[[], str]) -> None:
        super().__init__(saver)
        self._live = live
        self._saver = saver
        self._scenario_name = scenario_name
        self._has_plan = False  # it stays true while a plan is being replaced
        self._waiting_action: ShareAction | None = None

        save_tip = tr("As a GeoPackage, with its layers on the map")
        pdf_tip = tr("A print layout on your map, and its PDF")
        export_tip = tr("A report, or a workbook for Excel")
        layers_tip = tr("As temporary layers")
        self.buttons = {
            "save": self._button(tr("Save…"), save_tip, saver.save),
            "pdf": self._button(tr("PDF…"), pdf_tip, saver.make_pdf),
            "export": self._button(tr("Export…"), export_tip, saver.export),
            "layers": self._button(tr("Add layers"), layers_tip, saver.add_temporary),
        }
        # The timer keeps a file dialog from opening while QGIS is still removing a finished task.
        self._action_timer = single_shot_timer(self, self._act_if_plan_is_current)
        live.planned.connect(self._on_planned)
        saver.worker.changed.connect(self._enable_buttons)

    def _button(self, title: str, tip: str, action: ShareAction) -> QPushButton:
        return push_button(title, tip, partial(self._on_clicked, action))

    def _on_clicked(self, action: ShareAction) -> None:
        self._waiting_action = action
        self._act_if_plan_is_current()

    def _on_planned(self, preview: Preview | None) -> None:
        """Do the waiting action once there is a new plan. Drop it if no plan is coming."""
        is_being_replaced = self._has_plan and self._live.worker.busy
        self._has_plan = preview is not None or is_being_replaced
        if not self._has_plan:
            self._waiting_action = None
        elif self._waiting_action is not None:
            self._action_timer.start(0)
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        for button in self.buttons.values():
            button.setEnabled(self._has_plan and not self._saver.worker.busy)

    def _act_if_plan_is_current(self) -> None:
        """Do what the last click asked for, unless the plan still has to follow a change."""
        action = self._waiting_action
        preview = self._live.preview
        if action is not None and preview is not None and self._live.is_current:
            self._waiting_action = None
            action(preview, self._scenario_name())
