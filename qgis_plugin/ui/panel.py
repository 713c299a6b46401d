"""The dock panel: puts the scenarios, the form, the results, the map and the buttons together."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview
from ..core.qt import FOLDER, tr
from ..core.what_if import Marks
from .form import Form
from .live_preview import LivePreview
from .map_menu import MapMenu
from .map_picker import Picker
from .map_view import MapView
from .messages import Messages
from .progress import Progress
from .results import Offer, Results
from .saving import Saver
from .scenario_bar import ScenarioBar
from .share_buttons import ShareButtons
from .tasks import wait_for_abandoned_tasks
from .widgets import GAP, WheelGuard, column_in, push_button, row_of, tool_button

MANUAL = FOLDER / "help" / "qgis.html"
FORM_SHARE = 0.38  # of the height, unless the first tab needs more


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Site Dispersion"), iface.mainWindow())
        self.setObjectName("siteDispersionPanel")
        self._iface, canvas = iface, iface.mapCanvas()
        self._messages = Messages(iface.messageBar())
        self.form, self.results = form, results = Form(iface), Results()
        self.scenarios, self.saver = ScenarioBar(form), Saver(self)
        self.live = LivePreview(form, self)
        self._view, self._picker = MapView(canvas, form, self.live), Picker(canvas, form)
        self.overlay = self._view.overlay
        self._menu = MapMenu(canvas, form, self.live, self.overlay)
        self._side_work = results.curve, results.tradeoff, results.comparing
        busy = self.live, self.saver, form.rules, *self._side_work
        self.progress = Progress([one.worker for one in busy], self._cancel)
        self._sharing = ShareButtons(self.live, self.saver, self.scenarios.combo.currentText)
        self.buttons = {
            "run": push_button(tr("Run"), tr("Read the layers afresh"), self._run),
            "help": tool_button("/mActionHelpContents.svg", tr("Help"), self._help),
            "cancel": self.progress.cancel,
            **self._sharing.buttons,
        }
        self._lay_out()
        self._connect()
        for part in (self.scenarios, *form.rows.values(), results.comparing):
            WheelGuard(part)
        iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self, [], True)
        width = results.width_of_all_tabs() + 2 * GAP
        iface.mainWindow().resizeDocks([self], [width], Qt.Orientation.Horizontal)
        self.scenarios.wake()

    def dispose(self) -> None:
        self._sleep()
        self.saver.worker.cancel()
        for row in self.form.layers.values():
            row.kept.worker.cancel()
        wait_for_abandoned_tasks()
        self.overlay.dispose()
        self._iface.removeDockWidget(self)
        sip.delete(self)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit_form()

    def _lay_out(self) -> None:
        self.setWidget(QWidget())
        column = column_in(self.widget(), GAP)
        self.scenarios.layout().addWidget(self.buttons["help"])
        self.form.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.form.setMinimumHeight(6 * self.fontMetrics().height())
        column.addWidget(self.scenarios)
        column.addWidget(self.form, 1000)
        column.addWidget(self.results, 1)
        column.addWidget(self.progress)
        column.addLayout(row_of(self.buttons["run"], *self._sharing.buttons.values()))

    def _connect(self) -> None:
        form, live, results, saver = self.form, self.live, self.results, self.saver
        self.closed.connect(self._sleep)
        self.opened.connect(self.scenarios.wake)
        self.scenarios.opened.connect(self._opened)
        self.scenarios.listed.connect(self._listed)
        form.changed.connect(self._form_changed)
        form.layer_edited.connect(results.comparing.refresh)
        live.surveyed.connect(self._surveyed)
        live.surveyed.connect(form.rules.take_survey)
        live.planned.connect(self._show_plan)
        live.failed.connect(self._show_error)
        for curve in (results.curve, results.tradeoff):
            live.surveyed.connect(curve.show_survey)
            live.asked.connect(curve.ask)
        results.site_clicked.connect(self.overlay.zoom_to_site)
        results.curve.picked.connect(form.set_k)
        results.tradeoff.picked.connect(form.editors["min_cost"].set_value)
        results.comparing.compared.connect(self.overlay.show_lost)
        self.scenarios.complained.connect(self._messages.complain)
        form.complained.connect(self._messages.complain)
        saver.saved.connect(self._messages.saved)
        saver.adding.connect(self._view.hide_plans)
        saver.added.connect(self._view.update)
        saver.worker.failed.connect(self._messages.complain)
        QgsProject.instance().cleared.connect(saver.worker.cancel)

    def _sleep(self) -> None:
        """A file that is being written is finished."""
        self.scenarios.sleep()
        for part in (self._menu.worker, self.form.rules.worker, *self._side_work):
            part.cancel()
        self.live.reset()
        self._picker.stop()

    def _opened(self, is_chosen: bool, is_new_here: bool) -> None:
        """A scenario that has had a plan gets it again."""
        scenario = self.scenarios.store.current
        self.live.reset()
        self.live.remember(scenario)
        has_had_plan = bool(scenario.sites)
        self._view.begin(must_zoom=is_new_here or not has_had_plan, may_zoom=is_chosen)
        if has_had_plan or is_new_here:
            self.live.run()

    def _listed(self, name: str, others: list[Any]) -> None:
        self.results.offer_tab(self.results.comparing, bool(others))
        self.results.comparing.offer(name, others)

    def _run(self) -> None:
        self.form.refresh()
        self.scenarios.keep()
        self.live.search_again()
        self.live.run()
        self.results.comparing.refresh()

    def _cancel(self) -> None:
        was_planning = self.live.worker.busy
        for part in (self.saver.worker, self.form.rules.worker, *self._side_work):
            part.cancel()
        if was_planning:
            self.live.stop()
            self.results.say(tr("Cancelled."), tr("For a quicker answer, lower the time limit."))

    def _help(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(MANUAL))):
            self._messages.complain(tr("Open {} in a browser.").format(MANUAL))

    def _form_changed(self) -> None:
        self.results.offer_tab(self.results.tradeoff, self.form.scenario().has_value)
        self._fit_form()

    def _fit_form(self) -> None:
        first, fullest = self.form.heights()
        self.form.setMaximumHeight(max(first, min(fullest, round(FORM_SHARE * self.height()))))

    def _surveyed(self, loaded: LoadedLayers | None) -> None:
        for role, layer in loaded.layers.items() if loaded else ():
            self.form.offer_fields(role, layer.fields.names())
            self.form.layers[role].kept.show_again()

    def _show_plan(self, preview: Preview | None) -> None:
        if preview is None:
            self.results.show_plan(None)
            self._show_no_plan()
        elif preview.is_provisional:
            caution = tr("These are the stored sites. A new search has started from them.")
            self.results.show_plan(preview, caution)
        elif not self.scenarios.take_plan(preview):
            caution = tr(
                "These are not the sites that were stored with this scenario. Its layers have "
                "changed, or a new search has found a better plan."
            )
            self.results.show_plan(preview, caution, (tr("Score the stored sites"), self._restore))
        else:
            network = self._measuring(tr("Plan on the whole network"), "network")
            self.results.show_plan(
                preview, "", network if preview.result.branches_left_out else None
            )
        if preview is not None and not self.form.editors["min_cost"].is_share:
            self.form.editors["min_cost"].show_share(_share_kept(preview))

    def _show_no_plan(self) -> None:
        if self.live.worker.busy:
            self.results.say(tr("Working…"), "")
            return
        sample = tr("Try the sample"), self.scenarios.add_sample
        text = tr("Choose the layers and press Run. After that, the map follows every change.")
        self.results.say(tr("No plan yet."), text, None if self.scenarios.store.is_kept else sample)

    def _show_error(self, message: str) -> None:
        scenario = self.form.scenario()
        offer: Offer | None = None
        if not scenario.inputs:
            offer = tr("Try the sample"), self.scenarios.add_sample
        elif "route" not in scenario.inputs and scenario.settings.get("distance") != "straight":
            offer = self._measuring(tr("Measure in straight lines"), "straight")
        elif name := self.form.named_in(message):
            title = tr("Go to “{}”").format(tr(self.form.editors[name].spec.label))
            offer = title, partial(self.form.reveal, name)
        self.results.say(tr("No plan."), message, offer, is_error=True)

    def _measuring(self, title: str, distance: str) -> Offer:
        return title, partial(self.form.editors["distance"].set_value, distance)

    def _restore(self) -> None:
        marks, sites = self.form.marks, self.scenarios.store.current.sites
        self.form.marks = Marks(marks.required, marks.excluded, sites)
        self.form.reveal("rules")


def _share_kept(preview: Preview) -> float:
    """The floor, as a share of the widest spread."""
    solution = preview.result.parts[0].solution
    widest = solution.widest.objective if solution.widest else 0
    return (solution.floor or 0) / widest if widest and not math.isnan(widest) else 0
