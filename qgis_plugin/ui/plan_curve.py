"""The base of the two curves, whose plans are searched for in the background."""

from __future__ import annotations

from typing import Any, NamedTuple

from dispersion_gis.engine import Message, Monitor, Options, Result
from dispersion_gis.engine.write import Table

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview
from ..core.qt import in_qgis_words, tr
from ..core.what_if import Marks
from .curve import Curve, CurvePoint
from .tasks import Worker


class CurveRequest(NamedTuple):
    """All that a curve depends on, apart from the layers."""

    options: Options
    marks: Marks


class PlanCurve(Curve):
    """A curve that is worked out only while it is in view, and only when its request changes."""

    def __init__(self, hint: str) -> None:
        super().__init__(hint)
        self.worker = Worker(self)
        self.worker.failed.connect(self._show_error)
        self._loaded: LoadedLayers | None = None
        self._wanted: CurveRequest | None = None
        self._started: CurveRequest | None = None  # its curve is shown, or being worked out

    def curve_options(self, options: Options) -> Options:
        """Return the options for the whole curve, given those for one plan."""
        raise NotImplementedError

    def search(self, loaded: LoadedLayers, request: CurveRequest, monitor: Monitor) -> Table:
        """Return a table of the curve's plans. This runs in a task."""
        raise NotImplementedError

    def points_of(self, plans: Table, options: Options) -> list[CurvePoint]:
        """Return the points for the table that ``search`` gave."""
        raise NotImplementedError

    def point_of(self, result: Result) -> CurvePoint | None:
        """Return the point for the current plan, or None if it has no place in this chart."""
        raise NotImplementedError

    def set_loaded(self, loaded: LoadedLayers | None) -> None:
        """Clear the curve, and use these layers for the next one."""
        self._loaded = loaded
        self.clear()

    def set_request(self, options: Options, marks: Marks) -> None:
        """Ask for the curve of these options and rules. Swaps and scored sites do not count."""
        rules = Marks(marks.required, marks.excluded)
        self._wanted = CurveRequest(self.curve_options(options), rules)
        if self.isVisible():
            self._start()

    def show_plan(self, preview: Preview | None) -> None:
        self.set_current(None if preview is None else self.point_of(preview.result))

    def clear(self, why_empty: str = "") -> None:
        """Stop the work, forget the request, and show this text in place of the curve."""
        self.cancel()
        self._wanted = None
        self._started = None
        self.show_points([], why_empty)

    def cancel(self) -> None:
        if self.worker.busy:
            self._started = None
            self.worker.cancel()
            self.show_points([], tr("Cancelled."))

    def showEvent(self, _event: Any) -> None:
        self._start()

    def hideEvent(self, _event: Any) -> None:
        self.cancel()

    def _start(self) -> None:
        """Start a task for the wanted curve, unless that has been done already."""
        loaded = self._loaded
        request = self._wanted
        if loaded is None or request is None or request == self._started:
            return

        def search(monitor: Monitor) -> Table:
            return self.search(loaded, request, monitor)

        def show(plans: Table) -> None:
            points = self.points_of(plans, loaded.settled(request.options))
            self.show_points(points, why_empty=tr("No plan suits every corridor."))

        self._started = request
        self.show_points([], tr("Working…"))
        self.worker.start(search, show)

    def _show_error(self, error: Message) -> None:
        self.show_points([], in_qgis_words(error))


def spread_words(spread: float, options: Options) -> str:
    """Return words for a caption, such as "at least 303 km apart"."""
    distance = options.measured_by.text(spread)
    if options.c == 1:
        return tr("at least {} apart").format(distance)
    return tr("at least {} to the {} nearest, summed").format(distance, options.c)
