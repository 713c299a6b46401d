"""Keeps the preview in step with the form: locate once, solve on every change."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from dispersion_gis.engine import DispersionError, Monitor, Options, Result
from dispersion_gis.engine.write import Table, listing, tables, warnings_of

from ..core.loaded_layers import LoadedLayers
from ..core.qt import in_qgis_words
from ..core.what_if import Marks
from .form import Form
from .tasks import Worker

MOST_LISTED = 1000
CURVE_POINTS, CURVE_SECONDS = 30, 1.0  # the curve must come quickly, proven or not


@dataclass(frozen=True, eq=False)
class Preview:
    loaded: LoadedLayers
    result: Result
    marks: Marks
    sites: listing.Listing
    warnings: list[str]


def make_preview(loaded: LoadedLayers, options: Options, marks: Marks, monitor: Monitor) -> Preview:
    result = loaded.plan(replace(options, sweep=None), monitor, marks)
    sites = listing.sites(result, tables.sites(result), MOST_LISTED)
    return Preview(
        loaded,
        replace(result, options=options),
        marks,
        sites,
        list(map(in_qgis_words, warnings_of(result))),
    )


class LivePreview(QObject):
    surveyed = pyqtSignal(object)  # a LoadedLayers, or None when there is none any more
    planned = pyqtSignal(object)  # a Preview, or None
    swept = pyqtSignal(object)  # a Table, or None
    failed = pyqtSignal(str)

    def __init__(self, form: Form, parent: QObject) -> None:
        super().__init__(parent)
        self._form, self._live, self._wants_curve = form, False, False
        self.loaded: LoadedLayers | None = None
        self.preview: Preview | None = None
        self._route_key: Any = None  # what the loaded, or the task that is making it, depends on
        self._curve_key: Any = None
        self.worker, self.curve_worker = Worker(self), Worker(self)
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
        self._live, self._route_key = True, None
        self._refresh()

    def stop(self) -> None:
        """Nothing more happens until the next run. An outdated plan does not stay on show."""
        was_current, self._live, self._curve_key = self.is_current, False, None
        self._soon.stop()
        self.curve_worker.cancel()
        self.worker.cancel()
        if was_current:
            self._live = True
        else:
            self._show(None)

    def reset(self) -> None:
        self._live = False
        self.stop()
        self._unload()

    def want_curve(self, wanted: bool) -> None:
        self._wants_curve = wanted
        if self.loaded is not None and self._live:
            with suppress(DispersionError):  # which is on show already
                self._sweep(self.loaded, self._form.options())

    def _form_changed(self) -> None:
        if self._live and not self._soon.isActive():
            self._soon.start(0)

    def _layer_edited(self) -> None:
        self._route_key = None
        self._form_changed()

    def _unload(self) -> None:
        self.loaded = self._route_key = self._curve_key = None
        self.curve_worker.cancel()
        self.surveyed.emit(None)
        self.swept.emit(None)

    def _refresh(self) -> None:
        try:
            options = self._form.options()
            key = options.of_survey()
            if key != self._route_key or (self.loaded is None and not self.worker.busy):
                self._unload()
                self._show(None)
                project = QgsProject.instance()
                contexts = project.transformContext(), project.createExpressionContext()
                self.worker.start(
                    partial(LoadedLayers, self._form.snapshots(), options, contexts),
                    self._take_loaded,
                )
                self._route_key = key
            elif self.loaded is not None:
                self.worker.start(
                    partial(make_preview, self.loaded, options, self._form.marks), self._show
                )
                self._sweep(self.loaded, options)
        except DispersionError as error:
            self.worker.cancel()
            self._fail(in_qgis_words(error))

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

    def _sweep(self, loaded: LoadedLayers, options: Options) -> None:
        spans = (options.k if isinstance(options.k, int) else 1) // CURVE_POINTS + 1
        step = 1 if spans <= 3 else spans
        ks = options.sweep or tuple(range(step, spans * CURVE_POINTS + 1, step))
        limit = min(options.time_limit, CURVE_SECONDS)
        key = replace(options, k=None, min_cost=None, sweep=ks, time_limit=limit), self._form.marks
        if self._wants_curve and key != self._curve_key:
            self._curve_key = key
            self.swept.emit(None)
            self.curve_worker.start(partial(_curve, loaded, *key), self.swept.emit)


def _curve(loaded: LoadedLayers, options: Options, marks: Marks, monitor: Monitor) -> Table:
    return loaded.compare("sweep", options, monitor, marks)[0]
