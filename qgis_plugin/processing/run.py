"""One run of an algorithm: its options, its guarded outputs, its progress and its log."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContext,
    QgsProcessingContext,
    QgsProcessingFeedback,
)

from dispersion_gis.engine import Message, Monitor, as_message

from ..core.layer_reprojection import measuring_crs
from ..core.loaded_layers import LoadedLayers
from ..core.qt import in_qgis_words
from .destinations import Destination, Guard, resolve

if TYPE_CHECKING:
    from .algorithm import Algorithm


class Run:
    def __init__(
        self,
        algorithm: Algorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.values, self.context, self.feedback = values, context, feedback
        self._algorithm, self._snapshots, self._stage = algorithm, algorithm.snapshots, ""
        self.warnings: list[str] = []
        self.monitor = Monitor(self._show, feedback.isCanceled)
        self.overwrite = algorithm.parameterAsBoolean(values, "OVERWRITE", context)
        inputs = [layer.origin for layer in self._snapshots.values() if layer.origin]
        self.guard = Guard(inputs, algorithm.server_tables, self.overwrite)
        planar = algorithm.parameterAsBoolean(values, "PLANAR", context)
        first = self._snapshots.get("candidates") or self._snapshots.get("route")
        crs = measuring_crs(first.crs if first else QgsCoordinateReferenceSystem(), planar)
        options = algorithm.request(values, context, crs)
        self.options = replace(options, units=options.units or algorithm.units)

    def loaded(self) -> LoadedLayers:
        contexts = (
            self.context.transformContext(),
            QgsExpressionContext(self.context.expressionContext()),
        )
        return LoadedLayers(self._snapshots, self.options, contexts, self.monitor)

    def destination(self, name: str, layers: Sequence[str] = ()) -> Destination | None:
        """The only way to an output: resolved, and found safe for these layers or for a page."""
        parameter = self._algorithm.parameterDefinition(name)
        where = resolve(parameter, self.values.get(name), self.context)
        if where is not None:
            self.guard.check(where, layers)
        return where

    def path(self, name: str, layers: Sequence[str] = ()) -> Path | None:
        where = self.destination(name, layers)
        return None if where is None else where.path

    def tell(self, warnings: list[Message], *result: str) -> None:
        """The cautions come last, beside the result."""
        warnings = list(map(as_message, warnings))
        self.warnings = list(map(in_qgis_words, warnings))
        for warning in warnings:
            if warning.is_note:
                self.feedback.pushWarning(in_qgis_words(warning))
        for sentence in result:
            self.feedback.pushInfo(in_qgis_words(sentence))
        for warning in warnings:
            if not warning.is_note:
                self.feedback.pushWarning(in_qgis_words(warning))

    def _show(self, stage: str, share: float) -> None:
        if stage.split(" (")[0] != self._stage:
            self._stage = stage.split(" (")[0]
            self.feedback.setProgressText(self._stage)
        self.feedback.setProgress(100 * share)
