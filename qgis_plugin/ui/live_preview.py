"""Keeps the preview in step with the form: locate once, solve on every change."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from dispersion_gis.engine import Array, DispersionError, Monitor, Options, Result, Route
from dispersion_gis.engine.write import Listing, listing, tables, warnings_of

from ..core.loaded_layers import LoadedLayers
from ..core.qt import in_qgis_words
from ..core.scenario import Scenario
from ..core.what_if import described
from .form import Form
from .tasks import Worker

MOST_LISTED = 1000


@dataclass(frozen=True, eq=False)
class Preview:
    loaded: LoadedLayers
    result: Result
    scenario: Scenario
    sites: Listing
    warnings: list[str]
    paths: list[Array]  # these two in space
    gaps: list[Array]
    ruled_out: list[int]  # rows of the candidates


def make_preview(
    loaded: LoadedLayers,
    scenario: Scenario,
    options: Options,
    solved: Result | None,
    monitor: Monitor,
) -> Preview:
    """The sweep and the trade-off are left out, to keep up with the sliders."""
    result = loaded.presented(
        solved or loaded.plan(of_the_plan(options), monitor, scenario.marks), options
    )
    places = described(loaded.layers["candidates"], result.rows.tolist(), options.name_field)
    paths = [one for part in result.parts if len(places) <= MOST_LISTED for one in part.paths]
    gaps = [
        part.route.part(*gap)
        for part in result.parts
        for gap in result.open_gaps(part, own=True).tolist()
        if isinstance(part.route, Route)
    ]
    sites = listing.sites(result, tables.sites(result), MOST_LISTED)
    out = result.eligibility.excluded.nonzero()[0]
    if scenario.marks.swapped_in:  # the swapped plan is scored, which takes no rules
        out = loaded.what_if(options, scenario.marks, []).excluded
    scenario, warnings = replace(scenario, sites=places), warnings_of(result)
    return Preview(loaded, result, scenario, sites, warnings, paths, gaps, out.tolist())


def of_the_plan(options: Options) -> Options:
    """Without what has no bearing on the sites."""
    return replace(options, sweep=None, tradeoff=False, title=None, date=None, columns=())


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
                solved = self._solved(scenario, options)
                work = partial(make_preview, self.loaded, scenario, options, solved)
                self.worker.start(work, self._show)
                self.asked.emit(options, scenario.marks)
        except DispersionError as error:
            self.worker.cancel()
            self._fail(in_qgis_words(error))

    def _solved(self, scenario: Scenario, options: Options) -> Result | None:
        """A new title is no reason to search again, and perhaps to find another plan."""
        shown = self.preview
        if shown is None or shown.scenario.marks != scenario.marks:
            return None
        return shown.result if of_the_plan(shown.result.options) == of_the_plan(options) else None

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
