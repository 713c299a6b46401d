"""Keeps the preview in step with the form: locate once, solve on every change."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from dispersion_gis.engine import (
    DispersionError,
    Monitor,
    Options,
    RecordedSearch,
)

from ..core.loaded_layers import LoadedLayers
from ..core.places import Place
from ..core.preview import Preview, searched_preview, stored_preview
from ..core.qt import in_qgis_words
from ..core.scenario import Scenario
from .form import Form
from .tasks import Worker

MOST_SEARCHES = 8  # that are remembered, so that a slider can go back without a new search


def loading(scenario: Scenario, options: Options) -> Callable[[Monitor], LoadedLayers]:
    project = QgsProject.instance()
    contexts = project.transformContext(), project.createExpressionContext()
    return partial(LoadedLayers, scenario.snapshots(project), options, contexts)


class LivePreview(QObject):
    surveyed = pyqtSignal(object)  # a LoadedLayers, or None when there is none any more
    asked = pyqtSignal(object, object)  # the options and the rules that are being solved for
    planned = pyqtSignal(object)  # a Preview, or None
    failed = pyqtSignal(str)

    def __init__(self, form: Form, parent: QObject) -> None:
        super().__init__(parent)
        self._form, self._live = form, False
        self.loaded: LoadedLayers | None = None
        self.preview: Preview | None = None
        self._searches: tuple[RecordedSearch, ...] = ()  # the latest ones, oldest first
        self._stored_sites: tuple[Place, ...] = ()  # of a scenario that has no new plan yet
        self._is_opening = False
        self._survey_key: Any = None  # what the loaded, or the task that is making it, depends on
        self.worker = Worker(self)
        self.worker.failed.connect(self._fail)
        self._soon = QTimer(self)  # gathers the changes of one turn of the event loop
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._refresh)
        form.changed.connect(self._form_changed)
        form.layer_edited.connect(self._layer_edited)
        form.layer_replaced.connect(self.reset)

    @property
    def is_current(self) -> bool:
        """Whether the preview shows what the form says."""
        return (
            self.preview is not None
            and self._live
            and not (self.worker.busy or self._soon.isActive())
        )

    def remember(self, stored: Scenario) -> None:
        """Show this scenario's stored plan first, and start any search from it."""
        self._searches = stored.searches
        self._stored_sites = stored.sites
        self._is_opening = bool(stored.sites)

    def search_again(self) -> None:
        """Let the next plan improve on those that are not proven, and not merely repeat them."""
        self._searches = tuple(
            search if search.is_proven else replace(search, problem="") for search in self._searches
        )

    def run(self) -> None:
        """Read the layers afresh, since a file may have changed without a word."""
        self._live = True
        self._layer_edited()

    def stop(self) -> None:
        """Nothing more happens until the next run. An outdated plan does not stay on show."""
        self._live = self.is_current
        self._soon.stop()
        self.worker.cancel()
        if not self._live:
            self._show(None)

    def reset(self) -> None:
        self._live = False
        self.stop()
        self._unload()

    def _form_changed(self) -> None:
        if self._live and not self._soon.isActive():
            self._soon.start(0)

    def _layer_edited(self) -> None:
        self._survey_key = None
        self._form_changed()

    def _unload(self) -> None:
        self.loaded = self._survey_key = None
        self.surveyed.emit(None)

    def _refresh(self) -> None:
        try:
            scenario, options = self._form.scenario(), self._form.options()
            key = scenario.inputs, options.of_survey()
            if key != self._survey_key or (self.loaded is None and not self.worker.busy):
                self._unload()
                self.worker.start(loading(scenario, options), self._take_loaded)
                self._survey_key = key
                self._show(None)
            elif self.loaded is not None:
                earlier = replace(scenario, sites=self._stored_sites, searches=self._searches)
                work = stored_preview if self._is_opening else searched_preview
                self.worker.start(partial(work, self.loaded, earlier, options), self._take_plan)
                self.asked.emit(options, scenario.marks)
        except DispersionError as error:
            self.worker.cancel()
            self._fail(in_qgis_words(error))

    def _take_plan(self, preview: Preview) -> None:
        self._is_opening = False
        if preview.is_provisional:
            self._refresh()
        else:
            used = preview.scenario.searches
            others = [search for search in self._searches if search not in used]
            self._searches = (*others[-MOST_SEARCHES:], *used)
            self._stored_sites = ()
        self._show(preview)

    def _take_loaded(self, loaded: LoadedLayers) -> None:
        self.loaded = loaded
        self.surveyed.emit(loaded)
        self._refresh()

    def _show(self, preview: Preview | None) -> None:
        self.preview = preview
        self.planned.emit(preview)

    def _fail(self, message: str) -> None:
        self._show(None)
        self.failed.emit(message)
