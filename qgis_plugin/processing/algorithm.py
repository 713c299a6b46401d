"""What the algorithms share: layers and options in, and errors in the user's words."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsExpressionContext,
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from dispersion_gis.engine import (
    CancelledError,
    DispersionError,
    Monitor,
    Options,
    Spec,
    check_request,
)

from ..core import project
from ..core.layer_reprojection import measuring_crs
from ..core.loaded_layers import LoadedLayers
from ..core.option_text import BASIC
from ..core.qt import icon, in_qgis_words, tr
from ..core.snapshot import Snapshot, crs_of, origin_of
from .destinations import Destination, Guard, resolve
from .parameters import parameter_for, value_of

Values = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """A subclass names its job, adds its outputs, and does its work on the loaded layers."""

    job = key = title = about = ""
    places = "CANDIDATES"
    written: Path | None = None  # a GeoPackage, of which the project may have layers open

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def shortHelpString(self) -> str:
        return tr(self.about)

    def icon(self) -> QIcon:
        return icon()

    def tags(self) -> list[str]:
        return tr("site,store,spread,dispersion,chainage,route,river,road").split(",")

    def specs(self) -> list[Spec]:
        return Options.specs(self.job)

    def layers(self) -> dict[str, tuple[str, str]]:
        """For each role, the parameter's name and label."""
        return {
            "route": ("ROUTE", tr("Route")),
            "candidates": (self.places, tr("Candidates")),
            "existing": ("EXISTING", tr("Existing sites")),
        }

    def add_outputs(self) -> None:
        raise NotImplementedError

    def work(self, run: Run) -> Values:
        raise NotImplementedError

    def initAlgorithm(self, _configuration: Any = None) -> None:
        kinds = QgsProcessing.SourceType
        for role, (name, label) in self.layers().items():
            types = (
                [kinds.TypeVectorLine, kinds.TypeVectorPolygon]
                if role == "route"
                else [kinds.TypeVector]
            )
            self.addParameter(
                QgsProcessingParameterFeatureSource(name, label, types, optional=role == "existing")
            )
        for spec in self.specs():
            self.addParameter(
                parameter_for(spec, advanced=spec.name not in BASIC, places=self.places)
            )
        self.addParameter(
            QgsProcessingParameterBoolean("OVERWRITE", tr("Overwrite an earlier result"), False)
        )
        self.addOutput(QgsProcessingOutputString("WARNINGS", tr("Warnings")))
        self.add_outputs()

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, _feedback: Any
    ) -> bool:
        """This step runs on the main thread, where layers may be touched."""
        self._snapshots = {}
        self.server_tables = []
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for role, (name, _) in self.layers().items():
            source = self.parameterAsSource(values, name, context)
            if source is None and (role != "existing" or values.get(name)):
                raise QgsProcessingException(self.invalidSourceError(values, name))
            if source is not None:
                layer = _layer_behind(values[name], context)
                if layer is not None and origin_of(layer) is None:
                    self.server_tables.append(QgsDataSourceUri(layer.source()).table())
                self._snapshots[role] = Snapshot(
                    source.sourceName(),
                    source.fields(),
                    source.sourceCrs() if layer is None else crs_of(layer),
                    source.wkbType(),
                    source.featureCount(),
                    partial(source.getFeatures, QgsFeatureRequest(), unchecked),
                    origin_of(layer),
                )
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        try:
            run = Run(self, values, context, feedback, self._snapshots)
            return {**self.work(run), "WARNINGS": "\n".join(run.warnings)}
        except CancelledError:
            return {}
        except DispersionError as error:
            failure = in_qgis_words(error)
        finally:
            self._snapshots = {}
        raise QgsProcessingException(failure)

    def postProcessAlgorithm(self, context: QgsProcessingContext, _feedback: Any) -> Values:
        if self.written is not None and context.project() is not None:
            project.refresh(context.project(), self.written)
        return {}


class Run:
    """One run of an algorithm."""

    def __init__(
        self,
        algorithm: Algorithm,
        values: Values,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        snapshots: dict[str, Snapshot],
    ) -> None:
        self.values, self.context, self.feedback = values, context, feedback
        self._algorithm, self._snapshots, self._stage = algorithm, snapshots, ""
        self.warnings: list[str] = []
        self.monitor = Monitor(self._show, feedback.isCanceled)
        self.overwrite = algorithm.parameterAsBoolean(values, "OVERWRITE", context)
        inputs = [layer.origin for layer in snapshots.values() if layer.origin]
        self.guard = Guard(inputs, algorithm.server_tables, self.overwrite)
        planar = algorithm.parameterAsBoolean(values, "PLANAR", context)
        crs = measuring_crs(snapshots["candidates"].crs, planar)
        self.given = {
            spec.name: value_of(
                spec, algorithm.parameterDefinition(spec.name.upper()), values, context, crs
            )
            for spec in algorithm.specs()
        }

    def loaded(self, options: Options) -> LoadedLayers:
        check_request(self._algorithm.job, options, self._snapshots)
        contexts = (
            self.context.transformContext(),
            QgsExpressionContext(self.context.expressionContext()),
        )
        return LoadedLayers(self._snapshots, options, contexts, self.monitor)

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

    def warn(self, warnings: list[str]) -> None:
        self.warnings = list(map(in_qgis_words, warnings))
        for warning in self.warnings:
            self.feedback.pushWarning(warning)

    def _show(self, stage: str, share: float) -> None:
        if stage.split(" (")[0] != self._stage:
            self._stage = stage.split(" (")[0]
            self.feedback.setProgressText(self._stage)
        self.feedback.setProgress(100 * share)


def _layer_behind(value: Any, context: QgsProcessingContext) -> QgsVectorLayer | None:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    layer = (
        QgsProcessingUtils.mapLayerFromString(value, context) if isinstance(value, str) else value
    )
    return layer if isinstance(layer, QgsVectorLayer) else None
