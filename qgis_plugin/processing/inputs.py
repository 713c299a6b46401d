"""The input layers of an algorithm: their parameters, and snapshots of their features."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

from dispersion_gis.engine import number

from ..core.osm_layers import osm_dataset_of
from ..core.snapshot import Snapshot, crs_of, limits_of, origin_of
from .parameters import Values, is_given


class LayerInput(NamedTuple):
    """The declaration of a parameter that takes a layer."""

    name: str
    label: str
    help: str
    optional: bool = True  # the engine says which layers a request needs

    def parameter(self, role: str) -> QgsProcessingParameterFeatureSource:
        """Return the parameter. A route is lines or polygons; other roles also take tables."""
        source_type = QgsProcessing.SourceType
        if role == "route":
            types = [source_type.TypeVectorLine, source_type.TypeVectorPolygon]
        else:
            types = [source_type.TypeVector]
        parameter = QgsProcessingParameterFeatureSource(
            self.name, self.label, types, optional=self.optional
        )
        parameter.setHelp(self.help)
        return parameter

    def is_set(self, values: Values, context: QgsProcessingContext) -> bool:
        """Return whether a layer is named, whether or not it can be opened."""
        return is_given(_evaluated(values.get(self.name), context))


class OpenedInputs(NamedTuple):
    """The layers of one run."""

    snapshots: dict[str, Snapshot]  # by role
    server_tables: list[str]  # the table names of those that do not come from a file


def open_inputs(
    algorithm: QgsProcessingAlgorithm,
    inputs: dict[str, LayerInput],
    values: Values,
    context: QgsProcessingContext,
) -> OpenedInputs:
    """Open each layer that is set, without reading its features. Main thread only."""
    snapshots = {}
    server_tables = []
    for role, declared in inputs.items():
        source = algorithm.parameterAsSource(values, declared.name, context)
        if source is None:
            if declared.optional and not declared.is_set(values, context):
                continue
            raise QgsProcessingException(algorithm.invalidSourceError(values, declared.name))

        value = values[declared.name]
        layer = _layer_behind(value, context)
        if layer is not None and origin_of(layer) is None:
            server_tables.append(QgsDataSourceUri(layer.source()).table())
        snapshots[role] = _snapshot(source, layer, _limits(value, layer))
    return OpenedInputs(snapshots, server_tables)


def _snapshot(
    source: QgsProcessingFeatureSource, layer: QgsVectorLayer | None, limits: dict[str, str]
) -> Snapshot:
    """Return a snapshot of the source. It includes geometries that QGIS calls invalid."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return Snapshot(
        name=source.sourceName(),
        fields=source.fields(),
        crs=source.sourceCrs() if layer is None else crs_of(layer),
        wkb_type=source.wkbType(),
        count=source.featureCount(),
        fetch=partial(source.getFeatures, QgsFeatureRequest(), unchecked),
        origin=origin_of(layer),
        osm_dataset=osm_dataset_of(layer),
        limits=limits,
    )


def _limits(value: Any, layer: QgsVectorLayer | None) -> dict[str, str]:
    """Return what leaves rows of an input out: its layer's filter, and the parameter's options."""
    if layer is None:
        return {}
    if not isinstance(value, QgsProcessingFeatureSourceDefinition):
        return limits_of(layer, None, "")

    selected_count = layer.selectedFeatureCount() if value.selectedFeaturesOnly else None
    where = getattr(value, "filterExpression", "")  # before QGIS 3.32 there is no such option
    limits = limits_of(layer, selected_count, where)
    if value.selectedFeaturesOnly:  # Processing takes those even if the layer's filter hides them
        limits.pop("subset", None)
    if value.featureLimit >= 0:
        limits["limit"] = number(value.featureLimit)
    return limits


def _evaluated(value: Any, context: QgsProcessingContext) -> Any:
    """Return the layer, or the text that names one, from any form of a parameter's value."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        text, _is_valid = value.valueAsString(context.expressionContext())
        return text
    return value


def _layer_behind(value: Any, context: QgsProcessingContext) -> QgsVectorLayer | None:
    """Return the vector layer that a parameter's value names, or None."""
    layer = _evaluated(value, context)
    if isinstance(layer, str):
        layer = QgsProcessingUtils.mapLayerFromString(layer, context)
    return layer if isinstance(layer, QgsVectorLayer) else None
