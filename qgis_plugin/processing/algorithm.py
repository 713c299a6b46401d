"""What the algorithms share: layers and options in, and errors in the user's words."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from dispersion_gis.engine import (
    CancelledError,
    DispersionError,
    Options,
    Spec,
    check_request,
    number,
)

from ..core import project
from ..core.qt import icon, in_qgis_words, tr
from ..core.snapshot import WGS84, Snapshot, crs_of, limits_of, origin_of
from .parameters import (
    as_advanced,
    checkbox,
    is_given,
    options_from,
    parameter_for,
    specs_of,
    value_of,
)
from .run import Run

Values = dict[str, Any]

_running: list[QgsProcessingFeedback] = []  # of each run that is under way


class LayerInput(NamedTuple):
    name: str
    label: str
    help: str
    optional: bool = True  # the engine says which layers a request needs


class Algorithm(QgsProcessingAlgorithm):
    """A subclass names its job, adds its outputs, and does its work on the loaded layers."""

    job = key = title = about = ""
    places = "CANDIDATES"
    page = ""  # the parameter of its HTML page
    basic: Sequence[str] = ("k", "c", "min_spacing", "max_offset", "value", "distance")
    _makes_page = True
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
        return tr("store,spread,dispersion,chainage,route,river,road,network").split(",")

    def specs(self) -> list[Spec]:
        return specs_of(self.job)

    def layers(self) -> dict[str, LayerInput]:
        """By role."""
        return {
            "route": LayerInput(
                "ROUTE",
                tr("Route or network"),
                tr("The lines to plan along. Only straight distances need none."),
            ),
            "candidates": LayerInput(
                self.places,
                tr("Candidates"),
                tr("The places to choose from. Without them, set “Candidate interval”."),
            ),
            "existing": LayerInput(
                "EXISTING", tr("Existing sites"), tr("Sites that new ones keep away from.")
            ),
            "demand": LayerInput(
                "DEMAND",
                tr("Demand"),
                tr("People, jobs or traffic, as points or areas, to serve within “Catchment”."),
            ),
        }

    def options(self, given: Values) -> Options:
        return options_from(given)

    def add_outputs(self) -> None:
        raise NotImplementedError

    def work(self, run: Run) -> Values:
        raise NotImplementedError

    def initAlgorithm(self, _configuration: Any = None) -> None:
        kinds, sources = QgsProcessing.SourceType, {}
        lines = [kinds.TypeVectorLine, kinds.TypeVectorPolygon]
        for role, layer in self.layers().items():
            types = lines if role == "route" else [kinds.TypeVector]
            sources[role] = QgsProcessingParameterFeatureSource(
                layer.name, layer.label, types, optional=layer.optional
            )
            sources[role].setHelp(layer.help)
            if role != "demand":
                self.addParameter(sources[role])
        for spec in self.specs():
            advanced = spec.name not in self.basic
            if spec.name == "demand_field":  # the layer stands beside its options
                self.addParameter(as_advanced(sources["demand"]) if advanced else sources["demand"])
            self.addParameter(parameter_for(spec, advanced=advanced, places=self.places))
        self.addParameter(checkbox("OVERWRITE", tr("Overwrite an earlier result"), default=False))
        self.addOutput(QgsProcessingOutputString("WARNINGS", tr("Warnings")))
        self.add_outputs()

    def checkParameterValues(
        self, values: Values, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """So that the dialog refuses at once. A model skips this, and a run checks again."""
        is_valid, problem = super().checkParameterValues(values, context)
        self._makes_page = is_given(values.get(self.page))
        try:
            if is_valid:
                self.request(values, context, QgsCoordinateReferenceSystem(WGS84))
        except DispersionError as error:
            return False, in_qgis_words(error)
        return is_valid, problem

    def hasHtmlOutputs(self) -> bool:
        """After a run, the dialog announces a page if this is true."""
        return bool(self.page) and self._makes_page

    def request(
        self, values: Values, context: QgsProcessingContext, crs: QgsCoordinateReferenceSystem
    ) -> Options:
        """The options, with points in that CRS, if they go with each other and with the layers."""
        named = ((spec, self.parameterDefinition(spec.name.upper())) for spec in self.specs())
        options = self.options(
            {spec.name: value_of(spec, one, values, context, crs) for spec, one in named}
        )
        roles = [
            role
            for role, one in self.layers().items()
            if _names_layer(values.get(one.name), context)
        ]
        check_request(self.job, options, roles)
        return options

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, _feedback: Any
    ) -> bool:
        """This step runs on the main thread, where layers may be touched."""
        self.snapshots = {}
        self.server_tables = []
        self.units = context.project() and project.units_of(context.project())
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for role, (name, _, _, optional) in self.layers().items():
            source = self.parameterAsSource(values, name, context)
            if source is None and (not optional or _names_layer(values.get(name), context)):
                raise QgsProcessingException(self.invalidSourceError(values, name))
            if source is not None:
                layer = _layer_behind(values[name], context)
                if layer is not None and origin_of(layer) is None:
                    self.server_tables.append(QgsDataSourceUri(layer.source()).table())
                self.snapshots[role] = Snapshot(
                    source.sourceName(),
                    source.fields(),
                    source.sourceCrs() if layer is None else crs_of(layer),
                    source.wkbType(),
                    source.featureCount(),
                    partial(source.getFeatures, QgsFeatureRequest(), unchecked),
                    origin_of(layer),
                    limits=_limits(values[name], layer),
                )
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        _running.append(feedback)
        try:
            run = Run(self, values, context, feedback)
            return {**self.work(run), "WARNINGS": "\n".join(run.warnings)}
        except CancelledError:
            return {}
        except DispersionError as error:
            failure = in_qgis_words(error)
        finally:
            _running.remove(feedback)
            self.snapshots = {}
        raise QgsProcessingException(failure)

    def postProcessAlgorithm(self, context: QgsProcessingContext, _feedback: Any) -> Values:
        if self.written is not None and context.project() is not None:
            project.refresh(context.project(), self.written)
        return {}


def cancel_runs() -> None:
    """Cancel every run of our algorithms that is under way."""
    for feedback in list(_running):
        feedback.cancel()


def _limits(source: Any, layer: QgsVectorLayer | None) -> dict[str, str]:
    """Return what leaves rows of an input out: its layer's filter, and the parameter's options."""
    if layer is None:
        return {}
    if not isinstance(source, QgsProcessingFeatureSourceDefinition):
        return limits_of(layer, None, "")
    selected = layer.selectedFeatureCount() if source.selectedFeaturesOnly else None
    where = getattr(source, "filterExpression", "")  # before QGIS 3.32 there is no such option
    limits = limits_of(layer, selected, where)
    if source.selectedFeaturesOnly:  # Processing takes those even if the layer's filter hides them
        limits.pop("subset", None)
    if source.featureLimit >= 0:
        limits["limit"] = number(source.featureLimit)
    return limits


def _evaluated(source: Any, context: QgsProcessingContext) -> Any:
    if isinstance(source, QgsProcessingFeatureSourceDefinition):
        source = source.source
    if isinstance(source, QgsProperty):
        return source.valueAsString(context.expressionContext())[0]
    return source


def _names_layer(source: Any, context: QgsProcessingContext) -> bool:
    return is_given(_evaluated(source, context))


def _layer_behind(source: Any, context: QgsProcessingContext) -> QgsVectorLayer | None:
    value = _evaluated(source, context)
    layer = (
        QgsProcessingUtils.mapLayerFromString(value, context) if isinstance(value, str) else value
    )
    return layer if isinstance(layer, QgsVectorLayer) else None
