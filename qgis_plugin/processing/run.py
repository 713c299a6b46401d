"""One run of an algorithm: its layers, its checked outputs, its progress and its log."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsExpressionContext,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
)

from dispersion_gis.engine import Message, Monitor, Options, Result, Stage
from dispersion_gis.engine.write import Output, facts, headline

from ..core.loaded_layers import LoadedLayers
from ..core.qt import in_qgis_words
from .destinations import Destination, resolve
from .inputs import OpenedInputs
from .overwrite_guard import OverwriteGuard
from .parameters import Values


class Run:
    """All that an algorithm works with. It is used on the algorithm's own thread."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: Values,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        inputs: OpenedInputs,
        options: Options,
    ) -> None:
        self.values = values
        self.context = context
        self.feedback = feedback
        self.options = options
        self.messages: list[Message] = []  # the notes and warnings that have been logged
        self.monitor = Monitor(self._show_progress, feedback.isCanceled)
        self.overwrite = algorithm.parameterAsBoolean(values, "OVERWRITE", context)
        input_files = [layer.origin for layer in inputs.snapshots.values() if layer.origin]
        self.guard = OverwriteGuard(input_files, inputs.server_tables, self.overwrite)
        self._algorithm = algorithm
        self._snapshots = inputs.snapshots
        self._stage = ""

    def load_layers(self) -> LoadedLayers:
        """Read and locate the layers. This is slow, so check the destinations first."""
        expression_context = QgsExpressionContext(self.context.expressionContext())
        contexts = (self.context.transformContext(), expression_context)
        return LoadedLayers(self._snapshots, self.options, contexts, self.monitor)

    def destination(self, name: str, layers: Sequence[str] = ()) -> Destination | None:
        """Return where an output parameter leads, after checking that it is safe to write there.

        ``layers`` are the names of the layers to be written; an HTML page has none. Return None for
        an optional output that is not wanted. Every output must be obtained through this method.
        """
        parameter = self._algorithm.parameterDefinition(name)
        destination = resolve(parameter, self.values.get(name), self.context)
        if destination is not None:
            self.guard.check(destination, layers)
        return destination

    def path(self, name: str, layers: Sequence[str] = ()) -> Path | None:
        """Return the file of a checked :meth:`destination`, or None."""
        destination = self.destination(name, layers)
        return None if destination is None else destination.path

    def log(self, output: Output, result: Result | None = None) -> None:
        """Log the notes, then the plan's headline and facts, and last the warnings."""
        self.messages = output.messages
        for note in output.notes:
            self.feedback.pushInfo(in_qgis_words(note))
        if result is not None:
            self.feedback.pushInfo(in_qgis_words(headline(result)))
            for fact in facts(result):
                self.feedback.pushInfo(f"{fact.label}: {in_qgis_words(fact.text)}")
        for warning in output.warnings:
            self.feedback.pushWarning(in_qgis_words(warning))

    def _show_progress(self, stage: Stage, share: float) -> None:
        """Move the progress bar, and name the stage if it is new. Processing logs each name."""
        if stage.name != self._stage:
            self._stage = stage.name
            self.feedback.setProgressText(stage.name)
        self.feedback.setProgress(100 * share)
