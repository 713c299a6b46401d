"""The dock panel. It joins the scenarios, the form, the results, the map and the buttons."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QWidget

from dispersion_gis.engine import Message, Result

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview
from ..core.qt import FOLDER, tr
from ..core.scenario import Scenario
from ..core.what_if import Marks
from .doubt_offers import doubt_offers
from .form import Form
from .live_preview import LivePreview
from .map_menu import MapMenu
from .map_picker import PointPicker
from .map_view import MapView
from .message_bar import MessageBar
from .plan_summary import Offer
from .progress_row import ProgressRow
from .results import Results
from .saving import Saver
from .scenario_bar import ScenarioBar
from .share_buttons import ShareButtons
from .tasks import end_all_tasks
from .widgets import (
    WheelGuard,
    column_in,
    ignore_preferred_height,
    make_compact,
    push_button,
    row_of,
    tool_button,
)

MANUAL = FOLDER / "help" / "qgis.html"
WIDTH_IN_LETTERS = 62  # enough for the sample's table, and for most facts on one line each
FORM_SHARE = 0.3  # of the panel's height, that the form may take beyond what its first tab needs
LEAST_FORM_LINES = 6  # of text, on a screen that is too small for the first tab

# Stretch factors so unequal that each part gets all the height it can use before the next gets any.
FORM_STRETCH = 10_000
SUMMARY_STRETCH = 100
TABS_STRETCH = 1


class Panel(QgsDockWidget):
    """The plugin's one window."""

    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Site Dispersion"), iface.mainWindow())
        self.setObjectName("siteDispersionPanel")
        self._iface = iface
        self._message_bar = MessageBar(iface.messageBar())
        self.form = Form(iface)
        self.scenarios = ScenarioBar(self.form)
        self.live = LivePreview(self.form, self)
        self.results = Results()
        self.saver = Saver(self)

        canvas = iface.mapCanvas()
        self._map_view = MapView(canvas, self.form, self.live)
        self.overlay = self._map_view.overlay
        self._picker = PointPicker(canvas, self.form)
        self._map_menu = MapMenu(canvas, self.form, self.live, self.overlay)

        workers = [self.live.worker, self.saver.worker, self.form.rules.worker]
        self.progress = ProgressRow(workers + self.results.workers, self._cancel)
        self._sharing = ShareButtons(self.live, self.saver, self.scenarios.combo.currentText)
        self.buttons = {
            "run": push_button(tr("Run"), tr("Read the layers again, and make a plan"), self._run),
            "help": tool_button("/mActionHelpContents.svg", tr("Help"), self._open_manual),
            "cancel": self.progress.cancel,
            **self._sharing.buttons,
        }
        self._lay_out()
        self._connect_planning()
        self._connect_saving()
        self._connect_message_bar()
        self._dock()
        self.scenarios.resume()

    def dispose(self) -> None:
        """Stop all work, and delete the panel and its drawing on the map."""
        self._on_closed()
        self.saver.worker.cancel()
        for row in self.form.layers.values():
            row.kept.worker.cancel()
        end_all_tasks()
        self.overlay.dispose()
        self._iface.removeDockWidget(self)
        sip.delete(self)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._limit_form_height()

    def _lay_out(self) -> None:
        """Put the parts above each other."""
        self.scenarios.layout().addWidget(self.buttons["help"])
        ignore_preferred_height(self.form)
        self.form.setMinimumHeight(LEAST_FORM_LINES * self.fontMetrics().height())

        content = QWidget(self)
        column = column_in(content, has_margin=True)
        column.addWidget(self.scenarios)
        column.addWidget(self.form, FORM_STRETCH)
        column.addWidget(self.results.summary, SUMMARY_STRETCH)
        column.addWidget(self.results, TABS_STRETCH)
        column.addWidget(self.progress)
        column.addLayout(row_of(self.buttons["run"], *self._sharing.buttons.values()))
        self.setWidget(content)
        make_compact(content)
        WheelGuard(content)

    def _dock(self) -> None:
        """Add the panel to the right of the map, at its usual width."""
        self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self, [], True)
        width = self.fontMetrics().horizontalAdvance("n" * WIDTH_IN_LETTERS)
        self._iface.mainWindow().resizeDocks([self], [width], Qt.Orientation.Horizontal)

    def _connect_planning(self) -> None:
        """Connect the scenarios, the form, the search and the results with each other."""
        self.closed.connect(self._on_closed)
        self.opened.connect(self.scenarios.resume)
        self.scenarios.opened.connect(self._on_scenario_opened)
        self.scenarios.listed.connect(self._offer_comparison)
        self.form.changed.connect(self._on_form_changed)
        self.form.layer_edited.connect(self.results.comparing.refresh)

        self.live.loaded_changed.connect(self._on_layers_loaded)
        self.live.loaded_changed.connect(self.form.rules.set_loaded)
        self.live.planned.connect(self._show_plan)
        self.live.failed.connect(self._show_error)
        for curve in (self.results.curve, self.results.tradeoff):
            self.live.loaded_changed.connect(curve.set_loaded)
            self.live.search_started.connect(curve.set_request)

        self.results.site_clicked.connect(self.overlay.zoom_to_site)
        self.results.curve.picked.connect(self.form.set_k)
        self.results.tradeoff.picked.connect(self.form.editors["min_cost"].set_value)
        self.results.comparing.compared.connect(self.overlay.show_lost)

    def _connect_saving(self) -> None:
        self.saver.adding_layers.connect(self._map_view.hide_plans)
        self.saver.layers_added.connect(self._map_view.update)
        QgsProject.instance().cleared.connect(self.saver.worker.cancel)

    def _connect_message_bar(self) -> None:
        self.scenarios.warned.connect(self._message_bar.warn)
        self.form.warned.connect(self._message_bar.warn)
        self.saver.saved.connect(self._message_bar.show_saved)
        self.saver.worker.failed.connect(self._message_bar.show_error)

    def _on_closed(self) -> None:
        """Stop planning, and clear the map. A file that is being written is still finished."""
        self.scenarios.suspend()
        self._map_menu.worker.cancel()
        self.form.rules.worker.cancel()
        self.results.cancel()
        self.live.reset()
        self._picker.stop()

    def _on_scenario_opened(self, is_chosen_by_user: bool, is_imported: bool) -> None:
        """Show the plan of a newly opened scenario, if it has had one or is imported."""
        scenario = self.scenarios.store.current
        has_had_plan = bool(scenario.sites)
        self.live.reset()
        self.live.start_from(scenario)
        self._map_view.set_next_zoom(
            always=is_imported or not has_had_plan, if_out_of_view=is_chosen_by_user
        )
        if has_had_plan or is_imported:
            self.live.run()

    def _offer_comparison(self, name: str, others: list[Scenario]) -> None:
        self.results.offer_tab(self.results.comparing, is_offered=bool(others))
        self.results.comparing.set_scenarios(name, others)

    def _run(self) -> None:
        """Read the layers again and make a plan. From now on, the project stores the scenario."""
        self.form.refresh()
        self.scenarios.keep_in_project()
        self.live.retry_unproven_searches()
        self.live.run()
        self.results.comparing.refresh()

    def _cancel(self) -> None:
        """Stop all work that the progress bar shows."""
        was_planning = self.live.worker.busy
        self.saver.worker.cancel()
        self.form.rules.worker.cancel()
        self.results.cancel()
        if was_planning:
            self.live.stop()
            advice = tr("For a quicker answer, lower the time limit.")
            self.results.summary.show_status(tr("Cancelled."), advice)

    def _open_manual(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(MANUAL))):
            cause = tr("The manual could not be opened.")
            remedy = tr("Open {} in a browser.").format(MANUAL)
            self._message_bar.warn([Message.warning("no_browser", cause, remedy)])

    def _on_form_changed(self) -> None:
        self.results.offer_tab(self.results.tradeoff, is_offered=self.form.scenario().has_value)
        self.form.setMinimumWidth(self.form.width_without_clipping())
        self._limit_form_height()

    def _limit_form_height(self) -> None:
        """Give the form the height of its first tab, or more if the panel is tall."""
        heights = self.form.heights_without_scrolling()
        first_tab = heights[0]
        affordable = min(max(heights), round(FORM_SHARE * self.height()))
        self.form.setMaximumHeight(max(first_tab, affordable))

    def _on_layers_loaded(self, loaded: LoadedLayers | None) -> None:
        """Update the fields and the selections, as a file may have changed since it was read."""
        if loaded is None:
            return
        for role, layer in loaded.layers.items():
            self.form.offer_fields(role, layer.offered_names)
            self.form.layers[role].kept.select_again()

    def _show_plan(self, preview: Preview | None) -> None:
        """Show a new plan, and store it in the scenario unless that would hide a change."""
        if preview is None:
            self.results.clear_plan()
            self._show_no_plan()
            return

        if preview.is_provisional:
            cause = tr("These are the stored sites. A new search has started from them.")
            self.results.show_plan(preview, Message.warning("stored_sites_shown", cause))
        elif self.scenarios.differs_from_stored_plan(preview):
            cause = tr(
                "These are not the sites that were stored with this scenario. Its layers have "
                "changed, or a new search has found a better plan."
            )
            offer = Offer(tr("Score the stored sites"), self._score_stored_sites)
            self.results.show_plan(preview, Message.warning("stored_sites_differ", cause), [offer])
        else:
            self.scenarios.store_plan(preview)
            self.results.show_plan(preview, offers=self._offers_for_plan(preview.result))

        spread_editor = self.form.editors["min_cost"]
        if not spread_editor.is_percentage:
            spread_editor.show_share(_share_of_widest_spread(preview.result))

    def _show_no_plan(self) -> None:
        """Say that a plan is being made, or how to get one."""
        summary = self.results.summary
        if self.live.worker.busy:
            summary.show_status(tr("Working…"))
            return
        advice = tr("Choose the layers and press Run. After that, the map follows every change.")
        offer = None if self.scenarios.store.is_kept else self._sample_offer()
        summary.show_status(tr("No plan yet."), advice, offer)

    def _show_error(self, error: Message) -> None:
        self.results.summary.show_error(error, self._offer_for_error(error))

    def _offers_for_plan(self, result: Result) -> list[Offer]:
        """Return buttons for a route that leaves out many branches, or for doubtful junctions."""
        if not result.branches_left_out:
            return doubt_offers(result, self.form.editors, self.overlay)
        use_network = partial(self.form.editors["distance"].set_value, "network")
        return [Offer(tr("Plan on the whole network"), use_network)]

    def _offer_for_error(self, error: Message) -> Offer | None:
        """Return a button that helps with the error, if there is one."""
        inputs = self.form.scenario().inputs
        if not inputs:
            return self._sample_offer()

        if "route" not in inputs and self.form.way.follows_lines and "matrix" not in error.options:
            use_straight_lines = partial(self.form.editors["distance"].set_value, "straight")
            return Offer(tr("Measure in straight lines"), use_straight_lines)

        option = self.form.option_on_other_tab(error)
        if option is None:
            return None
        label = tr(self.form.editors[option].spec.label)
        return Offer(tr("Go to “{}”").format(label), partial(self.form.reveal, option))

    def _sample_offer(self) -> Offer:
        return Offer(tr("Try the sample"), self.scenarios.add_sample)

    def _score_stored_sites(self) -> None:
        """Add a rule that scores the scenario's stored sites as a plan of the user's own."""
        marks = self.form.marks
        stored_sites = self.scenarios.store.current.sites
        self.form.marks = Marks(marks.required, marks.excluded, scored=stored_sites)
        self.form.reveal("rules")


def _share_of_widest_spread(result: Result) -> float:
    """Return the first corridor's spacing rule as a share of its widest spread; 0 if unknown."""
    solution = result.parts[0].solution
    if solution.widest is None or solution.floor is None:
        return 0
    widest = solution.widest.objective
    if widest == 0 or math.isnan(widest):
        return 0
    return solution.floor / widest
