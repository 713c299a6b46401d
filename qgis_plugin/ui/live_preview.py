"""Keeps the plan up to date with the form.

Loading the layers and locating the candidates is slow, so it is done again only when a layer or
an option that it depends on has changed. After every other change, only the sites are chosen anew.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from dispersion_gis.engine import DispersionError, Message, Monitor, Options, RecordedSearch

from ..core.loaded_layers import LoadedLayers
from ..core.places import Place
from ..core.preview import Preview, searched_preview, stored_preview
from ..core.scenario import Scenario
from .form import Form
from .tasks import Worker
from .widgets import single_shot_timer

MOST_EARLIER_SEARCHES = 8  # that are remembered, so that a slider can go back without a search


def prepare_loading(scenario: Scenario, options: Options) -> Callable[[Monitor], LoadedLayers]:
    """Return a function that loads the scenario's layers, and that is safe to run in a task."""
    project = QgsProject.instance()
    contexts = (project.transformContext(), project.createExpressionContext())
    return partial(LoadedLayers, scenario.snapshots(project), options, contexts)


class LivePreview(QObject):
    """Makes a new plan in the background after each change of the form, once ``run`` is called."""

    loaded_changed = pyqtSignal(object)  # the LoadedLayers, or None if they are out of date
    search_started = pyqtSignal(object, object)  # its Options, and its what-if rules as Marks
    planned = pyqtSignal(object)  # the Preview, or None if there is no plan
    failed = pyqtSignal(object)  # the error's Message

    def __init__(self, form: Form, parent: QObject) -> None:
        super().__init__(parent)
        self._form = form
        self._follows_form = False
        self.loaded: LoadedLayers | None = None
        self._loaded_for: Any = None  # the inputs and options of the last loading that was begun
        self.preview: Preview | None = None
        self._searches: tuple[RecordedSearch, ...] = ()  # the latest ones, oldest first
        self._retried: tuple[RecordedSearch, ...] = ()  # unproven ones, to improve on
        self._stored_sites: tuple[Place, ...] = ()  # of a scenario that has no new plan yet
        self._shows_stored_plan_next = False

        self.worker = Worker(self)
        self.worker.failed.connect(self._fail)
        # The timer makes one update out of all changes in the same turn of the event loop.
        self._update_timer = single_shot_timer(self, self._update)
        form.changed.connect(self._update_soon)
        form.layer_edited.connect(self._reload_soon)
        form.layer_replaced.connect(self.reset)

    @property
    def is_current(self) -> bool:
        """Whether there is a plan, and it is the plan for what the form says now."""
        is_updating = self.worker.busy or self._update_timer.isActive()
        return self.preview is not None and self._follows_form and not is_updating

    def start_from(self, stored: Scenario) -> None:
        """Let the next run show this scenario's stored plan first, and search on from that."""
        self._searches = stored.searches
        self._retried = ()
        self._stored_sites = stored.sites
        self._shows_stored_plan_next = bool(stored.sites)

    def retry_unproven_searches(self) -> None:
        """Let the next run try to improve the plans that are not proven, and not repeat them."""
        unproven = [search for search in self._searches if not search.is_proven]
        self._retried = (*self._retried[-MOST_EARLIER_SEARCHES:], *unproven)
        self._searches = tuple(search for search in self._searches if search.is_proven)

    def run(self) -> None:
        """Read the layers again, make a plan, and follow the form from now on."""
        self._follows_form = True
        self._reload_soon()

    def stop(self) -> None:
        """Cancel the work. If the plan is out of date, remove it and wait for the next run."""
        was_current = self.is_current
        self._follows_form = was_current
        self._update_timer.stop()
        self.worker.cancel()
        if not was_current:
            self._set_preview(None)

    def reset(self) -> None:
        """Cancel the work, drop the plan and the loaded layers, and wait for the next run."""
        self._follows_form = False
        self.stop()
        self._drop_loaded()

    def _update_soon(self) -> None:
        if self._follows_form and not self._update_timer.isActive():
            self._update_timer.start(0)

    def _reload_soon(self) -> None:
        self._loaded_for = None
        self._update_soon()

    def _drop_loaded(self) -> None:
        self.loaded = None
        self._loaded_for = None
        self.loaded_changed.emit(None)

    def _update(self) -> None:
        """Start the next step towards the form's plan: load the layers, or choose the sites."""
        try:
            scenario = self._form.scenario()
            options = self._form.options()
            needed = (scenario.inputs, options.of_survey(), scenario.tag_texts(options))
            has_loading_stopped = self.loaded is None and not self.worker.busy
            if needed != self._loaded_for or has_loading_stopped:
                self._drop_loaded()
                self.worker.start(prepare_loading(scenario, options), self._take_loaded)
                self._loaded_for = needed
                self._set_preview(None)
            elif self.loaded is not None:
                self._start_search(self.loaded, scenario, options)
        except DispersionError as error:
            self.worker.cancel()
            self._fail(error.message)

    def _start_search(self, loaded: LoadedLayers, scenario: Scenario, options: Options) -> None:
        """Start the task that chooses the sites. It gets the earlier plans to start from."""
        with_history = replace(scenario, sites=self._stored_sites, searches=self._searches)
        if self._shows_stored_plan_next:
            work = partial(stored_preview, loaded, with_history, options)
        else:
            work = partial(searched_preview, loaded, with_history, options, retried=self._retried)
        self.worker.start(work, self._take_preview)
        self.search_started.emit(options, scenario.marks)

    def _take_loaded(self, loaded: LoadedLayers) -> None:
        """Keep the layers that a task has loaded, and go on to choose the sites."""
        self.loaded = loaded
        self.loaded_changed.emit(loaded)
        self._update()

    def _take_preview(self, preview: Preview) -> None:
        """Show a task's plan, and remember its searches. After a provisional plan, search on."""
        self._shows_stored_plan_next = False
        if preview.is_provisional:
            self._update()
        else:
            latest = preview.scenario.searches
            earlier = [search for search in self._searches if search not in latest]
            self._searches = (*earlier[-MOST_EARLIER_SEARCHES:], *latest)
            self._stored_sites = ()
        self._set_preview(preview)

    def _set_preview(self, preview: Preview | None) -> None:
        self.preview = preview
        self.planned.emit(preview)

    def _fail(self, error: Message) -> None:
        self._set_preview(None)
        self.failed.emit(error)
