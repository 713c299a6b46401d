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
    QgsProcessingParameterBand,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
    QgsProperty,
    QgsRasterLayer,
    QgsVectorLayer,
)

from dispersion_gis.engine import InputError, number

from ..core.osm_layers import osm_dataset_of
from ..core.qt import tr
from ..core.raster_snapshot import RasterSnapshot
from ..core.snapshot import Snapshot, crs_of, limits_of, origin_of
from .parameters import Values, is_given

DEMAND_BAND = "DEMAND_BAND"


class SourceOrRaster(QgsProcessingParameterFeatureSource):
    """Features from a box in the dialog. A script may also give a raster."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        if super().checkValueIsAcceptable(value, context):
            return True
        return context is not None and isinstance(_layer_named(value, context), QgsRasterLayer)


class LayerInput(NamedTuple):
    """The declaration of a parameter that takes a layer."""

    name: str
    label: str
    help: str
    optional: bool = True  # the engine says which layers a request needs
    raster_name: str = ""  # of a second parameter, which takes a raster in its place

    def parameter(self, role: str) -> QgsProcessingParameterFeatureSource:
        """Return the parameter. A route is lines or polygons; other roles also take tables."""
        source_type = QgsProcessing.SourceType
        if role == "route":
            types = [source_type.TypeVectorLine, source_type.TypeVectorPolygon]
        else:
            types = [source_type.TypeVector]
        parameter_class = (
            SourceOrRaster if self.raster_name else QgsProcessingParameterFeatureSource
        )
        parameter = parameter_class(self.name, self.label, types, optional=self.optional)
        parameter.setHelp(self.help)
        return parameter

    def raster_parameters(self) -> list[QgsProcessingParameterDefinition]:
        """Return the parameters for a raster and its band. One box cannot list both kinds."""
        if not self.raster_name:
            return []
        raster = QgsProcessingParameterRasterLayer(
            self.raster_name, tr("Demand, as a raster"), optional=True
        )
        raster.setHelp(tr("In place of “Demand”: a raster with a count in each cell."))
        band = QgsProcessingParameterBand(
            DEMAND_BAND, tr("Band of that raster"), None, self.raster_name, optional=True
        )
        band.setHelp(tr("It is needed only if the raster has several."))
        return [raster, band]

    def is_set(self, values: Values, context: QgsProcessingContext) -> bool:
        """Return whether a layer is named, whether or not it can be opened. Refuse two."""
        names = (self.name, self.raster_name)
        are_given = [is_given(_evaluated(values.get(name), context)) for name in names]
        if all(are_given):
            cause = tr("“{}” is given as a layer and as a raster.").format(self.label)
            raise InputError(cause, tr("Clear one."))
        return any(are_given)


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
    snapshots: dict[str, Snapshot] = {}
    server_tables = []
    for role, declared in inputs.items():
        raster = _raster_of(algorithm, declared, values, context)
        if raster is not None:
            snapshots[role] = RasterSnapshot.of_raster(raster)
            continue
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


def _raster_of(
    algorithm: QgsProcessingAlgorithm,
    declared: LayerInput,
    values: Values,
    context: QgsProcessingContext,
) -> QgsRasterLayer | None:
    """Return the raster that is given for an input, or None if there is none."""
    if not declared.raster_name:
        return None
    if not is_given(_evaluated(values.get(declared.raster_name), context)):
        layer = _layer_named(values.get(declared.name), context)
        return layer if isinstance(layer, QgsRasterLayer) else None

    raster = algorithm.parameterAsRasterLayer(values, declared.raster_name, context)
    if raster is None:
        raise QgsProcessingException(algorithm.invalidRasterError(values, declared.raster_name))
    return raster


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


def _layer_named(value: Any, context: QgsProcessingContext) -> Any:
    """Return the layer of any kind that a parameter's value names."""
    layer = _evaluated(value, context)
    if isinstance(layer, str):
        return QgsProcessingUtils.mapLayerFromString(layer, context)
    return layer


def _layer_behind(value: Any, context: QgsProcessingContext) -> QgsVectorLayer | None:
    """Return the vector layer that a parameter's value names, or None."""
    layer = _layer_named(value, context)
    return layer if isinstance(layer, QgsVectorLayer) else None
